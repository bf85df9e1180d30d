//! Matching keyframes that lie on each other only once the map is optimised.
//!
//! With a narrow view or few walls in reach, dead reckoning is too unsure for the matches that
//! would straighten the map. The optimised poses are surer, since they rest on all loops at once.

use rustc_hash::FxHashMap;

use super::graph::{Evidence, KeyframeId, PoseGraph};
use super::neighbours::Matcher;
use super::optimiser::Solution;
use crate::plane::{Point, UncertainPose, square_of};

/// How far an optimised pose may be off against one that shows the same walls, as standard
/// deviations in metres and radians. Each round mends the map, and the next looks less far. The
/// first stays within what the mapper calls sure.
const ROUNDS: [(f64, f64); 2] = [(0.15, 0.03), (0.05, 0.015)];
/// Keyframes show the same walls if their surfels lie in the same squares of this side, in metres.
const SQUARE: f64 = 1.0;
/// Each keyframe is tried against this many others. This bounds the time.
const TRIES: usize = 3;

impl PoseGraph {
    /// The matches are kept only in the solution, so the robot never steers by them.
    pub(super) fn refine(&self) -> Solution {
        let mut solution = self.optimise();
        for doubt in ROUNDS {
            let mut graph = self.clone();
            for (id, others) in self.strangers(&solution).into_iter().enumerate() {
                let matcher = Matcher::of(&self.keyframes[id]);
                for other in others {
                    let pose = solution.poses[id].inv_mul(&solution.poses[other]);
                    let prior = UncertainPose::new(pose, doubt.0, doubt.1);
                    if let Some(found) = matcher.measure(self, other, &prior) {
                        let shared = found.shared;
                        graph.constrain([id, other], &found.measured, Evidence::Matched { shared });
                    }
                }
            }
            solution = graph.optimise();
            solution.refined_graph = Some(graph);
        }
        solution.residuals.truncate(self.constraints.len());
        solution
    }

    /// For each keyframe, the older ones that share the most walls with it, among those that no
    /// chain of two constraints ties it to.
    fn strangers(&self, solution: &Solution) -> Vec<Vec<KeyframeId>> {
        let mut viewers: FxHashMap<[i32; 2], Vec<KeyframeId>> = FxHashMap::default();
        let square = |point: Point| square_of(point, SQUARE);
        let tied = |id: KeyframeId| self.constraints_at(id).map(move |one| one.other_end(id));
        let strangers_of = |id: KeyframeId| {
            let mut shared: FxHashMap<KeyframeId, usize> = FxHashMap::default();
            for surfel in &self.keyframes[id].surfels {
                let others = viewers
                    .entry(square(solution.poses[id] * surfel.point))
                    .or_default();
                if others.last() != Some(&id) {
                    others
                        .iter()
                        .for_each(|&other| *shared.entry(other).or_default() += 1);
                    others.push(id);
                }
            }
            for near in tied(id).flat_map(|next| tied(next).chain([next])) {
                shared.remove(&near);
            }
            shared.retain(|&other, _| solution.parts[other] == solution.parts[id]);
            let mut others: Vec<_> = shared
                .into_iter()
                .map(|(other, count)| (count, other))
                .collect();
            others.sort_unstable();
            others
                .iter()
                .rev()
                .take(TRIES)
                .map(|other| other.1)
                .collect()
        };
        (0..self.keyframes.len()).map(strangers_of).collect()
    }
}
