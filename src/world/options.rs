//! The choices that a caller makes when loading a world.

/// Choices that some sources of worlds need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The side of a floor's cell in metres, for map_server and Moving AI files.
    pub cell_size: f64,
    /// The line of a graph6 file to read, counted from 1.
    pub line: Option<usize>,
    /// Chooses among the worlds of a random generator.
    pub seed: u64,
    /// Where the robot will start, as [`World::vertex_named`](super::World::vertex_named) takes it.
    /// Of a disconnected graph, the part with this vertex is kept in place of the largest.
    pub start: Option<String>,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            cell_size: 0.25,
            line: None,
            seed: 0,
            start: None,
        }
    }
}
