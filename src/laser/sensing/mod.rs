//! From raw scans and odometry to walls and free floor.

mod odometry;
mod scan;
mod sight;
mod silent_beams;
mod surfels;
mod sweep;
mod view;

pub(super) use odometry::OdometryLog;
pub use scan::{Scan, ScanFault};
pub(super) use sight::{Glimpse, Sight};
pub(super) use silent_beams::SilentBeams;
pub(super) use surfels::{Surfel, thin_surfels};
pub(super) use sweep::Sweep;
pub(super) use view::{DIRECTIONS, View};
