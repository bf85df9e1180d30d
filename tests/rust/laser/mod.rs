//! The laser driver against the simulated robot and a real recording.

mod driver;
mod recording;
mod runs;
