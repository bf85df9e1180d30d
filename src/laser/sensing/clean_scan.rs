//! A scan in the robot's frame, deskewed, and without errors or hits on the robot's own body.

use std::f64::consts::TAU;

use super::directions::index_of;
use super::sweep::SweepMotion;
use super::{RESOLUTION, Scan};
use crate::plane::{Point, bearing, direction};

/// Hits beyond this many metres are too sparse to be of use. Farther ones did not lower the error
/// on real logs.
pub(super) const MAX_REACH: f64 = 12.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Beam {
    /// In the robot's frame.
    pub(crate) angle: f64,
    /// Infinite if nothing came back.
    pub(crate) range: f64,
    /// Where it ended, or else the end of its reach.
    pub(super) end: Point,
    /// Its direction on the laser in whole degrees, which deskewing does not change.
    pub(super) slot: usize,
}

impl Beam {
    pub(crate) fn is_silent(&self) -> bool {
        self.range.is_infinite()
    }
}

#[derive(Debug)]
pub(crate) struct CleanScan {
    /// The laser's position on the robot.
    pub(crate) laser: Point,
    /// In the order of the scan, without errors.
    pub(crate) beams: Vec<Beam>,
    /// The angle between neighbouring beams.
    pub(crate) beam_width: f64,
    /// Where beams ended, in the same order.
    pub(crate) hits: Vec<Point>,
    /// The range up to which a beam without a return shows free floor.
    pub(crate) reach: f64,
    /// The range within which the laser sees nothing, if that reaches beyond the robot's body.
    pub(crate) blind_range: Option<f64>,
    /// Where beams that met something in that blind zone leave it.
    pub(crate) too_close: Vec<Point>,
    /// The angles of silent beams that work, but may have met something in that blind zone.
    pub(crate) doubtful: Vec<f64>,
    /// The field of view, in radians.
    pub(crate) field: f64,
    /// The robot's radius.
    pub(super) body: f64,
}

impl CleanScan {
    /// Reads `scan` by REP 117, and deskews by `motion` if there is one. Hits within the radius
    /// `body` are the robot's own parts.
    pub(crate) fn of(scan: &Scan, motion: Option<&SweepMotion>, body: f64) -> Self {
        let laser = Point::new(scan.mount.x, scan.mount.y);
        let (reach, least) = (scan.range_max.min(MAX_REACH), scan.range_min.max(0.0));
        let blind_range = (laser.coords.norm() + least > body + RESOLUTION).then_some(least);
        let count = scan.ranges.len();
        let (mut beams, mut too_close) = (Vec::with_capacity(count), Vec::new());
        for (index, &range) in scan.ranges.iter().enumerate() {
            let own_angle = scan.angle_min + index as f64 * scan.angle_increment;
            let angle = scan.heading_at(own_angle);
            let range = match f64::from(range) {
                f64::NEG_INFINITY if blind_range.is_some() => {
                    too_close.push(laser + direction(angle) * least);
                    continue;
                }
                f64::NEG_INFINITY => least,
                range if range >= reach => f64::INFINITY,
                range if range > 0.0 && range >= least => range,
                _ => continue,
            };
            let (end, slot) = (
                laser + direction(angle) * range.min(reach),
                index_of(own_angle),
            );
            if end.coords.norm() < body {
                continue;
            }
            let mut beam = Beam {
                angle,
                range,
                end,
                slot,
            };
            if let Some(motion) = motion {
                beam.end = motion.at(index as f64 / (count - 1).max(1) as f64).frame() * end;
                beam.angle = bearing(beam.end - laser);
                beam.range += (beam.end - laser).norm() - range.min(reach);
            }
            beams.push(beam);
        }
        too_close.retain(|point| point.coords.norm() >= body);
        let beam_width = scan.angle_increment.abs();
        Self {
            laser,
            hits: hits_of(&beams),
            beams,
            beam_width,
            reach,
            blind_range,
            too_close,
            doubtful: Vec::new(),
            field: (beam_width * (count - 1) as f64).clamp(beam_width, TAU),
            body,
        }
    }

    /// Moves the silent beams at whose angle `may_be_blocked` to the `doubtful` ones.
    pub(crate) fn doubt(&mut self, mut may_be_blocked: impl FnMut(f64) -> bool) {
        let is_doubtful = |beam: &mut Beam| beam.is_silent() && may_be_blocked(beam.angle);
        let doubtful = self.beams.extract_if(.., is_doubtful);
        self.doubtful.extend(doubtful.map(|beam| beam.angle));
    }

    /// Keeps the beams that `is_kept`, and their hits.
    pub(crate) fn retain(&mut self, is_kept: impl Fn(&Beam) -> bool) {
        let count = self.beams.len();
        self.beams.retain(is_kept);
        if self.beams.len() < count {
            self.hits = hits_of(&self.beams);
        }
    }
}

fn hits_of(beams: &[Beam]) -> Vec<Point> {
    let returned = beams.iter().filter(|beam| !beam.is_silent());
    returned.map(|beam| beam.end).collect()
}
