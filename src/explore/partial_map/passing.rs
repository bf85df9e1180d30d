//! What the map learns from a robot that drives through a new place without looking.
//!
//! Such a vertex is *passed*: its degree and texts are known, and so are the edges that the robot
//! came and left by. It is not visited, so the map cannot be complete until the robot looks there
//! or the vertex merges into a visited one.

use super::{
    HUB_DEGREE, HalfEdge, Offset, PartialMap, Port, SeenBall, Texts, VertexId, VertexRecord,
};

impl PartialMap {
    pub(crate) fn is_passed(&self, vertex: VertexId) -> bool {
        !self.is_visited(vertex) && self.record(vertex).degree > 0
    }

    /// The number of ports that the robot has reported at `vertex`, if it has stood there.
    pub(crate) fn degree(&self, vertex: VertexId) -> Option<u32> {
        let degree = self.record(vertex).degree;
        (degree > 0 || self.is_visited(vertex)).then_some(degree)
    }

    /// Whether the robot has reported so many ports at `vertex` that its ball is worth avoiding.
    pub(crate) fn is_hub(&self, vertex: VertexId) -> bool {
        self.record(vertex).degree as usize > HUB_DEGREE
    }

    /// Whether the robot has stood on `vertex`, and so has read all its texts.
    pub(super) fn was_stood_on(&self, vertex: VertexId) -> bool {
        self.degree(vertex).is_some()
    }

    /// Notes what the robot reports of the current vertex, which is not visited.
    pub(crate) fn pass(&mut self, degree: u32, texts: Texts) {
        if !self.was_stood_on(self.current) {
            let old = *self.record(self.current);
            let texts = old.texts.with(texts);
            self.rewrite(
                self.current,
                VertexRecord {
                    degree,
                    texts,
                    ..old
                },
            );
        }
    }

    /// Adds the edge by which the robot has left the current vertex, where the map has none at
    /// `port`, and a new vertex behind it.
    pub(crate) fn add_crossed_edge(&mut self, port: Port, back_port: Port) -> HalfEdge {
        let offset = Offset::UNKNOWN;
        let edge = HalfEdge {
            port,
            back_port,
            target: self.add_vertex(self.current, offset),
            offset,
        };
        self.add_edge(self.current, edge);
        edge
    }

    /// Gives the edges of the current vertex that were crossed unseen their vectors from `ball`.
    pub(super) fn measure_crossed_edges(&mut self, ball: &SeenBall) {
        let here = self.current;
        let edges = self.edges(here).iter();
        let unmeasured = edges.filter(|edge| edge.offset.get().is_none());
        let measured = unmeasured.filter_map(|edge| {
            let offset = ball.spoke(edge.port)?.offset;
            Some(HalfEdge { offset, ..*edge })
        });
        for edge in measured.collect::<Vec<_>>() {
            self.graph.replace_edge(here, edge);
        }
    }
}
