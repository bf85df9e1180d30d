//! A growing graph whose edges are found by port in constant time.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;

use super::offset::Offset;

/// Up to this degree a scan beats a hash table, and costs no memory.
pub(crate) const HUB_DEGREE: usize = 32;
/// Up to this degree, reading every arc beats stopping at a place that the processor cannot predict.
const SHORT_LIST: usize = 8;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub(crate) port: u32,
    pub(crate) back_port: u32,
    pub(crate) target: u32,
    pub(crate) offset: Offset,
}

impl Arc {
    /// The same edge as its other end sees it.
    pub(crate) fn reversed(self, source: u32) -> Self {
        Self {
            port: self.back_port,
            back_port: self.port,
            target: source,
            offset: -self.offset,
        }
    }
}

/// Where each arc of a hub sits in its list.
#[derive(Debug, Default)]
struct HubIndex {
    by_port: FxHashMap<u32, u32>,
    by_target: FxHashMap<u32, u32>,
}

impl HubIndex {
    fn insert(&mut self, arc: &Arc, slot: usize) {
        self.by_port.insert(arc.port, slot as u32);
        self.by_target.insert(arc.target, slot as u32);
    }
}

/// A simple graph with distinct ports at each vertex. Callers keep it so.
#[derive(Debug, Default)]
pub(super) struct PortGraph {
    arcs: Vec<Vec<Arc>>,
    /// Holds exactly the vertices with more than `HUB_DEGREE` arcs.
    hubs: FxHashMap<u32, HubIndex>,
}

impl PortGraph {
    pub(super) fn push_vertex(&mut self) {
        self.arcs.push(Vec::new());
    }

    /// Removes the last vertex, which has no edges.
    pub(super) fn pop_vertex(&mut self) {
        self.arcs.pop();
    }

    pub(super) fn arcs(&self, vertex: u32) -> &[Arc] {
        &self.arcs[vertex as usize]
    }

    pub(super) fn arc(&self, vertex: u32, port: u32) -> Option<&Arc> {
        Some(&self.arcs(vertex)[self.slot(vertex, port)?])
    }

    pub(super) fn arc_to(&self, vertex: u32, target: u32) -> Option<&Arc> {
        let arcs = self.arcs(vertex);
        if arcs.len() <= HUB_DEGREE {
            return arcs.iter().find(|arc| arc.target == target);
        }
        Some(&arcs[*self.hubs[&vertex].by_target.get(&target)? as usize])
    }

    pub(super) fn add_edge(&mut self, source: u32, arc: Arc) {
        self.attach(source, arc);
        self.attach(arc.target, arc.reversed(source));
    }

    pub(super) fn remove_edge(&mut self, source: u32, arc: Arc) {
        self.detach(source, arc.port);
        self.detach(arc.target, arc.back_port);
    }

    /// Keeps only the vertices that have a new id. The ids keep their order.
    pub(super) fn renumber(&mut self, new_ids: &[Option<u32>]) {
        let mut ids = new_ids.iter();
        self.arcs
            .retain(|_| ids.next().is_some_and(Option::is_some));
        self.hubs.clear();
        for vertex in 0..self.arcs.len() as u32 {
            for arc in &mut self.arcs[vertex as usize] {
                arc.target = new_ids[arc.target as usize].expect("a dropped vertex has no edges");
            }
            if self.arcs(vertex).len() > HUB_DEGREE {
                self.index_hub(vertex);
            }
        }
    }

    fn slot(&self, vertex: u32, port: u32) -> Option<usize> {
        let arcs = self.arcs(vertex);
        if arcs.len() <= SHORT_LIST {
            let pick = |found, (slot, arc): (usize, &Arc)| {
                select_unpredictable(arc.port == port, slot, found)
            };
            let found = arcs.iter().enumerate().fold(SHORT_LIST, pick);
            return (found < SHORT_LIST).then_some(found);
        }
        if arcs.len() <= HUB_DEGREE {
            return arcs.iter().position(|arc| arc.port == port);
        }
        Some(*self.hubs[&vertex].by_port.get(&port)? as usize)
    }

    fn index_hub(&mut self, vertex: u32) {
        let mut index = HubIndex::default();
        for (slot, arc) in self.arcs(vertex).iter().enumerate() {
            index.insert(arc, slot);
        }
        self.hubs.insert(vertex, index);
    }

    fn attach(&mut self, vertex: u32, arc: Arc) {
        let arcs = &mut self.arcs[vertex as usize];
        let slot = arcs.len();
        arcs.push(arc);
        if slot >= HUB_DEGREE {
            match self.hubs.get_mut(&vertex) {
                Some(index) => index.insert(&arc, slot),
                None => self.index_hub(vertex),
            }
        }
    }

    fn detach(&mut self, vertex: u32, port: u32) {
        let slot = self.slot(vertex, port).expect("the edge exists");
        let arcs = &mut self.arcs[vertex as usize];
        let arc = arcs.swap_remove(slot);
        if arcs.is_empty() {
            *arcs = Vec::new();
        } else if arcs.len() == HUB_DEGREE {
            self.hubs.remove(&vertex);
        } else if arcs.len() > HUB_DEGREE
            && let Some(index) = self.hubs.get_mut(&vertex)
        {
            index.by_port.remove(&arc.port);
            index.by_target.remove(&arc.target);
            if let Some(moved) = arcs.get(slot) {
                index.insert(moved, slot);
            }
        }
    }
}
