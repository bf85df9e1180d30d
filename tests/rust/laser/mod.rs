//! The laser driver against the simulated robot.

mod barriers;
mod driver;
mod endings;
mod jobs;
mod lasers;
mod rolling;
mod runs;
mod set_up;
mod soak;
