//! What interrupts a simulated run: reboots, and being carried off.

use std::str::FromStr;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{LaserRobot, Logbook};
use crate::plane::{Frame, Point, origin};

/// Floor counts as mapped within this many metres of a stop, if that has a view of it.
const IN_SIGHT: f64 = 3.0;
/// The metres of room that whoever puts the robot down leaves around it.
const PUT_DOWN_GAP: f64 = 0.05;
/// This many spots are drawn in search of one that suits.
const TRIES: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upset {
    /// The power is cut, and comes back with the robot where it stood.
    Reboot,
    /// Likewise, with the robot on its dock.
    Dock,
    /// Likewise, with the robot anywhere on the mapped floor.
    Anywhere,
    /// The running robot is put down anywhere on the mapped floor.
    Carry,
}

/// Each upset with the metres after which it comes, in ascending order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Upsets(pub Vec<(f64, Upset)>);

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is none of reboot=METRES, dock=METRES, anywhere=METRES and carry=METRES")]
pub struct UpsetsError(String);

impl FromStr for Upsets {
    type Err = UpsetsError;

    /// Reads a list such as `reboot=40,carry=75`.
    fn from_str(list: &str) -> Result<Self, UpsetsError> {
        let read = |item: &str| {
            let (name, metres) = item.split_once('=')?;
            let upset = match name {
                "reboot" => Upset::Reboot,
                "dock" => Upset::Dock,
                "anywhere" => Upset::Anywhere,
                "carry" => Upset::Carry,
                _ => return None,
            };
            Some((metres.parse().ok().filter(|&x: &f64| x >= 0.0)?, upset))
        };
        let items = list.split(',').filter(|item| !item.is_empty());
        let items = items.map(|item| read(item).ok_or_else(|| UpsetsError(item.to_owned())));
        let mut upsets = items.collect::<Result<Vec<_>, _>>()?;
        upsets.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self(upsets))
    }
}

impl LaserRobot {
    /// Does to the robot's body what `upset` does, after the run in `logbook`.
    pub(super) fn suffer(&mut self, upset: Upset, logbook: &Logbook) {
        let pose = match upset {
            Upset::Reboot => None,
            Upset::Dock => Some(self.start),
            Upset::Anywhere | Upset::Carry => self.mapped_pose(logbook),
        };
        let radius = self.scenario.driver.robot_radius + PUT_DOWN_GAP;
        let pose = pose.filter(|pose| !self.scenery.touches(origin(pose), radius));
        self.put_down(pose.unwrap_or(self.body.pose));
        if upset != Upset::Carry {
            self.reboot();
        }
    }

    /// A random pose in sight of a stop, to which the robot could have driven.
    fn mapped_pose(&mut self, logbook: &Logbook) -> Option<Frame> {
        let (ground, driver, rng) = (&self.ground, &self.scenario.driver, &mut self.upsets_rng);
        let stops: Vec<Point> = logbook.stops().collect();
        let reachable = self.reachable.get_or_insert_with(|| {
            ground.reachable(origin(&self.start), driver.robot_radius)
        });
        let radius = driver.robot_radius + PUT_DOWN_GAP;
        let spots = (0..TRIES).filter_map(|_| Some(ground.solid.centre(*reachable.choose(rng)?)));
        let spot = { spots }.find(|&spot| {
            let sees = |stop: &Point| (stop - spot).norm() < IN_SIGHT && ground.is_clear(*stop, spot, PUT_DOWN_GAP);
            !ground.touches(spot, radius) && stops.iter().any(sees)
        })?;
        Some(Frame::new(spot.coords, rng.random_range(0.0..std::f64::consts::TAU)))
    }
}
