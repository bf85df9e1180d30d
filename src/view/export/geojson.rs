//! A route graph for Nav2's `nav2_route`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::access::{Access, edges_with_access};
use super::header::route_header;
use super::{Cause, write_json_array};
use crate::explore::{Map, MapEdge};
use crate::view::Layout;

/// Nav2's messages carry ids in 16 bits, and its nodes and edges share that one range.
pub(super) const MAX_ID: usize = u16::MAX as usize;
/// A fixed cost above that of any detour, so that Nav2 takes an unexplored edge only if it must.
const UNEXPLORED_COST: f64 = 1e6;

pub(super) fn write(map: &Map, frame_id: &str, out: &mut impl Write) -> Result<(), Cause> {
    let usable = edges_with_access(map).filter(|&(_, access)| access != Access::Barred);
    let id_count = map.vertices.len() + 2 * usable.count();
    if id_count == map.vertices.len() {
        Err(Cause::NoRouteEdges)
    } else if id_count - 1 > MAX_ID {
        Err(Cause::TooManyRouteIds(id_count))
    } else {
        Ok(write_features(map, frame_id, out)?)
    }
}

fn write_features(map: &Map, frame_id: &str, out: &mut impl Write) -> io::Result<()> {
    let positions = Layout::default().update(map);
    let coordinates = |id: u32| &positions[id as usize][..2];
    let nodes = (0..).zip(&map.vertices).map(|(id, vertex)| {
        let metadata = json!({
            "visited": vertex.visited, "label": vertex.label, "landmark": vertex.landmark,
        });
        point(id as usize, frame_id, coordinates(id), metadata)
    });
    let feature = |(((start, start_port), (end, end_port)), access, is_closed)| {
        let mut properties = json!({
            "startid": start,
            "endid": end,
            "metadata": { "start_port": start_port, "end_port": end_port },
        });
        if access == Access::Unexplored {
            properties["cost"] = UNEXPLORED_COST.into();
            properties["overridable"] = false.into();
            properties["metadata"]["visited"] = false.into();
        }
        if is_closed {
            properties["metadata"]["closed"] = true.into();
        }
        line(properties, [coordinates(start), coordinates(end)])
    };
    let both_ways = |(edge, access): (&MapEdge, Access)| {
        let (a, b) = ((edge.a, edge.port_a), (edge.b, edge.port_b));
        [(a, b), (b, a)].map(|ends| (ends, access, edge.closed))
    };
    let lines = |barred: bool| {
        let chosen =
            edges_with_access(map).filter(move |&(_, it)| (it == Access::Barred) == barred);
        chosen.flat_map(both_ways).map(feature)
    };
    let edges = (map.vertices.len()..)
        .zip(lines(false))
        .map(|(id, mut line)| {
            line["properties"]["id"] = id.into();
            line
        });
    begin(&route_header(map)?, nodes.chain(edges), out)?;
    // Nav2 reads only `features`. The rest is kept so that the map opens whole as a world.
    let mut barred = lines(true).peekable();
    if barred.peek().is_some() {
        write!(out, ",\n\"barred_features\": ")?;
        write_json_array(out, barred)?;
    }
    writeln!(out, "\n}}")
}

pub(super) fn point(id: usize, frame_id: &str, at: &[f64], metadata: Value) -> Value {
    json!({
        "type": "Feature",
        "properties": { "id": id, "frame": frame_id, "metadata": metadata },
        "geometry": { "type": "Point", "coordinates": at },
    })
}

pub(super) fn line(properties: Value, ends: [&[f64]; 2]) -> Value {
    json!({
        "type": "Feature",
        "properties": properties,
        "geometry": { "type": "MultiLineString", "coordinates": [ends] },
    })
}

/// Writes all but the closing brace.
pub(super) fn begin(
    header: &Value,
    features: impl Iterator<Item = Value>,
    out: &mut impl Write,
) -> io::Result<()> {
    // Without a projected system, GIS tools would take the metres for degrees.
    let crs = json!({ "type": "name", "properties": { "name": "urn:ogc:def:crs:EPSG::3857" } });
    writeln!(out, "{{\n\"type\": \"FeatureCollection\",\n\"crs\": {crs},")?;
    write!(out, "\"binocular\": {header},\n\"features\": ")?;
    write_json_array(out, features)
}
