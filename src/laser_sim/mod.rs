//! A simulated robot with a laser and wheels, and a referee that knows the truth.
//!
//! A `Scenario` describes the robot and its faults. The `LaserRobot` moves its `body` over the
//! `ground`, and its `lidar` sees that and the moving `scenery`. A `Trial` runs the robot with the
//! driver and the explorer, and the `referee` measures the result.
//!
//! The command, the tests and the benchmarks share this module. It is no part of the stable API.

mod baseline;
mod body;
mod ground;
mod lidar;
mod misjudgement;
mod referee;
mod robot;
mod scenario;
mod scenery;
mod trial;

use ground::Ground;
pub(crate) use referee::Logbook;
pub use referee::Measures;
pub use robot::LaserRobot;
pub use scenario::{Pane, Scenario, ScenarioError};
pub use trial::{Results, Trial};
