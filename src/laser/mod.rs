//! Makes places and ports for a robot that has only a 2D laser and wheel odometry.
//!
//! The [`Driver`] does no I/O and reads no clock. Give it the robot's scans and odometry and the
//! explorer's commands, and pass on its velocities and observations.
//!
//! Each of its private modules builds on those above it in this list:
//!
//! - `sensing` cleans scans, learns the laser's timing, and fuses scans into a *local map*.
//! - `tracking` matches scans to follow the robot, and local maps to compare places.
//! - `mapper` gives each scan a pose and makes the floor, whoever is driving.
//! - `barriers` holds what the robot must keep off, though the laser does not show it.
//! - `places` is the graph that the explorer is shown. An edge holds the relative pose of its ends,
//!   and a visited place its local map.
//! - `survey` extends that graph at each arrival: it closes loops, adds edges and plans places.
//! - `audit` judges the finished graph by the finished floor, and `marks` what was left out.
//! - `driver` checks the set-up, and carries out each command: it steers along the edge, looks
//!   around, runs the survey and answers. It hands over a `chart`.
//!
//! The comment of a constant says where its value comes from. *By trial* marks one that has no
//! derivation: the tests and the laser benchmark pass with it, and are the check on another value.

mod audit;
mod barriers;
mod chart;
mod delta;
mod driver;
pub(crate) mod finding;
mod halt;
mod mapper;
mod marks;
mod parameters;
mod places;
mod sensing;
mod survey;
mod tracking;

pub use crate::plane::{Grid, Occupancy, Pose};
#[doc(hidden)]
pub use barriers::{CoarseMask, Fences, FencesError};
pub(crate) use barriers::{KeepOuts, Sighting};
pub use chart::Chart;
pub(crate) use chart::PATH_STEP;
pub(crate) use driver::{Changes, Checkpoint, Purpose};
pub use driver::{Driver, Velocity};
#[cfg(feature = "ros")]
pub(crate) use driver::{Headway, Masker};
pub(crate) use finding::{Finding, Verdict};
pub use halt::Halt;
pub(crate) use mapper::{Anchor, Mapper};
#[cfg(test)]
pub(crate) use mapper::{Locator, Whereabouts};
#[cfg(feature = "ros")]
pub(crate) use mapper::{PlacedKeyframes, Solution};
pub(crate) use marks::{Mark, Marks};
pub use parameters::{ParameterError, Parameters};
pub(crate) use sensing::{Cleaner, Timing};
pub use sensing::{Scan, ScanFault};
pub(crate) use survey::{Comparer, LoopSearch, Region};

/// The settings of an explorer that works with a [`Driver`].
pub(crate) fn explorer_settings() -> crate::explore::Settings {
    crate::explore::Settings {
        labels_are_names: true,
        changing_world: true,
        route_by_distance: true,
        ..Default::default()
    }
}
