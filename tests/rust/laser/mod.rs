//! The laser driver against the simulated robot.

mod driver;
mod endings;
mod jobs;
mod lasers;
mod runs;
mod set_up;
mod soak;
