//! Driving an explorer against a robot that answers at once.

use std::time::Duration;

use binocular_explorer::explore::{Explorer, Settings, Strategy};
use binocular_explorer::protocol::{Command, Observation};

pub fn settings(strategy: Strategy, max_moves: u64) -> Settings {
    let mut settings = Settings::default();
    (settings.strategy, settings.max_moves) = (strategy, max_moves);
    settings
}

/// Runs to the end in virtual time, skipping any wait for a door.
pub fn run(settings: Settings, mut answer: impl FnMut(&Command) -> Observation) -> Explorer {
    let mut explorer = Explorer::new(settings, 7);
    let mut now = Duration::ZERO;
    while !explorer.state().is_final() {
        match explorer.poll_command(now) {
            Some(command) => explorer.handle_observation(&answer(&command), now),
            None => {
                now = explorer
                    .poll_timeout()
                    .expect("a live run always has a timeout")
            }
        }
    }
    explorer
}
