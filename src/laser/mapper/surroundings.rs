//! The local map around a pose, and what it takes for it to fit somewhere.

use super::graph::{KeyframeId, PoseGraph};
use super::neighbours::{MATCH_RANGE, MAX_CONFLICTS};
use super::reckoning::Reckoned;
use super::voting::{CELL, HEADING_STEP};
use crate::laser::sensing::{Keyframe, LocalMap};
use crate::laser::tracking::{Fit, LOOP_SHARED, PoseUncertainty, Template};
use crate::plane::{Frame, UncertainPose};

/// A local map is made of this many keyframes, which covers a room.
const LOCAL_KEYFRAMES: usize = 10;
/// A loop must explain this share of the robot's surroundings. On coming round a corner into an old
/// corridor, about half of them are new.
pub(super) const LOOP_OVERLAP: f64 = 0.3;
/// The walls must fix a loop's position to this many metres, in their weakest direction too. That
/// takes about six surfels, which the noise of a bare corridor does not give.
const FIRM: f64 = 0.0125;
/// How far a peak of the vote may lie from the true pose.
pub(super) const PEAK: PoseUncertainty = PoseUncertainty::new(CELL / 2.0, HEADING_STEP / 2.0);

/// Fuses the keyframes of `region` that are nearest to `centre`, in the region's frame.
pub(super) fn local_map<'a>(
    graph: &PoseGraph,
    region: impl Iterator<Item = &'a Reckoned>,
    centre: &Frame,
) -> (Option<&'a Reckoned>, LocalMap) {
    let mut near: Vec<(f64, &Reckoned)> = region
        .map(|one| (centre.inv_mul(&one.at.pose).translation.vector.norm(), one))
        .filter(|(distance, _)| *distance < MATCH_RANGE)
        .collect();
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    near.truncate(2 * LOCAL_KEYFRAMES);
    let placed = |(_, one): &(f64, &Reckoned)| {
        let mut keyframe = Keyframe::clone(&graph.keyframes[one.id]);
        keyframe.hits.clear();
        keyframe.shift(&one.at.pose);
        keyframe
    };
    // The nearest keyframe comes last, so that its surfels are kept.
    let stride = near.len().div_ceil(LOCAL_KEYFRAMES).max(1);
    let keyframes: Vec<Keyframe> = near.iter().step_by(stride).rev().map(placed).collect();
    (
        near.first().map(|nearest| nearest.1),
        LocalMap::of(&keyframes),
    )
}

/// The local map around the keyframe `id`, in its frame.
pub(super) fn surroundings_of(graph: &PoseGraph, id: KeyframeId) -> LocalMap {
    let near = graph.reckon(id, UncertainPose::default(), MATCH_RANGE);
    local_map(
        graph,
        near.iter().filter(|one| one.is_sure()),
        &Frame::identity(),
    )
    .1
}

#[cfg(test)]
impl super::Mapper {
    /// The local map around the robot, in its frame.
    pub(crate) fn surroundings(&self) -> LocalMap {
        surroundings_of(&self.graph, self.robot.0).moved(&self.robot.1.pose.inverse())
    }
}

/// Aligns `surroundings` from a peak of the vote. `None` unless the walls agree and fix the pose.
pub(super) fn firm_fit(template: &Template, surroundings: &LocalMap, start: &Frame) -> Option<Fit> {
    let fit = template.fit(surroundings, *start, PEAK, LOOP_SHARED);
    let is_firm = fit.is_constrained
        && fit.measured.position_error() < FIRM
        && fit.shared as f64 >= LOOP_OVERLAP * surroundings.surfels.len() as f64
        && fit.is_within(MAX_CONFLICTS);
    is_firm.then_some(fit)
}
