//! A layout in VDMA's Layout Interchange Format 1.0.0, for VDA 5050 fleet managers.
//!
//! It holds only the keys of the specification, since a strict reader may refuse any other.

use std::io::{self, Write};
use std::time::SystemTime;

use serde_json::{Value, json};

use super::{Backdrop, lanes, write_json_array};
use crate::explore::Map;
use crate::view::layout::is_measured;
use crate::view::{Layout, text};

/// LIF demands a type of vehicle on each node and edge, and the explorer does not know the robot's.
const VEHICLE_TYPE: &str = "binocular_explorer.robot";
/// The remark in the layout's description when its coordinates are those of a drawing.
const NOT_MEASURED_REMARK: &str = "; NOT MEASURED: the coordinates are those of a drawing";

pub(super) fn write(map: &Map, backdrop: Backdrop, out: &mut impl Write) -> io::Result<()> {
    let names = lanes::unique_names(map);
    let positions = Layout::default().update(map);
    let nodes = names.iter().zip(positions).map(|(name, [x, y, _])| {
        json!({
            "nodeId": name,
            "mapId": backdrop.frame_id,
            "nodePosition": { "x": x, "y": y },
            "vehicleTypeNodeProperties": [{ "vehicleTypeId": VEHICLE_TYPE }],
        })
    });
    let edges = lanes::open_lanes(map).map(|[start, end]| {
        json!({
            "edgeId": format!("edge_{start}_{end}"),
            "startNodeId": names[start],
            "endNodeId": names[end],
            // The robot faces along the edge, and turns only on the nodes.
            "vehicleTypeEdgeProperties": [{
                "vehicleTypeId": VEHICLE_TYPE,
                "vehicleOrientation": 0.0,
                "orientationType": "TANGENTIAL",
                "rotationAllowed": false,
            }],
        })
    });
    let meta_information = json!({
        "projectIdentification": "binocular-map",
        "creator": env!("CARGO_PKG_NAME"),
        "exportTimestamp": humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
        "lifVersion": "1.0.0",
    });
    let remark = if is_measured(map) {
        ""
    } else {
        NOT_MEASURED_REMARK
    };
    let left_out = match lanes::left_out_count(map) {
        0 => String::new(),
        count => format!("; EDGES LEFT OUT: {count}"),
    };
    let description = Value::from(text::caption(&map.status) + remark + &left_out);
    writeln!(
        out,
        "{{\n\"metaInformation\": {meta_information},\n\"layouts\": [{{"
    )?;
    writeln!(out, "\"layoutId\": \"map\",\n\"layoutVersion\": \"1\",")?;
    write!(out, "\"layoutDescription\": {description},\n\"nodes\": ")?;
    write_json_array(out, nodes)?;
    write!(out, ",\n\"edges\": ")?;
    write_json_array(out, edges)?;
    writeln!(out, ",\n\"stations\": []\n}}]\n}}")
}
