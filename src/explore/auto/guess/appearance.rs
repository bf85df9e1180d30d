//! Comparing the surroundings of two vertices on the map.

use rustc_hash::FxHashSet;

use super::by_hash::VerticesByHash;
use crate::explore::partial_map::{HUB_DEGREE, PartialMap, VertexId};

/// A comparison spreads over at most this many pairs of vertices.
const MAX_PAIRS: usize = 64;

/// Whether nothing known of the two vertices themselves tells them apart.
pub(crate) fn may_be_same_place(map: &PartialMap, one: VertexId, other: VertexId) -> bool {
    let look_alike = match map.needs_look(one) || map.needs_look(other) {
        true => map.rules().degrees_agree(map, one, other),
        false => map.rules().look_alike(map, one, other),
    };
    look_alike && map.texts_agree(one, other) && map.edge_to(one, other).is_none()
}

#[derive(Debug, Default)]
pub(super) struct AppearanceMatcher {
    /// Pairs that a refuted guess has matched. They are taken for different places, so that the
    /// same guess is not made again at the next vertex.
    apart: FxHashSet<(VertexId, VertexId)>,
    pairs: Vec<(VertexId, VertexId)>,
    signatures: Vec<u64>,
}

impl AppearanceMatcher {
    pub(super) fn rule_out(&mut self, pairs: &[(VertexId, VertexId)]) {
        self.apart
            .extend(pairs.iter().map(|&(one, other)| ordered(one, other)));
    }

    /// Follows equal ports outwards from `one` and `other`. Gives `None` if the surroundings
    /// differ, and otherwise the evidence in bits: the rarer the matching balls, the more.
    pub(super) fn compare(
        &mut self,
        map: &PartialMap,
        balls: &VerticesByHash,
        one: VertexId,
        other: VertexId,
    ) -> Option<f64> {
        if !self.may_match(map, one, other) || map.needs_look(other) {
            return None;
        }
        self.pairs.clear();
        self.pairs.push((one, other));
        let mut next = 0;
        while let Some(&(a, b)) = self.pairs.get(next) {
            for edge in map.edges(a).iter().take(HUB_DEGREE) {
                let pair = match map.edge(b, edge.port) {
                    Some(same) => (edge.target, same.target),
                    None if map.rules().may_hide_edges() => continue,
                    None => return None,
                };
                if !self.may_match(map, pair.0, pair.1) {
                    if !self.apart.is_empty() && self.apart.contains(&ordered(pair.0, pair.1)) {
                        self.apart.insert(ordered(one, other));
                    }
                    return None;
                }
                let is_visited = !map.needs_look(pair.0) && !map.needs_look(pair.1);
                if is_visited && self.pairs.len() < MAX_PAIRS && !self.pairs.contains(&pair) {
                    self.pairs.push(pair);
                }
            }
            next += 1;
        }
        // A long straight wall repeats one ball, and is no better evidence than a short one.
        self.signatures.clear();
        let signatures = self
            .pairs
            .iter()
            .map(|&(a, b)| [a, b].map(|vertex| map.record(vertex).signature));
        self.signatures
            .extend(signatures.filter_map(|[a, b]| (a == b).then_some(a)));
        self.signatures.sort_unstable();
        self.signatures.dedup();
        let visited = map.counts().visited as f64;
        let others = |signature| f64::from(balls.count(signature).max(2) - 1);
        Some(
            self.signatures
                .iter()
                .map(|&signature| (visited / others(signature)).log2().max(0.0))
                .sum(),
        )
    }

    fn may_match(&self, map: &PartialMap, one: VertexId, other: VertexId) -> bool {
        one != other
            && may_be_same_place(map, one, other)
            && (self.apart.is_empty() || !self.apart.contains(&ordered(one, other)))
    }
}

fn ordered(one: VertexId, other: VertexId) -> (VertexId, VertexId) {
    (one.min(other), one.max(other))
}
