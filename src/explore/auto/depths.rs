//! Each vertex's distance from the homebase, kept up to date as the map grows and folds.

use std::collections::VecDeque;
use std::ops::Deref;

use crate::explore::atlas::{Atlas, Change, HOMEBASE};
use crate::explore::route::Tree;

/// The arcs that one update may scan to pass a shortcut on. The rest waits for later updates,
/// until which some depths are too large, and their routes longer than need be.
const WORK_PER_UPDATE: usize = 512;

/// A tree of shortest paths to the homebase.
#[derive(Debug, Default)]
pub(super) struct Depths {
    tree: Tree,
    /// Vertices that were lifted, and have yet to offer that to their neighbours.
    lifted: VecDeque<u32>,
}

impl Depths {
    pub(super) fn of(atlas: &Atlas) -> Self {
        let mut depths = Self::default();
        depths.tree.grow(atlas);
        depths.lifted.push_back(HOMEBASE);
        depths.spread(atlas, usize::MAX, |_| {});
        depths
    }

    /// Follows the atlas's latest changes, and reports each vertex that gets a new depth.
    pub(super) fn update(&mut self, atlas: &Atlas, mut on_lift: impl FnMut(u32)) {
        self.tree.grow(atlas);
        for change in atlas.changes() {
            match *change {
                Change::AddedEdge(source, arc) => {
                    for (parent, arc) in [(source, arc), (arc.target, arc.reversed(source))] {
                        let is_new = !self.tree.contains(arc.target);
                        if self.tree.offer(parent, &arc) {
                            on_lift(arc.target);
                            self.lifted.extend((!is_new).then_some(arc.target));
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
        self.spread(atlas, WORK_PER_UPDATE + atlas.changes().len(), on_lift);
    }

    fn spread(&mut self, atlas: &Atlas, mut work: usize, mut on_lift: impl FnMut(u32)) {
        while work > 0
            && let Some(vertex) = self.lifted.pop_front()
        {
            for arc in atlas.arcs(vertex) {
                if self.tree.offer(vertex, arc) {
                    on_lift(arc.target);
                    self.lifted.push_back(arc.target);
                }
            }
            work = work.saturating_sub(atlas.arcs(vertex).len());
        }
    }
}

impl Deref for Depths {
    type Target = Tree;

    fn deref(&self) -> &Tree {
        &self.tree
    }
}
