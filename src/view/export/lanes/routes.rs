//! Lanes for Nav2's route server, for Open-RMF, and as a LIF layout.

use std::io::{self, Write};

use serde_json::json;

use super::{LaidLanes, attributes};
use crate::view::export::{Cause, geojson, lif, rmf};

pub(super) fn write_nav2(laid: &LaidLanes, out: &mut impl Write) -> Result<(), Cause> {
    let nodes = &laid.lanes.nodes;
    let id_count = nodes.len() + 2 * laid.lanes.lanes.len();
    if id_count - 1 > geojson::MAX_ID {
        return Err(Cause::TooManyLaneIds(id_count));
    }
    let points = nodes.iter().enumerate().map(|(id, node)| {
        geojson::point(
            id,
            laid.frame_id,
            node.at.coords.as_slice(),
            attributes(node),
        )
    });
    let lines = (nodes.len()..)
        .zip(laid.one_way_lanes())
        .map(|(id, (ends, width))| {
            let metadata = json!({ "width": width });
            let properties =
                json!({ "id": id, "startid": ends[0], "endid": ends[1], "metadata": metadata });
            geojson::line(properties, ends.map(|end| nodes[end].at.coords.as_slice()))
        });
    geojson::begin(&laid.header(), points.chain(lines), out)?;
    Ok(writeln!(out, "\n}}")?)
}

pub(super) fn write_rmf(laid: &LaidLanes, out: &mut impl Write) -> io::Result<()> {
    let vertices = laid.lanes.nodes.iter().map(|node| {
        let station = node.station.as_ref();
        rmf::Vertex {
            at: node.at.into(),
            name: station.map(|it| it.name.clone()).unwrap_or_default(),
            yaw: station.and_then(|it| it.yaw),
            is_dock: station.is_some_and(|it| it.is_dock()),
        }
    });
    let lanes = laid
        .one_way_lanes()
        .map(|(ends, width)| (ends, Some(width)));
    rmf::write_level(&laid.header(), vertices, lanes, out)
}

pub(super) fn write_lif(laid: &LaidLanes, out: &mut impl Write) -> io::Result<()> {
    let all = || laid.lanes.nodes.iter().enumerate();
    let id = |index: usize| format!("node_{index}");
    let nodes = all().map(|(index, node)| {
        let mut entry = lif::node(&id(index), laid.frame_id, node.at.into());
        if let Some(station) = &node.station {
            entry["nodeName"] = station.name.clone().into();
            if let Some(yaw) = station.yaw {
                entry["vehicleTypeNodeProperties"][0]["theta"] = yaw.into();
            }
        }
        entry
    });
    let edges = laid.one_way_lanes().map(|(ends, width)| {
        let mut entry = lif::edge(ends, [&id(ends[0]), &id(ends[1])]);
        entry["edgeDescription"] = format!("width: {width:.2} m").into();
        entry
    });
    let stations = all().filter_map(|(index, node)| {
        let station = node.station.as_ref()?;
        let mut position = json!({ "x": node.at.x, "y": node.at.y });
        station.yaw.inspect(|&yaw| position["theta"] = yaw.into());
        Some(json!({
            "stationId": station.name,
            "stationName": station.name,
            "interactionNodeIds": [id(index)],
            "stationPosition": position,
        }))
    });
    lif::write_layout(&laid.caption(), nodes, edges, stations, out)
}
