//! The options of a run.

use std::time::Duration;

use super::Strategy;
use super::partial_map::BallRules;
use super::route::Metric;

const MAX_LOOKS_PER_PLACE: u32 = 1000;

/// The options of a run. Start from `Settings::default()` and set the fields that differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How to map and where to walk.
    pub strategy: Strategy,
    /// Exploring stops after this many moves. 0, the default, is no limit.
    pub max_moves: u64,
    /// Exploring stops when the map has more vertices than this. The default is 5,000,000, and 0
    /// leaves only the built-in limit of 1,000,000,000.
    pub max_vertices: u64,
    /// How long to wait for an answer before a command goes out again. It also paces the last
    /// attempts at a closed door.
    pub resend_period: Duration,
    /// Whether the run starts by itself. Otherwise it starts paused.
    pub autostart: bool,
    /// Whether the robot drives back to the homebase after any end but a fault. That drive is not
    /// held to `max_moves`.
    pub return_home: bool,
    /// Whether equal labels mean the same place. A name may be forgotten, so different labels then
    /// prove nothing. A map vertex keeps its first name.
    pub labels_are_names: bool,
    /// Whether a ball may lack edges that another look shows, as when doors open and close or the
    /// sensor misses things. The map is then the union of all that was shown, and
    /// [`State::Complete`](super::State::Complete) covers only that.
    pub changing_world: bool,
    /// In a changing world, how many looks in a row the robot takes at each new place, from 1 to
    /// 1000. An exit that all of them miss may stay off the map. The default is 3.
    pub looks_per_place: u32,
    /// Whether routes and the next place are chosen by metres instead of moves, if the robot
    /// reports positions.
    pub route_by_distance: bool,
    /// The map is not compacted until more than this many vertices have been merged away.
    pub(crate) compact_from: usize,
}

/// Why a run cannot have these [`Settings`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// The named setting is on, but the strategy is `weetman`, which does not support it.
    #[error("the strategy weetman does not support {0}; use the strategy auto")]
    NeedsAuto(&'static str),
    /// `looks_per_place` is out of range.
    #[error("looks_per_place must be from 1 to {MAX_LOOKS_PER_PLACE}")]
    LooksPerPlace,
}

impl Settings {
    /// Checks that the settings go together. A run whose settings fail this check starts in
    /// [`State::Fault`](super::State::Fault).
    ///
    /// # Errors
    /// Names the first setting that is out of range, or that the strategy does not support.
    pub fn validate(&self) -> Result<(), SettingsError> {
        if !(1..=MAX_LOOKS_PER_PLACE).contains(&self.looks_per_place) {
            return Err(SettingsError::LooksPerPlace);
        }
        for (name, is_on) in [
            ("labels_are_names", self.labels_are_names),
            ("changing_world", self.changing_world),
            ("route_by_distance", self.route_by_distance),
        ] {
            if is_on && self.strategy == Strategy::Weetman {
                return Err(SettingsError::NeedsAuto(name));
            }
        }
        Ok(())
    }

    /// Makes a small run compact its map as only a large one otherwise does. This serves the tests,
    /// and is no part of the API.
    #[doc(hidden)]
    pub fn compact_eagerly(&mut self) {
        self.compact_from = 0;
    }

    pub(super) fn ball_rules(&self) -> BallRules {
        let looks_per_place = self.looks_per_place;
        match self.changing_world {
            true => BallRules::Changing { looks_per_place },
            false => BallRules::Strict,
        }
    }

    pub(super) fn metric(&self) -> Metric {
        match self.route_by_distance {
            true => Metric::Metres,
            false => Metric::Moves,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            max_moves: 0,
            max_vertices: 5_000_000,
            resend_period: Duration::from_millis(500),
            autostart: true,
            return_home: false,
            labels_are_names: false,
            changing_world: false,
            looks_per_place: 3,
            route_by_distance: false,
            compact_from: 20_000,
        }
    }
}
