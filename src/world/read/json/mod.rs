//! The two JSON formats: networkx node-link data and Nav2 route GeoJSON.

mod node_link;
mod python;
mod route;
mod stream;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::annotated::Header;
use crate::protocol::Position;
use crate::world::{World, WorldError};

/// Everything at the top of a file but the contents of its long lists.
#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes` and `edges`, or with `features`")]
struct Outline {
    #[serde(default)]
    format_version: Value,
    #[serde(default)]
    directed: Value,
    #[serde(default, alias = "binocular")]
    graph: Value,
    nodes: Option<IgnoredAny>,
    edges: Option<IgnoredAny>,
    links: Option<IgnoredAny>,
    features: Option<IgnoredAny>,
}

pub(super) fn recognises(text: &str) -> bool {
    let rest = text.trim_start().strip_prefix('{');
    rest.is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    let text = &*python::as_strict_json(text);
    let outline: Outline = serde_json::from_str(text).map_err(|error| stream::located(&error))?;
    let mut header = Header {
        format: text_of(&outline.graph["format"]),
        version: text_of(&outline.format_version),
        state: text_of(&outline.graph["state"]),
        homebase: text_of(&outline.graph["homebase"]),
    };
    // A node-link map states its version twice, and networkx keeps only the second.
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
        _ => {
            let cause = "expected node-link data with `nodes` and `edges`, or a route graph with `features`";
            return Err(WorldError::at(1, cause));
        }
    };
    let mut world = graph.finish(&header, warnings)?;
    // GeoJSON needs coordinates, so a map without odometry is saved with those of its drawing.
    if outline.graph["measured"] == false {
        world.positions = Vec::new();
    }
    Ok(world)
}

/// A value as text, in which the numbers `7` and `7.0` are the same.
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

/// The position with these coordinates, where one that is not a number becomes NaN.
fn position(x: &Value, y: &Value, z: &Value) -> Option<Position> {
    let number = |value: &Value| {
        value
            .as_f64()
            .or_else(|| value.as_str()?.trim().parse().ok())
    };
    let [x, y, z] =
        [x, y, z].map(|value| (!value.is_null()).then(|| number(value).unwrap_or(f64::NAN)));
    Some([x?, y?, z.unwrap_or(0.0)])
}
