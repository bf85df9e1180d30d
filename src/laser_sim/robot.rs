//! The whole simulated robot: it gives scans and odometry, and takes velocities.

use std::f64::consts::TAU;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::body::Body;
use super::ground::EXTRA_RADIUS;
use super::scenery::Scenery;
use super::{Ground, Scenario, ScenarioError, lidar};
use crate::laser::{Scan, Velocity};
use crate::plane::{Frame, Grid, Occupancy, Point, Pose, direction, origin};

/// The metres between the robot's nose and the wall at a random start.
const DOCK_GAP: f64 = 0.03;
/// The dock sensor responds within this many metres of the start.
const DOCK_RANGE: f64 = 0.2;
/// The longest time step of the motion, in seconds.
const LONGEST_STEP: f64 = 0.025;

/// A simulated robot on its floor, with its own clock.
pub struct LaserRobot {
    pub(super) scenario: Scenario,
    pub(super) ground: Ground,
    pub(super) body: Body,
    pub(super) start: Frame,
    /// The poses since the last scan.
    past: Vec<Frame>,
    scenery: Scenery,
    now: Duration,
    rng: Pcg64,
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
                .ok_or(ScenarioError::BadStart(start.x, start.y))?,
            None => dock(&ground, radius, &mut rng).ok_or(ScenarioError::NoRoom(radius))?,
        };
        let mut robot = Self {
            scenario: scenario.clone(),
            body: Body::new(start, scenario, stream()),
            scenery: Scenery::new(&ground, scenario, stream()),
            ground,
            start,
            past: vec![start],
            now: Duration::ZERO,
            rng,
        };
        robot.advance_scenery(0.0);
        Ok(robot)
    }

    pub fn now(&self) -> Duration {
        self.now
    }

    pub fn scan(&mut self) -> Scan {
        let (ground, scenery, reach) = (&self.ground, &self.scenery, self.scenario.reach);
        let cast = |from, heading| {
            ground
                .cast(from, heading, reach)
                .min(scenery.cast(from, heading))
        };
        lidar::scan(
            (&self.body, &self.past),
            self.now,
            &self.scenario,
            &mut self.rng,
            cast,
        )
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

    /// The true distance driven.
    pub fn metres(&self) -> f64 {
        self.body.metres
    }

    /// Follows `command` until the next scan is due.
    pub fn drive(&mut self, command: Velocity) {
        let period = 1.0 / self.scenario.scan_rate;
        let steps = (period / LONGEST_STEP).ceil();
        let (radius, seconds) = (self.scenario.driver.robot_radius, period / steps);
        self.past = vec![self.body.pose];
        for _ in 0..steps as u32 {
            let (ground, scenery) = (&self.ground, &self.scenery);
            let touches = |at: Point| ground.touches(at, radius) || scenery.touches(at, radius);
            self.body.roll(command, seconds, &self.scenario, touches);
            self.past.push(self.body.pose);
        }
        self.now += Duration::from_secs_f64(period);
        self.advance_scenery(period);
        let metres = self.body.metres;
        if let Some((_, pose)) = self.scenario.carried.take_if(|carried| carried.0 <= metres) {
            self.body.pose = Frame::rotation(self.scenario.turn) * pose.frame();
            self.past = vec![self.body.pose];
        }
    }

    fn advance_scenery(&mut self, seconds: f64) {
        let time = (self.now.as_secs_f64(), seconds);
        self.scenery
            .advance(time, &self.body, &self.ground, &self.scenario);
    }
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
