//! Where an upset leaves the simulated robot.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Upset;
use super::robot::{LaserRobot, Lift};
use crate::plane::{Frame, Point, origin};

/// Floor counts as mapped within this many metres of a stop, if that has a view of it.
const IN_SIGHT: f64 = 3.0;
/// The metres of room that whoever puts the robot down leaves around it.
const PUT_DOWN_GAP: f64 = 0.05;
/// This many spots are drawn in search of one that suits.
const TRIES: usize = 10_000;

/// Lifting and lowering take this many seconds, and the way between is walked at this many m/s.
const LIFTING: f64 = 3.0;
const WALKING_SPEED: f64 = 1.0;

impl LaserRobot {
    /// Does to the robot's body what `upset` does, after a run with these `stops`.
    pub(super) fn suffer(&mut self, upset: Upset, stops: &[Point]) {
        let pose = match upset {
            Upset::Reboot => None,
            Upset::Dock => Some(self.start),
            Upset::Anywhere | Upset::Carry => self.mapped_pose(stops),
        };
        if let (Upset::Carry, Some(to)) = (upset, pose) {
            self.lift = Some(Lift {
                from: self.body.pose,
                to,
                seconds: 0.0,
            });
        } else {
            let pose = pose.filter(|pose| self.is_vacant(pose));
            let pose = pose.or(self.lift.take().map(|lift| lift.to));
            self.put_down(pose.unwrap_or(self.body.pose));
            self.reboot();
        }
    }

    fn is_vacant(&self, pose: &Frame) -> bool {
        let radius = self.scenario.driver.robot_radius + PUT_DOWN_GAP;
        !self.scenery.touches(origin(pose), radius)
    }

    /// Carries the lifted robot on for these `seconds`, over whatever lies between.
    pub(super) fn carry(&mut self, seconds: f64) {
        let Some(mut lift) = self.lift.take() else {
            return;
        };
        lift.seconds += seconds;
        let metres = (origin(&lift.to) - origin(&lift.from)).norm();
        let share = (lift.seconds / (LIFTING + metres / WALKING_SPEED)).min(1.0);
        self.body.pose = lift.from.lerp_slerp(&lift.to, share);
        match share == 1.0 && self.is_vacant(&lift.to) {
            true => self.put_down(lift.to),
            false => self.lift = Some(lift),
        }
    }

    /// A random pose in sight of a stop, to which the robot could have driven.
    fn mapped_pose(&mut self, stops: &[Point]) -> Option<Frame> {
        let (ground, driver, rng) = (&self.ground, &self.scenario.driver, &mut self.upsets_rng);
        let reachable = self
            .reachable
            .get_or_insert_with(|| ground.reachable(origin(&self.start), driver.robot_radius));
        let radius = driver.robot_radius + PUT_DOWN_GAP;
        let spots = (0..TRIES).filter_map(|_| Some(ground.solid.centre(*reachable.choose(rng)?)));
        let spot = { spots }.find(|&spot| {
            let sees = |stop: &Point| {
                (stop - spot).norm() < IN_SIGHT && ground.is_clear(*stop, spot, PUT_DOWN_GAP)
            };
            let is_clear = |stop: &Point| {
                let mut way = (0..=30).map(|step| stop.lerp(&spot, f64::from(step) / 30.0));
                way.all(|at| self.scenario.distance_to_hidden(at, |_| true) > radius)
            };
            let sees = |stop: &Point| sees(stop) && is_clear(stop);
            !ground.touches(spot, radius) && stops.iter().any(sees)
        })?;
        Some(Frame::new(
            spot.coords,
            rng.random_range(0.0..std::f64::consts::TAU),
        ))
    }
}
