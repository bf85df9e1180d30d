//! The keep-outs as they truly lie, and whether the robot enters them.

use super::{LaserRobot, Scenario};
use crate::laser::{CoarseMask, KeepOuts};
use crate::plane::{Frame, Point, origin};

/// A user draws no keep-out within this many metres of the robot's body.
const CLEAR: f64 = 1.0;

#[derive(Default)]
pub(super) struct Forbidden {
    pub(super) keep_outs: KeepOuts,
    /// On the true floor.
    pub(super) outline: Vec<Point>,
    pub(super) is_in_force: bool,
    is_entered: bool,
}

impl Forbidden {
    pub(super) fn new(scenario: &Scenario, start: &Frame) -> Result<Self, CoarseMask> {
        let mut keep_outs = KeepOuts::default().with_fences(&scenario.fences);
        if let Some(mask) = &scenario.keepout {
            keep_outs = keep_outs.with_mask(mask)?;
        }
        Ok(Self {
            outline: keep_outs.outline().iter().map(|at| start * at).collect(),
            keep_outs,
            is_in_force: scenario.keepout_after == 0.0,
            is_entered: false,
        })
    }
}

impl LaserRobot {
    /// Counts a trespass, and returns whether the keep-outs have just come into force.
    pub(super) fn watch_keep_outs(&mut self) -> bool {
        let (forbidden, at) = (&mut self.forbidden, origin(&self.body.pose));
        let distances = forbidden.outline.iter().map(|point| (point - at).norm());
        let room = match forbidden
            .keep_outs
            .covers(self.start.inverse_transform_point(&at))
        {
            true => -1.0,
            false => distances.fold(f64::INFINITY, f64::min) - self.scenario.driver.robot_radius,
        };
        let is_entered = forbidden.is_in_force && room < 0.0 && self.lift.is_none();
        let was_entered = std::mem::replace(&mut forbidden.is_entered, is_entered);
        self.body.mishaps.trespasses += u32::from(is_entered && !was_entered);
        let is_due = !forbidden.is_in_force
            && self.body.metres >= self.scenario.keepout_after
            && room > CLEAR;
        forbidden.is_in_force |= is_due;
        is_due
    }
}
