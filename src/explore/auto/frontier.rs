//! The vertices that wait for a visit, found without a pass over the map or over a hub's ports.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explore::atlas::{Arc, Atlas, HUB_DEGREE};
use crate::explore::route::Tree;

/// How many of a hub's unvisited neighbours are weighed against each other.
const HUB_CHOICES: usize = 8;

/// Its lists may hold vertices that have since been visited, and drop them when they meet them.
#[derive(Debug, Default)]
pub(super) struct Frontier {
    /// In the order of discovery.
    recent: Vec<u32>,
    by_depth: BinaryHeap<Reverse<(u32, u32)>>,
    /// Not yet in `by_depth`, which most runs never ask for.
    unsorted: Vec<u32>,
    /// For each visited hub, the ports that may still lead to a wanted vertex.
    hub_ports: FxHashMap<u32, Vec<u32>>,
    /// Seen only from places that are probably copies, so they come last.
    deferred: FxHashSet<u32>,
}

impl Frontier {
    pub(super) fn of(atlas: &Atlas) -> Self {
        let recent: Vec<_> = atlas
            .vertices()
            .filter(|&vertex| atlas.is_open(vertex))
            .collect();
        Self {
            unsorted: recent.clone(),
            recent,
            ..Self::default()
        }
    }

    pub(super) fn is_wanted(&self, atlas: &Atlas, vertex: u32) -> bool {
        atlas.is_open(vertex) && (self.deferred.is_empty() || !self.deferred.contains(&vertex))
    }

    /// Notes a vertex that is new, or has a new depth.
    pub(super) fn touch(&mut self, atlas: &Atlas, vertex: u32) {
        if atlas.is_open(vertex) {
            for list in [&mut self.recent, &mut self.unsorted] {
                // Dropping stale entries before the list grows keeps it as small as the frontier.
                if list.len() == list.capacity() {
                    list.retain(|&vertex| atlas.is_open(vertex));
                    list.reserve(list.len() + 64);
                }
                list.push(vertex);
            }
        }
    }

    pub(super) fn defer(&mut self, vertex: u32) {
        self.deferred.insert(vertex);
    }

    /// Wants the neighbours of `vertex` again.
    pub(super) fn recall_around(&mut self, atlas: &Atlas, vertex: u32) {
        if !self.deferred.is_empty() {
            for arc in atlas.arcs(vertex) {
                if self.deferred.remove(&arc.target) {
                    self.touch(atlas, arc.target);
                }
            }
        }
    }

    /// Wants every deferred vertex again, and says whether there was one.
    pub(super) fn recall_all(&mut self, atlas: &Atlas) -> bool {
        if self.deferred.is_empty() {
            return false;
        }
        let mut deferred: Vec<_> = std::mem::take(&mut self.deferred).into_iter().collect();
        deferred.sort_unstable();
        deferred
            .iter()
            .for_each(|&vertex| self.touch(atlas, vertex));
        self.hub_ports.clear();
        true
    }

    /// The wanted vertex that was seen last.
    pub(super) fn newest(&mut self, atlas: &Atlas) -> Option<u32> {
        while !self.is_wanted(atlas, *self.recent.last()?) {
            self.recent.pop();
        }
        self.recent.last().copied()
    }

    /// The unvisited vertex nearest to the homebase, deferred or not.
    pub(super) fn shallowest(&mut self, atlas: &Atlas, tree: &Tree) -> Option<u32> {
        let open = self
            .unsorted
            .drain(..)
            .filter(|&vertex| atlas.is_open(vertex));
        self.by_depth
            .extend(open.map(|vertex| Reverse((tree.depth(vertex), vertex))));
        while !atlas.is_open(self.by_depth.peek()?.0.1) {
            self.by_depth.pop();
        }
        self.by_depth.peek().map(|entry| entry.0.1)
    }

    /// The arcs of `vertex` that a search for work should follow: all of them, or for a hub a few to
    /// wanted vertices, and failing those a few others.
    pub(super) fn arcs_to_search<'a>(
        &mut self,
        atlas: &'a Atlas,
        vertex: u32,
        found: &'a mut Vec<Arc>,
    ) -> &'a [Arc] {
        let arcs = atlas.arcs(vertex);
        if arcs.len() <= 2 * HUB_DEGREE {
            return arcs;
        }
        found.clear();
        if !atlas.is_open(vertex) {
            let known = self.hub_ports.remove(&vertex);
            let mut ports =
                known.unwrap_or_else(|| arcs.iter().rev().map(|arc| arc.port).collect());
            while found.len() < HUB_CHOICES
                && let Some(port) = ports.pop()
            {
                let arc = atlas
                    .arc(vertex, port)
                    .filter(|arc| self.is_wanted(atlas, arc.target));
                found.extend(arc.filter(|_| !atlas.doors.is_closed(vertex, port)));
            }
            ports.extend(found.iter().rev().map(|arc| arc.port));
            self.hub_ports.insert(vertex, ports);
        }
        if found.is_empty() {
            &arcs[..HUB_DEGREE]
        } else {
            found
        }
    }
}
