//! Noticing that someone carries the robot, while its scans still fit each other.

use crate::plane::{Frame, Vector};

/// The robot is carried if the scans show this many metres that its wheels have not driven, ...
const CARRIED: f64 = 0.45;
/// ... of which older ones fade over this many seconds.
const FADING: f64 = 3.0;
/// One scan counts for at most this many metres, since a match that mends a drift jumps too.
const MOST_AT_ONCE: f64 = 0.12;

/// The recent motion that the wheels do not explain, in the robot's frame.
#[derive(Debug, Default)]
pub(super) struct Lifting(Vector);

impl Lifting {
    /// Takes in a step of these `seconds`, as the scans have `seen` it and as the `wheels` have.
    pub(super) fn follow(&mut self, seen: &Frame, wheels: &Frame, seconds: f64) {
        let (seen, wheels) = (seen.translation.vector, wheels.translation.vector);
        // Wheels that slip or spin count more than the robot moves.
        let share = (seen.dot(&wheels) / wheels.norm_squared().max(1e-12)).clamp(0.0, 1.0);
        let excess = (seen - wheels * share).cap_magnitude(MOST_AT_ONCE);
        let shortfall = wheels * (1.0 - share);
        // Noise makes some steps too long and others too short, which must cancel.
        let made_good = shortfall.cap_magnitude(
            self.0
                .dot(&wheels.try_normalize(1e-9).unwrap_or_default())
                .max(0.0),
        );
        self.0 = (self.0 + excess - made_good) * (-seconds / FADING).exp();
    }

    pub(super) fn is_carried(&self) -> bool {
        self.0.norm() > CARRIED
    }
}
