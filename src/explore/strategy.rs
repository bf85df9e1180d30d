//! The strategies that a run can choose from, and the `Planner` behind each.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::auto::Auto;
use super::planner::Planner;
use super::route::Metric;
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
    /// Algorithm 1 of Chalopin, Godard and Naudin. It maps Weetman graphs. It records landmarks and
    /// positions, but uses neither to merge vertices or to choose moves.
    Weetman,
}

impl Strategy {
    pub(super) fn planner(self, metric: Metric, compact_from: usize) -> Box<dyn Planner> {
        match self {
            Self::Auto => Box::new(Auto::new(metric, compact_from)),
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
