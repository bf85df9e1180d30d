//! A navigation graph for Open-RMF's fleet adapters.

use std::fmt::Write as _;
use std::io::{self, Write};

use serde_json::Value;

use super::access;
use super::header::route_header;
use crate::explore::Map;
use crate::lanes::Station;
use crate::view::Layout;

/// The name of the one level. RMF matches it with the name of the robot's map.
const LEVEL: &str = "L1";

pub(super) struct Vertex {
    pub(super) at: [f64; 2],
    pub(super) name: String,
    pub(super) yaw: Option<f64>,
    pub(super) is_dock: bool,
}

pub(super) fn write(map: &Map, out: &mut impl Write) -> io::Result<()> {
    let mut header = route_header(map)?;
    header["left_out_edges"] = access::left_out_count(map).into();
    let named = Layout::default()
        .update(map)
        .into_iter()
        .zip(access::unique_names(map));
    let vertices = named
        .zip(&map.vertices)
        .map(|(([x, y, _], name), vertex)| Vertex {
            at: [x, y],
            name,
            yaw: None,
            is_dock: vertex.landmark == Station::DOCK,
        });
    write_level(
        &header,
        vertices,
        access::open_lanes(map).map(|ends| (ends, None)),
        out,
    )
}

/// Each of the `lanes` is one-way, and may have a width.
pub(super) fn write_level(
    header: &Value,
    vertices: impl Iterator<Item = Vertex>,
    lanes: impl Iterator<Item = ([usize; 2], Option<f64>)>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "binocular: {}", yaml(header))?;
    writeln!(out, "building_name: building\ndoors: {{}}\nlifts: {{}}")?;
    writeln!(out, "levels:\n  {LEVEL}:\n    vertices:")?;
    for vertex in vertices {
        // A fleet adapter needs a charger for each robot.
        let role = match vertex.is_dock {
            true => ", is_charger: true, is_holding_point: true, is_parking_spot: true",
            false => "",
        };
        // The numbers are plain decimals, since YAML 1.1 takes `1e-7` for text.
        let yaw = vertex
            .yaw
            .map(|yaw| format!(", yaw: {yaw:.6}"))
            .unwrap_or_default();
        let ([x, y], name) = (vertex.at, yaml(&vertex.name.into()));
        writeln!(out, "    - [{x:.6}, {y:.6}, {{name: {name}{yaw}{role}}}]")?;
    }
    writeln!(out, "    lanes:")?;
    for ([start, end], width) in lanes {
        let width = width
            .map(|width| format!("width: {width:.2}"))
            .unwrap_or_default();
        writeln!(out, "    - [{start}, {end}, {{{width}}}]")?;
    }
    Ok(())
}

/// Writes `value` as JSON, which is valid YAML once the characters that YAML forbids or takes for
/// line breaks are escaped.
fn yaml(value: &Value) -> String {
    let mut text = String::new();
    for character in value.to_string().chars() {
        let is_special = "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(character);
        match character.is_control() || is_special {
            true => _ = write!(text, "\\u{:04x}", u32::from(character)),
            false => text.push(character),
        }
    }
    text
}
