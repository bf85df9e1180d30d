//! A simulated robot with a laser and wheels, and a referee that knows the truth.
//!
//! The command, the tests and the benchmarks share this module. It is no part of the promised API.

mod body;
mod frontier;
mod ground;
mod lidar;
mod referee;
mod robot;
mod scenario;
mod scenery;
mod trial;

pub use crate::laser::playback::{Playback, ProposedLoop};
use ground::Ground;
pub(crate) use referee::Logbook;
pub use referee::Measures;
pub use robot::LaserRobot;
pub use scenario::{Pane, Scenario, ScenarioError};
pub use trial::{Results, Trial};
