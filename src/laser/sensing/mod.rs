//! From raw scans and odometry to walls and free floor.
//!
//! A `Scan` is cleaned into a `CleanScan`. A sweep gives `Surfel`s, which are pieces of wall for scan
//! matching, and a `FreeSpace` of the free floor. A `Keyframe` keeps both, and the keyframes of one
//! place are fused into its `LocalMap`.

mod clean_scan;
mod free_space;
mod local_map;
mod odometry;
mod scan;
mod silent_beams;
mod surfels;

pub(super) use clean_scan::CleanScan;
pub(super) use free_space::{DIRECTIONS, FreeSpace};
pub(super) use local_map::{Keyframe, LocalMap};
pub(super) use odometry::OdometryLog;
pub use scan::{Scan, ScanFault};
pub(super) use silent_beams::SilentBeams;
pub(super) use surfels::{Surfel, thin_surfels};
