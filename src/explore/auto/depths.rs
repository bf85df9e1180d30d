//! Each vertex's distance from the homebase, kept up to date as the map grows and folds.

use std::collections::VecDeque;
use std::ops::Deref;

use crate::explore::partial_map::{Change, HOMEBASE, PartialMap, VertexId};
use crate::explore::route::Tree;

/// The edges that one update may scan to propagate a shortcut. The rest waits for later updates.
/// Until then some depths are too large, and their routes longer than need be.
const EDGES_PER_UPDATE: usize = 512;

/// A tree of paths to the homebase, which are shortest once `to_relax` is empty. A depth never
/// grows, and the argument for termination relies on that.
#[derive(Debug, Default)]
pub(super) struct Depths {
    tree: Tree,
    /// The vertices whose depth has fallen, and whose edges have yet to be relaxed.
    to_relax: VecDeque<VertexId>,
}

impl Depths {
    pub(super) fn of(map: &PartialMap) -> Self {
        let mut depths = Self::default();
        depths.tree.grow(map);
        depths.to_relax.push_back(HOMEBASE);
        depths.propagate(map, usize::MAX, |_| {});
        depths
    }

    /// Follows the map's latest changes, and reports each vertex that gets a new depth.
    pub(super) fn update(&mut self, map: &PartialMap, mut on_new_depth: impl FnMut(VertexId)) {
        self.tree.grow(map);
        for change in map.changes() {
            match *change {
                Change::AddedEdge(source, edge) => {
                    for (parent, edge) in [(source, edge), (edge.target, edge.reversed(source))] {
                        let is_new = !self.tree.contains(edge.target);
                        if self.tree.relax(parent, &edge) {
                            on_new_depth(edge.target);
                            self.to_relax.extend((!is_new).then_some(edge.target));
                        }
                    }
                }
                Change::Merged { loser, winner } if self.tree.merge(loser, winner) => {
                    on_new_depth(winner);
                    self.to_relax.push_back(winner);
                }
                _ => {}
            }
        }
        self.propagate(map, EDGES_PER_UPDATE + map.changes().len(), on_new_depth);
    }

    fn propagate(
        &mut self,
        map: &PartialMap,
        mut budget: usize,
        mut on_new_depth: impl FnMut(VertexId),
    ) {
        while budget > 0
            && let Some(vertex) = self.to_relax.pop_front()
        {
            for edge in map.edges(vertex) {
                if self.tree.relax(vertex, edge) {
                    on_new_depth(edge.target);
                    self.to_relax.push_back(edge.target);
                }
            }
            budget = budget.saturating_sub(map.edges(vertex).len());
        }
    }
}

impl Deref for Depths {
    type Target = Tree;

    fn deref(&self) -> &Tree {
        &self.tree
    }
}
