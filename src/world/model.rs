//! A world as a generator or a file gives it.

use super::error::WorldError;
use super::limits;
use crate::explore::HUB_DEGREE;
use crate::graph::{Classification, Graph};
use crate::plane::Vector;
use crate::protocol::Position;

/// A connected graph for the simulated robot to walk in.
///
/// Each per-vertex list is either empty, for a world without that data, or has one entry a vertex.
#[derive(Clone, Debug)]
pub struct World {
    pub(crate) graph: Graph,
    /// What the file calls each vertex, for finding the start. The robot never reports these names.
    /// If the list is empty, vertices go by their indices.
    pub(crate) names: Vec<String>,
    /// The column and row of each vertex of a floor.
    pub(crate) cells: Vec<(u32, u32)>,
    /// On a floor, the vector in metres from a cell to the next in its row.
    pub(crate) cell_side: Option<Vector>,
    pub(crate) positions: Vec<Position>,
    pub(crate) labels: Vec<String>,
    /// The landmarks that the file gives, with an empty text for a vertex that has none.
    pub(crate) landmarks: Vec<String>,
    /// The heading of a robot on each vertex, where the file gives one.
    pub(crate) yaws: Vec<Option<f64>>,
    /// The ports that the file gives, if any: one for each arc (edge in one direction) of `graph`.
    pub(crate) ports: Vec<u32>,
    /// The homebase of a saved map.
    pub(crate) homebase: Option<u32>,
}

impl World {
    /// A world with nothing but its edges. `graph` has a vertex. It may be disconnected only while
    /// a file is being read, until one part is chosen.
    pub(crate) fn bare(graph: Graph) -> Self {
        Self {
            graph,
            names: Vec::new(),
            cells: Vec::new(),
            cell_side: None,
            positions: Vec::new(),
            labels: Vec::new(),
            landmarks: Vec::new(),
            yaws: Vec::new(),
            ports: Vec::new(),
            homebase: None,
        }
    }

    /// The world on the vertices `0..vertex_count`. Self-loops and repeated edges are dropped.
    ///
    /// # Errors
    /// If the graph is empty, too large or not connected, or an edge ends outside it.
    pub fn from_edges(vertex_count: usize, edges: &[(u32, u32)]) -> Result<Self, WorldError> {
        limits::check_size(vertex_count as u64, edges.len() as u64)?;
        let outside = |&&(a, b): &&(u32, u32)| a.max(b) as usize >= vertex_count;
        if let Some((a, b)) = edges.iter().find(outside) {
            return Err(WorldError::new(format!(
                "the edge ({a}, {b}) ends outside the {vertex_count} vertices"
            )));
        }
        let graph = Graph::from_edges(vertex_count, edges);
        match graph.parts().count {
            0 => Err(WorldError::new("a world needs at least one vertex")),
            1 => Ok(Self::bare(graph)),
            parts => Err(WorldError::new(format!(
                "the graph is not connected: it has {parts} parts"
            ))),
        }
    }

    /// Gives each vertex a position.
    ///
    /// # Errors
    /// If there is not exactly one position for each vertex, or a coordinate is not finite or
    /// beyond 10¹² m.
    pub fn with_positions(mut self, positions: Vec<Position>) -> Result<Self, WorldError> {
        self.check_one_per_vertex(positions.len(), "positions")?;
        if let Some(vertex) = positions.iter().position(|p| !limits::is_usable(p)) {
            return Err(WorldError::new(format!(
                "the position of vertex {vertex} is not finite, or too far out"
            )));
        }
        self.positions = positions;
        Ok(self)
    }

    /// Gives each vertex a label. An empty text stands for no label.
    ///
    /// # Errors
    /// If there is not exactly one label for each vertex, or a label is too long for an
    /// observation.
    pub fn with_labels(mut self, labels: Vec<String>) -> Result<Self, WorldError> {
        self.check_one_per_vertex(labels.len(), "labels")?;
        for label in &labels {
            limits::check_text("label", label)?;
        }
        self.labels = labels;
        Ok(self)
    }

    fn check_one_per_vertex(&self, count: usize, what: &str) -> Result<(), WorldError> {
        let vertices = self.vertex_count();
        if count == vertices {
            return Ok(());
        }
        Err(WorldError::new(format!(
            "{count} {what} were given for {vertices} vertices"
        )))
    }

    /// The number of places.
    pub fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// Every edge once, with the smaller end first.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        self.graph.edges()
    }

    /// The position of each vertex, or nothing for a world without coordinates.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// Finds out whether the world is chordal or Weetman, and counts its holes.
    pub fn classify(&self) -> Classification {
        Classification::of(&self.graph)
    }

    /// A move limit for simulated runs, so that a run which can never complete still ends. The
    /// limit is ample for other runs, unless the world has many loops and all its places look
    /// alike.
    pub fn default_move_limit(&self) -> u64 {
        // Driving through a hub without a look can cost two more moves for each loop.
        let is_hub = |vertex| self.graph.neighbors(vertex).len() > HUB_DEGREE;
        let hub_loops = match self.graph.vertices().any(is_hub) {
            true => self.edge_count() + 1 - self.vertex_count(),
            false => 0,
        };
        100 * self.vertex_count() as u64 + 10_000 + 2 * hub_loops as u64
    }
}
