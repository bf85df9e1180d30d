//! A spanning tree of the map, which gives a route in time proportional to its length.

use super::Route;
use crate::explore::partial_map::{HOMEBASE, HalfEdge, PartialMap, Port, VertexId};

/// Where a vertex hangs in the tree.
#[derive(Clone, Copy, Debug)]
struct Branch {
    depth: u32,
    /// The port towards the parent, whose depth is smaller.
    up: Port,
}

const DETACHED: Branch = Branch {
    depth: u32::MAX,
    up: Port(0),
};

/// The tree is rooted at the homebase. A vertex only ever moves to a smaller depth.
#[derive(Debug)]
pub(crate) struct Tree {
    branches: Vec<Branch>,
}

impl Default for Tree {
    fn default() -> Self {
        Self {
            branches: vec![Branch {
                depth: 0,
                up: Port(0),
            }],
        }
    }
}

impl Tree {
    /// Makes room for the vertices that the map has gained.
    pub(crate) fn grow(&mut self, map: &PartialMap) {
        self.branches.resize(map.id_bound(), DETACHED);
    }

    pub(crate) fn contains(&self, vertex: VertexId) -> bool {
        self.depth(vertex) != DETACHED.depth
    }

    pub(crate) fn depth(&self, vertex: VertexId) -> u32 {
        self.branches[vertex].depth
    }

    pub(crate) fn up<'a>(&self, map: &'a PartialMap, vertex: VertexId) -> Option<&'a HalfEdge> {
        (vertex != HOMEBASE).then(|| map.edge(vertex, self.branches[vertex].up))?
    }

    /// Makes `parent` the parent of the target of `edge` if that lowers its depth, and says whether
    /// it did.
    pub(crate) fn relax(&mut self, parent: VertexId, edge: &HalfEdge) -> bool {
        self.reattach_if_shallower(
            edge.target,
            Branch {
                depth: self.depth(parent).saturating_add(1),
                up: edge.back_port,
            },
        )
    }

    /// Gives `winner` the parent of `loser` if that lowers its depth, and says whether it did.
    pub(crate) fn merge(&mut self, loser: VertexId, winner: VertexId) -> bool {
        self.reattach_if_shallower(winner, self.branches[loser])
    }

    /// The route along the tree, cut short where an edge joins its two halves. It takes no notice
    /// of closed doors.
    pub(crate) fn route(&self, map: &PartialMap, mut from: VertexId, mut to: VertexId) -> Route {
        let up = |vertex| {
            *self
                .up(map, vertex)
                .expect("every vertex hangs in the tree")
        };
        let (mut ascent, mut moves) = (Vec::new(), Vec::new());
        while from != to {
            if let Some(edge) = map.edge_to(from, to) {
                moves.push((from, edge.port));
                break;
            } else if self.depth(from) >= self.depth(to) {
                let edge = up(from);
                ascent.push((from, edge.port));
                from = edge.target;
            } else {
                let edge = up(to);
                moves.push((edge.target, edge.back_port));
                to = edge.target;
            }
        }
        moves.extend(ascent.into_iter().rev());
        Route { moves }
    }

    fn reattach_if_shallower(&mut self, vertex: VertexId, branch: Branch) -> bool {
        let is_shallower = branch.depth < self.depth(vertex);
        if is_shallower {
            self.branches[vertex] = branch;
        }
        is_shallower
    }
}
