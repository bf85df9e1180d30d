//! What is known: the map being built, and the robot's place on it.
//!
//! As long as observations are truthful, there is a port-preserving homomorphism from the atlas to
//! the world that takes `current` to where the robot stands. Every operation here keeps that true.

mod agree;
mod doors;
mod fold;
mod offset;
mod port_graph;
mod sight;
mod snapshot;
mod text;

use std::collections::VecDeque;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

pub(crate) use agree::{Contradiction, Relation};
pub(crate) use doors::Doors;
pub(crate) use fold::Folder;
pub(crate) use offset::Offset;
use port_graph::PortGraph;
pub(crate) use port_graph::{Arc, HUB_DEGREE};
pub(crate) use sight::{Marks, Sight, mix};
pub(crate) use text::TextId;
use text::Texts;

/// Merging keeps the smaller id, so the homebase keeps this one.
pub(crate) const HOMEBASE: u32 = 0;

const TRAIL_LENGTH: usize = 64;

/// What is known about one vertex, apart from its edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// NaN while unknown.
    position: Vector3<f64>,
    /// The signature, degree and rim size of its ball, once it is visited.
    pub(crate) signature: u64,
    degree: u32,
    rim: u32,
    pub(crate) marks: Marks,
    /// The landmark on whose word this vertex absorbed another, to be named if that goes wrong.
    folded_by: TextId,
    key: u32,
    /// The union-find parent: the vertex itself until it is merged away.
    merged_into: u32,
}

impl Place {
    pub(crate) fn position(&self) -> Option<Vector3<f64>> {
        (!self.position.x.is_nan()).then_some(self.position)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) vertices: u64,
    pub(crate) visited: u64,
    pub(crate) edges: u64,
}

/// One step of what the latest observation did to the atlas.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    AddedVertex,
    AddedEdge(u32, Arc),
    RemovedEdge(u32, Arc),
    Rewrote {
        vertex: u32,
        old: Place,
        was_open: bool,
    },
    Merged {
        loser: u32,
        winner: u32,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Atlas {
    graph: PortGraph,
    places: Vec<Place>,
    /// Seen but not visited, and not merged away. Kept apart, as routing reads little else.
    open: Vec<bool>,
    texts: Texts,
    /// For each landmark, a vertex that carries it or that merged into the one that does.
    landmarks: FxHashMap<TextId, u32>,
    counts: Counts,
    created: u32,
    current: u32,
    trail: VecDeque<u32>,
    changes: Vec<Change>,
    committed: Counts,
    /// Scratch for counting rim edges: false everywhere between calls.
    in_ball: Vec<bool>,
    pub(crate) doors: Doors,
}

impl Atlas {
    /// One more than the largest id. Vertices that were merged away keep their id until `compact`.
    pub(crate) fn id_bound(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.id_bound() as u32).filter(|&vertex| self.place(vertex).merged_into == vertex)
    }

    pub(crate) fn counts(&self) -> Counts {
        self.counts
    }

    pub(crate) fn current(&self) -> u32 {
        self.current
    }

    pub(crate) fn place(&self, vertex: u32) -> &Place {
        &self.places[vertex as usize]
    }

    /// Whether `vertex` is still waiting for its visit.
    pub(crate) fn is_open(&self, vertex: u32) -> bool {
        self.open[vertex as usize]
    }

    pub(crate) fn arcs(&self, vertex: u32) -> &[Arc] {
        self.graph.arcs(vertex)
    }

    pub(crate) fn arc(&self, vertex: u32, port: u32) -> Option<&Arc> {
        self.graph.arc(vertex, port)
    }

    pub(crate) fn arc_to(&self, vertex: u32, target: u32) -> Option<&Arc> {
        self.graph.arc_to(vertex, target)
    }

    /// The vertex that `vertex` has become through merges.
    pub(crate) fn find(&self, mut vertex: u32) -> u32 {
        while self.place(vertex).merged_into != vertex {
            vertex = self.place(vertex).merged_into;
        }
        vertex
    }

    /// The vertices that folding knows to carry a landmark.
    pub(crate) fn landmarks(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        self.landmarks.values().map(|&vertex| self.find(vertex))
    }

    pub(crate) fn intern(&mut self, label: &str, landmark: &str) -> Marks {
        Marks {
            label: self.texts.intern(label),
            landmark: self.texts.intern(landmark),
        }
    }

    pub(crate) fn stand_on(&mut self, vertex: u32) {
        self.current = vertex;
        if self.trail.len() == TRAIL_LENGTH {
            self.trail.pop_front();
        }
        self.trail.push_back(vertex);
    }

    pub(crate) fn add_homebase(&mut self) {
        self.push_place(None);
        self.stand_on(HOMEBASE);
        self.commit();
    }

    /// Adds an unvisited vertex with no edges, seen at `offset` from `seen_from`.
    ///
    /// Positions add up such offsets, so drift that the odometry gathers in transit never enters.
    pub(crate) fn add_vertex(&mut self, seen_from: u32, offset: Offset) -> u32 {
        let position = self.place(seen_from).position().zip(offset.get());
        self.push_place(position.map(|(origin, offset)| origin + offset))
    }

    /// Adds an edge for which `relate` gave `Relation::Absent`.
    pub(crate) fn add_edge(&mut self, source: u32, arc: Arc) {
        self.graph.add_edge(source, arc);
        self.counts.edges += 1;
        self.changes.push(Change::AddedEdge(source, arc));
    }

    /// Records the robot's first look at the current vertex. The caller adds the ball's edges.
    pub(crate) fn visit(&mut self, sight: &Sight) {
        let place = self.rewrite(self.current);
        place.signature = sight.signature;
        place.degree = sight.spokes.len() as u32;
        place.rim = sight.rim.len() as u32;
        place.marks = sight.marks;
        place.position = place
            .position()
            .or(sight.position)
            .unwrap_or(place.position);
        self.open[self.current as usize] = false;
        self.counts.visited += 1;
    }

    /// The changes since the last `commit`, in order.
    pub(crate) fn changes(&self) -> &[Change] {
        &self.changes
    }

    pub(crate) fn commit(&mut self) {
        self.changes.clear();
        self.committed = self.counts;
        if self.id_bound() > 0 {
            self.current = self.find(self.current);
        }
    }

    /// Takes back all since the last `commit`, so that a bad observation leaves the map so far.
    /// The run ends after this: doors and landmarks are not restored.
    pub(crate) fn roll_back(&mut self) {
        while let Some(change) = self.changes.pop() {
            match change {
                Change::AddedVertex => {
                    self.graph.pop_vertex();
                    self.places.pop();
                    self.open.pop();
                }
                Change::AddedEdge(source, arc) => self.graph.remove_edge(source, arc),
                Change::RemovedEdge(source, arc) => self.graph.add_edge(source, arc),
                Change::Rewrote {
                    vertex,
                    old,
                    was_open,
                } => {
                    self.places[vertex as usize] = old;
                    self.open[vertex as usize] = was_open;
                }
                Change::Merged { .. } => {}
            }
        }
        self.counts = self.committed;
    }

    fn push_place(&mut self, position: Option<Vector3<f64>>) -> u32 {
        let vertex = self.id_bound() as u32;
        self.graph.push_vertex();
        self.places.push(Place {
            position: position.unwrap_or(Vector3::repeat(f64::NAN)),
            signature: 0,
            degree: 0,
            rim: 0,
            marks: Marks::default(),
            folded_by: None,
            key: self.created,
            merged_into: vertex,
        });
        self.open.push(true);
        self.created = self.created.saturating_add(1);
        self.counts.vertices += 1;
        self.changes.push(Change::AddedVertex);
        vertex
    }

    fn rewrite(&mut self, vertex: u32) -> &mut Place {
        let (old, was_open) = (*self.place(vertex), self.is_open(vertex));
        self.changes.push(Change::Rewrote {
            vertex,
            old,
            was_open,
        });
        &mut self.places[vertex as usize]
    }
}
