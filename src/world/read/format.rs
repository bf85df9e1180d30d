//! Choosing the reader for a file.

use std::path::Path;

use super::text::{filled_lines, is_comment};
use super::{graph6, graphml, json, map_server, moving_ai};
use crate::world::WorldError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    EdgeList,
    Graph6,
    GraphMl,
    Json,
    MapServer,
    MovingAi,
}

impl Format {
    /// Clear content decides. Otherwise the extension does, so that a damaged file gets its own
    /// format's complaint and is not mistaken for an edge list.
    pub(super) fn detect(path: &Path, text: &str) -> Result<Self, WorldError> {
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let (line, first) = filled_lines(text)
            .find(|(_, line)| !is_comment(line))
            .unwrap_or((1, ""));
        let by_extension = match extension.as_str() {
            "g6" | "graph6" | "s6" | "d6" => Some(Self::Graph6),
            "graphml" | "xml" => Some(Self::GraphMl),
            "json" | "geojson" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::MapServer),
            "map" => Some(Self::MovingAi),
            _ => None,
        };
        if let Some(format) = Self::by_content(text).or(by_extension) {
            return Ok(format);
        }
        // DIMACS has its own kind of comment.
        let telling = filled_lines(text)
            .find(|(_, line)| !is_comment(line) && line.split(' ').next() != Some("c"));
        let (line, telling) = telling.unwrap_or((line, first));
        match unsupported(&extension, telling) {
            Some(name) => Err(WorldError::at(
                line,
                format!("{name} files cannot be read: use an edge list, GraphML or JSON"),
            )),
            None => Ok(Self::EdgeList),
        }
    }

    fn by_content(text: &str) -> Option<Self> {
        if graphml::recognises(text) {
            Some(Self::GraphMl)
        } else if map_server::recognises(text) {
            Some(Self::MapServer)
        } else if json::recognises(text) {
            Some(Self::Json)
        } else if moving_ai::recognises(text) {
            Some(Self::MovingAi)
        } else {
            graph6::recognises(text).then_some(Self::Graph6)
        }
    }
}

/// The name of a graph format that we do not read, but whose lines could pass for edges.
fn unsupported(extension: &str, first_line: &str) -> Option<&'static str> {
    let words: Vec<String> = first_line
        .split_whitespace()
        .take(4)
        .map(str::to_lowercase)
        .collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match (extension, words.as_slice()) {
        ("dot" | "gv", _) => Some("DOT"),
        (_, ["graph" | "digraph" | "strict", ..]) if first_line.contains('{') => Some("DOT"),
        ("gml", _) | (_, ["graph", "["]) => Some("GML"),
        ("adjlist", _) => Some("adjacency list"),
        ("tgf", _) => Some("TGF"),
        (_, ["*vertices" | "*network", ..]) => Some("Pajek"),
        ("col" | "dimacs", _) | (_, ["p", "edge" | "sp" | "tw", _, _]) => Some("DIMACS"),
        _ => None,
    }
}
