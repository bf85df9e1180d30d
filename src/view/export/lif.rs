//! A layout in VDMA's Layout Interchange Format 1.0.0, for VDA 5050 fleet managers.
//!
//! It holds only the keys of the specification, since a strict reader may refuse any other.

use std::io::{self, Write};
use std::time::SystemTime;

use serde_json::{Value, json};

use super::{Backdrop, access, seal, write_json_array};
use crate::explore::Map;
use crate::view::layout::is_measured;
use crate::view::{Layout, text};

/// LIF demands a type of vehicle on each node and edge, and the explorer does not know the robot's.
const VEHICLE_TYPE: &str = "binocular_explorer.robot";
/// The remark in the layout's description when its coordinates are those of a drawing.
const NOT_MEASURED_REMARK: &str = "; NOT MEASURED: the coordinates are those of a drawing";

pub(super) fn write(map: &Map, backdrop: Backdrop, out: &mut impl Write) -> io::Result<()> {
    let names = access::unique_names(map);
    let positions = Layout::default().update(map);
    let nodes = (names.iter().zip(positions))
        .map(|(name, [x, y, _])| node(name, backdrop.frame_id, [x, y]));
    let edges = access::open_lanes(map).map(|ends| edge(ends, ends.map(|end| names[end].as_str())));
    let remark = if is_measured(map) {
        ""
    } else {
        NOT_MEASURED_REMARK
    };
    let left_out = match access::left_out_count(map) {
        0 => String::new(),
        count => format!("; EDGES LEFT OUT: {count}"),
    };
    let description = text::caption(&map.status) + remark + &left_out;
    write_layout(&description, nodes, edges, std::iter::empty(), out)
}

pub(super) fn node(id: &str, map_id: &str, [x, y]: [f64; 2]) -> Value {
    json!({
        "nodeId": id,
        "mapId": map_id,
        "nodePosition": { "x": x, "y": y },
        "vehicleTypeNodeProperties": [{ "vehicleTypeId": VEHICLE_TYPE }],
    })
}

/// Takes the numbers and the ids of its start and end.
pub(super) fn edge([start, end]: [usize; 2], ids: [&str; 2]) -> Value {
    json!({
        "edgeId": format!("edge_{start}_{end}"),
        "startNodeId": ids[0],
        "endNodeId": ids[1],
        // The robot faces along the edge, and turns only on the nodes.
        "vehicleTypeEdgeProperties": [{
            "vehicleTypeId": VEHICLE_TYPE,
            "vehicleOrientation": 0.0,
            "orientationType": "TANGENTIAL",
            "rotationAllowed": false,
        }],
    })
}

pub(super) fn write_layout(
    description: &str,
    nodes: impl Iterator<Item = Value>,
    edges: impl Iterator<Item = Value>,
    stations: impl Iterator<Item = Value>,
    out: &mut impl Write,
) -> io::Result<()> {
    let meta_information = json!({
        "projectIdentification": "binocular-map",
        "creator": format!("{}, {}", env!("CARGO_PKG_NAME"), seal::BLANK),
        "exportTimestamp": humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
        "lifVersion": "1.0.0",
    });
    let (description, stations) = (Value::from(description), Value::from_iter(stations));
    writeln!(
        out,
        "{{\n\"metaInformation\": {meta_information},\n\"layouts\": [{{"
    )?;
    writeln!(out, "\"layoutId\": \"map\",\n\"layoutVersion\": \"1\",")?;
    write!(out, "\"layoutDescription\": {description},\n\"nodes\": ")?;
    write_json_array(out, nodes)?;
    write!(out, ",\n\"edges\": ")?;
    write_json_array(out, edges)?;
    writeln!(out, ",\n\"stations\": {stations}\n}}]\n}}")
}
