//! The ROS 2 nodes. Each one carries messages between ROS and a core that knows nothing of ROS.
//!
//! The executables are `explorer`, `laser_driver`, the simulated robots `mock_sensor` and
//! `mock_laser`, the tests `check_robot` and `check_setup`, and rviz's `viewpoint`. The other modules
//! are what they share:
//!
//! - `program` is their `main`. It starts a `node`, which reads the `arguments` and `parameters`,
//!   checks the `files` that those name, opens the `log` and watches for `signals`.
//! - Each node's loop spins on the main thread, and sends and receives through `endpoints` on the
//!   `topics`. `answers` is the subscription to a robot's observations, and `replies` retries
//!   service responses.
//! - `convert`, `reports`, `geometry` and `diagnostics` translate between the crate's types and ROS
//!   messages.

mod answers;
mod arguments;
mod check_robot;
mod convert;
mod diagnostics;
mod endpoints;
mod explorer;
mod files;
mod geometry;
mod home_dir;
mod laser_driver;
mod log;
mod mock_laser;
mod mock_sensor;
mod node;
mod panics;
mod parameters;
mod program;
mod replies;
mod reports;
mod signals;
mod topics;
mod viewpoint;

pub use check_robot::check_robot_main;
// For the benchmark of a step, which plays the robot.
pub use convert::{command_from, observation_message};
pub use explorer::explorer_main;
pub use laser_driver::{check_setup_main, laser_driver_main};
pub use mock_laser::mock_laser_main;
pub use mock_sensor::mock_sensor_main;
pub use viewpoint::viewpoint_main;

use parameters::{Parameters, Table};

/// The parameters of all our nodes. Knowing them lets a node tell another node's parameter from an
/// unknown one.
fn all_parameters() -> Table {
    let mut table = Parameters::declared_by(explorer::Config::read);
    table.extend(Parameters::declared_by(mock_sensor::Config::read));
    table.extend(Parameters::declared_by(laser_driver::CheckConfig::read));
    table.extend(Parameters::declared_by(mock_laser::Config::read));
    table.extend(Parameters::declared_by(check_robot::Config::read));
    table.extend(Parameters::declared_by(viewpoint::Config::read));
    table
}
