//! Dead reckoning through the pose graph, along the constraints that add the least uncertainty.
//!
//! This is the Dijkstra projection of Olson, "Recognizing Places using Spectrally Clustered Local
//! Matches" (2009). The mapper decides everything by it, and so never waits for the optimiser.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::graph::{Evidence, KeyframeId, PoseGraph};
use crate::plane::UncertainPose;

/// An error in heading costs what it makes of a wall this many metres away, as in a large room.
const FAR_WALL: f64 = 5.0;

/// A match that adds this many square metres leaves a direction free. It would make a keyframe seem
/// far less sure than it is, if the better route there is beyond the limit.
const USELESS: f64 = 1.0;

/// A keyframe, as seen from the start of a reckoning.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reckoned {
    pub(super) id: KeyframeId,
    pub(super) at: UncertainPose,
    /// The length of the route there.
    pub(super) route: f64,
    /// Whether the route crosses a stretch on which the track was lost.
    pub(super) is_guessed: bool,
}

impl Reckoned {
    pub(super) fn distance(&self) -> f64 {
        self.at.point().coords.norm()
    }

    /// Goes on from this keyframe to `next`, which was reckoned from it.
    pub(super) fn then(&self, next: &Self) -> Self {
        Self {
            id: next.id,
            at: self.at.then(&next.at),
            route: self.route + next.route,
            is_guessed: self.is_guessed || next.is_guessed,
        }
    }
}

impl PoseGraph {
    /// All keyframes within a route of `limit` metres from the one at `start`, the surest first.
    pub(super) fn reckon(&self, id: KeyframeId, start: UncertainPose, limit: f64) -> Vec<Reckoned> {
        let first = Reckoned {
            id,
            at: start,
            route: start.point().coords.norm(),
            is_guessed: false,
        };
        // A guess costs more than any route of measurements. Bits sort as positive floats do.
        let mut best = FxHashMap::from_iter([(id, ((false, 0), first))]);
        let (mut queue, mut found) = (BinaryHeap::from([Reverse(((false, 0), id))]), Vec::new());
        while let Some(Reverse((cost, id))) = queue.pop() {
            let (least, reached) = best[&id];
            if cost > least {
                continue;
            }
            found.push(reached);
            for constraint in self.constraints_at(id) {
                let other = constraint.other_end(id);
                let known = best.get(&other).map(|entry| entry.0);
                let route = constraint.pose.translation.vector.norm();
                if known.is_some_and(|known| known <= cost) || reached.route + route > limit {
                    continue;
                }
                let hop = Reckoned {
                    id: other,
                    at: constraint.seen_from(id),
                    route,
                    is_guessed: constraint.evidence == Evidence::Guessed,
                };
                let added =
                    hop.at.position_error().powi(2) + (FAR_WALL * hop.at.heading_error()).powi(2);
                if added > USELESS && matches!(constraint.evidence, Evidence::Matched { .. }) {
                    continue;
                }
                let total = (
                    cost.0 || hop.is_guessed,
                    (f64::from_bits(cost.1) + added).to_bits(),
                );
                if known.is_none_or(|known| total < known) {
                    best.insert(other, (total, reached.then(&hop)));
                    queue.push(Reverse((total, other)));
                }
            }
        }
        found
    }
}
