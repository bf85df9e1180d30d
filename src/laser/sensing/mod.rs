//! From raw scans and odometry to walls and free floor.
//!
//! A `Scan` is cleaned into a `Sweep`. A sweep gives `Surfel`s, which are pieces of wall for scan
//! matching, and a `View` of the free floor. A `Snapshot` keeps both, and the snapshots of one
//! place are fused into its `LocalMap`.

mod local_map;
mod odometry;
mod scan;
mod silent_beams;
mod surfels;
mod sweep;
mod view;

pub(super) use local_map::{LocalMap, Snapshot};
pub(super) use odometry::OdometryLog;
pub use scan::{Scan, ScanFault};
pub(super) use silent_beams::SilentBeams;
pub(super) use surfels::{Surfel, thin_surfels};
pub(super) use sweep::Sweep;
pub(super) use view::{DIRECTIONS, View};
