//! Telling from two scans in a row that the robot was carried away, or its laser went blind.

use crate::laser::sensing::Keyframe;
use crate::plane::Frame;

/// If more than this many surfels have appeared and as many have vanished, the robot has been
/// moved. A door does only one of the two, and a person has fewer surfels.
const MAX_CHANGED: usize = 15;
/// A robot that steers by its scans has also been moved if this many, over 3 m of wall, have only
/// appeared or only vanished. A corner of a smaller room fits but for that.
const MAX_ONE_SIDED: usize = 2 * MAX_CHANGED;
/// Scans that are not deskewed differ by up to this many metres more than those that are. That is
/// a wall at 3 m, after a sweep of 0.1 s at 0.3 rad/s.
const SKEW: f64 = 0.1;
/// The laser has gone blind if a scan with at least this many surfels is followed by one with less
/// than this share of them. By trial.
const BLINDNESS: (usize, f64) = (50, 0.1);

/// No slip between two scans shifts the robot by this many metres, or turns it by this many radians.
const JUMP: (f64, f64) = (0.12, 0.45);

/// Nor does a robot get this many metres farther than its wheels say, while its scans fit nothing.
const LEAP: f64 = 0.35;

/// How a scan goes with those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Continuity {
    Fits,
    /// It shows little that was seen before, as when the laser is covered or tips towards the
    /// floor.
    Unfamiliar,
    /// Walls have come and gone as no door makes them, so it was taken somewhere else.
    Contradicts,
}

impl Continuity {
    /// Compares `scan` with `last`, from which the robot has moved by `step`.
    pub(super) fn between(
        last: &Keyframe,
        scan: &Keyframe,
        step: &Frame,
        is_cautious: bool,
    ) -> Self {
        let (before, now) = (last.surfels.len(), scan.surfels.len());
        let [one, other] = last.conflicts(scan, step, SKEW);
        if one.min(other) > MAX_CHANGED || (is_cautious && one.max(other) > MAX_ONE_SIDED) {
            Self::Contradicts
        } else if before >= BLINDNESS.0 && (now as f64) < BLINDNESS.1 * before as f64 {
            Self::Unfamiliar
        } else {
            Self::Fits
        }
    }
}

/// Whether a robot that was all but lost has found its walls again too far from where its `wheels`
/// have taken it. The walls are then others that look alike.
pub(super) fn has_leapt(matched: &Frame, wheels: &Frame) -> bool {
    wheels.inv_mul(matched).translation.vector.norm() > LEAP
}

/// Whether `scan` fits `last` only after a `matched` step that the `wheels` cannot have made. A robot
/// that is put down on a spot that looks alike jumps in that way. A match that mends a drift does
/// not, since the two scans then agree with the wheels.
pub(super) fn has_jumped(
    last: &Keyframe,
    scan: &Keyframe,
    matched: &Frame,
    wheels: &Frame,
) -> bool {
    let apart = wheels.inv_mul(matched);
    let is_turned = apart.rotation.angle().abs() > JUMP.1;
    if !is_turned && apart.translation.vector.norm() < JUMP.0 {
        return false;
    }
    let rotation = if is_turned {
        wheels.rotation
    } else {
        matched.rotation
    };
    let conflicts = |step: &Frame| last.conflicts(scan, step, 0.0).iter().sum::<usize>();
    conflicts(&Frame::from_parts(wheels.translation, rotation)) > conflicts(matched) + MAX_CHANGED
}
