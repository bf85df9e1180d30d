//! A navigation graph for Open-RMF's fleet adapters.

use std::fmt::Write as _;
use std::io::{self, Write};

use serde_json::Value;

use super::header::route_header;
use super::lanes;
use crate::explore::Map;
use crate::view::Layout;

/// The name of the one level. RMF matches it with the name of the robot's map.
const LEVEL: &str = "L1";
/// The landmark that the laser driver and the simulated robots give their dock.
const DOCK: &str = "dock";

pub(super) fn write(map: &Map, out: &mut impl Write) -> io::Result<()> {
    let mut header = route_header(map)?;
    header["left_out_edges"] = lanes::left_out_count(map).into();
    writeln!(out, "binocular: {}", yaml(&header))?;
    writeln!(out, "building_name: building\ndoors: {{}}\nlifts: {{}}")?;
    writeln!(out, "levels:\n  {LEVEL}:\n    vertices:")?;
    let positions = Layout::default().update(map).into_iter();
    for (([x, y, _], name), vertex) in positions.zip(lanes::unique_names(map)).zip(&map.vertices) {
        // A fleet adapter needs a charger for each robot.
        let role = match vertex.landmark == DOCK {
            true => ", is_charger: true, is_holding_point: true, is_parking_spot: true",
            false => "",
        };
        // The coordinates are plain decimals, since YAML 1.1 takes `1e-7` for text.
        let name = yaml(&name.into());
        writeln!(out, "    - [{x:.6}, {y:.6}, {{name: {name}{role}}}]")?;
    }
    writeln!(out, "    lanes:")?;
    for [start, end] in lanes::open_lanes(map) {
        writeln!(out, "    - [{start}, {end}, {{}}]")?;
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
