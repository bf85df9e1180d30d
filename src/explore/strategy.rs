//! The choice of strategy, and what the explorer asks of one.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::auto::Auto;
use super::partial_map::{Contradiction, PartialMap, SeenBall};
use super::weetman::Weetman;

/// How the explorer builds its map and chooses its moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
// Journals store the variant's position, so new variants go last.
pub enum Strategy {
    /// Folds balls together and proves each loop by a walk to a landmark. It maps every world that
    /// has a landmark, and every simply connected world.
    #[default]
    Auto,
    /// Algorithm 1 of the paper. It maps Weetman graphs, and ignores landmarks and positions.
    Weetman,
}

impl Strategy {
    pub(super) fn planner(self) -> Box<dyn Planner> {
        match self {
            Self::Auto => Box::<Auto>::default(),
            Self::Weetman => Box::<Weetman>::default(),
        }
    }
}

impl FromStr for Strategy {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        [Self::Auto, Self::Weetman]
            .into_iter()
            .find(|strategy| strategy.to_string() == name)
            .ok_or_else(|| format!("unknown strategy {name:?}: choose auto or weetman"))
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Auto => "auto",
            Self::Weetman => "weetman",
        })
    }
}

/// Why an observation ends the run.
#[derive(Debug)]
pub(super) enum Failure {
    Fault(Contradiction),
    OutsideClass(String),
}

impl From<Contradiction> for Failure {
    fn from(contradiction: Contradiction) -> Self {
        Self::Fault(contradiction)
    }
}

/// A strategy at work.
///
/// The robot may not have made the move that `next_port` chose: a door may have been closed, or a
/// journal may record another. The map must depend only on what `learn` is given.
pub(super) trait Planner: fmt::Debug + Send + Sync {
    /// Takes in the ball of the current vertex, which the robot visits for the first time.
    fn learn(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure>;

    /// The port to leave through, or `None` if closed doors bar the way to all remaining work.
    fn next_port(&mut self, map: &mut PartialMap, moves: u64) -> Option<u32>;

    /// What the operator could do to help the run.
    fn advice(&self, _map: &PartialMap) -> Option<&'static str> {
        None
    }

    /// The known path that the robot is expected to be retracing, to prove a loop.
    fn proof(&self, _map: &PartialMap) -> Vec<u32> {
        Vec::new()
    }
}
