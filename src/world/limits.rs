//! The limits that bound the time and memory of loading a world. `docs/worlds.md` lists them.

use super::error::{WorldError, excerpt};
use crate::graph::Graph;
use crate::protocol::{MAX_DEGREE, MAX_RIM, MAX_TEXT_BYTES, Position};

pub(super) const MAX_VERTICES: u64 = 10_000_000;
pub(super) const MAX_EDGES: u64 = 50_000_000;
pub(super) const MAX_FILE_BYTES: u64 = 1 << 30;
pub(super) const MAX_FLOOR_YAML_BYTES: usize = 1 << 20;
/// The limit for a route graph in YAML. It is lower than for other files because the parsed
/// document takes many times the memory of its text.
pub(super) const MAX_GRAPH_YAML_BYTES: usize = 1 << 26;
/// The blank and comment lines that any file may have. Each line of data allows a few more.
pub(super) const MAX_IDLE_LINES: u64 = 1_000_000;
/// The longest row of an edge list.
pub(super) const MAX_ROW_BYTES: usize = 1 << 20;
pub(super) const MAX_PIXELS: u64 = 1 << 28;
/// The deepest nesting in XML and YAML. It equals the limit that `serde_json` puts on JSON.
pub(super) const MAX_NESTING: usize = 128;
/// In metres. This is ample for any planet, and keeps sums and squares of lengths finite.
const MAX_COORDINATE: f64 = 1e12;

/// Refuses too many vertices or edges. A caller that knows only one count passes 0 for the other.
pub(super) fn check_size(vertices: u64, edges: u64) -> Result<(), WorldError> {
    let (limit, what) = if vertices > MAX_VERTICES {
        (MAX_VERTICES, "vertices")
    } else if edges > MAX_EDGES {
        (MAX_EDGES, "edges")
    } else {
        return Ok(());
    };
    Err(WorldError::new(format!(
        "the world is too large: the limit is {limit} {what}"
    )))
}

/// Refuses a vertex with more neighbours than an observation can carry.
pub(super) fn check_degrees(graph: &Graph) -> Result<(), WorldError> {
    if graph
        .vertices()
        .all(|vertex| graph.arcs(vertex).len() <= MAX_DEGREE)
    {
        return Ok(());
    }
    Err(WorldError::new(format!(
        "a vertex has too many neighbours: the limit is {MAX_DEGREE}"
    )))
}

/// Refuses a ball with more rim edges than an observation can carry.
pub(super) fn check_rim(edges: u64) -> Result<(), WorldError> {
    if edges <= MAX_RIM as u64 {
        return Ok(());
    }
    Err(WorldError::new(format!(
        "a vertex has too many edges among its neighbours for one observation: the limit is \
         {MAX_RIM}"
    )))
}

/// Applies `check_rim` to the ball of every vertex.
pub(super) fn check_rims(graph: &Graph) -> Result<(), WorldError> {
    match graph.edge_count() > MAX_RIM {
        true => check_rim(graph.rim_above(MAX_RIM).unwrap_or(0) as u64),
        false => Ok(()),
    }
}

pub(super) fn check_text(what: &str, text: &str) -> Result<(), WorldError> {
    if text.len() <= MAX_TEXT_BYTES {
        return Ok(());
    }
    Err(WorldError::new(format!(
        "the {what} {} is too long: the limit is {MAX_TEXT_BYTES} bytes",
        excerpt(text)
    )))
}

/// Whether every coordinate is finite and within `MAX_COORDINATE`.
pub(super) fn is_usable(position: &Position) -> bool {
    position.iter().all(|x| x.abs() <= MAX_COORDINATE)
}
