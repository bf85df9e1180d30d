//! networkx node-link data.

use std::io::{self, Write};

use serde::Serialize;

use super::header::{FORMAT_VERSION, Header};
use super::{measured_positions, write_json_array};
use crate::explore::Map;

#[derive(Serialize)]
struct Node<'a> {
    id: usize,
    visited: bool,
    label: &'a str,
    landmark: &'a str,
    #[serde(flatten)]
    position: Option<Coordinates>,
}

#[derive(Serialize)]
struct Coordinates {
    x: f64,
    y: f64,
    z: f64,
}

#[derive(Serialize)]
struct Edge {
    source: u32,
    target: u32,
    source_port: u32,
    target_port: u32,
    /// The node that `source_port` is at, since tools may swap the ends of an undirected edge.
    port_owner: u32,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    closed: bool,
}

pub(super) fn write(map: &Map, out: &mut impl Write) -> io::Result<()> {
    let positions = measured_positions(map);
    let nodes = map.vertices.iter().enumerate().map(|(id, vertex)| Node {
        id,
        visited: vertex.visited,
        label: &vertex.label,
        landmark: &vertex.landmark,
        position: positions.get(id).map(|&[x, y, z]| Coordinates { x, y, z }),
    });
    let edges = map.edges.iter().map(|edge| Edge {
        source: edge.a,
        target: edge.b,
        source_port: edge.port_a,
        target_port: edge.port_b,
        port_owner: edge.a,
        closed: edge.closed,
    });
    write_node_link((FORMAT_VERSION, &Header::of(map)), nodes, edges, out)
}

pub(super) fn write_node_link(
    (version, header): (u32, &impl Serialize),
    nodes: impl Iterator<Item = impl Serialize>,
    edges: impl Iterator<Item = impl Serialize>,
    out: &mut impl Write,
) -> io::Result<()> {
    let header = serde_json::to_string(header)?;
    writeln!(out, "{{\n\"format_version\": {version},")?;
    writeln!(out, "\"directed\": false,\n\"multigraph\": false,")?;
    write!(out, "\"graph\": {header},\n\"nodes\": ")?;
    write_json_array(out, nodes)?;
    write!(out, ",\n\"edges\": ")?;
    write_json_array(out, edges)?;
    writeln!(out, "\n}}")
}
