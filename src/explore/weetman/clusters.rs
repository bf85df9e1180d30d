//! The tree of clusters, and the order of visits that keeps the walk under 4n moves.
//!
//! Each cluster has a depth-first spanning tree, which hangs from a vertex of the parent cluster.
//! Its vertices are visited in preorder, and its child clusters in reverse preorder of the vertices
//! that they hang from. Either order follows an Euler tour, so each tree edge is crossed at most
//! four times.

use crate::explore::partial_map::{HOMEBASE, HalfEdge, PartialMap, VertexId};
use crate::explore::route::Tree;

#[derive(Debug)]
pub(super) struct Clusters {
    tree: Tree,
    cluster_of: Vec<u32>,
    /// Every vertex, cluster by cluster, each cluster in preorder.
    members: Vec<VertexId>,
    /// Where each cluster begins in `members`, and where the last one ends.
    starts: Vec<u32>,
    /// The paper's stack of clusters that wait for their phase.
    stack: Vec<u32>,
    /// The part of `members` that the running phase has still to visit.
    phase: std::ops::Range<u32>,
}

impl Default for Clusters {
    fn default() -> Self {
        Self {
            tree: Tree::default(),
            cluster_of: vec![0],
            members: vec![HOMEBASE],
            starts: vec![0, 1],
            stack: Vec::new(),
            phase: 0..1,
        }
    }
}

impl Clusters {
    pub(super) fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(super) fn of(&self, vertex: VertexId) -> u32 {
        self.cluster_of[vertex]
    }

    pub(super) fn members(&self, cluster: u32) -> std::ops::Range<u32> {
        self.starts[cluster as usize]..self.starts[cluster as usize + 1]
    }

    /// The next vertex of the running phase. When there is none, the next phase starts.
    pub(super) fn next_target(&mut self, map: &PartialMap) -> Option<VertexId> {
        loop {
            if self.phase.is_empty() {
                let cluster = self.stack.pop()?;
                self.phase = self.members(cluster);
            }
            let vertex = self.members[self.phase.start as usize];
            if map.needs_look(vertex) {
                return Some(vertex);
            }
            self.phase.start += 1;
        }
    }

    /// Splits the vertices that the phase of `parent` added into clusters, and stacks them.
    pub(super) fn push_children(&mut self, map: &PartialMap, parent: u32) {
        self.tree.grow(map);
        self.cluster_of.resize(map.id_bound(), 0);
        let first_child = self.starts.len() as u32 - 1;
        for index in self.members(parent).rev() {
            let vertex = self.members[index as usize];
            for edge in map.edges(vertex) {
                if !self.tree.contains(edge.target) {
                    self.add_cluster(map, vertex, edge);
                }
            }
        }
        self.stack
            .extend((first_child..self.starts.len() as u32 - 1).rev());
    }

    /// Adds the cluster behind `entrance`, by depth-first search over the new vertices.
    fn add_cluster(&mut self, map: &PartialMap, parent: VertexId, entrance: &HalfEdge) {
        let cluster = self.starts.len() as u32 - 1;
        let mut path = vec![(parent, std::slice::from_ref(entrance).iter())];
        while let Some((vertex, edges)) = path.last_mut() {
            let Some(edge) = edges.find(|edge| !self.tree.contains(edge.target)) else {
                path.pop();
                continue;
            };
            self.tree.relax(*vertex, edge);
            self.cluster_of[edge.target] = cluster;
            self.members.push(edge.target);
            path.push((edge.target, map.edges(edge.target).iter()));
        }
        self.starts.push(self.members.len() as u32);
    }
}
