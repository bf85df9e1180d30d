//! The bounds on what a world may cost. `docs/worlds.md` lists them for users.

use super::error::{WorldError, excerpt};
use crate::graph::Graph;
use crate::protocol::{MAX_DEGREE, MAX_RIM, MAX_TEXT_BYTES, Position};

pub(super) const MAX_VERTICES: u64 = 10_000_000;
pub(super) const MAX_EDGES: u64 = 50_000_000;
pub(super) const MAX_FILE_BYTES: u64 = 1 << 30;
pub(super) const MAX_FLOOR_YAML_BYTES: usize = 1 << 20;
/// A YAML document is held whole, which takes many times the size of its text.
pub(super) const MAX_GRAPH_YAML_BYTES: usize = 1 << 26;
/// How far blank and comment lines may outnumber the others, beyond a few for each of those.
pub(super) const MAX_IDLE_LINES: u64 = 1_000_000;
/// A row of an edge list.
pub(super) const MAX_ROW_BYTES: usize = 1 << 20;
pub(super) const MAX_PIXELS: u64 = 1 << 28;
/// The depth of XML and YAML. It is the one that `serde_json` allows the values that it builds.
pub(super) const MAX_NESTING: usize = 128;
/// Far enough for any planet, and near enough that sums and squares of lengths stay finite.
const MAX_COORDINATE: f64 = 1e12;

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

/// No observation could describe a vertex with more neighbours.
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

/// Nor could it describe one with more edges among its neighbours.
pub(super) fn check_rim(edges: u64) -> Result<(), WorldError> {
    if edges <= MAX_RIM as u64 {
        return Ok(());
    }
    Err(WorldError::new(format!(
        "a vertex has too many edges among its neighbours for one observation: the limit is {MAX_RIM}"
    )))
}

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

pub(super) fn is_usable(position: &Position) -> bool {
    position.iter().all(|x| x.abs() <= MAX_COORDINATE)
}
