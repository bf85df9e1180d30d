//! Layouts in VDMA's Layout Interchange Format (LIF), which VDA 5050 fleet managers load.
//!
//! Version 1 lists `layouts` at the top, and version 2 groups them in `origins`. An edge is
//! one-way, and may end in another layout, as at a lift.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::stream::{self, located};
use super::{number, position, required, text_of};
use crate::world::read::annotated::{
    AnnotatedGraph, EdgeRecord, Header, VertexRecord, left_out_warning,
};
use crate::world::read::draft::Listing;
use crate::world::read::text::line_at;
use crate::world::{World, WorldError};

/// The top of the file, or one of the `origins` of version 2.
#[derive(Deserialize)]
struct Origin<'a> {
    #[serde(borrow)]
    layouts: Option<Vec<Layout<'a>>>,
    origins: Option<Vec<Origin<'a>>>,
}

/// One layout. Its nodes and edges stay slices of the file's text, because the offset of a slice
/// gives the line for an error.
#[derive(Deserialize)]
#[serde(
    rename_all = "camelCase",
    expecting = "a layout with `nodes` and `edges`"
)]
struct Layout<'a> {
    #[serde(default)]
    layout_id: Value,
    #[serde(default)]
    layout_description: Value,
    #[serde(borrow)]
    nodes: Option<Vec<&'a RawValue>>,
    edges: Option<Vec<&'a RawValue>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "a node as an object")]
struct Node {
    node_id: Value,
    node_name: Value,
    node_position: Value,
    vehicle_type_node_properties: Value,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "an edge as an object")]
struct Edge {
    start_node_id: Value,
    end_node_id: Value,
}

/// A parsed node, with the index of its layout and its slice of the file's text.
struct ParsedNode<'a> {
    layout: usize,
    source: &'a RawValue,
    id: String,
    name: String,
    node: Node,
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    let layouts = layouts(text, warnings)?;
    let at = |source: &RawValue| {
        let offset = source.get().as_ptr().addr() - text.as_ptr().addr();
        move |error: WorldError| error.on_line(line_at(text.as_bytes(), offset))
    };
    let mut nodes = Vec::new();
    for (index, layout) in layouts.iter().enumerate() {
        for &source in layout.nodes.iter().flatten() {
            nodes.push(parse_node(index, source).map_err(at(source))?);
        }
    }
    let (mut layout_of_id, mut name_counts) = (FxHashMap::default(), FxHashMap::default());
    for parsed in &nodes {
        // The entry holds the only layout that uses this id, or `None` if several do.
        let only_layout = layout_of_id
            .entry(&parsed.id)
            .or_insert(Some(parsed.layout));
        only_layout.take_if(|only_layout| *only_layout != parsed.layout);
        *name_counts.entry(&parsed.name).or_insert(0) += 1;
    }
    // Ids should be unique in the file, but some editors number each layout's nodes anew. An id
    // that several layouts use therefore gets its layout's id as a prefix.
    let unique_id = |id: &String, layout: usize| match layout_of_id.get(id) {
        Some(None) => {
            let layout_id = text_of(&layouts[layout].layout_id);
            format!("{}:{id}", layout_id.unwrap_or_else(|| layout.to_string()))
        }
        _ => id.clone(),
    };

    let mut graph = AnnotatedGraph::default();
    graph.draft.listing = Listing::AsLanes;
    for parsed in &nodes {
        let (id, point) = (
            unique_id(&parsed.id, parsed.layout),
            &parsed.node.node_position,
        );
        let is_named = !parsed.name.is_empty() && name_counts[&parsed.name] == 1;
        let record = VertexRecord {
            position: position(&point["x"], &point["y"], &Value::Null),
            yaw: number(&parsed.node.vehicle_type_node_properties[0]["theta"]),
            label: if is_named { &parsed.name } else { &id }.clone(),
            ..VertexRecord::default()
        };
        graph.add_vertex(&id, record).map_err(at(parsed.source))?;
    }
    for (index, layout) in layouts.iter().enumerate() {
        for &source in layout.edges.iter().flatten() {
            let added = ends(source).and_then(|ends| {
                let [start, end] = ends.map(|id| unique_id(&id, index));
                graph.add_edge(&EdgeRecord::between(start, end))
            });
            added.map_err(at(source))?;
        }
    }
    let mut world = graph.finish(&Header::default(), warnings)?;
    // A map saved as LIF says in its description whether it is unfinished, lacks edges, or has
    // coordinates that were not measured.
    for description in layouts
        .iter()
        .filter_map(|it| it.layout_description.as_str())
    {
        if description.starts_with("UNFINISHED MAP") {
            warnings.push("the map is unfinished: its description says so".to_owned());
        }
        let left_out = description.split_once("; EDGES LEFT OUT: ");
        warnings.extend(left_out.and_then(|(_, count)| left_out_warning(count)));
        if description.contains("; NOT MEASURED") {
            world.positions = Vec::new();
        }
    }
    Ok(world)
}

fn layouts<'a>(text: &'a str, warnings: &mut Vec<String>) -> Result<Vec<Layout<'a>>, WorldError> {
    let file: Origin = serde_json::from_str(text).map_err(|error| located(&error))?;
    let origins = file.origins.unwrap_or_default();
    if origins.len() > 1 {
        warnings.push(format!(
            "the layouts have {} different origins, which were laid on top of each other",
            origins.len()
        ));
    }
    let grouped = origins.into_iter().filter_map(|origin| origin.layouts);
    Ok(file.layouts.into_iter().chain(grouped).flatten().collect())
}

fn parse_node(layout: usize, source: &RawValue) -> Result<ParsedNode<'_>, WorldError> {
    let node: Node = stream::parse_part(source)?;
    Ok(ParsedNode {
        layout,
        source,
        id: required(&node.node_id, "a LIF node's `nodeId`")?,
        name: text_of(&node.node_name).unwrap_or_default(),
        node,
    })
}

fn ends(source: &RawValue) -> Result<[String; 2], WorldError> {
    let edge: Edge = stream::parse_part(source)?;
    Ok([
        required(&edge.start_node_id, "a LIF edge's `startNodeId`")?,
        required(&edge.end_node_id, "a LIF edge's `endNodeId`")?,
    ])
}
