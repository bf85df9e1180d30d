//! The topological maps of LCAS's `topological_navigation`: `tmap2`, and the bare list of nodes
//! that came before it.
//!
//! Each entry holds a `node` with a `name`, a `pose` and one-way `edges`. Each edge names the
//! `node` at its far end.

use nalgebra::{Isometry3, Point3, Quaternion, UnitQuaternion, Vector3};

use super::{Value, list, text};
use crate::protocol::Position;
use crate::world::error::excerpt;
use crate::world::read::annotated::{AnnotatedGraph, EdgeRecord, Header, VertexRecord};
use crate::world::read::counted;
use crate::world::read::draft::Listing;
use crate::world::{World, WorldError, limits};

pub(super) fn recognises(root: Value) -> bool {
    let first = root.get("nodes").unwrap_or(root).item(0);
    root.get("pointset").is_some() || first.is_some_and(|entry| entry.get("node").is_some())
}

pub(super) fn read(root: Value, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    let entries: Vec<Value> = match root.items() {
        Some(entries) => entries.collect(),
        None => list(root, "nodes")?.collect(),
    };
    let nodes = entries.into_iter().map(|entry| {
        let named = entry
            .get("node")
            .and_then(|node| Some((text(node, "name")?, node)));
        named.ok_or_else(|| entry.error("expected a `node` with a `name`"))
    });
    let nodes: Vec<(&str, Value)> = nodes.collect::<Result<_, _>>()?;

    let mut graph = AnnotatedGraph::default();
    graph.draft.listing = Listing::AsLanes;
    for &(name, node) in &nodes {
        let record = VertexRecord {
            position: position(node, root.get("transformation")),
            label: name.to_owned(),
            ..VertexRecord::default()
        };
        let added = graph.add_vertex(name, record);
        added.map_err(|error| error.on_line(node.line()))?;
    }
    // Removing a node with the package's own tools can leave edges that lead to it.
    let (mut dangling, mut first_missing) = (0, None);
    for (name, node) in nodes {
        for edge in list(node, "edges")? {
            let far = text(edge, "node").ok_or_else(|| edge.error("an edge names no `node`"))?;
            let added = if graph.draft.find(far).is_some() {
                graph.add_edge(&EdgeRecord::between(name.to_owned(), far.to_owned()))
            } else {
                dangling += 1;
                first_missing.get_or_insert((far, edge.line()));
                limits::check_size(0, dangling as u64)
            };
            added.map_err(|error| error.on_line(edge.line()))?;
        }
    }
    if let Some((name, line)) = first_missing {
        warnings.push(format!(
            "dropped {} to nodes that the map lacks, such as {} on line {line}",
            counted(dangling, "edge"),
            excerpt(name)
        ));
    }
    graph.finish(&Header::default(), warnings)
}

/// The node's position in the parent frame of the map's `transformation`. The file may give it in
/// the child frame instead, and then it is transformed.
fn position(node: Value, transformation: Option<Value>) -> Option<Position> {
    let position = vector(node.get("pose")?.get("position")?)?;
    let frame = text(node, "parent_frame").or(text(node, "nav_frame"));
    let applies = |&transformation: &Value| {
        let keys = ["topo_frame_id", "child", "parent"];
        // Some files give the child frame as `topo_frame_id`. That is then also the frame of any
        // node that names none.
        let [default, child, parent] = keys.map(|key| text(transformation, key));
        let frame = frame.or(default);
        frame.is_some() && frame == child.or(default) && frame != parent
    };
    let motion = transformation.filter(applies).and_then(rigid_motion);
    Some((motion.unwrap_or_default() * Point3::from(position)).into())
}

fn rigid_motion(transformation: Value) -> Option<Isometry3<f64>> {
    let rotation = transformation.get("rotation")?;
    let rotation = Quaternion::from_parts(rotation.get("w")?.number(), vector(rotation)?);
    let translation = vector(transformation.get("translation")?)?;
    let rotation = UnitQuaternion::try_new(rotation, f64::EPSILON).unwrap_or_default();
    Some(Isometry3::from_parts(translation.into(), rotation))
}

fn vector(mapping: Value) -> Option<Vector3<f64>> {
    let [x, y, z] = ["x", "y", "z"].map(|axis| mapping.get(axis).map(Value::number));
    Some(Vector3::new(x?, y?, z.unwrap_or(0.0)))
}
