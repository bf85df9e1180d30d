//! A world as a generator or a file gives it.

use crate::graph::Graph;
use crate::protocol::Position;

/// A connected graph for the simulated robot to walk in.
///
/// Each per-vertex list is either empty, for a world without that data, or has one entry a vertex.
#[derive(Clone, Debug)]
pub struct World {
    pub(crate) graph: Graph,
    /// What the file calls each vertex. Where empty, a vertex is named by its index.
    pub(crate) names: Vec<String>,
    pub(crate) positions: Vec<Position>,
    pub(crate) labels: Vec<String>,
    /// The landmarks of a saved map.
    pub(crate) landmarks: Vec<String>,
    /// The ports of a saved map, one for each arc of `graph`.
    pub(crate) ports: Vec<u32>,
    /// The homebase of a saved map.
    pub(crate) homebase: Option<u32>,
}

impl World {
    /// A world with nothing but its edges. `graph` is connected and has a vertex.
    pub(crate) fn bare(graph: Graph) -> Self {
        Self {
            graph,
            names: Vec::new(),
            positions: Vec::new(),
            labels: Vec::new(),
            landmarks: Vec::new(),
            ports: Vec::new(),
            homebase: None,
        }
    }

    /// The number of places.
    pub fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    /// The number of links between places.
    pub fn edge_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// The vertex that the world's source calls `name`.
    pub(crate) fn vertex_named(&self, name: &str) -> Option<u32> {
        if self.names.is_empty() {
            return name
                .parse()
                .ok()
                .filter(|v| self.graph.vertices().contains(v));
        }
        self.names
            .iter()
            .position(|known| known == name)
            .map(|v| v as u32)
    }
}
