//! What the explorer asks of a strategy.

use std::fmt;

use super::partial_map::{Contradiction, PartialMap, Port, SeenBall, Texts, VertexId};

/// Why an observation ends the run.
#[derive(Debug)]
pub(super) enum Failure {
    /// The observation is malformed, does not fit its command, or says that the robot is lost.
    Invalid(String),
    /// The observation cannot be true together with the earlier ones.
    Contradiction(Contradiction),
    /// The observation may be true, but shows a world that the strategy cannot map.
    OutsideClass(String),
}

impl From<Contradiction> for Failure {
    fn from(contradiction: Contradiction) -> Self {
        Self::Contradiction(contradiction)
    }
}

/// The state of a strategy during one run. It extends the map and chooses the moves.
///
/// The robot may not have made the move that `next_port` chose: a door may have been closed, or a
/// journal may record another. The map must depend only on what `learn` is given.
pub(super) trait Planner: fmt::Debug + Send + Sync {
    /// Takes in the ball of the current vertex. It is called only if the ball can add to the map.
    fn learn(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure>;

    /// Takes in the label and landmark of the current vertex, after an arrival without a look at
    /// which they may add to the map.
    fn learn_texts(&mut self, _map: &mut PartialMap, _texts: Texts) -> Result<(), Failure> {
        Ok(())
    }

    /// The port to leave through, or `None` if closed doors block the way to all remaining work.
    fn next_port(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port>;

    /// The moves that the strategy means to make after the one that it has just chosen.
    fn ports_ahead(&self, _most: usize) -> Vec<Port> {
        Vec::new()
    }

    /// Whether the strategy ever has the robot drive through a new place without a look.
    fn may_pass_unseen(&self) -> bool {
        false
    }

    /// Whether the robot should arrive behind `port` without a look, though the place may be new.
    fn skips_look(&self, _map: &PartialMap, _port: Port) -> bool {
        false
    }

    /// Called after an arrival without a look at an unvisited vertex. Gives the port to go on
    /// through, which the map may not have, or `None` for a look after all.
    fn pass_unseen(&mut self, _map: &mut PartialMap, _moves: u64) -> Option<Port> {
        None
    }

    /// What the operator could do to help the run.
    fn advice(&self, _map: &PartialMap) -> Option<&'static str> {
        None
    }

    /// Whether the map seems to have loops, and closed doors keep the robot from proving them.
    fn is_cut_off_from_landmarks(&mut self, _map: &PartialMap) -> bool {
        false
    }

    /// Drops what the strategy has concluded from closed doors, which are about to be tried afresh.
    fn forget_doors(&mut self) {}

    /// The known path that the robot is expected to be retracing, to prove a loop.
    fn proof(&self, _map: &PartialMap) -> Vec<VertexId> {
        Vec::new()
    }
}
