//! What stands close to the robot, by the live scans alone.

use super::TrackedScan;
use crate::plane::{Point, Vector};

/// A hit is kept for this many seconds, in case its beam is lost in the next two scans at 5 Hz.
const KEPT_IN_VIEW: f64 = 0.45;
/// A hit that has left the field of view is kept for this many seconds, which is a full turn at
/// 0.8 rad/s.
const KEPT_OUT_OF_VIEW: f64 = 8.0;

#[derive(Debug, Default)]
pub(super) struct Obstacles {
    /// In the robot's frame, each with its age in seconds.
    points: Vec<(Point, f64)>,
}

impl Obstacles {
    /// Moves the old hits with the robot, adds the new ones, and keeps those within `radius`.
    pub(super) fn update(&mut self, tracked: &TrackedScan, radius: f64) {
        let (back, scan) = (tracked.step.inverse(), &tracked.scan);
        let is_close = |point: &Point| point.coords.norm_squared() < radius * radius;
        self.points.retain_mut(|(point, age)| {
            (*point, *age) = (back * *point, *age + tracked.seconds);
            let is_kept = *age < KEPT_IN_VIEW || (*age < KEPT_OUT_OF_VIEW && !scan.faces(*point));
            is_kept && is_close(point)
        });
        let hits = scan.hits.iter().copied().filter(is_close);
        self.points.extend(hits.map(|hit| (hit, 0.0)));
    }

    /// The distance from the robot's centre to the nearest obstacle.
    pub(super) fn nearest(&self) -> f64 {
        let squares = self.points.iter().map(|(at, _)| at.coords.norm_squared());
        squares.fold(f64::INFINITY, f64::min).sqrt()
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.points.iter().map(|&(point, _)| point)
    }

    /// How far a disc of `radius` can move along `heading`.
    pub(super) fn free_way(&self, heading: Vector, radius: f64) -> f64 {
        let ways = self.points().filter_map(|point| {
            let (along, across) = (heading.dot(&point.coords), heading.perp(&point.coords));
            let is_met = along > 0.0 && across.abs() < radius;
            is_met.then(|| (along - (radius * radius - across * across).sqrt()).max(0.0))
        });
        ways.fold(f64::INFINITY, f64::min)
    }
}
