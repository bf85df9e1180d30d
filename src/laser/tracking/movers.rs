//! Telling people who walk from the walls, so that they cannot drag the pose.
//!
//! In a bare corridor a person is all that seems to hold the robot's position. One step of theirs
//! is too small to stand out from noise, but between two kept scans they have gone far enough.
//! Someone who has only just come into view is told by the tug that they give the pose.

use super::Surface;
use crate::laser::sensing::{Keyframe, SAME_FACING, SEEN_THROUGH, Surfel};
use crate::plane::{Frame, Point, Vector};

/// A person walks up to this many metres between two kept scans.
const STRIDE: f64 = 1.0;
/// A person leaves at least this many surfels that one of the scans saw through. A thin post that
/// falls between the beams leaves one.
const MIN_TRACES: usize = 3;
/// Two people leave no more than this many. If there are more, the pose is at fault.
const MAX_TRACES: usize = 30;
/// Between two scans, wheels that slip err by less than this many metres, and a person goes farther.
const TUG: f64 = 0.04;
/// A person's surfels lie within this many metres of each other.
const PERSON: f64 = 0.5;
/// A surfel pulls the pose if the cosine between the pull and its normal exceeds this.
const PULLING: f64 = 0.5;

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
        traces.len() > MAX_TRACES || traces.iter().filter(is_near).count() < MIN_TRACES
    };
    scan.surfels.iter().copied().filter(stands).collect()
}

/// If a match at `pose` has moved the robot by `pull`, all for one thing of a person's size that is
/// not `known`, returns `surfels` without that thing.
pub(super) fn without_tugger(
    surfels: &[Surfel],
    (pose, pull): (&Frame, Vector),
    surface: &Surface,
    known: &[Surfel],
) -> Option<Vec<Surfel>> {
    let along = pull.try_normalize(TUG)?;
    let placed = surfels.iter().map(|surfel| surfel.moved(pose));
    let pulls = |surfel: &Surfel| {
        surfel.normal.dot(&along).abs() > PULLING && surface.partner(surfel, SEEN_THROUGH).is_some()
    };
    let pulling: Vec<Surfel> = placed.filter(pulls).collect();
    let middle = pulling.get(pulling.len() / 2)?;
    let is_part = |point: Point| (point - middle.point).norm() < PERSON;
    let is_it = |wall: &Surfel| {
        (wall.point - middle.point).norm() < SEEN_THROUGH
            && wall.normal.dot(&middle.normal) > SAME_FACING
    };
    let others = pulling.iter().filter(|other| !is_part(other.point)).count();
    let rest = surfels
        .iter()
        .filter(|surfel| !is_part(pose * surfel.point));
    // One surfel that faces the wrong way is noise.
    (others <= 1 && !known.iter().any(is_it)).then(|| rest.copied().collect())
}
