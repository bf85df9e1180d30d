//! The whole simulated robot: it gives scans and odometry, and takes velocities.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::body::Body;
use super::forbidden::Forbidden;
use super::ground::EXTRA_RADIUS;
use super::history::History;
use super::scenery::Scenery;
use super::{Ground, Scenario, ScenarioError, lidar};
use crate::laser::{Scan, Sighting, Velocity};
use crate::plane::{Frame, Grid, Occupancy, Point, Pose, direction, origin};

/// The metres between the robot's nose and the wall at a random start.
const DOCK_GAP: f64 = 0.03;
/// The dock sensor responds within this many metres of the start.
const DOCK_RANGE: f64 = 0.2;
/// The battery charges within this many metres of the start, since docking is not simulated. That
/// takes this many seconds from empty to full.
const CHARGER_RANGE: f64 = 0.5;
const CHARGING_TIME: f64 = 60.0;
/// A carried laser is held this many metres up, with this slope, in a direction that turns at this
/// many rad/s. So it sees the floor.
const LIFTED: f64 = 0.3;
const TILT: f64 = 0.4;
const SWAY: f64 = 2.0;
/// This many docks are drawn in search of one that suits the laser.
const DOCK_TRIES: usize = 20;
/// The metres of room between a random dock and any hidden thing.
const CLEAR_OF_HIDDEN: f64 = 0.6;
/// The longest time step of the motion, in seconds.
const LONGEST_STEP: f64 = 0.025;
/// The base stops when it has had no command for this long, as ros2_control's does.
const COMMAND_TIMEOUT: Duration = Duration::from_millis(500);

/// A simulated robot on its floor, with its own clock.
pub struct LaserRobot {
    pub(super) scenario: Scenario,
    pub(super) ground: Ground,
    pub(super) body: Body,
    pub(super) start: Frame,
    poses: History,
    odometry: History,
    /// The velocities that do not act yet, each with the second from which it will.
    delayed: VecDeque<(f64, Velocity)>,
    /// The velocity that acts.
    goal: Velocity,
    /// The last command, and its time.
    heard: (Velocity, Duration),
    pub(super) scenery: Scenery,
    pub(super) forbidden: Forbidden,
    now: Duration,
    rng: Pcg64,
    pub(super) upsets_rng: Pcg64,
    /// The cells to which it could drive, once an upset has needed them.
    pub(super) reachable: Option<Vec<usize>>,
    pub(super) lift: Option<Lift>,
    /// The share of a full battery that is left.
    charge: f64,
}

/// Someone has carried the robot for these `seconds`.
pub(super) struct Lift {
    pub(super) from: Frame,
    pub(super) to: Frame,
    pub(super) seconds: f64,
}

impl LaserRobot {
    pub fn new(floor: &Grid<Occupancy>, scenario: &Scenario) -> Result<Self, ScenarioError> {
        scenario.validate()?;
        let radius = scenario.driver.robot_radius;
        let ground = Ground::new(floor, scenario.turn, radius + 0.8)?;
        // Each part has its own random stream, so that turning on one fault changes no other.
        let mut seeds = Pcg64::seed_from_u64(scenario.seed);
        let mut stream = || Pcg64::seed_from_u64(seeds.random());
        let mut rng = stream();
        let start = match scenario.start {
            Some(start) => Some(Frame::rotation(scenario.turn) * start.frame())
                .filter(|pose| start.is_finite() && !ground.touches(origin(pose), radius))
                .filter(|pose| scenario.distance_to_hidden(origin(pose), |_| true) >= radius)
                .ok_or(ScenarioError::BadStart(start.x, start.y))?,
            None => {
                let blind =
                    scenario.quirks.least_range + scenario.mount.frame().translation.vector.norm();
                let docks = (0..DOCK_TRIES).map_while(|_| dock(&ground, radius, &mut rng));
                let is_clear = |dock: &Frame| {
                    scenario.distance_to_hidden(origin(dock), |_| true) > radius + CLEAR_OF_HIDDEN
                };
                let mut docks = docks.enumerate().filter(|(_, dock)| is_clear(dock));
                let suits = |(tried, dock): &(usize, Frame)| {
                    tried + 1 == DOCK_TRIES || !has_post_behind(&ground, dock, blind)
                };
                docks.find(suits).ok_or(ScenarioError::NoRoom(radius))?.1
            }
        };
        let body = Body::new(start, scenario, stream());
        let mut robot = Self {
            scenario: scenario.clone(),
            poses: History::new(0.0, start),
            odometry: History::new(0.0, body.odometry),
            delayed: VecDeque::new(),
            goal: Velocity::default(),
            heard: Default::default(),
            body,
            forbidden: Forbidden::new(scenario, &start)?,
            scenery: Scenery::new(&ground, scenario, stream()),
            ground,
            start,
            now: Duration::ZERO,
            rng,
            upsets_rng: stream(),
            reachable: None,
            lift: None,
            charge: 1.0,
        };
        robot.advance_scenery(0.0);
        Ok(robot)
    }

    pub fn now(&self) -> Duration {
        self.now
    }

    pub fn scan(&mut self) -> Scan {
        let (ground, scenery, reach) = (&self.ground, &self.scenery, self.scenario.reach);
        let down = self
            .lift
            .as_ref()
            .map(|lift| direction(SWAY * lift.seconds));
        let cast = |from, heading| {
            let slope = down.map_or(0.0, |down| TILT * down.dot(&heading));
            let to_floor = match slope * reach > LIFTED {
                true => LIFTED / slope,
                false => f64::INFINITY,
            };
            ground
                .cast(from, heading, reach)
                .min(scenery.cast(from, heading))
                .min(to_floor)
        };
        let path = (&self.poses, self.body.metres);
        let mut scan = lidar::scan(path, self.now, &self.scenario, &mut self.rng, cast);
        scan.stamp += Duration::from_secs_f64((-self.scenario.faults.clock).max(0.0));
        scan
    }

    pub fn hazard(&self) -> Option<bool> {
        self.scenario.hazard_at(&self.body.pose)
    }

    /// What the depth camera shows now, if the robot has one.
    pub(super) fn sighting(&mut self) -> Option<Sighting> {
        let (ground, scenery, scenario) = (&self.ground, &self.scenery, &self.scenario);
        let cast = |from, heading| {
            ground
                .cast(from, heading, scenario.reach)
                .min(scenery.cast(from, heading))
        };
        scenario.obstacle_sensor.then(|| Sighting {
            stamp: self.now,
            ..scenario.sighting_at(&self.body.pose, &mut self.rng, cast)
        })
    }

    /// The odometry's messages since the last scan, each with its stamp.
    pub fn odometry_messages(&self) -> Vec<(Duration, Pose)> {
        let (now, scenario) = (self.now.as_secs_f64(), &self.scenario);
        let times = scenario.odometry_rate.map_or(vec![self.now], |rate| {
            let period = Duration::from_secs_f64(1.0 / scenario.scan_rate);
            let count = |seconds: f64| (seconds * rate + 1e-6) as u64;
            let first = self.now.checked_sub(period);
            let first = first.map_or(0, |then| count(then.as_secs_f64()) + 1);
            let time = |index: u64| Duration::from_secs_f64(index as f64 / rate);
            (first..=count(now)).map(time).collect()
        });
        let ahead = Duration::from_secs_f64(scenario.faults.clock.max(0.0));
        let message = |time: Duration| {
            let stamp = if scenario.faults.stamp {
                ahead
            } else {
                ahead + time
            };
            (stamp, Pose::of(&self.odometry.at(time.as_secs_f64())))
        };
        times.into_iter().map(message).collect()
    }

    /// The odometry at the moment that the stamp of the present scan means.
    pub(super) fn odometry_at_stamp(&self) -> Pose {
        let stamp = self.now.saturating_sub(self.scenario.stamp_age());
        Pose::of(&self.odometry.at(stamp.as_secs_f64()))
    }

    pub fn odometry(&self) -> Pose {
        Pose::of(&self.body.odometry)
    }

    pub fn is_docked(&self) -> bool {
        (origin(&self.body.pose) - origin(&self.start)).norm() < DOCK_RANGE
    }

    /// The true pose, which only a referee may use.
    pub fn true_pose(&self) -> Pose {
        Pose::of(&self.body.pose)
    }

    pub fn contacts(&self) -> u32 {
        self.body.contacts
    }

    /// The true distance driven.
    pub fn metres(&self) -> f64 {
        self.body.metres
    }

    /// The velocity that the base takes for its command, given what has just come.
    pub fn hear(&mut self, message: Option<Velocity>) -> Velocity {
        self.heard = message.map_or(self.heard, |velocity| (velocity, self.now));
        match self.scenario.faults.runaway || self.now - self.heard.1 < COMMAND_TIMEOUT {
            true => self.heard.0,
            false => Velocity::default(),
        }
    }

    /// Follows `command` until the next scan is due.
    pub fn drive(&mut self, command: Velocity) {
        let period = 1.0 / self.scenario.scan_rate;
        let steps = (period / LONGEST_STEP).ceil();
        let metres_before = self.body.metres;
        let (radius, seconds) = (self.scenario.driver.robot_radius, period / steps);
        let (now, faults) = (self.now.as_secs_f64(), &self.scenario.faults);
        let angular = command.angular * if faults.swapped { -1.0 } else { 1.0 };
        let command = (now + faults.delay, Velocity { angular, ..command });
        self.delayed.extend((!faults.deaf).then_some(command));
        for step in 1..=steps as u32 {
            let end = now + f64::from(step) * seconds;
            while let Some(&(_, due)) = self.delayed.front().filter(|next| next.0 < end - 1e-6) {
                self.goal = due;
                self.delayed.pop_front();
            }
            let (ground, scenery, is_on_floor) = (&self.ground, &self.scenery, self.lift.is_none());
            let touches = |at: Point| ground.touches(at, radius) || scenery.touches(at, radius);
            let touches = is_on_floor.then_some(touches);
            self.body.roll(self.goal, seconds, &self.scenario, touches);
            self.carry(seconds);
            self.poses.record(end, self.body.pose);
            self.odometry.record(end, self.body.odometry);
        }
        self.now += Duration::from_secs_f64(period);
        self.advance_scenery(period);
        let metres = self.body.metres;
        if let Some((_, pose)) = self.scenario.carried.take_if(|carried| carried.0 <= metres) {
            self.put_down(Frame::rotation(self.scenario.turn) * pose.frame());
        }
        if let Some(range) = self.scenario.battery {
            let is_near = (origin(&self.body.pose) - origin(&self.start)).norm() < CHARGER_RANGE;
            let is_charging = is_near && self.body.velocity == Velocity::default();
            let gain = if is_charging {
                period / CHARGING_TIME
            } else {
                0.0
            };
            self.charge = (self.charge + gain - (metres - metres_before) / range).clamp(0.0, 1.0);
        }
    }

    /// The share of a full battery that is left, if the robot has one.
    pub fn charge(&self) -> Option<f64> {
        self.scenario.battery.map(|_| self.charge)
    }

    /// Whoever carries a robot does not put it down rolling.
    pub(super) fn put_down(&mut self, pose: Frame) {
        (self.body.pose, self.body.velocity) = (pose, Velocity::default());
        (self.goal, self.delayed, self.heard.0) = Default::default();
        self.poses = History::new(self.now.as_secs_f64(), pose);
    }

    pub(super) fn reboot(&mut self) {
        self.body.odometry = Frame::identity();
        self.odometry = History::new(self.now.as_secs_f64(), self.body.odometry);
    }

    fn advance_scenery(&mut self, seconds: f64) {
        let time = (self.now.as_secs_f64(), seconds);
        self.scenery
            .advance(time, &self.body, &self.ground, &self.scenario);
    }
}

/// Whether a post stands behind `dock`, within the `blind` metres that the laser cannot show. The
/// manual asks that none does.
fn has_post_behind(ground: &Ground, dock: &Frame, blind: f64) -> bool {
    let range = |degrees: i32| {
        let heading = dock * direction(f64::from(degrees).to_radians());
        ground.cast(origin(dock), heading, 3.0)
    };
    (70..=290).any(|degrees| {
        let here = range(degrees);
        here < blind + 0.1
            && [-20, 20]
                .iter()
                .all(|side| range(degrees + side) > here + 0.15)
    })
}

/// A pose with the nose to a wall, at the edge of the largest open part of the floor.
fn dock(ground: &Ground, radius: f64, rng: &mut Pcg64) -> Option<Frame> {
    let part = ground.parts(radius + EXTRA_RADIUS).into_iter().next()?;
    let is_at_edge = |&cell: &usize| !ground.fits(cell, radius + EXTRA_RADIUS + 0.1);
    let edge: Vec<usize> = part.into_iter().filter(is_at_edge).collect();
    let mut at = ground.solid.centre(*edge.choose(rng)?);
    let range = |angle: &f64| ground.cast(at, direction(*angle), 3.0);
    let angles = (0..180).map(|step| TAU * f64::from(step) / 180.0);
    let yaw = angles.min_by(|a, b| range(a).total_cmp(&range(b)))?;
    while !ground.touches(at + direction(yaw) * 0.005, radius + DOCK_GAP) {
        at += direction(yaw) * 0.005;
    }
    Some(Frame::new(at.coords, yaw))
}
