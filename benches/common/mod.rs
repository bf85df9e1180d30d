//! What the benchmarks without ROS share: one run of the explorer against the simulated robot.

#![allow(dead_code, reason = "each benchmark uses only a part")]

pub mod informed;
pub mod lower_bound;
mod paths;
pub mod shared;

use std::sync::Arc;
use std::time::Duration;

use binocular_explorer::explore::{Session, Settings, State, Strategy};
use binocular_explorer::protocol::Command;
use binocular_explorer::world::{LoadOptions, SimulatedRobot, World};

pub fn load(spec: &str) -> Arc<World> {
    let loaded = World::load(spec, &LoadOptions::default());
    Arc::new(loaded.unwrap_or_else(|error| panic!("{error}")).0)
}

pub fn settings(strategy: Strategy, world: &World) -> Settings {
    let mut settings = Settings::default();
    settings.strategy = strategy;
    settings.max_moves = world.default_move_limit();
    settings
}

/// Runs to the end, and shows each command to `on_command`.
pub fn drive(
    session: &mut Session,
    robot: &mut SimulatedRobot,
    mut on_command: impl FnMut(Command),
) {
    while let Some(command) = session.poll_command(Duration::ZERO) {
        on_command(command);
        session.handle_observation(&robot.answer(&command), Duration::ZERO);
    }
}

/// A figure counts only if its run gave the exact map.
pub fn is_exact(session: &Session, robot: &SimulatedRobot) -> bool {
    session.explorer().state() == State::Complete && robot.matches(&session.explorer().map())
}

/// Whether the command line, which may name parts of worlds or tables, asks for `name`.
pub fn is_selected(name: &str) -> bool {
    let mut filters = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .peekable();
    filters.peek().is_none() || filters.any(|filter| name.contains(&filter))
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "" } else { " **missed**" }
}
