//! A scan in the robot's frame, deskewed, and without errors or hits on the robot's own body.

use std::f64::consts::TAU;

use super::sweep::SweepMotion;
use super::{Scan, ScanFault};
use crate::plane::{Point, Vector, bearing, direction};

/// Hits beyond this many metres are too sparse to be of use. Farther ones did not lower the error
/// on real logs.
const MAX_REACH: f64 = 12.0;
/// A scan needs this share of beams that are not errors. In a hall, half of an LDS-01's are.
const MIN_USABLE: f64 = 0.2;
/// The radians to each side of straight ahead that must be in view before the robot drives. They
/// take in the default robot's width at 0.4 m.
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
    /// The field of view, in radians.
    pub(super) field: f64,
    /// The middle of that field.
    middle: Vector,
    /// The robot's radius.
    pub(super) body: f64,
}

impl CleanScan {
    /// Deskews by `motion`, if there is one. Hits within the radius `body` are the robot's own
    /// parts.
    pub(crate) fn of(
        scan: &Scan,
        motion: Option<&SweepMotion>,
        body: f64,
    ) -> Result<Self, ScanFault> {
        let laser = Point::new(scan.mount.x, scan.mount.y);
        let reach = scan.range_max.min(MAX_REACH);
        let count = scan.ranges.len();
        let (mut beams, mut hits) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (index, &range) in scan.ranges.iter().enumerate() {
            let angle = scan.heading_at(scan.angle_min + index as f64 * scan.angle_increment);
            let range = match f64::from(range) {
                f64::NEG_INFINITY => scan.range_min.max(0.0),
                range if range >= reach => f64::INFINITY,
                range if range > 0.0 && range >= scan.range_min => range,
                _ => continue,
            };
            let (mut beam, mut end) = (
                Beam { angle, range },
                laser + direction(angle) * range.min(reach),
            );
            if end.coords.norm() < body {
                continue;
            }
            if let Some(motion) = motion {
                end = motion.at(index as f64 / (count - 1).max(1) as f64).frame() * end;
                beam.angle = bearing(end - laser);
                beam.range += (end - laser).norm() - range.min(reach);
            }
            hits.extend(range.is_finite().then_some(end));
            beams.push(beam);
        }
        if (beams.len() as f64) < MIN_USABLE * count as f64 {
            return Err(ScanFault::Blank);
        }
        let span = scan.angle_increment * (count - 1) as f64;
        let middle = direction(scan.heading_at(scan.angle_min + span / 2.0));
        Ok(Self {
            laser,
            beams,
            beam_width: scan.angle_increment.abs(),
            hits,
            reach,
            field: span.abs().clamp(scan.angle_increment.abs(), TAU),
            middle,
            body,
        })
    }

    /// Whether `point` lies in the field of view.
    pub(crate) fn faces(&self, point: Point) -> bool {
        let way = point - self.laser;
        way.dot(&self.middle) >= (self.field / 2.0).cos() * way.norm()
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
