//! GraphML, with the attribute names of the JSON format.

use std::fmt::Display;
use std::io::{self, Write};

use super::header::Header;
use super::measured_positions;
use crate::explore::Map;
use crate::view::text;

/// The owner, name and type of each attribute. Ports are `long`, since `int` is signed.
const KEYS: [(&str, &str, &str); 12] = [
    ("graph", "format", "string"),
    ("graph", "format_version", "int"),
    ("graph", "state", "string"),
    ("graph", "complete", "boolean"),
    ("graph", "detail", "string"),
    ("graph", "homebase", "long"),
    ("node", "visited", "boolean"),
    ("node", "label", "string"),
    ("node", "landmark", "string"),
    ("edge", "source_port", "long"),
    ("edge", "target_port", "long"),
    ("edge", "port_owner", "long"),
];
const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) fn write(map: &Map, out: &mut impl Write) -> io::Result<()> {
    let positions = measured_positions(map);
    let axes = AXES.iter().filter(|_| !positions.is_empty());
    let axes = axes.map(|&axis| ("node", axis, "double"));
    let has_closed_edges = map.edges.iter().any(|edge| edge.closed);
    let closed = has_closed_edges.then_some(("edge", "closed", "boolean"));
    begin(KEYS.into_iter().chain(axes).chain(closed), out)?;
    write_header(&Header::of(map), out)?;
    for (id, vertex) in map.vertices.iter().enumerate() {
        write!(out, r#"<node id="{id}">"#)?;
        data(out, "visited", vertex.visited)?;
        data(out, "label", xml(&vertex.label))?;
        data(out, "landmark", xml(&vertex.landmark))?;
        for (axis, value) in AXES.iter().zip(positions.get(id).into_iter().flatten()) {
            data(out, axis, value)?;
        }
        writeln!(out, "</node>")?;
    }
    for edge in &map.edges {
        write!(out, r#"<edge source="{}" target="{}">"#, edge.a, edge.b)?;
        data(out, "source_port", edge.port_a)?;
        data(out, "target_port", edge.port_b)?;
        data(out, "port_owner", edge.a)?;
        if edge.closed {
            data(out, "closed", true)?;
        }
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "</graph>\n</graphml>")
}

/// Declares the owner, name and type of each attribute, and opens the graph.
pub(super) fn begin<'a>(
    keys: impl Iterator<Item = (&'a str, &'a str, &'a str)>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#
    )?;
    for (owner, name, kind) in keys {
        writeln!(
            out,
            r#"<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#
        )?;
    }
    writeln!(out, r#"<graph edgedefault="undirected">"#)
}

fn write_header(header: &Header, out: &mut impl Write) -> io::Result<()> {
    data(out, "format", header.format)?;
    data(out, "format_version", header.format_version)?;
    data(out, "state", &header.state)?;
    data(out, "complete", header.complete)?;
    data(out, "detail", xml(header.detail))?;
    if let Some(homebase) = header.homebase {
        data(out, "homebase", homebase)?;
    }
    writeln!(out)
}

fn data(out: &mut impl Write, key: &str, value: impl Display) -> io::Result<()> {
    write!(out, r#"<data key="{key}">{value}</data>"#)
}

/// Escapes `raw` for XML. A literal `\u{` has its backslash escaped, so that the reader does not
/// take it for one of our escapes.
pub(super) fn xml(raw: &str) -> String {
    text::xml(&raw.replace(r"\u{", r"\u{5c}u{"))
}
