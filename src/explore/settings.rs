//! The options of a run.

use std::time::Duration;

use super::Strategy;

/// The options of a run. Start from `Settings::default()` and set the fields that differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How to map and where to walk.
    pub strategy: Strategy,
    /// Exploring stops after this many moves. 0, the default, is no limit.
    pub max_moves: u64,
    /// Exploring stops when the map has more vertices than this. 0 is no limit.
    pub max_vertices: u64,
    /// How long to wait for an answer before a command goes out again. It also paces the last
    /// attempts at a closed door.
    pub resend_period: Duration,
    /// Whether the run starts by itself. Otherwise it starts paused.
    pub autostart: bool,
    /// Whether the robot drives back to the homebase after any end but a fault. That drive is not
    /// held to `max_moves`.
    pub return_home: bool,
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
        }
    }
}
