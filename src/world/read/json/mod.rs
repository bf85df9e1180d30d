//! The JSON formats: networkx node-link data, Nav2 route GeoJSON and LIF layouts.

mod lif;
mod node_link;
mod python;
mod route;
mod stream;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::annotated::Header;
use super::yaml;
use crate::protocol::Position;
use crate::world::{World, WorldError};

const EXPECTED: &str = "expected node-link data with `nodes` and `edges`, a Nav2 route graph with \
    `features`, or LIF with `layouts`; this is valid JSON, but not a graph of those kinds";
const RMF_SITE: &str = "this is an RMF site file: export its navigation graph with the \
    site editor, and name that, such as nav_graphs/0.yaml";

/// The top-level keys of a file, which tell its format. The long lists are only noted as present,
/// and the format's reader parses them later.
#[derive(Deserialize)]
struct Outline {
    #[serde(default)]
    format_version: Value,
    #[serde(default)]
    directed: Value,
    /// The graph's attributes. A map saved as GeoJSON has them under `binocular`.
    #[serde(default, alias = "binocular")]
    graph: Value,
    nodes: Option<IgnoredAny>,
    edges: Option<IgnoredAny>,
    links: Option<IgnoredAny>,
    features: Option<IgnoredAny>,
    layouts: Option<IgnoredAny>,
    origins: Option<IgnoredAny>,
    /// Only RMF's files have this key. Among those, only a site file also has a `format_version`.
    levels: Option<IgnoredAny>,
}

pub(super) fn recognises(text: &str) -> bool {
    let begins = |open: char, next: &[char]| {
        let rest = text.trim_start().strip_prefix(open);
        rest.is_some_and(|rest| rest.trim_start().starts_with(next))
    };
    begins('{', &['"', '}']) || begins('[', &['{'])
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    let text = &*python::as_strict_json(text);
    if !text.trim_start().starts_with('{') {
        serde_json::from_str::<IgnoredAny>(text).map_err(|error| stream::located(&error))?;
        return read_as_yaml(text, warnings);
    }
    let outline: Outline = serde_json::from_str(text).map_err(|error| stream::located(&error))?;
    if outline.nodes.is_none() && outline.layouts.or(outline.origins).is_some() {
        return lif::read(text, warnings);
    }
    let mut header = Header {
        format: text_of(&outline.graph["format"]),
        version: text_of(&outline.format_version),
        state: text_of(&outline.graph["state"]),
        homebase: text_of(&outline.graph["homebase"]),
        crs: text_of(&outline.graph["crs"]),
    };
    // A map saved as node-link data states its version both at the top and under `graph`. Both are
    // checked, because only the one under `graph` survives a trip through networkx.
    header.check_version()?;
    header.version = text_of(&outline.graph["format_version"]);
    header.check_version()?;

    let directed = outline.directed == true;
    let graph = match (
        outline.nodes,
        outline.edges,
        outline.links,
        outline.features,
    ) {
        (Some(_), Some(_), ..) => node_link::read(text, "edges", directed)?,
        (Some(_), None, Some(_), _) => node_link::read(text, "links", directed)?,
        (.., Some(_)) => route::read(text, header.is_saved_map(), warnings)?,
        _ if outline.levels.is_some() && !outline.format_version.is_null() => {
            return Err(WorldError::at(1, RMF_SITE));
        }
        _ => return read_as_yaml(text, warnings),
    };
    let mut world = graph.finish(&header, warnings)?;
    // GeoJSON needs coordinates, so a map without odometry is saved with those of its drawing. They
    // are not positions in the world.
    if outline.graph["measured"] == false {
        world.positions = Vec::new();
    }
    Ok(world)
}

/// Reads valid JSON that is in none of the JSON formats. It may still be an RMF graph or a tmap2
/// map, since JSON is also YAML.
fn read_as_yaml(text: &str, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    yaml::read_json(text, warnings)?.ok_or_else(|| WorldError::at(1, EXPECTED))
}

/// A value as text, or `None` for null. The numbers `7` and `7.0` give the same text.
fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        Value::Number(number) if number.is_f64() => number.as_f64().map(|x| x.to_string()),
        other => Some(other.to_string()),
    }
}

fn required(value: &Value, what: &str) -> Result<String, WorldError> {
    text_of(value).ok_or_else(|| WorldError::new(format!("{what} is missing")))
}

/// The position with these coordinates, or `None` if `x` or `y` is missing. A missing `z` is 0, and
/// a coordinate that is not a number becomes NaN.
fn position(x: &Value, y: &Value, z: &Value) -> Option<Position> {
    let [x, y, z] =
        [x, y, z].map(|value| (!value.is_null()).then(|| number(value).unwrap_or(f64::NAN)));
    Some([x?, y?, z.unwrap_or(0.0)])
}

/// A number, which may be written as text.
fn number(value: &Value) -> Option<f64> {
    (value.as_f64()).or_else(|| value.as_str()?.trim().parse().ok())
}
