//! The simulated robot, and the faults that it can be given.

mod changes;
mod dice;
mod error;
mod faults;
mod faulty;
mod lies;
mod link;
mod names;
mod odometry;
mod options;
mod ports;
mod robot;
mod scene;
mod truth;

pub use error::RobotError;
pub use faults::Faults;
pub use faulty::FaultyRobot;
pub use names::{Names, ParseNamesError};
pub use options::{Drift, Landmarks, Ports, RobotOptions};
pub use robot::SimulatedRobot;
