//! Twins by degree, for a vertex that the robot stands on and has not looked from.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explore::partial_map::{Change, HUB_DEGREE, HalfEdge, PartialMap, Port, VertexId};

/// Looks at copies of hubs must have shown this many edges before any look is skipped. No building
/// comes near that, so a robot in a building is only sent through ports that it has shown.
const MIN_REDUNDANT_EDGES: u64 = 1 << 14;

/// An index of the visited hubs. It stays empty until `MIN_REDUNDANT_EDGES` is reached.
#[derive(Debug, Default)]
pub(super) struct KnownHubs {
    /// The edges in the balls of the visited hubs that have been merged away.
    redundant_edges: u64,
    by_degree: FxHashMap<u32, Vec<VertexId>>,
    /// The port and the back port of each edge into a hub.
    entrances: FxHashSet<(Port, Port)>,
}

impl KnownHubs {
    pub(super) fn is_in_use(&self) -> bool {
        self.redundant_edges >= MIN_REDUNDANT_EDGES
    }

    /// Follows the map's latest changes.
    pub(super) fn update(&mut self, map: &PartialMap) {
        if self.is_in_use() || map.rules().may_hide_edges() {
            return;
        }
        for change in map.changes() {
            if let Change::Merged { loser, .. } = *change
                && is_visited_hub(map, loser)
            {
                self.redundant_edges += map.record(loser).ball_size();
            }
        }
        if self.is_in_use() {
            map.vertices().for_each(|vertex| self.insert(map, vertex));
        }
    }

    /// Drops all ids, before the map's vertices are inserted afresh.
    pub(super) fn clear(&mut self) {
        self.by_degree.clear();
    }

    pub(super) fn insert(&mut self, map: &PartialMap, vertex: VertexId) {
        if !self.is_in_use() || !is_visited_hub(map, vertex) {
            return;
        }
        let edges = map.edges(vertex);
        let known = self.by_degree.entry(edges.len() as u32).or_default();
        // With more candidates than ports, a look is cheaper than trying them all.
        if known.len() <= edges.len() {
            known.retain(|&hub| map.find(hub) == hub);
            if !known.contains(&vertex) {
                known.push(vertex);
                let entrances = edges.iter().map(|edge| (edge.back_port, edge.port));
                self.entrances.extend(entrances);
            }
        }
    }

    /// Whether `edge` has the same two ports as some edge into a hub.
    pub(super) fn may_lie_behind(&self, edge: &HalfEdge) -> bool {
        self.entrances.contains(&(edge.port, edge.back_port))
    }

    /// The hubs that have the degree of `here` and all of its known edges.
    pub(super) fn candidates<'a>(
        &'a self,
        map: &'a PartialMap,
        here: VertexId,
    ) -> impl Iterator<Item = VertexId> + 'a {
        let same_degree = map
            .degree(here)
            .and_then(|degree| self.by_degree.get(&degree));
        let hubs = same_degree.into_iter().flatten().map(|&hub| map.find(hub));
        hubs.filter(move |&hub| {
            map.edges(here).iter().take(HUB_DEGREE).all(|edge| {
                let same_port = map.edge(hub, edge.port);
                // No place has two edges to one neighbour.
                same_port.is_some_and(|same| same.back_port == edge.back_port)
                    && map.edge_to(edge.target, hub).is_none()
            })
        })
    }
}

fn is_visited_hub(map: &PartialMap, vertex: VertexId) -> bool {
    map.is_visited(vertex) && map.is_hub(vertex)
}
