//! What is known: the map being built, and the vertex that the robot stands on.
//!
//! As long as observations are truthful, there is a port-preserving homomorphism from the map to
//! the world that takes `current` to where the robot stands. Every operation here keeps that true.
//!
//! Three things can be said of a vertex, each stronger than the last:
//!
//! - It is *visited* once the robot has stood there and looked.
//! - It is *settled* once the robot has looked there as often as the run demands.
//! - Its ball is *final* if nothing more can appear there. In a changing world none ever is.

mod audit;
mod ball_rules;
mod barred;
mod contradiction;
mod doors;
mod fold;
mod hash;
mod ids;
mod offset;
mod passing;
mod port_graph;
mod recognition;
mod seen_ball;
mod snapshot;
#[cfg(test)]
mod tests;
mod text;

use std::collections::VecDeque;

use nalgebra::Vector3;
use rustc_hash::FxHashSet;

pub(crate) use audit::Audit;
pub(crate) use ball_rules::BallRules;
pub(crate) use barred::Barred;
pub(crate) use contradiction::{Contradiction, Relation};
use doors::Doors;
pub(crate) use fold::Folding;
pub(crate) use hash::mix;
pub(crate) use ids::{HOMEBASE, Port, VertexId};
pub(crate) use offset::Offset;
use port_graph::PortGraph;
pub(crate) use port_graph::{HUB_DEGREE, HalfEdge};
use recognition::Carriers;
pub(crate) use seen_ball::{SeenBall, SeenRimEdge};
use text::TextTable;
pub(crate) use text::{TextId, Texts};

/// How many of the robot's latest vertices a snapshot shows.
const TRAIL_LENGTH: usize = 64;

/// What is known about one vertex, apart from its edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexRecord {
    /// The dead-reckoned position, or NaN while that is unknown.
    position: Vector3<f64>,
    /// A hash of the ball, which is equal for places that look alike. It is set by the first visit.
    pub(crate) signature: u64,
    /// The number of neighbours and of rim edges in its ball, if that is final. A vertex that the
    /// robot has passed without a look has the degree alone.
    degree: u32,
    rim: u32,
    /// The looks taken here, counted until the vertex is settled.
    looks: u32,
    pub(crate) texts: Texts,
    /// The landmark or name that caused a merge into this vertex. A contradiction nearby names it
    /// as the likely culprit.
    folded_by: TextId,
    /// The rank of the vertex in the order of discovery. Unlike the id, it survives `compact`.
    key: u32,
    /// The union-find parent: the vertex itself until it is merged away.
    merged_into: VertexId,
}

impl VertexRecord {
    pub(crate) fn position(&self) -> Option<Vector3<f64>> {
        (!self.position.x.is_nan()).then_some(self.position)
    }

    /// The number of edges in its ball.
    pub(crate) fn ball_size(&self) -> u64 {
        u64::from(self.degree) + u64::from(self.rim)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) vertices: u64,
    pub(crate) visited: u64,
    settled: u64,
    pub(crate) edges: u64,
}

/// One step of what the latest observation did to the map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    AddedVertex,
    AddedEdge(VertexId, HalfEdge),
    RemovedEdge(VertexId, HalfEdge),
    Rewrote { vertex: VertexId, old: VertexRecord },
    Merged { loser: VertexId, winner: VertexId },
}

#[derive(Debug)]
pub(crate) struct PartialMap {
    rules: BallRules,
    labels_are_names: bool,
    graph: PortGraph,
    records: Vec<VertexRecord>,
    /// Whether each vertex is neither settled nor merged away. This follows from the records, but
    /// is kept apart so that searches, which read little else, stay in the cache.
    needs_look: Vec<bool>,
    text_table: TextTable,
    landmarks: Carriers,
    /// The vertex that carries each name. This is empty unless labels are names.
    names: Carriers,
    counts: Counts,
    /// The number of vertices ever created, which is the next key.
    created: u32,
    current: VertexId,
    trail: VecDeque<VertexId>,
    changes: Vec<Change>,
    /// The counts at the last `commit`, for `roll_back`.
    committed: Counts,
    /// Scratch for counting rim edges: false everywhere between calls.
    in_ball: Vec<bool>,
    pub(crate) doors: Doors,
    /// The labels of the places that the robot would rather visit later.
    pub(crate) postponed: FxHashSet<String>,
    /// The unvisited vertices that the robot has barred. They need no visit, and no snapshot shows them.
    withdrawn: FxHashSet<VertexId>,
}

impl PartialMap {
    pub(crate) fn new(rules: BallRules, labels_are_names: bool) -> Self {
        Self {
            rules,
            labels_are_names,
            graph: PortGraph::default(),
            records: Vec::new(),
            needs_look: Vec::new(),
            text_table: TextTable::default(),
            landmarks: Carriers::default(),
            names: Carriers::default(),
            counts: Counts::default(),
            created: 0,
            current: HOMEBASE,
            trail: VecDeque::new(),
            changes: Vec::new(),
            committed: Counts::default(),
            in_ball: Vec::new(),
            doors: Doors::default(),
            postponed: FxHashSet::default(),
            withdrawn: FxHashSet::default(),
        }
    }

    pub(crate) fn rules(&self) -> BallRules {
        self.rules
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// The number of ids in use. Vertices that were merged away keep theirs until `compact`.
    pub(crate) fn id_bound(&self) -> usize {
        self.records.len()
    }

    /// The id that the next new vertex will get.
    pub(crate) fn next_id(&self) -> VertexId {
        VertexId::new(self.id_bound())
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = VertexId> + '_ {
        self.vertices_from(HOMEBASE)
    }

    /// The vertices from the id `first` on, without those that were merged away.
    pub(crate) fn vertices_from(&self, first: VertexId) -> impl Iterator<Item = VertexId> + '_ {
        let ids = (first.index()..self.id_bound()).map(VertexId::new);
        ids.filter(|&vertex| self.record(vertex).merged_into == vertex)
    }

    pub(crate) fn counts(&self) -> Counts {
        self.counts
    }

    pub(crate) fn current(&self) -> VertexId {
        self.current
    }

    pub(crate) fn record(&self, vertex: VertexId) -> &VertexRecord {
        &self.records[vertex]
    }

    pub(crate) fn is_postponed(&self, vertex: VertexId) -> bool {
        let label = self.text_table.get(self.record(vertex).texts.label);
        self.postponed.contains(label)
    }

    pub(crate) fn is_visited(&self, vertex: VertexId) -> bool {
        self.record(vertex).looks > 0
    }

    /// Whether the robot has yet to go to `vertex` and look: it is not settled, nor merged away.
    pub(crate) fn needs_look(&self, vertex: VertexId) -> bool {
        self.needs_look[vertex]
    }

    pub(crate) fn edges(&self, vertex: VertexId) -> &[HalfEdge] {
        self.graph.edges(vertex)
    }

    pub(crate) fn edge(&self, vertex: VertexId, port: Port) -> Option<&HalfEdge> {
        self.graph.edge(vertex, port)
    }

    pub(crate) fn edge_to(&self, vertex: VertexId, target: VertexId) -> Option<&HalfEdge> {
        self.graph.edge_to(vertex, target)
    }

    /// The vertex that `vertex` has become through merges.
    pub(crate) fn find(&self, mut vertex: VertexId) -> VertexId {
        while self.record(vertex).merged_into != vertex {
            vertex = self.record(vertex).merged_into;
        }
        vertex
    }

    pub(crate) fn stand_on(&mut self, vertex: VertexId) {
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
    pub(crate) fn add_vertex(&mut self, seen_from: VertexId, offset: Offset) -> VertexId {
        let position = self.record(seen_from).position().zip(offset.get());
        self.push_record(position.map(|(origin, offset)| origin + offset))
    }

    /// Adds an edge for which `relate` gave `Relation::Absent`.
    pub(crate) fn add_edge(&mut self, source: VertexId, edge: HalfEdge) {
        self.graph.add_edge(source, edge);
        self.counts.edges += 1;
        self.changes.push(Change::AddedEdge(source, edge));
    }

    /// Counts a look at the current vertex, unless that is settled. The caller adds the edges.
    pub(crate) fn count_look(&mut self, ball: &SeenBall) {
        if !self.needs_look(self.current) {
            return;
        }
        let old = *self.record(self.current);
        let record = VertexRecord {
            position: old.position().or(ball.position).unwrap_or(old.position),
            signature: ball.signature,
            degree: ball.spokes.len() as u32,
            rim: ball.rim.len() as u32,
            looks: old.looks + 1,
            texts: old.texts.with(ball.texts),
            ..old
        };
        self.rewrite(self.current, record);
    }

    /// The changes since the last `commit`, in order.
    pub(crate) fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Makes the changes so far permanent, and tells whether there were any.
    pub(crate) fn commit(&mut self) -> bool {
        let has_changed = !self.changes.is_empty();
        self.changes.clear();
        self.committed = self.counts;
        self.current = self.find(self.current);
        has_changed
    }

    /// Undoes the changes since the last `commit`, so that a bad observation leaves the map as it
    /// was. Doors, landmarks and names are not restored, so exploring must not go on after this.
    pub(crate) fn roll_back(&mut self) {
        while let Some(change) = self.changes.pop() {
            match change {
                Change::AddedVertex => {
                    self.graph.pop_vertex();
                    self.records.pop();
                    self.needs_look.pop();
                }
                Change::AddedEdge(source, edge) => self.graph.remove_edge(source, edge),
                Change::RemovedEdge(source, edge) => self.graph.add_edge(source, edge),
                Change::Rewrote { vertex, old } => _ = self.store(vertex, old),
                Change::Merged { .. } => {}
            }
        }
        self.counts = self.committed;
        if !self.is_empty() && self.current.index() >= self.id_bound() {
            self.trail.pop_back();
            self.current = self.trail.back().map_or(HOMEBASE, |&last| self.find(last));
        }
    }

    fn push_record(&mut self, position: Option<Vector3<f64>>) -> VertexId {
        let vertex = self.next_id();
        self.graph.push_vertex();
        self.records.push(VertexRecord {
            position: position.unwrap_or(Vector3::repeat(f64::NAN)),
            signature: 0,
            degree: 0,
            rim: 0,
            looks: 0,
            texts: Texts::default(),
            folded_by: None,
            key: self.created,
            merged_into: vertex,
        });
        self.needs_look.push(true);
        self.created = self.created.saturating_add(1);
        self.counts.vertices += 1;
        self.changes.push(Change::AddedVertex);
        vertex
    }

    /// Replaces the record of a vertex that is not merged away, and keeps the counts in step.
    fn rewrite(&mut self, vertex: VertexId, record: VertexRecord) {
        let old = self.store(vertex, record);
        self.changes.push(Change::Rewrote { vertex, old });
        let is_kept = record.merged_into == vertex;
        let follow = |count: u64, looks: u32| {
            count + u64::from(is_kept && record.looks >= looks) - u64::from(old.looks >= looks)
        };
        self.counts.vertices = follow(self.counts.vertices, 0);
        self.counts.visited = follow(self.counts.visited, 1);
        self.counts.settled = follow(self.counts.settled, self.rules.looks_per_place());
    }

    fn store(&mut self, vertex: VertexId, record: VertexRecord) -> VertexRecord {
        self.needs_look[vertex] =
            record.merged_into == vertex && record.looks < self.rules.looks_per_place();
        std::mem::replace(&mut self.records[vertex], record)
    }
}
