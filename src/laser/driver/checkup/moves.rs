//! One short move from rest to rest, and what the wheels and the scans made of it.

use nalgebra::Matrix3;

use super::sight::Seen;
use crate::laser::driver::Velocity;
use crate::laser::sensing::Reading;
use crate::plane::{Frame, Vector};

/// The robot stands if it has moved by less than this many metres by its wheels, and this many
/// radians by its wheels and its scans, in this many seconds.
const STILL: (f64, f64, f64) = (0.003, 0.02, 0.19);
/// A turn of this many radians is no noise.
pub(super) const CLEAR_TURN: f64 = 0.1;
/// The most seconds to wait for the robot to come to rest.
const LONGEST_WAIT: f64 = 5.0;
/// The seconds for which the base is left without a command. Stock bases stop within 0.6 s.
pub(super) const SILENCE: f64 = 1.5;

/// The robot's motion since the move began, by one witness.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Motion {
    pub(super) way: Vector,
    /// It does not wrap around.
    pub(super) turn: f64,
}

impl Motion {
    fn then(self, step: &Frame) -> Self {
        Self {
            way: self.way + Frame::rotation(self.turn) * step.translation.vector,
            turn: self.turn + step.rotation.angle(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub(super) seconds: f64,
    pub(super) wheels: Motion,
    pub(super) scans: Motion,
}

/// What the base is to get at this scan.
pub(super) enum Order {
    Drive(Velocity),
    Silence,
    Over,
}

#[derive(Debug)]
pub(super) struct Move {
    pub(super) velocity: Velocity,
    /// For how many seconds the velocity is sent. Once that is over, for how many it really was.
    pub(super) seconds: f64,
    /// The seconds after that by which any motion will have shown.
    latency: f64,
    is_sending: bool,
    /// Whether the velocity is followed by silence, and not at once by zeros.
    pub(super) is_silent: bool,
    /// After how many seconds of silence the base stood. Infinite if it did not stop.
    pub(super) stopped_after: Option<f64>,
    samples: Vec<Sample>,
    /// Whether the walls showed the heading throughout.
    pub(super) shows_turn: bool,
    /// What the walls say of the last pose.
    pub(super) information: Matrix3<f64>,
}

impl Move {
    pub(super) fn new(velocity: Velocity, seconds: f64, latency: f64) -> Self {
        Self {
            velocity,
            seconds,
            latency,
            is_sending: true,
            is_silent: false,
            stopped_after: None,
            samples: vec![Sample::default()],
            shows_turn: true,
            information: Matrix3::zeros(),
        }
    }

    pub(super) fn last(&self) -> Sample {
        self.samples[self.samples.len() - 1]
    }

    pub(super) fn record(&mut self, reading: &Reading, seen: &Seen) {
        let last = self.last();
        self.samples.push(Sample {
            seconds: last.seconds + reading.seconds,
            wheels: last.wheels.then(&reading.step),
            scans: last.scans.then(&seen.step),
        });
        self.shows_turn &= seen.shows_turn;
        self.information = seen.information;
    }

    /// `period` is the laser's, so that the velocity ends at the scan that is nearest to its time.
    pub(super) fn order(&mut self, period: f64) -> Order {
        let now = self.last();
        if self.is_sending {
            if now.seconds == 0.0 || now.seconds + period / 2.0 < self.seconds {
                return Order::Drive(self.velocity);
            }
            (self.is_sending, self.seconds) = (false, now.seconds);
        }
        let waited = now.seconds - self.seconds;
        let has_shown =
            waited >= self.latency || now.wheels.turn.abs().min(now.scans.turn.abs()) > CLEAR_TURN;
        let is_over = has_shown && self.is_still();
        if self.is_silent && self.stopped_after.is_none() {
            let silent_for = waited - self.latency - STILL.2;
            match is_over {
                true => self.stopped_after = Some(silent_for.max(0.0)),
                false if silent_for > SILENCE => self.stopped_after = Some(f64::INFINITY),
                false => return Order::Silence,
            }
        }
        match is_over || waited > self.latency + LONGEST_WAIT {
            true => Order::Over,
            false => Order::Drive(Velocity::default()),
        }
    }

    fn is_still(&self) -> bool {
        let now = self.last();
        let mut earlier = self.samples.iter().rev();
        earlier
            .find(|then| now.seconds - then.seconds >= STILL.2)
            .is_some_and(|then| {
                (now.wheels.way - then.wheels.way).norm() < STILL.0
                    && (now.wheels.turn - then.wheels.turn).abs() < STILL.1
                    && (now.scans.turn - then.scans.turn).abs() < STILL.1
            })
    }

    /// By how many seconds the middle of the turn came after the middle of its command. The
    /// witness's scale does not matter.
    pub(super) fn lateness(&self, witness: fn(&Sample) -> Motion) -> f64 {
        let whole = witness(&self.last()).turn;
        let to_come = |sample: &Sample| 1.0 - witness(sample).turn / whole;
        let spans = self.samples.windows(2);
        let area = spans.map(|ends| {
            (ends[1].seconds - ends[0].seconds) * (to_come(&ends[0]) + to_come(&ends[1])) / 2.0
        });
        area.sum::<f64>() - self.seconds / 2.0
    }
}
