//! Dead reckoning whose error grows with every move.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::dice::{Dice, Purpose};
use crate::protocol::Position;

#[derive(Clone, Debug)]
pub(super) struct Odometry {
    sigma: f64,
    error: Position,
    dice: Dice,
}

impl Odometry {
    pub(super) fn new(sigma: f64, seed: u64) -> Self {
        Self {
            sigma,
            error: [0.0; 3],
            dice: Purpose::Drift.dice(seed),
        }
    }

    pub(super) fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Adds the error of one move along `offset`.
    pub(super) fn travel(&mut self, offset: Position) {
        if self.sigma == 0.0 {
            return;
        }
        let length = offset[0].hypot(offset[1]).hypot(offset[2]);
        // A robot on level ground does not drift into the air.
        let axes = if offset[2] == 0.0 { 2 } else { 3 };
        for error in &mut self.error[..axes] {
            *error += self.sigma * length * self.dice.sample::<f64, _>(StandardNormal);
        }
    }

    /// Where the robot now believes a true position to be.
    pub(super) fn measure(&self, truth: Position) -> Position {
        [0, 1, 2].map(|axis| truth[axis] + self.error[axis])
    }
}
