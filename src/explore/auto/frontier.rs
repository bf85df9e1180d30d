//! The vertices that wait for a visit, found without a pass over the map or over a hub's ports.
//!
//! A frontier vertex is *deferred* if it was seen only from likely copies, and *eligible*
//! otherwise. Greedy periods take the eligible vertices first. Fair periods may take either.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explore::partial_map::{HUB_DEGREE, HalfEdge, PartialMap, Port, VertexId};
use crate::explore::route::Tree;

/// How many of a hub's unvisited neighbours are weighed against each other.
const HUB_CHOICES: usize = 8;

/// The lists are cleaned lazily: a vertex that has been settled or merged away stays in them until
/// a query comes across it.
#[derive(Debug, Default)]
pub(super) struct Frontier {
    /// The frontier in the order in which it was enqueued.
    recent: Vec<VertexId>,
    by_depth: BinaryHeap<Reverse<(u32, VertexId)>>,
    /// The vertices that have yet to enter `by_depth`. Only fair periods need that heap, and most
    /// runs have none.
    unsorted: Vec<VertexId>,
    /// For each visited hub, the ports that may still lead to an eligible vertex.
    hub_ports: FxHashMap<VertexId, Vec<Port>>,
    /// The vertices that were seen only from likely copies.
    deferred: FxHashSet<VertexId>,
}

impl Frontier {
    pub(super) fn of(map: &PartialMap) -> Self {
        let recent: Vec<_> = map
            .vertices()
            .filter(|&vertex| map.needs_look(vertex))
            .collect();
        Self {
            unsorted: recent.clone(),
            recent,
            ..Self::default()
        }
    }

    pub(super) fn is_eligible(&self, map: &PartialMap, vertex: VertexId) -> bool {
        map.needs_look(vertex) && (self.deferred.is_empty() || !self.deferred.contains(&vertex))
    }

    /// Notes a vertex that is new, or has a new depth.
    pub(super) fn enqueue(&mut self, map: &PartialMap, vertex: VertexId) {
        if map.needs_look(vertex) {
            for list in [&mut self.recent, &mut self.unsorted] {
                // Dropping stale entries before the list grows keeps it as small as the frontier.
                if list.len() == list.capacity() {
                    list.retain(|&vertex| map.needs_look(vertex));
                    list.reserve(list.len() + 64);
                }
                list.push(vertex);
            }
        }
    }

    pub(super) fn defer(&mut self, vertex: VertexId) {
        self.deferred.insert(vertex);
    }

    pub(super) fn has_deferred(&self, map: &PartialMap) -> bool {
        self.deferred.iter().any(|&vertex| map.needs_look(vertex))
    }

    /// Makes the deferred neighbours of `vertex` eligible again.
    pub(super) fn undefer_around(&mut self, map: &PartialMap, vertex: VertexId) {
        if !self.deferred.is_empty() {
            for edge in map.edges(vertex) {
                if self.deferred.remove(&edge.target) {
                    self.enqueue(map, edge.target);
                }
            }
        }
    }

    /// Makes every deferred vertex eligible again, and says whether there was one.
    pub(super) fn undefer_all(&mut self, map: &PartialMap) -> bool {
        if self.deferred.is_empty() {
            return false;
        }
        let mut deferred: Vec<_> = std::mem::take(&mut self.deferred).into_iter().collect();
        deferred.sort_unstable();
        deferred
            .iter()
            .for_each(|&vertex| self.enqueue(map, vertex));
        self.hub_ports.clear();
        true
    }

    /// The eligible vertex that was enqueued last.
    pub(super) fn newest(&mut self, map: &PartialMap) -> Option<VertexId> {
        while !self.is_eligible(map, *self.recent.last()?) {
            self.recent.pop();
        }
        self.recent.last().copied()
    }

    /// The unvisited vertex nearest to the homebase, deferred or not.
    pub(super) fn shallowest(&mut self, map: &PartialMap, tree: &Tree) -> Option<VertexId> {
        let unvisited = self
            .unsorted
            .drain(..)
            .filter(|&vertex| map.needs_look(vertex));
        self.by_depth
            .extend(unvisited.map(|vertex| Reverse((tree.depth(vertex), vertex))));
        while !map.needs_look(self.by_depth.peek()?.0.1) {
            self.by_depth.pop();
        }
        self.by_depth.peek().map(|entry| entry.0.1)
    }

    /// The edges of `vertex` that a search for the frontier should follow. Up to twice
    /// `HUB_DEGREE`, that is all of them. A larger hub offers only a few edges to eligible
    /// vertices, or failing those its first edges, so that a search does not cost its degree.
    pub(super) fn edges_to_search<'a>(
        &mut self,
        map: &'a PartialMap,
        vertex: VertexId,
        found: &'a mut Vec<HalfEdge>,
    ) -> &'a [HalfEdge] {
        let edges = map.edges(vertex);
        if edges.len() <= 2 * HUB_DEGREE {
            return edges;
        }
        found.clear();
        if !map.needs_look(vertex) {
            let known = self.hub_ports.remove(&vertex);
            let mut ports =
                known.unwrap_or_else(|| edges.iter().rev().map(|edge| edge.port).collect());
            while found.len() < HUB_CHOICES
                && let Some(port) = ports.pop()
            {
                let edge = map
                    .edge(vertex, port)
                    .filter(|edge| self.is_eligible(map, edge.target));
                found.extend(edge.filter(|_| !map.doors.is_closed(vertex, port)));
            }
            ports.extend(found.iter().rev().map(|edge| edge.port));
            self.hub_ports.insert(vertex, ports);
        }
        if found.is_empty() {
            &edges[..HUB_DEGREE]
        } else {
            found
        }
    }
}
