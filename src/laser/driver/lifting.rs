//! Noticing that someone carries the robot, while its scans still fit each other.

use crate::plane::{Frame, Vector};

/// The robot is carried if the scans show this many metres that its wheels have not driven, plus this
/// share of what they have. The share allows for a laser that is mounted askew.
const CARRIED: (f64, f64) = (0.45, 0.1);
/// Older motion fades over this many seconds.
const FADING: f64 = 3.0;
/// One scan adds at most this many metres to the wheels' step, since a match that mends a drift jumps.
const MOST_AT_ONCE: f64 = 0.12;

/// The recent motion in the robot's frame, by the scans and by the wheels.
#[derive(Debug, Default)]
pub(super) struct Lifting {
    seen: Vector,
    driven: Vector,
}

impl Lifting {
    /// Takes in a step of these `seconds`, as the scans have `seen` it and as the `wheels` have.
    pub(super) fn follow(&mut self, seen: &Frame, wheels: &Frame, seconds: f64) {
        let (driven, kept) = (wheels.translation.vector, (-seconds / FADING).exp());
        let excess = (seen.translation.vector - driven).cap_magnitude(MOST_AT_ONCE);
        self.seen = (self.seen + driven + excess) * kept;
        self.driven = (self.driven + driven) * kept;
    }

    pub(super) fn is_carried(&self) -> bool {
        // Wheels that slip or spin count more than the robot moves, so they explain any part of it.
        let part = self.seen.dot(&self.driven) / self.driven.norm_squared().max(f64::EPSILON);
        let unexplained = self.seen - self.driven * part.clamp(0.0, 1.0);
        unexplained.norm() > CARRIED.0 + CARRIED.1 * self.driven.norm()
    }
}
