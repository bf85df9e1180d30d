//! The baseline for the distance driven: nearest-frontier exploration with the same laser and a
//! perfect pose. It only has to see the floor, and makes no graph and no proof.

use super::LaserRobot;
use crate::plane::{Grid, Point, Steps, direction, origin};

/// The metres between two scans.
const SCAN_SPACING: f64 = 0.25;

impl LaserRobot {
    /// The metres that it takes from this robot's start to see all floor on which it fits.
    pub fn frontier_baseline(&self) -> f64 {
        let (ground, driver) = (&self.ground, &self.scenario.driver);
        let radius = driver.robot_radius + driver.margin;
        let Some(mut here) = ground.snap(origin(&self.start), radius) else {
            return 0.0;
        };
        let (mut seen, mut metres) = (ground.solid.map(|_| false), 0.0);
        self.look_from(here, &mut seen);
        while let Some(way) = self.way_to_unseen(here, radius, &seen) {
            let mut since_scan = 0.0;
            for &next in way.iter().rev().skip(1) {
                let step = (seen.centre(next) - seen.centre(here)).norm();
                (here, metres, since_scan) = (next, metres + step, since_scan + step);
                if since_scan >= SCAN_SPACING || here == way[0] {
                    since_scan = 0.0;
                    self.look_from(here, &mut seen);
                    if seen[way[0]] {
                        break;
                    }
                }
            }
        }
        metres
    }

    fn look_from(&self, cell: usize, seen: &mut Grid<bool>) {
        let (at, reach, beams) = (seen.centre(cell), self.scenario.reach, self.scenario.beams);
        let end = |beam: u32| {
            let heading = direction(std::f64::consts::TAU * f64::from(beam) / f64::from(beams));
            at + heading * self.ground.cast(at, heading, reach).min(reach)
        };
        let outline: Vec<Point> = (0..beams).map(end).collect();
        seen.paint_polygon(&outline, |is_seen| *is_seen = true);
        seen[cell] = true;
    }

    /// The cells from the nearest unseen one back to `here`.
    fn way_to_unseen(&self, here: usize, radius: f64, seen: &Grid<bool>) -> Option<Vec<usize>> {
        [4.0, 16.0, f64::INFINITY].into_iter().find_map(|limit| {
            let drives = self.ground.drives([here], radius, (Steps::Long, limit));
            let unseen =
                (0..seen.cells().len()).filter(|&cell| !seen[cell] && drives.reaches(cell));
            let goal = unseen.min_by(|&a, &b| drives.cost(a).total_cmp(&drives.cost(b)))?;
            Some(drives.way_back(goal).collect())
        })
    }
}
