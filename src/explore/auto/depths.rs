//! Each vertex's distance from the homebase, kept up to date as the map grows and folds.

use std::collections::VecDeque;
use std::ops::Deref;

use crate::explore::partial_map::{Change, HOMEBASE, PartialMap, VertexId};
use crate::explore::route::Tree;

/// The edges that one update may scan to pass a shortcut on. The rest waits for later updates,
/// until which some depths are too large, and their routes longer than need be.
const WORK_PER_UPDATE: usize = 512;

/// A tree of shortest paths to the homebase.
#[derive(Debug, Default)]
pub(super) struct Depths {
    tree: Tree,
    /// Vertices that were lifted, and have yet to offer that to their neighbours.
    lifted: VecDeque<VertexId>,
}

impl Depths {
    pub(super) fn of(map: &PartialMap) -> Self {
        let mut depths = Self::default();
        depths.tree.grow(map);
        depths.lifted.push_back(HOMEBASE);
        depths.spread(map, usize::MAX, |_| {});
        depths
    }

    /// Follows the map's latest changes, and reports each vertex that gets a new depth.
    pub(super) fn update(&mut self, map: &PartialMap, mut on_lift: impl FnMut(VertexId)) {
        self.tree.grow(map);
        for change in map.changes() {
            match *change {
                Change::AddedEdge(source, edge) => {
                    for (parent, edge) in [(source, edge), (edge.target, edge.reversed(source))] {
                        let is_new = !self.tree.contains(edge.target);
                        if self.tree.offer(parent, &edge) {
                            on_lift(edge.target);
                            self.lifted.extend((!is_new).then_some(edge.target));
                        }
                    }
                }
                Change::Merged { loser, winner } if self.tree.merge(loser, winner) => {
                    on_lift(winner);
                    self.lifted.push_back(winner);
                }
                _ => {}
            }
        }
        self.spread(map, WORK_PER_UPDATE + map.changes().len(), on_lift);
    }

    fn spread(&mut self, map: &PartialMap, mut work: usize, mut on_lift: impl FnMut(VertexId)) {
        while work > 0
            && let Some(vertex) = self.lifted.pop_front()
        {
            for edge in map.edges(vertex) {
                if self.tree.offer(vertex, edge) {
                    on_lift(edge.target);
                    self.lifted.push_back(edge.target);
                }
            }
            work = work.saturating_sub(map.edges(vertex).len());
        }
    }
}

impl Deref for Depths {
    type Target = Tree;

    fn deref(&self) -> &Tree {
        &self.tree
    }
}
