//! Noticing that someone carries the robot, while its scans still fit each other.

use nalgebra::SVector;

use crate::plane::Frame;

/// The robot is carried if the scans show this many metres plus radians that its wheels have not
/// made, and this share of what they have. The share allows for a laser that is mounted askew.
const CARRIED: (f64, f64) = (0.45, 0.1);
/// A wheel that slips turns the robot too, so a turn counts for at most this many radians.
const MOST_TURN: f64 = 0.25;
/// The wheels are in the air if they turn by this many radians more than this many times the robot.
const SPINNING: (f64, f64) = (1.0, 2.0);
/// Older motion fades over this many seconds.
const FADING: f64 = 3.0;
/// One scan adds at most this much to the wheels' step, since a match that mends a drift jumps. If
/// the robot was lost just before, the jump counts in full.
const MOST_AT_ONCE: f64 = 0.12;

#[derive(Debug, Default)]
pub(super) struct Lifting {
    shift: Recent<2>,
    turn: Recent<1>,
}

impl Lifting {
    /// Takes in a step of these `seconds`, as the scans have `seen` it and as the `wheels` have.
    pub(super) fn follow(&mut self, [seen, wheels]: [&Frame; 2], seconds: f64, was_lost: bool) {
        let (steps, kept) = ([seen, wheels], (-seconds / FADING).exp());
        let most = if was_lost {
            f64::INFINITY
        } else {
            MOST_AT_ONCE
        };
        self.shift
            .add(steps.map(|step| step.translation.vector), kept, most);
        self.turn
            .add(steps.map(|step| [step.rotation.angle()].into()), kept, most);
    }

    pub(super) fn is_carried(&self) -> bool {
        let idle_turn = self.turn.driven.norm() - SPINNING.1 * self.turn.seen.norm();
        self.shift.unexplained() + self.turn.unexplained().min(MOST_TURN) > CARRIED.0
            || idle_turn > SPINNING.0
    }
}

/// The recent motion in the robot's frame, by the scans and by the wheels.
#[derive(Debug)]
struct Recent<const N: usize> {
    seen: SVector<f64, N>,
    driven: SVector<f64, N>,
}

impl<const N: usize> Default for Recent<N> {
    fn default() -> Self {
        let (seen, driven) = (SVector::zeros(), SVector::zeros());
        Self { seen, driven }
    }
}

impl<const N: usize> Recent<N> {
    fn add(&mut self, [seen, driven]: [SVector<f64, N>; 2], kept: f64, most: f64) {
        self.seen = (self.seen + driven + (seen - driven).cap_magnitude(most)) * kept;
        self.driven = (self.driven + driven) * kept;
    }

    fn unexplained(&self) -> f64 {
        // Wheels that slip or spin count more than the robot moves, so they explain any part of it.
        let part = self.seen.dot(&self.driven) / self.driven.norm_squared().max(f64::EPSILON);
        let rest = self.seen - self.driven * part.clamp(0.0, 1.0);
        (rest.norm() - CARRIED.1 * self.driven.norm()).max(0.0)
    }
}
