//! A round base on two driven wheels, and the odometry that it reports.

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::Scenario;
use crate::laser::Velocity;
use crate::plane::{Frame, Point, Vector, direction, origin};

/// The limits of acceleration, in m/s² and rad/s².
const ACCELERATION: (f64, f64) = (0.5, 2.5);
// The odometry's systematic errors: shares of distance and of turn, and radians per metre.
const BIAS: [f64; 3] = [0.02, 0.03, 0.02];
/// The standard deviation of the odometry after one metre or radian, in length and in heading.
const NOISE: (f64, f64) = (0.01, 0.01);
/// In a slip one wheel keeps this share of its grip, for this many seconds.
const SLIP: (f64, f64) = (0.3, 0.7);

pub(super) struct Body {
    pub(super) pose: Frame,
    pub(super) odometry: Frame,
    /// What the wheels are doing.
    pub(super) velocity: Velocity,
    /// The true distance driven.
    pub(super) metres: f64,
    /// How often the robot has run into something.
    pub(super) contacts: u32,
    is_touching: bool,
    bias: [f64; 3],
    /// The seconds left of a slip, and the side that slips, 1 or -1.
    slip: (f64, f64),
    rng: Pcg64,
}

fn arc(metres: f64, radians: f64) -> Frame {
    Frame::new(direction(radians / 2.0) * metres, radians)
}

fn sign(rng: &mut Pcg64) -> f64 {
    if rng.random() { 1.0 } else { -1.0 }
}

impl Body {
    pub(super) fn new(pose: Frame, scenario: &Scenario, mut rng: Pcg64) -> Self {
        let anywhere = Vector::from_fn(|_, _| rng.random_range(-50.0..50.0));
        Self {
            pose,
            odometry: Frame::new(anywhere, rng.random_range(-3.0..3.0)),
            velocity: Velocity::default(),
            metres: 0.0,
            contacts: 0,
            is_touching: false,
            bias: BIAS.map(|bias| bias * scenario.odometry_error * sign(&mut rng)),
            slip: (0.0, 1.0),
            rng,
        }
    }

    /// The metres that the base needs to stop, if it is told to in `reaction` seconds.
    pub(super) fn stopping_distance(&self, reaction: f64) -> f64 {
        let speed = self.velocity.linear;
        speed * (reaction + speed.abs() / (2.0 * ACCELERATION.0))
    }

    /// Follows `command` for a short time. Against an obstacle the wheels spin, and the odometry
    /// goes on counting.
    pub(super) fn roll(
        &mut self,
        command: Velocity,
        seconds: f64,
        scenario: &Scenario,
        touches: impl Fn(Point) -> bool,
    ) {
        let approach = |now: f64, goal: f64, limit: f64| {
            now + (goal - now).clamp(-limit * seconds, limit * seconds)
        };
        self.velocity = Velocity {
            linear: approach(self.velocity.linear, command.linear, ACCELERATION.0),
            angular: approach(self.velocity.angular, command.angular, ACCELERATION.1),
        };
        let (metres, radians) = (
            self.velocity.linear * seconds,
            self.velocity.angular * seconds,
        );
        self.update_odometry(metres, radians, scenario);

        if self.rng.random::<f64>() < metres.abs() * scenario.slips / 100.0 {
            self.slip = (SLIP.1, sign(&mut self.rng));
        }
        let lost = if self.slip.0 > 0.0 {
            metres * (1.0 - SLIP.0) / 2.0
        } else {
            0.0
        };
        self.slip.0 -= seconds;
        let swerve = self.slip.1 * lost / scenario.driver.robot_radius;
        let next = self.pose * arc(metres - lost, radians + swerve);
        let was_touching = std::mem::replace(&mut self.is_touching, touches(origin(&next)));
        if self.is_touching {
            self.contacts += u32::from(!was_touching);
            self.pose.rotation = next.rotation;
        } else {
            (self.pose, self.metres) = (next, self.metres + (metres - lost).abs());
        }
    }

    fn update_odometry(&mut self, metres: f64, radians: f64, scenario: &Scenario) {
        let mut noise = |size: f64, over: f64| {
            size * scenario.odometry_error * over.sqrt() * self.rng.sample::<f64, _>(StandardNormal)
        };
        let [length, turn, pull] = self.bias;
        let scale = 1.0 + scenario.faults.wheels / 100.0;
        let (metres, radians) = (scale * metres, scale * radians);
        self.odometry *= arc(
            metres * (1.0 + length) + noise(NOISE.0, metres.abs()),
            radians * (1.0 + turn) + pull * metres + noise(NOISE.1, metres.abs() + radians.abs()),
        );
    }
}
