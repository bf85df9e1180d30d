//! Lanes as networkx's node-link data, and as GraphML.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{FORMAT_VERSION, LaidLanes, attributes, lines};
use crate::view::export::{graphml, json};

/// The owner, name and type of each attribute.
const KEYS: [(&str, &str, &str); 9] = [
    ("graph", "checksum", "string"),
    ("graph", "format", "string"),
    ("graph", "format_version", "int"),
    ("graph", "complete", "boolean"),
    ("node", "x", "double"),
    ("node", "y", "double"),
    ("node", "label", "string"),
    ("node", "yaw", "double"),
    ("edge", "width", "double"),
];

fn nodes(laid: &LaidLanes) -> impl Iterator<Item = Value> {
    laid.lanes.nodes.iter().map(|node| {
        let mut entry = attributes(node);
        (entry["x"], entry["y"]) = (node.at.x.into(), node.at.y.into());
        entry
    })
}

pub(super) fn write_json(laid: &LaidLanes, out: &mut impl Write) -> io::Result<()> {
    let nodes = nodes(laid).enumerate().map(|(id, mut entry)| {
        entry["id"] = id.into();
        entry
    });
    let edges = (laid.lanes.lanes.iter())
        .map(|lane| json!({ "source": lane.ends[0], "target": lane.ends[1], "width": lane.width }));
    json::write_node_link((FORMAT_VERSION, &laid.header()), nodes, edges, out)
}

pub(super) fn write_graphml(laid: &LaidLanes, out: &mut impl Write) -> io::Result<()> {
    let data = |entry: &Value| -> String {
        let element = |(key, value): (&String, &Value)| {
            let text = value
                .as_str()
                .map_or_else(|| value.to_string(), graphml::xml);
            format!(r#"<data key="{key}">{text}</data>"#)
        };
        entry
            .as_object()
            .into_iter()
            .flatten()
            .map(element)
            .collect()
    };
    graphml::begin(KEYS.into_iter(), out)?;
    let nodes = nodes(laid)
        .enumerate()
        .map(|(id, it)| format!(r#"<node id="{id}">{}</node>"#, data(&it)));
    let edges = laid.lanes.lanes.iter().map(|lane| {
        let ([source, target], width) = (lane.ends, data(&json!({ "width": lane.width })));
        format!(r#"<edge source="{source}" target="{target}">{width}</edge>"#)
    });
    lines(
        out,
        [data(&laid.header())].into_iter().chain(nodes).chain(edges),
    )?;
    writeln!(out, "</graph>\n</graphml>")
}
