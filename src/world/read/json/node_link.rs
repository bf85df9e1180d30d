//! The node-link data of networkx. Maps saved as JSON are in this format too.

use serde::Deserialize;
use serde_json::Value;

use super::stream::for_each;
use super::{number, position, required, text_of};
use crate::world::WorldError;
use crate::world::read::annotated::{AnnotatedGraph, EdgeRecord, VertexRecord};

#[derive(Default, Deserialize)]
#[serde(default)]
struct Node {
    id: Value,
    label: Value,
    landmark: Value,
    visited: Value,
    x: Value,
    y: Value,
    z: Value,
    pos: Value,
    yaw: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Edge {
    source: Value,
    target: Value,
    source_port: Value,
    target_port: Value,
    port_owner: Value,
    weight: Value,
    closed: Value,
}

/// `edge_key` is `edges`, or `links` in files from older networkx releases and from D3.
pub(super) fn read(
    text: &str,
    edge_key: &str,
    directed: bool,
) -> Result<AnnotatedGraph, WorldError> {
    let mut graph = AnnotatedGraph::default();
    for_each(text, "nodes", |node: Node| {
        let listed = || position(&node.pos[0], &node.pos[1], &node.pos[2]);
        let record = VertexRecord {
            position: position(&node.x, &node.y, &node.z).or_else(listed),
            yaw: number(&node.yaw),
            label: text_of(&node.label).unwrap_or_default(),
            landmark: text_of(&node.landmark).unwrap_or_default(),
            is_unvisited: node.visited == false,
        };
        // D3 refers to nodes without ids by their index in the list.
        let id = text_of(&node.id).unwrap_or_else(|| graph.vertex_count().to_string());
        graph.add_vertex(&id, record)
    })?;
    for_each(text, edge_key, |edge: Edge| {
        graph.add_edge(&EdgeRecord {
            ends: [
                required(&edge.source, "an edge's `source`")?,
                required(&edge.target, "an edge's `target`")?,
            ],
            ports: [text_of(&edge.source_port), text_of(&edge.target_port)],
            port_owner: text_of(&edge.port_owner),
            directed,
            weighted: !edge.weight.is_null(),
            closed: edge.closed == true,
        })
    })?;
    Ok(graph)
}
