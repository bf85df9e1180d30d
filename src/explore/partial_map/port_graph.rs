//! A growing graph whose edges are found by port in constant time.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;

use super::ids::NewIds;
use super::{Offset, Port, VertexId};

/// A vertex with more neighbours than this is a hub. Up to this degree, scanning the edges is
/// faster than a hash table, and costs no memory.
pub(crate) const HUB_DEGREE: usize = 32;
/// Up to this degree, reading every edge is faster than an early exit that the processor cannot
/// predict.
const SHORT_LIST: usize = 8;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfEdge {
    pub(crate) port: Port,
    pub(crate) back_port: Port,
    pub(crate) target: VertexId,
    pub(crate) offset: Offset,
}

impl HalfEdge {
    /// The same edge as its other end sees it.
    pub(crate) fn reversed(self, source: VertexId) -> Self {
        Self {
            port: self.back_port,
            back_port: self.port,
            target: source,
            offset: -self.offset,
        }
    }
}

/// Where each edge of a hub sits in its list.
#[derive(Debug, Default)]
struct HubIndex {
    by_port: FxHashMap<Port, u32>,
    by_target: FxHashMap<VertexId, u32>,
}

impl HubIndex {
    fn insert(&mut self, edge: &HalfEdge, slot: usize) {
        self.by_port.insert(edge.port, slot as u32);
        self.by_target.insert(edge.target, slot as u32);
    }
}

/// A simple graph with distinct ports at each vertex. Callers keep it so.
#[derive(Debug, Default)]
pub(super) struct PortGraph {
    edges: Vec<Vec<HalfEdge>>,
    /// Holds exactly the vertices with more than `HUB_DEGREE` edges.
    hubs: FxHashMap<VertexId, HubIndex>,
}

impl PortGraph {
    pub(super) fn push_vertex(&mut self) {
        self.edges.push(Vec::new());
    }

    /// Removes the last vertex, which has no edges.
    pub(super) fn pop_vertex(&mut self) {
        self.edges.pop();
    }

    pub(super) fn edges(&self, vertex: VertexId) -> &[HalfEdge] {
        &self.edges[vertex]
    }

    pub(super) fn edge(&self, vertex: VertexId, port: Port) -> Option<&HalfEdge> {
        Some(&self.edges(vertex)[self.slot(vertex, port)?])
    }

    pub(super) fn edge_to(&self, vertex: VertexId, target: VertexId) -> Option<&HalfEdge> {
        let edges = self.edges(vertex);
        if edges.len() <= HUB_DEGREE {
            return edges.iter().find(|edge| edge.target == target);
        }
        Some(&edges[*self.hubs[&vertex].by_target.get(&target)? as usize])
    }

    pub(super) fn add_edge(&mut self, source: VertexId, edge: HalfEdge) {
        self.attach(source, edge);
        self.attach(edge.target, edge.reversed(source));
    }

    pub(super) fn remove_edge(&mut self, source: VertexId, edge: HalfEdge) {
        self.detach(source, edge.port);
        self.detach(edge.target, edge.back_port);
    }

    /// Replaces the edge that has the same ends and ports as `edge`.
    pub(super) fn replace_edge(&mut self, source: VertexId, edge: HalfEdge) {
        for (vertex, edge) in [(source, edge), (edge.target, edge.reversed(source))] {
            let slot = self.slot(vertex, edge.port).expect("the edge exists");
            self.edges[vertex][slot] = edge;
        }
    }

    /// Keeps only the vertices that have a new id. The ids keep their order.
    pub(super) fn renumber(&mut self, new_ids: &NewIds) {
        let mut ids = new_ids.iter();
        self.edges
            .retain(|_| ids.next().is_some_and(Option::is_some));
        self.hubs.clear();
        for vertex in (0..self.edges.len()).map(VertexId::new) {
            for edge in &mut self.edges[vertex] {
                edge.target = new_ids[edge.target].expect("a dropped vertex has no edges");
            }
            if self.edges(vertex).len() > HUB_DEGREE {
                self.index_hub(vertex);
            }
        }
    }

    fn slot(&self, vertex: VertexId, port: Port) -> Option<usize> {
        let edges = self.edges(vertex);
        if edges.len() <= SHORT_LIST {
            let pick = |found, (slot, edge): (usize, &HalfEdge)| {
                select_unpredictable(edge.port == port, slot, found)
            };
            let found = edges.iter().enumerate().fold(SHORT_LIST, pick);
            return (found < SHORT_LIST).then_some(found);
        }
        if edges.len() <= HUB_DEGREE {
            return edges.iter().position(|edge| edge.port == port);
        }
        Some(*self.hubs[&vertex].by_port.get(&port)? as usize)
    }

    fn index_hub(&mut self, vertex: VertexId) {
        let mut index = HubIndex::default();
        for (slot, edge) in self.edges(vertex).iter().enumerate() {
            index.insert(edge, slot);
        }
        self.hubs.insert(vertex, index);
    }

    fn attach(&mut self, vertex: VertexId, edge: HalfEdge) {
        let edges = &mut self.edges[vertex];
        let slot = edges.len();
        edges.push(edge);
        if slot >= HUB_DEGREE {
            match self.hubs.get_mut(&vertex) {
                Some(index) => index.insert(&edge, slot),
                None => self.index_hub(vertex),
            }
        }
    }

    fn detach(&mut self, vertex: VertexId, port: Port) {
        let slot = self.slot(vertex, port).expect("the edge exists");
        let edges = &mut self.edges[vertex];
        let edge = edges.swap_remove(slot);
        if edges.is_empty() {
            *edges = Vec::new();
        } else if edges.len() == HUB_DEGREE {
            self.hubs.remove(&vertex);
        } else if edges.len() > HUB_DEGREE
            && let Some(index) = self.hubs.get_mut(&vertex)
        {
            index.by_port.remove(&edge.port);
            index.by_target.remove(&edge.target);
            if let Some(moved) = edges.get(slot) {
                index.insert(moved, slot);
            }
        }
    }
}
