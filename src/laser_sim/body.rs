//! A round base on two driven wheels, and the odometry that it reports.

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;
use serde::Serialize;

use super::{HiddenKind, Scenario};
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

/// What has come of the things that the laser cannot see. The field names are those of the report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Mishaps {
    /// How often the robot has run into glass or a pallet. These are no `contacts`.
    pub bumps: u32,
    pub pushing_seconds: f64,
    /// How often it has gone over a drop.
    pub falls: u32,
    /// How often it has entered a keep-out with any part of its body.
    pub trespasses: u32,
}

pub(super) struct Body {
    pub(super) pose: Frame,
    pub(super) odometry: Frame,
    /// What the wheels are doing.
    pub(super) velocity: Velocity,
    /// The true distance driven.
    pub(super) metres: f64,
    /// How often the robot has run into something.
    pub(super) contacts: u32,
    pub(super) mishaps: Mishaps,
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
            mishaps: Mishaps::default(),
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

    /// Follows `command` for a short time. Against an obstacle the wheels spin and the odometry
    /// goes on counting, unless they stall. `touches` is `None` while the robot is in the air.
    pub(super) fn roll(
        &mut self,
        command: Velocity,
        seconds: f64,
        scenario: &Scenario,
        touches: Option<impl Fn(Point) -> bool>,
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
        let is_stalled = scenario.wheels_stall && self.is_touching && metres > 0.0;
        self.update_odometry(metres * f64::from(!is_stalled), radians, scenario);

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
        let Some(touches) = touches else {
            (self.pose, self.metres) = (next, self.metres + (metres - lost).abs());
            self.is_touching = false;
            return;
        };
        let (at, radius) = (origin(&next), scenario.driver.robot_radius);
        let distance = |at, kind| scenario.distance_to_hidden(at, |other| other == kind);
        let is_contact = touches(at) || distance(at, HiddenKind::Table) < radius;
        let is_bump = scenario.distance_to_hidden(at, HiddenKind::is_low) < radius;
        let was_touching = std::mem::replace(&mut self.is_touching, is_contact || is_bump);
        let [was_over, is_over] =
            [origin(&self.pose), at].map(|at| distance(at, HiddenKind::Drop) == 0.0);
        self.mishaps.falls += u32::from(is_over && !was_over);
        if self.is_touching {
            self.contacts += u32::from(is_contact && !was_touching);
            self.mishaps.bumps += u32::from(is_bump && !was_touching);
            self.mishaps.pushing_seconds += seconds * f64::from(is_bump);
            // It gets as far as it can, so that its bumper is pressed.
            let is_free = |share: &f64| {
                let at = origin(&self.pose).lerp(&at, *share);
                is_bump
                    && !is_contact
                    && scenario.distance_to_hidden(at, HiddenKind::is_low) >= radius
            };
            let share = (1..16)
                .rev()
                .map(|step| f64::from(step) / 16.0)
                .find(is_free);
            let reached = origin(&self.pose).lerp(&at, share.unwrap_or_default());
            self.pose = Frame::from_parts(reached.into(), next.rotation);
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
