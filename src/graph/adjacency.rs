//! The compact adjacency structure that worlds and layouts share.

use std::ops::Range;

/// A simple undirected graph on the vertices `0..vertex_count`.
///
/// Each edge is stored as two *arcs*. The arcs of a vertex are consecutive and sorted by target,
/// so data about ports lives in plain arrays indexed by arc.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Graph {
    offsets: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// Builds the graph, dropping self-loops and repeated edges.
    pub(crate) fn from_edges(vertex_count: usize, edges: &[(u32, u32)]) -> Self {
        let arcs = || {
            let proper = edges.iter().filter(|(a, b)| a != b);
            proper.flat_map(|&(a, b)| [(a, b), (b, a)])
        };
        // A counting sort by source: each offset starts at its row's end and is counted down.
        let mut offsets = vec![0_u32; vertex_count + 1];
        arcs().for_each(|(source, _)| offsets[source as usize] += 1);
        for vertex in 0..vertex_count {
            offsets[vertex + 1] += offsets[vertex];
        }
        let mut targets = vec![0; offsets[vertex_count] as usize];
        arcs().rev().for_each(|(source, target)| {
            offsets[source as usize] -= 1;
            targets[offsets[source as usize] as usize] = target;
        });
        let mut kept = 0;
        for vertex in 0..vertex_count {
            let row = offsets[vertex] as usize..offsets[vertex + 1] as usize;
            targets[row.clone()].sort_unstable();
            let first = kept;
            for arc in row {
                if kept == first || targets[kept - 1] != targets[arc] {
                    targets[kept] = targets[arc];
                    kept += 1;
                }
            }
            offsets[vertex] = first as u32;
        }
        offsets[vertex_count] = kept as u32;
        targets.truncate(kept);
        Self { offsets, targets }
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.targets.len() / 2
    }

    pub(crate) fn vertices(&self) -> Range<u32> {
        0..self.vertex_count() as u32
    }

    /// The indices of the arcs that leave `vertex`.
    pub(crate) fn arcs(&self, vertex: u32) -> Range<usize> {
        self.offsets[vertex as usize] as usize..self.offsets[vertex as usize + 1] as usize
    }

    pub(crate) fn target(&self, arc: usize) -> u32 {
        self.targets[arc]
    }

    /// The neighbours of `vertex`, in ascending order.
    pub(crate) fn neighbors(&self, vertex: u32) -> &[u32] {
        &self.targets[self.arcs(vertex)]
    }

    /// The index of the arc from `source` to `target`, if they are adjacent.
    pub(crate) fn arc_between(&self, source: u32, target: u32) -> Option<usize> {
        let offset = self.neighbors(source).binary_search(&target).ok()?;
        Some(self.arcs(source).start + offset)
    }

    pub(crate) fn adjacent(&self, a: u32, b: u32) -> bool {
        self.arc_between(a, b).is_some()
    }

    /// The size of the first rim that has more than `limit` edges, if there is one. A vertex's rim
    /// is the set of edges among its neighbours.
    pub(crate) fn rim_above(&self, limit: usize) -> Option<usize> {
        let mut is_near = vec![false; self.vertex_count()];
        let rim_at = |vertex: u32| {
            let near = self.neighbors(vertex);
            // The degrees give a cheap upper bound, which spares most vertices the exact count.
            let most_ends = near
                .iter()
                .map(|&end| self.arcs(end).len().min(near.len()) - 1);
            if most_ends.sum::<usize>() / 2 <= limit {
                return None;
            }
            near.iter().for_each(|&end| is_near[end as usize] = true);
            let beyond = near.iter().flat_map(|&end| self.neighbors(end));
            let rim = beyond.filter(|&&end| is_near[end as usize]).count() / 2;
            near.iter().for_each(|&end| is_near[end as usize] = false);
            (rim > limit).then_some(rim)
        };
        self.vertices().find_map(rim_at)
    }

    /// Every edge once, with the smaller end first.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        self.vertices().flat_map(move |a| {
            let later = self.neighbors(a).iter().filter(move |&&b| a < b);
            later.map(move |&b| (a, b))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rim_is_counted_exactly_however_large_the_degrees_are() {
        let wheel: Vec<_> = (1..=6).flat_map(|v| [(0, v), (v, v % 6 + 1)]).collect();
        let wheel = Graph::from_edges(7, &wheel);
        assert_eq!((wheel.rim_above(5), wheel.rim_above(6)), (Some(6), None));
        let two_sides: Vec<_> = (0..5).flat_map(|a| (5..10).map(move |b| (a, b))).collect();
        assert_eq!(Graph::from_edges(10, &two_sides).rim_above(0), None);
    }
}
