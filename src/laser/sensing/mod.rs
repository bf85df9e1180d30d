//! From scans and odometry, as robots really send them, to walls and free floor.
//!
//! The `Cleaner` turns a raw `Scan` into a `CleanScan`. On the way it learns which beams work, and
//! the `timing` of the `sweep`. A clean scan gives `Surfel`s, which are pieces of wall for scan
//! matching, and its `FreeSpace`. A `Keyframe` keeps both, and a few keyframes are fused into a
//! `LocalMap`.

mod clean_scan;
mod cleaner;
mod free_space;
mod keyframe;
mod local_map;
mod odometry;
mod scan;
mod silent_beams;
mod surfels;
mod sweep;
mod timing;

pub(super) use clean_scan::CleanScan;
pub(crate) use cleaner::Cleaner;
pub(super) use cleaner::Reading;
pub(super) use free_space::{DIRECTIONS, FreeSpace, SEEN_THROUGH, SURE_RANGE};
pub(super) use keyframe::Keyframe;
pub(super) use local_map::LocalMap;
pub use scan::{Scan, ScanFault};
pub(super) use surfels::{SAME_FACING, SURFEL_NOISE, Surfel, thin_surfels};
pub(crate) use sweep::Timing;

/// The side of a cell in metres, as in Nav2's maps. Hits within one are averaged to reduce their
/// noise.
pub(super) const RESOLUTION: f64 = 0.05;
