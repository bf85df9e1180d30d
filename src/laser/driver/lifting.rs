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
/// A slip turns the robot against its wheels, so that counts for at most this many times their turn.
const MOST_IDLE: f64 = 1.25;
/// Noise stays below this share of the evidence for a carry.
const SUSPICIOUS: f64 = 0.4;
/// Older motion fades over this many seconds.
const FADING: f64 = 3.0;
/// One scan adds at most this much to the wheels' step, since a match that mends a drift jumps.
const MOST_AT_ONCE: f64 = 0.12;

#[derive(Debug, Default)]
pub(super) struct Lifting {
    shift: Recent<2>,
    turn: Recent<1>,
    /// The radians, to either side, by which the wheels have lately turned in vain.
    idle_turn: f64,
}

impl Lifting {
    /// Takes in a step of these `seconds`, as the scans have `seen` it and as the `wheels` have.
    pub(super) fn follow(&mut self, seen: &Frame, wheels: &Frame, seconds: f64) {
        let (steps, kept) = ([seen, wheels], (-seconds / FADING).exp());
        self.shift
            .add(steps.map(|step| step.translation.vector), kept);
        self.turn
            .add(steps.map(|step| [step.rotation.angle()].into()), kept);
        let [seen, driven] = steps.map(|step| step.rotation.angle());
        let idle = driven.abs() - SPINNING.1 * seen * driven.signum();
        let limit = MOST_IDLE * driven.abs();
        self.idle_turn = (self.idle_turn * kept + idle.clamp(-limit, limit)).max(0.0);
    }

    /// Whether the robot may have been lifted just now.
    pub(super) fn is_suspected(&self) -> bool {
        self.evidence() > SUSPICIOUS
    }

    /// The stronger sign of a carry, as a share of what settles it.
    pub(super) fn evidence(&self) -> f64 {
        let unexplained = self.shift.unexplained() + self.turn.unexplained().min(MOST_TURN);
        (unexplained / CARRIED.0).max(self.idle_turn / SPINNING.0)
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
    fn add(&mut self, [seen, driven]: [SVector<f64, N>; 2], kept: f64) {
        self.seen = (self.seen + driven + (seen - driven).cap_magnitude(MOST_AT_ONCE)) * kept;
        self.driven = (self.driven + driven) * kept;
    }

    fn unexplained(&self) -> f64 {
        // Wheels that slip or spin count more than the robot moves, so they explain any part of it.
        let part = self.seen.dot(&self.driven) / self.driven.norm_squared().max(f64::EPSILON);
        let rest = self.seen - self.driven * part.clamp(0.0, 1.0);
        (rest.norm() - CARRIED.1 * self.driven.norm()).max(0.0)
    }
}
