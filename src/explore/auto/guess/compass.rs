//! Twins by dead reckoning on port numbers, for robots whose ports mean directions.
//!
//! A *heading* is a port together with the port that it arrives at. A vertex's *bearing* counts how
//! often each heading is taken on a path from the homebase. The headings of a closed loop on the
//! map must add up to no movement, so bearings that differ by such sums count as equal. On a grid,
//! what remains is the pair of coordinates, though nothing here knows what north is.

use super::by_hash::VerticesByHash;
use super::lattice::Lattice;
use crate::explore::partial_map::{Change, HOMEBASE, HalfEdge, PartialMap, Port, VertexId, mix};

/// With more headings than this, the ports are taken not to mean directions.
const MAX_HEADINGS: usize = 32;
/// Each new heading or loop sum costs a pass over the map. Ports that mean directions need only a
/// few, so the compass gives up after this many.
const MAX_PASSES: u32 = 256;
const UNSET: i32 = i32::MIN;

#[derive(Debug, Default)]
pub(super) struct Compass {
    /// Set for good once the ports turn out not to mean directions.
    is_useless: bool,
    headings: Vec<(Port, Port)>,
    /// Whether some port is in two headings, as when a robot skips the numbers of missing edges.
    /// Equal bearings are then still a clue, but unequal ones say little.
    pub(super) has_ambiguous_ports: bool,
    /// The sums of headings that are known to lead back to their start.
    loops: Lattice,
    passes: u32,
    /// The bearings of all vertices in a row, each with one number for each heading.
    bearings: Vec<i32>,
    by_bearing: VerticesByHash,
}

impl Compass {
    /// Gives bearings to the vertices that the map's latest changes have added.
    pub(super) fn observe(&mut self, map: &PartialMap) {
        if self.is_useless {
            return;
        }
        let edges = map.changes().iter().filter_map(|change| match *change {
            Change::AddedEdge(source, edge) => Some((source, edge)),
            _ => None,
        });
        let known_headings = self.headings.len();
        if !edges.clone().all(|(_, edge)| {
            self.add_heading(edge.port, edge.back_port)
                && self.add_heading(edge.back_port, edge.port)
        }) {
            return self.give_up();
        }
        self.bearings
            .resize(map.id_bound() * self.headings.len(), UNSET);
        let agrees = known_headings == self.headings.len()
            && edges
                .clone()
                .all(|(source, edge)| self.propagate_bearing(source, &edge));
        if !agrees {
            self.passes += 1;
            if self.passes > MAX_PASSES {
                return self.give_up();
            }
            self.reindex(map);
        }
    }

    /// Works all bearings out afresh.
    pub(super) fn reindex(&mut self, map: &PartialMap) {
        if self.headings.is_empty() {
            return;
        }
        self.bearings = vec![UNSET; map.id_bound() * self.headings.len()];
        self.bearings[..self.headings.len()].fill(0);
        let mut reached = vec![HOMEBASE];
        while let Some(vertex) = reached.pop() {
            for edge in map.edges(vertex) {
                reached.extend((self.bearing(edge.target)[0] == UNSET).then_some(edge.target));
                self.propagate_bearing(vertex, edge);
            }
        }
        self.by_bearing = VerticesByHash::default();
        for vertex in map.vertices() {
            let width = self.headings.len();
            self.loops
                .reduce(&mut self.bearings[vertex.index() * width..][..width]);
            if !map.needs_look(vertex) {
                self.insert(map, vertex);
            }
        }
    }

    pub(super) fn insert(&mut self, map: &PartialMap, vertex: VertexId) {
        if !self.headings.is_empty() {
            self.by_bearing.insert(self.key(map, vertex), vertex);
        }
    }

    pub(super) fn candidates(&self, map: &PartialMap, here: VertexId) -> Vec<VertexId> {
        if self.headings.is_empty() {
            return Vec::new();
        }
        let same_bearing = self
            .by_bearing
            .get(self.key(map, here))
            .take(2 * super::CANDIDATES);
        same_bearing
            .map(|twin| map.find(twin))
            .filter(|&twin| twin != here)
            .collect()
    }

    pub(super) fn tells_apart(&self, one: VertexId, other: VertexId) -> bool {
        !self.has_ambiguous_ports && self.bearing(one) != self.bearing(other)
    }

    fn give_up(&mut self) {
        *self = Self {
            is_useless: true,
            ..Self::default()
        };
    }

    /// Registers a heading, and says whether there are still few enough.
    fn add_heading(&mut self, port: Port, back_port: Port) -> bool {
        if !self.headings.contains(&(port, back_port)) {
            self.has_ambiguous_ports |= self.headings.iter().any(|known| known.0 == port);
            self.headings.push((port, back_port));
        }
        self.headings.len() <= MAX_HEADINGS
    }

    /// Passes the bearing of `source` along `edge`. If the far end has a different bearing already,
    /// the difference is added to `loops`, and the result is false.
    fn propagate_bearing(&mut self, source: VertexId, edge: &HalfEdge) -> bool {
        let width = self.headings.len();
        let mut buffer = [0; MAX_HEADINGS];
        let carried = &mut buffer[..width];
        carried.copy_from_slice(self.bearing(source));
        if let Some(column) = self
            .headings
            .iter()
            .position(|&known| known == (edge.port, edge.back_port))
        {
            carried[column] = carried[column].wrapping_add(1);
        }
        let found = &mut self.bearings[edge.target.index() * width..][..width];
        if found[0] == UNSET {
            self.loops.reduce(carried);
            found.copy_from_slice(carried);
            return true;
        }
        carried
            .iter_mut()
            .zip(found)
            .for_each(|(value, found)| *value = value.wrapping_sub(*found));
        self.loops.reduce(carried);
        let is_closed = carried.iter().all(|&value| value == 0);
        if !is_closed {
            self.loops.insert(carried.to_vec());
        }
        is_closed
    }

    fn bearing(&self, vertex: VertexId) -> &[i32] {
        &self.bearings[vertex.index() * self.headings.len()..][..self.headings.len()]
    }

    fn key(&self, map: &PartialMap, vertex: VertexId) -> u64 {
        let signature = super::required_signature(map, vertex);
        self.bearing(vertex)
            .iter()
            .fold(signature, |hash, &value| mix(hash, value as u64))
    }
}
