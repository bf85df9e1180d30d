//! The keep-outs as they truly lie, and whether the robot enters them.

use super::Scenario;
use super::body::Body;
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

    /// Counts a trespass of `body`, and returns whether the keep-outs have just come into force.
    pub(super) fn watch(&mut self, body: &mut Body, start: &Frame, scenario: &Scenario) -> bool {
        let at = origin(&body.pose);
        let distances = self.outline.iter().map(|point| (point - at).norm());
        let room = match self.keep_outs.covers(start.inverse_transform_point(&at)) {
            true => -1.0,
            false => distances.fold(f64::INFINITY, f64::min) - scenario.driver.robot_radius,
        };
        let is_entered = self.is_in_force && room < 0.0;
        let was_entered = std::mem::replace(&mut self.is_entered, is_entered);
        body.mishaps.trespasses += u32::from(is_entered && !was_entered);
        let is_due = !self.is_in_force && body.metres >= scenario.keepout_after && room > CLEAR;
        self.is_in_force |= is_due;
        is_due
    }
}
