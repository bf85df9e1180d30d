//! What another sensor has lately shown near the robot, carried along by the wheels.
//!
//! The barriers hold it too, but they hang on the map. Between bare walls the robot's pose may slide
//! on that while a table is beside it, and out of view.

use rustc_hash::FxHashSet;

use super::TrackedScan;
use crate::plane::{Disc, Discs, Point, square_of};

/// A hit is kept for this many seconds of a drive, which takes the robot past it.
const KEPT_FOR: f64 = 8.0;
/// Within this many metres a sensor may lose sight of something that the robot could then touch.
const NEAR: f64 = 1.2;
/// The latest in each square of this side is kept.
const GRAIN: f64 = 0.04;

/// In the robot's frame, each with its age. The latest comes first.
#[derive(Debug, Default)]
pub(super) struct RecentHits(Vec<(Point, f64)>);

impl RecentHits {
    pub(super) fn update(&mut self, tracked: &TrackedScan, seen: Vec<Point>, is_driving: bool) {
        let (back, seconds) = (
            tracked.step.inverse(),
            tracked.seconds * f64::from(is_driving),
        );
        let old = self.0.drain(..).map(|(at, age)| (back * at, age + seconds));
        let (all, mut taken) = (
            seen.into_iter().map(|at| (at, 0.0)).chain(old),
            FxHashSet::default(),
        );
        let is_kept = |&(at, age): &(Point, f64)| {
            age < KEPT_FOR && at.coords.norm() < NEAR && taken.insert(square_of(at, GRAIN))
        };
        self.0 = all.filter(is_kept).collect();
    }
}

impl Discs for RecentHits {
    fn discs(&self) -> impl Iterator<Item = Disc> {
        self.0.iter().map(|&(at, _)| at.into())
    }
}

#[cfg(test)]
mod tests {
    use crate::laser::Pose;
    use crate::laser_sim::{Scenario, Trial};
    use crate::plane::{Clearance, Point};
    use crate::world::{LoadOptions, load_floor};

    #[test]
    fn the_wheels_alone_keep_track_of_a_table_that_has_left_the_view() {
        let (floor, _) = load_floor("corridors:12,8", &LoadOptions::default()).unwrap();
        let scenario = Scenario {
            hidden: vec!["table=2.5,1.45,3,2.1".parse().unwrap()],
            obstacle_sensor: true,
            start: Some(Pose {
                x: 1.0,
                y: 0.8,
                yaw: 0.0,
            }),
            ..Scenario::default()
        };
        let mut trial = Trial::new(&floor, &scenario).unwrap();
        let is_beside = |at: Pose| (2.7..3.0).contains(&at.x) && at.y < 1.45;
        while !is_beside(trial.robot.true_pose()) {
            assert!(!trial.is_over());
            trial.step();
        }
        let gap = 1.45 - trial.robot.true_pose().y;
        let remembered = trial.driver.obstacles.recent_hits.room_at(Point::origin());
        assert!((remembered - gap).abs() < 0.08, "{remembered} {gap}");
    }
}
