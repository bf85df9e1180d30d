//! The navigation graphs that Open-RMF's fleet adapters load.
//!
//! Each level lists vertices as `[x, y, {name: ...}]`, and one-way lanes as `[start, end, {...}]`.
//! The ends of a lane are indices, from 0, into the vertices of its level.

use rustc_hash::FxHashMap;

use super::{Value, list, text};
use crate::world::error::excerpt;
use crate::world::read::annotated::{
    AnnotatedGraph, EdgeRecord, Header, VertexRecord, left_out_warning,
};
use crate::world::read::draft::Listing;
use crate::world::{World, WorldError};

const BUILDING_FILE: &str = "this is an RMF building file, which is a drawing in pixels or in map \
    coordinates: run `ros2 run rmf_building_map_tools building_map_generator nav FILE FOLDER`, and \
    name a navigation graph that it writes, such as FOLDER/0.yaml";
/// Keys that a level has in a building file of RMF's traffic editor, and never in a navigation
/// graph.
const BUILDING_KEYS: [&str; 5] = ["drawing", "walls", "floors", "measurements", "fiducials"];

pub(super) fn recognises(root: Value) -> bool {
    root.get("levels").is_some()
}

pub(super) fn read(root: Value, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    // A map saved for RMF has its own attributes under the key `binocular`.
    let about = |key| Some(text(root.get("binocular")?, key)?.to_owned());
    let mut header = Header {
        format: about("format"),
        version: about("format_version"),
        state: about("state"),
        ..Header::default()
    };
    header.check_version().map_err(|error| error.on_line(1))?;
    let levels = root.get("levels").unwrap_or(root);
    let levels = levels.entries().ok_or_else(|| {
        levels.error("the `levels` of an RMF navigation graph must map names to levels")
    })?;
    if let Some((_, level)) = levels.iter().find(|(_, level)| is_building_level(*level)) {
        return Err(level.error(BUILDING_FILE));
    }
    if let [(level, _)] = levels[..] {
        header.homebase = about("homebase").map(|index| format!("{level}:{index}"));
    }
    let mut graph = AnnotatedGraph::default();
    graph.draft.listing = Listing::AsLanes;
    // For each lift, the id of its latest vertex in the file. RMF joins that vertex to the lift's
    // next one.
    let mut last_stops = FxHashMap::default();
    for (name, level) in levels {
        let first = graph.vertex_count();
        for (index, vertex) in list(level, "vertices")?.enumerate() {
            let id = format!("{name}:{index}");
            let added = add_vertex(&mut graph, id, vertex, &mut last_stops);
            added.map_err(|error| error.on_line(vertex.line()))?;
        }
        let count = graph.vertex_count() - first;
        for lane in list(level, "lanes")? {
            let [start, end] = [0, 1].map(|side| lane_end(lane, side, name, count));
            let added = graph.add_edge(&EdgeRecord::between(start?, end?));
            added.map_err(|error| error.on_line(lane.line()))?;
        }
    }
    let mut world = graph.finish(&header, warnings)?;
    warnings.extend(about("left_out_edges").and_then(|count| left_out_warning(&count)));
    if about("measured").as_deref() == Some("false") {
        world.positions = Vec::new();
    }
    Ok(world)
}

/// Whether this is a level of a building file, whose vertices are `[x, y, z, name]`.
fn is_building_level(level: Value) -> bool {
    let first = level.get("vertices").and_then(|vertices| vertices.item(0));
    match first {
        Some(vertex) => vertex.item(3).is_some(),
        None => BUILDING_KEYS.iter().any(|key| level.get(key).is_some()),
    }
}

/// Adds a vertex. A vertex in a lift is also joined, both ways, to the lift's previous vertex.
fn add_vertex<'a>(
    graph: &mut AnnotatedGraph,
    id: String,
    vertex: Value<'a>,
    last_stops: &mut FxHashMap<&'a str, String>,
) -> Result<(), WorldError> {
    let (Some(x), Some(y)) = (vertex.item(0), vertex.item(1)) else {
        return Err(WorldError::new("expected a vertex as [x, y, {name: ...}]"));
    };
    let option = |key| text(vertex.item(2)?, key);
    // Early releases of RMF wrote the bare name in place of the options.
    let name = option("name").or_else(|| vertex.item(2)?.text());
    let record = VertexRecord {
        position: Some([x.number(), y.number(), 0.0]),
        yaw: option("yaw").and_then(|text| text.parse().ok()),
        label: name.unwrap_or_default().to_owned(),
        ..VertexRecord::default()
    };
    graph.add_vertex(&id, record)?;
    if let Some(last) = option("lift").and_then(|lift| last_stops.insert(lift, id.clone())) {
        graph.add_edge(&EdgeRecord::between(last.clone(), id.clone()))?;
        graph.add_edge(&EdgeRecord::between(id, last))?;
    }
    Ok(())
}

/// The id of the vertex at one end of a lane, on a level with `count` vertices.
fn lane_end(lane: Value, side: usize, level: &str, count: usize) -> Result<String, WorldError> {
    let Some(end) = lane.item(side).and_then(Value::text) else {
        return Err(lane.error("expected a lane as [start, end, {...}]"));
    };
    let index = end.parse().ok().filter(|&index: &usize| index < count);
    index
        .map(|index| format!("{level}:{index}"))
        .ok_or_else(|| {
            lane.error(format!(
                "a lane ends at {}, but the level {} has {count} vertices, counted from 0",
                excerpt(end),
                excerpt(level)
            ))
        })
}
