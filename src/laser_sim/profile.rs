//! Where the minutes and the metres of a run go.

use serde::Serialize;

use crate::laser::{Purpose, Velocity};

/// The robot cruises from this share of its highest speed on, and moves from this one.
const CRUISING: f64 = 0.9;
const MOVING: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Spent {
    pub seconds: f64,
    pub metres: f64,
}

/// The first four fields split a run by what the robot is there for, and the last four by how it
/// moves. The names are those of the report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Profile {
    pub new_floor: Spent,
    pub going_back: Spent,
    pub proving_loops: Spent,
    /// The checkup, and searches for the pose.
    pub other: Spent,
    pub cruising: Spent,
    pub creeping: Spent,
    pub turning: Spent,
    pub standing: Spent,
}

impl Profile {
    /// Adds a `step`, after which the robot has these `shares` of its highest velocities.
    pub(super) fn add(&mut self, step: Spent, purpose: Purpose, shares: Velocity) {
        let by_purpose = match purpose {
            Purpose::NewFloor => &mut self.new_floor,
            Purpose::GoingBack => &mut self.going_back,
            Purpose::ProvingLoop => &mut self.proving_loops,
            Purpose::Other => &mut self.other,
        };
        let by_motion = match (shares.linear.abs(), shares.angular.abs()) {
            (CRUISING.., _) => &mut self.cruising,
            (MOVING.., _) => &mut self.creeping,
            (_, MOVING..) => &mut self.turning,
            _ => &mut self.standing,
        };
        for spent in [by_purpose, by_motion] {
            spent.seconds += step.seconds;
            spent.metres += step.metres;
        }
    }
}
