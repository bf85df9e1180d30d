//! Makes places and ports for a robot that has only a 2D laser and wheel odometry.
//!
//! The [`Driver`] does no I/O and reads no clock. Give it the robot's scans and odometry and the
//! explorer's commands, and pass on its velocities and observations.
//!
//! Each of its private modules builds on those above it in this list:
//!
//! - `sensing` cleans scans, and fuses those of one place into a *local map*.
//! - `tracking` matches scans to follow the robot, and local maps to compare places.
//! - `places` is the graph that the explorer is shown. An edge holds the relative pose of its ends,
//!   and a visited place its local map.
//! - `survey` extends that graph at each arrival: it closes loops, adds edges and plans places.
//! - `chart` optimises the graph's poses and draws the floor, only to be shown and saved.
//! - `driver` carries out each command: it steers along the edge, looks around, runs the survey and
//!   answers.

mod chart;
mod driver;
mod halt;
mod parameters;
mod places;
pub(crate) mod playback;
mod sensing;
mod survey;
mod tracking;

pub use crate::plane::{Grid, Occupancy, Pose};
pub use chart::Chart;
#[cfg(feature = "ros")]
pub(crate) use chart::Sketch;
pub use driver::{Driver, Velocity};
pub use halt::Halt;
pub use parameters::{ParameterError, Parameters};
pub use sensing::{Scan, ScanFault};
