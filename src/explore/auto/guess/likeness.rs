//! Comparing the surroundings of two vertices on the map.

use rustc_hash::FxHashSet;

use super::holders::Holders;
use crate::explore::partial_map::{HUB_DEGREE, PartialMap};

const MAX_PAIRS: usize = 64;

/// Whether nothing known of the two vertices themselves tells them apart.
pub(crate) fn can_be_one(map: &PartialMap, one: u32, other: u32) -> bool {
    let (a, b) = (map.record(one), map.record(other));
    let (is_a_unvisited, is_b_unvisited) = (map.is_unvisited(one), map.is_unvisited(other));
    let texts = [
        (a.texts.label, b.texts.label),
        (a.texts.landmark, b.texts.landmark),
    ];
    (is_a_unvisited || is_b_unvisited || a.signature == b.signature)
        && texts.iter().all(|(a, b)| {
            a == b || (is_a_unvisited && a.is_none()) || (is_b_unvisited && b.is_none())
        })
        && map.edge_to(one, other).is_none()
}

#[derive(Debug, Default)]
pub(super) struct Likeness {
    /// Pairs known to be different places, so that a refuted guess is not made again next door.
    apart: FxHashSet<(u32, u32)>,
    pairs: Vec<(u32, u32)>,
    signatures: Vec<u64>,
}

impl Likeness {
    pub(super) fn rule_out(&mut self, pairs: &[(u32, u32)]) {
        self.apart
            .extend(pairs.iter().map(|&(one, other)| ordered(one, other)));
    }

    /// How surprising the matches around `one` and `other` are in bits, or `None` if they differ.
    pub(super) fn compare(
        &mut self,
        map: &PartialMap,
        balls: &Holders,
        one: u32,
        other: u32,
    ) -> Option<f64> {
        if !self.may_match(map, one, other) || map.is_unvisited(other) {
            return None;
        }
        self.pairs.clear();
        self.pairs.push((one, other));
        let mut next = 0;
        while let Some(&(a, b)) = self.pairs.get(next) {
            for edge in map.edges(a).iter().take(HUB_DEGREE) {
                let pair = (edge.target, map.edge(b, edge.port)?.target);
                if !self.may_match(map, pair.0, pair.1) {
                    if !self.apart.is_empty() && self.apart.contains(&ordered(pair.0, pair.1)) {
                        self.apart.insert(ordered(one, other));
                    }
                    return None;
                }
                let is_visited = !map.is_unvisited(pair.0) && !map.is_unvisited(pair.1);
                if is_visited && self.pairs.len() < MAX_PAIRS && !self.pairs.contains(&pair) {
                    self.pairs.push(pair);
                }
            }
            next += 1;
        }
        // A long straight wall repeats one ball, and is no better evidence than a short one.
        self.signatures.clear();
        self.signatures
            .extend(self.pairs.iter().map(|pair| map.record(pair.0).signature));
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

    fn may_match(&self, map: &PartialMap, one: u32, other: u32) -> bool {
        one != other
            && can_be_one(map, one, other)
            && (self.apart.is_empty() || !self.apart.contains(&ordered(one, other)))
    }
}

fn ordered(one: u32, other: u32) -> (u32, u32) {
    (one.min(other), one.max(other))
}
