//! What the driver hands over: the floor, the path and the places, at the mapper's optimised poses.

use std::sync::Arc;

use super::Driver;
use super::anchors::MISPLACED;
use crate::lanes::Ways;
use crate::laser::Chart;
use crate::laser::barriers::{Barriers, KeepOuts};
use crate::laser::mapper::{PlacedKeyframes, Solution};
use crate::plane::{Frame, Grid, Occupancy};
use crate::protocol::Position;

/// Draws the keep-outs and hazards on the cells of a floor, on any thread.
pub(crate) struct Masker {
    barriers: Barriers,
    keep_outs: Arc<KeepOuts>,
    /// The robot tries no gap narrower than this, in metres.
    gap: f64,
}

impl Masker {
    pub(crate) fn mask(&self, floor: &Grid<Occupancy>) -> Option<Grid<Occupancy>> {
        self.barriers.mask(floor, &self.keep_outs, self.gap)
    }

    #[cfg(feature = "ros")]
    pub(crate) fn hazards(&self) -> Vec<crate::plane::Point> {
        self.barriers.hazards().collect()
    }
}

impl Driver {
    /// The floor, the places and the path so far. This optimises all poses, so it is not quick.
    pub fn chart(&self) -> Chart {
        let solution = self.refined();
        let floor = self.place_keyframes(&solution).floor();
        Chart {
            mask: self.masker(&solution).mask(&floor),
            floor,
            path: self
                .anchors
                .path(&solution, &self.anchors.origin(&solution)),
            positions: self.positions(&solution).into_iter().collect(),
            marks: self.marks(&solution),
            ways: self.ways(&solution),
        }
    }

    /// The robot's pose on the floor, unless it is searching for that.
    pub(crate) fn pose_on_floor(&self, solution: &Solution) -> Option<Frame> {
        let pose = solution.pose_of(&self.mapper.robot(), &self.anchors.origin(solution));
        pose.filter(|_| self.search.is_none())
    }

    pub(crate) fn masker(&self, solution: &Solution) -> Masker {
        Masker {
            barriers: self.barriers(solution),
            keep_outs: self.keep_outs().clone(),
            gap: 2.0 * (self.robot.clearance() + MISPLACED),
        }
    }

    pub(crate) fn ways(&self, solution: &Solution) -> Ways {
        self.anchors.ways(&self.places, solution)
    }

    pub(crate) fn place_keyframes(&self, solution: &Solution) -> PlacedKeyframes {
        self.mapper
            .place_keyframes(solution, &self.anchors.origin(solution))
    }

    /// The position of each place, under every name that the place has had.
    pub(crate) fn positions(&self, solution: &Solution) -> Vec<(String, Position)> {
        self.anchors.positions(&self.places, solution)
    }
}

/// The node charts bit by bit, and draws on another thread.
#[cfg(feature = "ros")]
impl Driver {
    pub(crate) fn mapper(&self) -> &crate::laser::Mapper {
        &self.mapper
    }

    pub(crate) fn timing(&self) -> Option<crate::laser::Timing> {
        self.cleaner.timing()
    }

    /// The seconds that are added to a scan's stamp, to get the time on the odometry's clock.
    /// `None` while the checkup may still change that.
    pub(crate) fn clock_offset(&self) -> Option<f64> {
        self.findings.is_done.then(|| self.cleaner.clock_offset())
    }

    /// What is wrong with the stamps or the rates of scans and odometry.
    pub(crate) fn stream_fault(&self) -> Option<crate::laser::Finding> {
        self.streams.fault()
    }

    /// Where the driver has given up.
    pub(crate) fn doubt(&self) -> Option<[f64; 2]> {
        self.auditing.doubt.map(Into::into)
    }

    pub(crate) fn has_moved(&self) -> bool {
        self.anchors.has_trail()
    }

    /// Whether the run may end with the last answer, since no planned place is left.
    pub(crate) fn may_be_done(&self) -> bool {
        !self.places.has_unvisited()
    }

    /// The numbers of visited places, of those to which the way was found shut, and of planned ones.
    pub(crate) fn progress(&self) -> [usize; 3] {
        [
            self.places.visited().count(),
            self.anchors.barred(&self.places).count(),
            self.places.planned().count(),
        ]
    }

    /// The pose of the odometry's frame on the floor, as of the last scan that was taken in.
    pub(crate) fn odometry_frame(&self, solution: &Solution) -> Option<crate::laser::Pose> {
        let robot = self.pose_on_floor(solution)?;
        Some(crate::laser::Pose::of(
            &(robot * self.cleaner.last_odometry()?.inverse()),
        ))
    }
}

#[cfg(test)]
mod tests {
    use crate::lanes::Site;
    use crate::laser::Pose;
    use crate::laser_sim::{Pane, Scenario, Trial};
    use crate::world::{LoadOptions, load_floor};

    /// How far the lanes reach along a corridor that is shut for these `seconds`, at x = 2.
    /// They are laid on the true floor, which does not show that.
    fn reach_of_lanes(seconds: std::ops::Range<f64>) -> f64 {
        let (floor, _) = load_floor("rooms:6,2", &LoadOptions::default()).unwrap();
        let ends = [[2.0, -0.1], [2.0, 2.1]];
        let scenario = Scenario {
            panes: vec![Pane { ends, seconds }],
            start: Some(Pose {
                x: 0.5,
                y: 1.0,
                yaw: 0.0,
            }),
            ..Scenario::default()
        };
        let mut trial = Trial::new(&floor, &scenario).unwrap();
        while !trial.is_over() {
            trial.step();
        }
        let mut ways = trial.driver.chart().ways;
        let on_floor = scenario.start.unwrap().frame();
        ways.has_dock = false;
        (ways.shut.iter_mut().chain(&mut ways.proved))
            .for_each(|way| *way = way.map(|end| on_floor * end));
        let site = Site {
            start: Some([0.5, 1.0].into()),
            ..Site::new(&floor, [0.2, 0.1], &[])
        };
        let nodes = site.after(&ways, None).lay().unwrap().nodes;
        nodes.iter().map(|node| node.at.x).fold(0.0, f64::max)
    }

    #[test]
    fn lanes_end_where_the_robot_was_turned_back_unless_it_got_through_later() {
        assert!(reach_of_lanes(0.1..f64::INFINITY) < 1.9);
        assert!(reach_of_lanes(0.1..40.0) > 2.1);
    }
}
