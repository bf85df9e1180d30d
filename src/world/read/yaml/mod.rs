//! The YAML formats: map_server floors, Open-RMF navigation graphs and LCAS topological maps.

mod rmf;
mod stations;
mod tmap;
mod tree;

use self::tree::Document;
pub(super) use self::tree::Value;
use super::annotated::SAVED_FORMAT;
use super::text::{filled_lines, is_comment};
use crate::lanes::Station;
use crate::world::limits::{MAX_FLOOR_YAML_BYTES, MAX_GRAPH_YAML_BYTES};
use crate::world::{World, WorldError};

/// Keys that only a map_server file has at its top.
const FLOOR_KEYS: [&str; 5] = ["image", "resolution", "origin", "negate", "free_thresh"];

/// A parsed YAML file, which holds either a map_server floor or a route graph.
pub(super) enum Yaml {
    Floor(Document),
    Graph(Document),
}

pub(super) fn recognises(text: &str) -> bool {
    let has = |key| {
        let mut lines = filled_lines(text).take(100);
        lines.any(|(_, line)| line.starts_with(key))
    };
    (has("image:") && has("resolution:")) || looks_like_a_graph(text)
}

/// Whether `text` has the keys of an RMF graph or a tmap2 map: a line that opens the list of levels
/// or nodes, and a key that occurs within such a list.
fn looks_like_a_graph(text: &str) -> bool {
    text.lines().any(|line| {
        let opens = |key| line.strip_prefix(key).is_some_and(ends_the_line);
        ["levels:", "nodes:", "- meta:", "- node:"]
            .into_iter()
            .any(opens)
    }) && ["vertices:", "lanes:", "pose:"]
        .iter()
        .any(|key| text.contains(key))
}

/// Whether `rest`, the text after a key, is blank or a comment.
fn ends_the_line(rest: &str) -> bool {
    rest.trim().is_empty() || is_comment(rest.trim_start())
}

/// Parses `text`, and tells a floor from a route graph. The size limit must apply before parsing,
/// so it is chosen by words in the text.
pub(super) fn parse(text: &str) -> Result<Yaml, WorldError> {
    let is_saved_map = text.lines().take(1).any(|line| line.contains(SAVED_FORMAT));
    let max_bytes = match (
        is_saved_map,
        text.contains("lanes") || text.contains("edges"),
    ) {
        // A saved map must open again, however large it is.
        (true, _) => usize::MAX,
        (false, true) => MAX_GRAPH_YAML_BYTES,
        (false, false) => MAX_FLOOR_YAML_BYTES,
    };
    check_length(text, max_bytes)?;
    let document = Document::parse(text)?;
    let root = document.root();
    if root.get("image").is_none() && (rmf::recognises(root) || tmap::recognises(root)) {
        Ok(Yaml::Graph(document))
    } else if FLOOR_KEYS.iter().any(|key| root.get(key).is_some()) {
        check_length(text, MAX_FLOOR_YAML_BYTES)?;
        Ok(Yaml::Floor(document))
    } else {
        Err(root.error(
            "expected a map_server floor with entries such as `image: map.pgm`, an RMF navigation \
             graph with `levels`, or a tmap2 map with `nodes` that each hold a `node`",
        ))
    }
}

/// Reads a file of stations. Returns `None` for a floor or a route graph.
pub(super) fn read_stations(text: &str) -> Result<Option<Vec<Station>>, WorldError> {
    if recognises(text) || check_length(text, MAX_FLOOR_YAML_BYTES).is_err() {
        return Ok(None);
    }
    stations::read(Document::parse(text)?.root()).map(Some)
}

/// Reads an RMF graph or a tmap2 map from JSON, which the tools of RMF and LCAS accept because JSON
/// is also YAML. Returns `None` for any other JSON.
pub(super) fn read_json(
    text: &str,
    warnings: &mut Vec<String>,
) -> Result<Option<World>, WorldError> {
    if !text.contains("\"lanes\"") && !text.contains("\"pose\"") {
        return Ok(None);
    }
    check_length(text, MAX_GRAPH_YAML_BYTES)?;
    let document = Document::parse(&with_whole_characters(text))?;
    let root = document.root();
    let is_graph = rmf::recognises(root) || tmap::recognises(root);
    is_graph.then(|| read_graph(root, warnings)).transpose()
}

/// Replaces escaped surrogate pairs such as `\ud83e\udd16` with their characters. JSON writes an
/// emoji that way, and the YAML parser does not join the two halves.
fn with_whole_characters(json: &str) -> String {
    let (mut joined, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        joined.push_str(&rest[..start]);
        rest = &rest[start..];
        // Twelve bytes that start with `\u` are one character only if they are such a pair.
        let pair = rest.get(..12).filter(|it| it.starts_with("\\u"));
        let whole = pair.and_then(|it| serde_json::from_str::<char>(&format!("\"{it}\"")).ok());
        // The character after a backslash is ASCII, since the JSON is valid.
        let length = if whole.is_some() { 12 } else { 2 };
        match whole {
            Some(character) => joined.push(character),
            None => joined.push_str(&rest[..length]),
        }
        rest = &rest[length..];
    }
    joined + rest
}

fn check_length(text: &str, max_bytes: usize) -> Result<(), WorldError> {
    let cause = || format!("the file is too large: the limit is {max_bytes} bytes");
    (text.len() <= max_bytes)
        .then_some(())
        .ok_or_else(|| WorldError::new(cause()))
}

pub(super) fn read_graph(root: Value, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    match rmf::recognises(root) {
        true => rmf::read(root, warnings),
        false => tmap::read(root, warnings),
    }
}

/// The items of the list under `key`. A missing or empty value gives no items.
fn list<'a>(parent: Value<'a>, key: &str) -> Result<impl Iterator<Item = Value<'a>>, WorldError> {
    let items = parent.get(key).map(|list| {
        let refusal = || list.error(format!("`{key}` must be a list"));
        list.items().ok_or_else(refusal)
    });
    Ok(items.transpose()?.into_iter().flatten())
}

/// The text under `key`, unless that is missing or empty.
fn text<'a>(parent: Value<'a>, key: &str) -> Option<&'a str> {
    parent.get(key)?.text().filter(|text| !text.is_empty())
}
