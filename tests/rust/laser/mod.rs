//! The laser driver against the simulated robot.

mod driver;
mod runs;
