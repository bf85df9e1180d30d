//! Telling people who walk from the walls, so that they cannot drag the pose.
//!
//! In a bare corridor a person is all that seems to hold the robot's position. One step of theirs
//! is too small to stand out from noise, but between two kept scans they have gone far enough.

use crate::laser::sensing::{Keyframe, SEEN_THROUGH, Surfel};
use crate::plane::Point;

/// A person walks up to this many metres between two kept scans.
const STRIDE: f64 = 1.0;
/// A person leaves at least this many surfels that one of the scans saw through. A thin post that
/// falls between the beams leaves one.
const MIN_TRACES: usize = 3;
/// If more than this share of a scan seems to have moved, the pose is at fault.
const MAX_MOVING: f64 = 0.4;

/// The surfels of `scan` near which nothing has come or gone since `earlier`, in the same frame.
pub(super) fn standing_surfels(scan: &Keyframe, earlier: &Keyframe) -> Vec<Surfel> {
    let traces: Vec<Point> = [(scan, earlier), (earlier, scan)]
        .into_iter()
        .flat_map(|(walls, viewer)| {
            let points = walls.surfels.iter().map(|surfel| surfel.point);
            points.filter(|&point| viewer.free_space.sees_through(point, SEEN_THROUGH))
        })
        .collect();
    let stands = |surfel: &Surfel| {
        let is_near = |trace: &&Point| (*trace - surfel.point).norm() < STRIDE;
        traces.iter().filter(is_near).count() < MIN_TRACES
    };
    let standing: Vec<Surfel> = scan.surfels.iter().copied().filter(stands).collect();
    match (standing.len() as f64) < (1.0 - MAX_MOVING) * scan.surfels.len() as f64 {
        true => scan.surfels.clone(),
        false => standing,
    }
}
