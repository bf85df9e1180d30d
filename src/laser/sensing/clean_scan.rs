//! A scan in the robot's frame, deskewed, and without errors or hits on the robot's own body.

use std::f64::consts::{PI, TAU};

use super::odometry::scaled;
use super::{Scan, ScanFault};
use crate::plane::{Point, Pose, Vector, direction};

/// Hits beyond this many metres are too sparse to be of use.
const MAX_REACH: f64 = 12.0;
/// A scan needs this share of beams that are not errors.
const MIN_USABLE: f64 = 0.2;
/// The radians to each side of straight ahead that must be in view before the robot drives.
const AHEAD: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Beam {
    /// In the robot's frame.
    pub(super) angle: f64,
    /// Infinite if nothing came back.
    pub(super) range: f64,
}

#[derive(Debug)]
pub(crate) struct CleanScan {
    /// The laser's position on the robot.
    pub(super) laser: Point,
    /// In the order of the scan, without errors.
    pub(super) beams: Vec<Beam>,
    /// The angle between neighbouring beams.
    pub(super) beam_width: f64,
    /// Where beams ended, in the same order.
    pub(crate) hits: Vec<Point>,
    /// The range up to which a beam without a return shows free floor.
    pub(crate) reach: f64,
    /// The middle of the field of view, and the cosine of half its angle.
    field: (Vector, f64),
}

impl CleanScan {
    /// `rate` is the robot's change of pose per second. Hits within the radius `body` are the
    /// robot's own parts.
    pub(crate) fn of(scan: &Scan, rate: Pose, body: f64) -> Result<Self, ScanFault> {
        let laser = Point::new(scan.mount.x, scan.mount.y);
        let reach = scan.range_max.min(MAX_REACH);
        let count = scan.ranges.len();
        let is_timed = (scan.time_increment * count as f64).abs() < 1.0;
        let per_beam = scaled(rate, if is_timed { scan.time_increment } else { 0.0 });
        let (mut beams, mut hits) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (index, &range) in scan.ranges.iter().enumerate() {
            let moved = scaled(per_beam, index as f64);
            let angle =
                scan.heading_at(scan.angle_min + index as f64 * scan.angle_increment) + moved.yaw;
            let range = match f64::from(range) {
                f64::NEG_INFINITY => scan.range_min,
                range if range >= reach => f64::INFINITY,
                range if range > 0.0 && range >= scan.range_min => range,
                _ => continue,
            };
            if range.is_finite() {
                let hit = laser + direction(angle) * range;
                if hit.coords.norm() < body {
                    continue;
                }
                hits.push(hit + Vector::new(moved.x - moved.yaw * laser.y, moved.yaw * laser.x));
            }
            beams.push(Beam { angle, range });
        }
        if (beams.len() as f64) < MIN_USABLE * count as f64 {
            return Err(ScanFault::Blank);
        }
        let half_field = ((scan.angle_max - scan.angle_min).abs() / 2.0).min(PI);
        let middle = direction(scan.heading_at((scan.angle_min + scan.angle_max) / 2.0));
        Ok(Self {
            laser,
            beams,
            beam_width: scan.angle_increment.abs(),
            hits,
            reach,
            field: (middle, half_field.cos()),
        })
    }

    /// Whether `point` lies in the field of view.
    pub(crate) fn faces(&self, point: Point) -> bool {
        let way = point - self.laser;
        way.dot(&self.field.0) >= self.field.1 * way.norm()
    }

    /// Whether enough beams work on both sides of straight ahead.
    pub(crate) fn sees_ahead(&self) -> bool {
        [-AHEAD, 0.0].into_iter().all(|start| {
            let is_inside = |beam: &&Beam| (beam.angle - start).rem_euclid(TAU) < AHEAD;
            let working = self.beams.iter().filter(is_inside).count();
            working as f64 * self.beam_width >= MIN_USABLE * AHEAD
        })
    }
}
