//! Collecting edges as a file lists them, and reducing them to a simple graph.

use rustc_hash::FxHashMap;

use super::counted;
use crate::graph::Graph;
use crate::world::{World, WorldError, limits};

/// Named vertices, and edges that may still be directed, repeated or self-loops.
#[derive(Default)]
pub(super) struct Draft {
    vertices: FxHashMap<String, u32>,
    edges: Vec<(u32, u32)>,
    /// How many edges the file declares to be directed.
    pub(super) directed: usize,
    /// How many edges carry a weight or other columns.
    pub(super) weighted: usize,
    pub(super) listing: Listing,
}

/// How a format lists an edge that can be driven both ways. This decides which edges the warning
/// about dropped directions counts, unless the file itself declares edges to be directed.
#[derive(Clone, Copy, Default)]
pub(super) enum Listing {
    /// The edge is listed once, so an edge that is repeated in reverse suggests a directed graph.
    #[default]
    Once,
    /// The edge is listed once in each direction, so an edge without its reverse is one-way.
    AsLanes,
    /// The edge may be listed in one direction or in both, and neither gets a warning.
    Freely,
}

impl Draft {
    pub(super) fn find(&self, name: &str) -> Option<u32> {
        self.vertices.get(name).copied()
    }

    /// The vertex called `name`, which is added if it is new.
    pub(super) fn vertex(&mut self, name: &str) -> Result<u32, WorldError> {
        if let Some(vertex) = self.find(name) {
            return Ok(vertex);
        }
        let vertex = self.vertices.len() as u32;
        limits::check_text("name", name)?;
        limits::check_size(u64::from(vertex) + 1, 0)?;
        self.vertices.insert(name.to_owned(), vertex);
        Ok(vertex)
    }

    pub(super) fn add_edge(&mut self, a: u32, b: u32) -> Result<(), WorldError> {
        self.edges.push((a, b));
        limits::check_size(0, self.edges.len() as u64)
    }

    pub(super) fn edges(&self) -> &[(u32, u32)] {
        &self.edges
    }

    /// Builds the simple graph, which may be disconnected, and warns of what was dropped.
    pub(super) fn finish(mut self, warnings: &mut Vec<String>) -> Result<World, WorldError> {
        if self.vertices.is_empty() {
            return Err(WorldError::at(1, "the graph is empty: it has no vertices"));
        }
        let mut world = World::bare(Graph::from_edges(self.vertices.len(), &self.edges));
        self.report_dropped(world.edge_count(), warnings);
        world.names = vec![String::new(); self.vertices.len()];
        for (name, vertex) in self.vertices {
            world.names[vertex as usize] = name;
        }
        Ok(world)
    }

    /// Adds a warning for each kind of loss. `kept` is the number of edges in the simple graph.
    fn report_dropped(&mut self, kept: usize, warnings: &mut Vec<String>) {
        let listed = self.edges.len();
        self.edges.retain(|(a, b)| a != b);
        let proper = self.edges.len();
        if proper > kept {
            self.edges.sort_unstable();
            self.edges.dedup();
        }
        // Each kept edge is now listed once, or once in each direction.
        let reversed = self.edges.len() - kept;
        let mut warn = |count: usize, before: &str, noun: &str, after: &str| {
            if count > 0 {
                warnings.push(format!("dropped {before}{}{after}", counted(count, noun)));
            }
        };
        let (count, noun, remark) = match self.listing {
            _ if self.directed > 0 => (self.directed, "edge", ""),
            Listing::Once => (reversed, "edge", " repeated the other way round"),
            Listing::AsLanes => (kept - reversed, "one-way edge", ""),
            Listing::Freely => (0, "edge", ""),
        };
        warn(count, "the direction of ", noun, remark);
        warn(
            self.weighted,
            "the weights or extra columns of ",
            "edge",
            "",
        );
        warn(listed - proper, "", "self-loop", "");
        warn(proper - self.edges.len(), "", "repeated edge", "");
    }
}
