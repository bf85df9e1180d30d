//! What is known: the map being built, and the robot's place on it.
//!
//! As long as observations are truthful, there is a port-preserving homomorphism from the map to
//! the world that takes `current` to where the robot stands. Every operation here keeps that true.

mod agree;
mod doors;
mod fold;
mod offset;
mod port_graph;
mod seen_ball;
mod snapshot;
mod text;

use std::collections::VecDeque;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

pub(crate) use agree::{Contradiction, Relation};
pub(crate) use doors::Doors;
pub(crate) use fold::Folding;
pub(crate) use offset::Offset;
use port_graph::PortGraph;
pub(crate) use port_graph::{HUB_DEGREE, HalfEdge};
pub(crate) use seen_ball::{SeenBall, Texts, mix};
pub(crate) use text::TextId;
use text::TextTable;

/// Merging keeps the smaller id, so the homebase keeps this one.
pub(crate) const HOMEBASE: u32 = 0;

const TRAIL_LENGTH: usize = 64;

/// What is known about one vertex, apart from its edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexRecord {
    /// NaN while unknown.
    position: Vector3<f64>,
    /// The signature, degree and rim size of its ball, once it is visited.
    pub(crate) signature: u64,
    degree: u32,
    rim: u32,
    pub(crate) texts: Texts,
    /// The landmark on whose word this vertex absorbed another, to be named if that goes wrong.
    folded_by: TextId,
    key: u32,
    /// The union-find parent: the vertex itself until it is merged away.
    merged_into: u32,
}

impl VertexRecord {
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

/// One step of what the latest observation did to the map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    AddedVertex,
    AddedEdge(u32, HalfEdge),
    RemovedEdge(u32, HalfEdge),
    Rewrote {
        vertex: u32,
        old: VertexRecord,
        was_unvisited: bool,
    },
    Merged {
        loser: u32,
        winner: u32,
    },
}

#[derive(Debug, Default)]
pub(crate) struct PartialMap {
    graph: PortGraph,
    records: Vec<VertexRecord>,
    /// Seen but not visited, and not merged away. Kept apart, as routing reads little else.
    unvisited: Vec<bool>,
    text_table: TextTable,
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

impl PartialMap {
    /// One more than the largest id. Vertices that were merged away keep their id until `compact`.
    pub(crate) fn id_bound(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.id_bound() as u32).filter(|&vertex| self.record(vertex).merged_into == vertex)
    }

    pub(crate) fn counts(&self) -> Counts {
        self.counts
    }

    pub(crate) fn current(&self) -> u32 {
        self.current
    }

    pub(crate) fn record(&self, vertex: u32) -> &VertexRecord {
        &self.records[vertex as usize]
    }

    /// Whether `vertex` is still waiting for its visit.
    pub(crate) fn is_unvisited(&self, vertex: u32) -> bool {
        self.unvisited[vertex as usize]
    }

    pub(crate) fn edges(&self, vertex: u32) -> &[HalfEdge] {
        self.graph.edges(vertex)
    }

    pub(crate) fn edge(&self, vertex: u32, port: u32) -> Option<&HalfEdge> {
        self.graph.edge(vertex, port)
    }

    pub(crate) fn edge_to(&self, vertex: u32, target: u32) -> Option<&HalfEdge> {
        self.graph.edge_to(vertex, target)
    }

    /// The vertex that `vertex` has become through merges.
    pub(crate) fn find(&self, mut vertex: u32) -> u32 {
        while self.record(vertex).merged_into != vertex {
            vertex = self.record(vertex).merged_into;
        }
        vertex
    }

    /// The vertices that folding knows to carry a landmark.
    pub(crate) fn landmarks(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        self.landmarks.values().map(|&vertex| self.find(vertex))
    }

    pub(crate) fn intern(&mut self, label: &str, landmark: &str) -> Texts {
        Texts {
            label: self.text_table.intern(label),
            landmark: self.text_table.intern(landmark),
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
        self.push_record(None);
        self.stand_on(HOMEBASE);
        self.commit();
    }

    /// Adds an unvisited vertex with no edges, seen at `offset` from `seen_from`.
    ///
    /// Positions add up such offsets, so drift that the odometry gathers in transit never enters.
    pub(crate) fn add_vertex(&mut self, seen_from: u32, offset: Offset) -> u32 {
        let position = self.record(seen_from).position().zip(offset.get());
        self.push_record(position.map(|(origin, offset)| origin + offset))
    }

    /// Adds an edge for which `relate` gave `Relation::Absent`.
    pub(crate) fn add_edge(&mut self, source: u32, edge: HalfEdge) {
        self.graph.add_edge(source, edge);
        self.counts.edges += 1;
        self.changes.push(Change::AddedEdge(source, edge));
    }

    /// Records the robot's first look at the current vertex. The caller adds the ball's edges.
    pub(crate) fn visit(&mut self, ball: &SeenBall) {
        let record = self.rewrite(self.current);
        record.signature = ball.signature;
        record.degree = ball.spokes.len() as u32;
        record.rim = ball.rim.len() as u32;
        record.texts = ball.texts;
        record.position = record
            .position()
            .or(ball.position)
            .unwrap_or(record.position);
        self.unvisited[self.current as usize] = false;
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
                    self.records.pop();
                    self.unvisited.pop();
                }
                Change::AddedEdge(source, edge) => self.graph.remove_edge(source, edge),
                Change::RemovedEdge(source, edge) => self.graph.add_edge(source, edge),
                Change::Rewrote {
                    vertex,
                    old,
                    was_unvisited,
                } => {
                    self.records[vertex as usize] = old;
                    self.unvisited[vertex as usize] = was_unvisited;
                }
                Change::Merged { .. } => {}
            }
        }
        self.counts = self.committed;
    }

    fn push_record(&mut self, position: Option<Vector3<f64>>) -> u32 {
        let vertex = self.id_bound() as u32;
        self.graph.push_vertex();
        self.records.push(VertexRecord {
            position: position.unwrap_or(Vector3::repeat(f64::NAN)),
            signature: 0,
            degree: 0,
            rim: 0,
            texts: Texts::default(),
            folded_by: None,
            key: self.created,
            merged_into: vertex,
        });
        self.unvisited.push(true);
        self.created = self.created.saturating_add(1);
        self.counts.vertices += 1;
        self.changes.push(Change::AddedVertex);
        vertex
    }

    fn rewrite(&mut self, vertex: u32) -> &mut VertexRecord {
        let (old, was_unvisited) = (*self.record(vertex), self.is_unvisited(vertex));
        self.changes.push(Change::Rewrote {
            vertex,
            old,
            was_unvisited,
        });
        &mut self.records[vertex as usize]
    }
}
