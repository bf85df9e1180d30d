//! What can go wrong with a simulated robot and its link.

use std::time::Duration;

use super::error::{RobotError, require, require_share};

/// The faults of a [`FaultyRobot`](super::FaultyRobot). By default there are none.
///
/// Loss, duplication, reordering and delay act on commands and on observations alike.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Faults {
    /// The seed that chooses which messages and edges the faults affect.
    pub seed: u64,
    /// How long an attempt to cross an edge takes. The robot is silent meanwhile.
    pub move_time: Duration,
    /// The chance that a message is lost.
    pub loss: f64,
    /// The chance that a message is sent twice.
    pub duplication: f64,
    /// The chance that a message is held back for up to a second, so that others overtake it.
    pub reordering: f64,
    /// How long every message is under way.
    pub delay: Duration,
    /// The share of edges that refuse the first `block_attempts` tries, from either end.
    pub blocked_for_a_while: f64,
    /// How many tries an edge of `blocked_for_a_while` refuses. The default is 2.
    pub block_attempts: u32,
    /// The share of edges that can never be crossed.
    pub blocked_for_good: f64,
    /// The first ball at or after this step is malformed.
    pub malformed_at: Option<u64>,
    /// The first ball at or after this step, once the robot has moved, is well-formed but gives
    /// the wrong far port for the edge that the robot came by.
    pub contradict_at: Option<u64>,
    /// When this step arrives, the robot forgets all runs and every command still under way.
    pub restart_at: Option<u64>,
}

impl Default for Faults {
    fn default() -> Self {
        Self {
            seed: 0,
            move_time: Duration::ZERO,
            loss: 0.0,
            duplication: 0.0,
            reordering: 0.0,
            delay: Duration::ZERO,
            blocked_for_a_while: 0.0,
            block_attempts: 2,
            blocked_for_good: 0.0,
            malformed_at: None,
            contradict_at: None,
            restart_at: None,
        }
    }
}

impl Faults {
    /// Checks that every number is in its range.
    ///
    /// # Errors
    /// If a chance or share lies outside 0 to 1, or a time is longer than a day.
    pub fn validate(&self) -> Result<(), RobotError> {
        require_share("loss", self.loss)?;
        require_share("duplication", self.duplication)?;
        require_share("reordering", self.reordering)?;
        require_share("blocked_for_a_while", self.blocked_for_a_while)?;
        require_share("blocked_for_good", self.blocked_for_good)?;
        for (name, time) in [("move_time", self.move_time), ("delay", self.delay)] {
            require(name, time.as_secs_f64(), 86_400.0, "at most 86400 seconds")?;
        }
        Ok(())
    }
}
