//! Graphviz's DOT.

use std::io::{self, Write};

use super::header::Header;
use super::measured_positions;
use crate::explore::Map;
use crate::view::style::{self, Extent};
use crate::view::text;

pub(super) fn write(map: &Map, out: &mut impl Write) -> io::Result<()> {
    let header = Header::of(map);
    writeln!(out, "graph map {{")?;
    writeln!(
        out,
        "graph [label={}, labelloc=t, outputorder=edgesfirst, format={}, format_version={}, \
         state={}, complete={}, detail={}];",
        quoted(&text::caption(&map.status)),
        quoted(header.format),
        header.format_version,
        header.state,
        header.complete,
        quoted(header.detail),
    )?;
    let fill = style::VISITED;
    writeln!(
        out,
        r#"node [style=filled, fillcolor="{fill}", width=0.4, height=0.4, margin=0];"#
    )?;
    writeln!(out, r#"edge [color="{}"];"#, style::EDGE)?;
    let positions = measured_positions(map);
    let extent = (!positions.is_empty()).then(|| Extent::of(map, &positions));
    for (id, vertex) in map.vertices.iter().enumerate() {
        write!(out, "{id} [visited={}", vertex.visited)?;
        if !vertex.visited {
            write!(out, r#", fillcolor="{}""#, style::UNVISITED)?;
        }
        if id == map.homebase as usize {
            write!(out, ", homebase=true, shape=box")?;
        }
        if !vertex.label.is_empty() {
            write!(out, ", label={}", quoted(&vertex.label))?;
        }
        if !vertex.landmark.is_empty() {
            let (name, color) = (quoted(&vertex.landmark), style::LANDMARK);
            write!(
                out,
                r#", landmark={name}, xlabel={name}, color="{color}", penwidth=4"#
            )?;
        }
        if let Some(extent) = &extent {
            // neato pins the vertex at this position, in inches. One `extent.unit` becomes one
            // inch.
            let [x, y] = [0, 1].map(|axis| (positions[id][axis] - extent.low[axis]) / extent.unit);
            write!(out, r#", pos="{x:.3},{y:.3}!""#)?;
        }
        writeln!(out, "];")?;
    }
    for edge in &map.edges {
        let closed = match edge.closed {
            true => ", closed=true, style=dashed",
            false => "",
        };
        writeln!(
            out,
            "{} -- {} [source_port={}, target_port={}{closed}];",
            edge.a, edge.b, edge.port_a, edge.port_b
        )?;
    }
    writeln!(out, "}}")
}

/// Quotes `raw` so that Graphviz draws it literally, and does not expand `\N` or `&lt;`.
fn quoted(raw: &str) -> String {
    let visible = text::escaped(raw, |c| c == '\n' || text::is_printable(c));
    let mut result = String::from('"');
    for (index, character) in visible.char_indices() {
        match character {
            '"' => result.push_str("\\\""),
            '\\' => result.push_str("\\\\"),
            '\n' => result.push_str("\\n"),
            '&' if starts_entity(&visible[index + 1..]) => result.push_str("&amp;"),
            _ => result.push(character),
        }
    }
    result + "\""
}

fn starts_entity(after_ampersand: &str) -> bool {
    let in_name = |character: char| character.is_ascii_alphanumeric() || character == '#';
    after_ampersand.trim_start_matches(in_name).starts_with(';')
}
