//! From scans and odometry, as robots really send them, to walls and free floor.
//!
//! The `Cleaner` turns a raw `Scan` into a `CleanScan`. On the way it learns the laser's
//! `dialect` and the `timing` of its `sweep`, watches for `freezing`, and drops `specks` and what
//! `beam_health` does not believe.
//!
//! A clean scan gives `Surfel`s, which are pieces of wall for scan matching, and its `FreeSpace`. A
//! `Keyframe` keeps both, and a few keyframes are fused into a `LocalMap`.

mod beam_health;
mod clean_scan;
mod cleaner;
mod dialect;
mod directions;
mod free_space;
mod freezing;
mod keyframe;
mod local_map;
mod odometry;
mod posts;
mod scan;
mod specks;
mod surfels;
mod sweep;
mod timing;

pub(super) use clean_scan::CleanScan;
pub(crate) use cleaner::Cleaner;
pub(super) use cleaner::Reading;
pub(super) use directions::{DIRECTIONS, around, index_of};
pub(super) use free_space::{FreeSpace, SEEN_THROUGH, SURE_RANGE};
pub(super) use keyframe::Keyframe;
pub(super) use local_map::LocalMap;
pub(super) use odometry::seconds_between;
pub(super) use posts::posts_among;
pub use scan::{Scan, ScanFault};
pub(super) use surfels::{SAME_FACING, SURFEL_NOISE, Surfel, thin_surfels};
pub(crate) use sweep::Timing;

/// The side of a cell in metres, as in Nav2's maps. Hits within one are averaged to reduce their
/// noise.
pub(super) const RESOLUTION: f64 = 0.05;
