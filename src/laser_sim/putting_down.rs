//! Where an upset leaves the simulated robot.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{LaserRobot, Upset};
use crate::plane::{Frame, Point, origin};

/// Floor counts as mapped within this many metres of a stop, if that has a view of it.
const IN_SIGHT: f64 = 3.0;
/// The metres of room that whoever puts the robot down leaves around it.
const PUT_DOWN_GAP: f64 = 0.05;
/// This many spots are drawn in search of one that suits.
const TRIES: usize = 10_000;

impl LaserRobot {
    /// Does to the robot's body what `upset` does, after a run with these `stops`.
    pub(super) fn suffer(&mut self, upset: Upset, stops: &[Point]) {
        let pose = match upset {
            Upset::Reboot => None,
            Upset::Dock => Some(self.start),
            Upset::Anywhere | Upset::Carry => self.mapped_pose(stops),
        };
        let radius = self.scenario.driver.robot_radius + PUT_DOWN_GAP;
        let pose = pose.filter(|pose| !self.scenery.touches(origin(pose), radius));
        self.put_down(pose.unwrap_or(self.body.pose));
        if upset != Upset::Carry {
            self.reboot();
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
            !ground.touches(spot, radius) && stops.iter().any(sees)
        })?;
        Some(Frame::new(
            spot.coords,
            rng.random_range(0.0..std::f64::consts::TAU),
        ))
    }
}
