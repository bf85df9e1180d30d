//! A route graph for Nav2's `nav2_route`.

use std::io::{self, Write};

use serde_json::json;

use super::{Cause, Header, write_json_array};
use crate::explore::Map;
use crate::view::Layout;
use crate::view::layout::is_measured;

/// Nav2's messages carry ids in 16 bits. Nodes and edges draw on the same ids.
pub(super) const MAX_ID: usize = u16::MAX as usize;

pub(super) fn write(map: &Map, frame_id: &str, out: &mut impl Write) -> Result<(), Cause> {
    let id_count = map.vertices.len() + 2 * map.edges.len();
    if map.edges.is_empty() {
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
        json!({
            "type": "Feature",
            "properties": { "id": id, "frame": frame_id, "metadata": metadata },
            "geometry": { "type": "Point", "coordinates": coordinates(id) },
        })
    });
    let directed = map.edges.iter().flat_map(|edge| {
        let (a, b) = ((edge.a, edge.port_a), (edge.b, edge.port_b));
        [(a, b), (b, a)]
    });
    let edges = (map.vertices.len()..).zip(directed).map(|(id, ends)| {
        let ((start, start_port), (end, end_port)) = ends;
        let metadata = json!({ "start_port": start_port, "end_port": end_port });
        let line = [coordinates(start), coordinates(end)];
        json!({
            "type": "Feature",
            "properties": { "id": id, "startid": start, "endid": end, "metadata": metadata },
            "geometry": { "type": "MultiLineString", "coordinates": [line] },
        })
    });
    let mut header = serde_json::to_value(Header::of(map))?;
    // The format demands coordinates, so a map without any has those of a drawing.
    header["measured"] = is_measured(map).into();
    // Without a projected system, GIS tools would take the metres for degrees.
    let crs = json!({ "type": "name", "properties": { "name": "urn:ogc:def:crs:EPSG::3857" } });
    writeln!(out, "{{\n\"type\": \"FeatureCollection\",\n\"crs\": {crs},")?;
    write!(out, "\"binocular\": {header},\n\"features\": ")?;
    write_json_array(out, nodes.chain(edges))?;
    writeln!(out, "\n}}")
}
