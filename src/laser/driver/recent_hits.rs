//! What another sensor has lately shown near the robot, carried along by the wheels.
//!
//! The barriers hold it too, but they hang on the map. Between bare walls the robot's pose may slide
//! on that while a table is beside it, and out of view.

use rustc_hash::FxHashMap;

use super::TrackedScan;
use crate::plane::{Disc, Discs, Point, square_of};

/// A hit is kept for this many metres, which take the robot past it, or this many seconds of a drive.
const KEPT_FOR: (f64, f64) = (1.5, 30.0);
/// It counts once another has come into its square within this many seconds. One may be noise.
const BORNE_OUT: f64 = 0.5;
/// Within this many metres a sensor may lose sight of something that the robot could then touch.
const NEAR: f64 = 1.5;
/// A hit replaces the older ones in its square, which has this side.
const GRAIN: f64 = 0.06;

#[derive(Clone, Copy, Debug)]
struct Hit {
    /// In the robot's frame.
    at: Point,
    /// It is forgotten at 1.
    age: f64,
    is_sure: bool,
}

#[derive(Debug, Default)]
pub(super) struct RecentHits(Vec<Hit>);

impl RecentHits {
    pub(super) fn update(&mut self, tracked: &TrackedScan, seen: Vec<Point>, is_driving: bool) {
        let (back, seconds) = (tracked.step.inverse(), tracked.seconds);
        let ageing =
            tracked.rolled.abs() / KEPT_FOR.0 + f64::from(is_driving) * seconds / KEPT_FOR.1;
        let near = seen.into_iter().filter(|at| at.coords.norm() < NEAR);
        let (age, is_sure) = (0.0, false);
        let mut new: FxHashMap<_, _> = near
            .map(|at| (square_of(at, GRAIN), Hit { at, age, is_sure }))
            .collect();
        self.0.retain_mut(|old| {
            old.at = back * old.at;
            old.age += if old.is_sure {
                ageing
            } else {
                seconds / BORNE_OUT
            };
            let again = new.get_mut(&square_of(old.at, GRAIN));
            again.map(|hit| hit.is_sure = true).is_none() && old.age < 1.0
        });
        self.0.extend(new.into_values());
    }
}

impl Discs for RecentHits {
    fn discs(&self) -> impl Iterator<Item = Disc> {
        let sure = self.0.iter().filter(|hit| hit.is_sure);
        sure.map(|hit| hit.at.into())
    }
}

#[cfg(test)]
mod tests {
    use crate::laser::Pose;
    use crate::laser_sim::{Scenario, Trial};
    use crate::plane::{Clearance, Frame, Grid, Occupancy, Point};

    #[test]
    fn the_wheels_alone_keep_track_of_a_table_that_has_left_the_view() {
        let floor = Grid::from_fn(
            (200, 46),
            0.05,
            Frame::translation(-0.1, -0.1),
            |x, y| match (2..198).contains(&x) && (2..44).contains(&y) {
                true => Occupancy::Free,
                false => Occupancy::Occupied,
            },
        );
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
