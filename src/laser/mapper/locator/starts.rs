//! The poses all over the map that are worth a test.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use crate::laser::mapper::voting::{CELL, SAME_PEAK, all_peaks, is_same_peak};
use crate::laser::sensing::LocalMap;
use crate::plane::{Frame, origin, square_of};

/// A pose is tested if this share of a view lies on walls there. By trial.
pub(super) const LEAST_VOTES: f64 = 0.3;
/// At the edge of an unfinished map, the true pose may get no more than this share.
pub(super) const EDGE_VOTES: f64 = 0.12;
/// A first, quick test uses this many surfels, and allows for an error of this many metres.
const GLANCE: (usize, f64) = (48, 1.5 * CELL);
/// A pose fails it with this many conflicts.
const GLANCE_CONFLICTS: usize = 10;

/// The poses that this `share` of `view` votes for, and that a glance does not refute, those with most votes first.
pub(super) fn starts(atlas: &Atlas, view: &LocalMap, share: f64) -> Vec<Frame> {
    let mut peaks = all_peaks(&view.surfels, &atlas.walls, share);
    peaks.retain(|(_, pose)| atlas.viewers_of(origin(pose)).next().is_some());
    peaks.sort_by_key(|peak| Reverse(peak.0));
    let mut taken: FxHashMap<[i32; 2], Vec<Frame>> = FxHashMap::default();
    let is_first_there = |pose: &Frame| {
        let [x, y] = square_of(origin(pose), SAME_PEAK.0);
        let around = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x + dx, y + dy]));
        let mut near = around.filter_map(|square| taken.get(&square)).flatten();
        let is_first = !near.any(|other| is_same_peak(other, pose));
        taken
            .entry([x, y])
            .or_default()
            .extend(is_first.then_some(*pose));
        is_first
    };
    let distinct = peaks.into_iter().map(|peak| peak.1).filter(is_first_there);
    distinct
        .filter(|pose| passes_glance(atlas, view, pose))
        .collect()
}

fn passes_glance(atlas: &Atlas, view: &LocalMap, pose: &Frame) -> bool {
    let own = view.sample(GLANCE.0);
    atlas.viewers_of(origin(pose)).any(|id| {
        let (keyframe, at) = atlas.keyframe(id);
        let (there, back) = (at.inv_mul(pose), pose.inv_mul(&at));
        let stride = keyframe.surfels.len().div_ceil(GLANCE.0).max(1);
        let theirs = keyframe.surfels.iter().step_by(stride);
        let gone = theirs.filter(|wall| {
            let mut scans = view.free_spaces.iter();
            scans.any(|scan| scan.sees_through(back * wall.point, GLANCE.1))
        });
        let new = own
            .iter()
            .filter(|wall| (keyframe.free_space).sees_through(there * wall.point, GLANCE.1));
        // Most poses are wrong, so counting stops at the verdict.
        new.map(drop)
            .chain(gone.map(drop))
            .nth(GLANCE_CONFLICTS - 1)
            .is_none()
    })
}
