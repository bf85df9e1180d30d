//! Makes places and ports for a robot that has only a 2D laser and wheel odometry.
//!
//! The [`Driver`] does no I/O and reads no clock. Give it the robot's scans and odometry and the
//! explorer's commands, and pass on its velocities and observations.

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
