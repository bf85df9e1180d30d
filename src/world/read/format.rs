//! Choosing the reader for a file.

use std::path::Path;

use super::{graph6, graphml, json, moving_ai, unsupported, yaml};
use crate::world::WorldError;

/// The reader that a file goes to. `Json` and `Yaml` each stand for several formats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    EdgeList,
    Graph6,
    GraphMl,
    Json,
    MovingAi,
    Yaml,
}

impl Format {
    /// Chooses the format by the content if that is recognisable, and otherwise by the extension. A
    /// damaged file thus gets the error of its own format, and is not mistaken for an edge list.
    pub(super) fn detect(path: &Path, text: &str) -> Result<Self, WorldError> {
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let by_extension = match extension.as_str() {
            "g6" | "graph6" | "s6" | "d6" => Some(Self::Graph6),
            "graphml" | "xml" => Some(Self::GraphMl),
            "json" | "geojson" | "lif" => Some(Self::Json),
            "yaml" | "yml" | "tmap2" => Some(Self::Yaml),
            "map" => Some(Self::MovingAi),
            _ => None,
        };
        if let Some(format) = Self::by_content(text).or(by_extension) {
            return Ok(format);
        }
        unsupported::refuse(&extension, text)?;
        Ok(Self::EdgeList)
    }

    fn by_content(text: &str) -> Option<Self> {
        // The first match wins, so the order matters where a text could pass for two formats.
        if graphml::recognises(text) {
            Some(Self::GraphMl)
        } else if yaml::recognises(text) {
            Some(Self::Yaml)
        } else if json::recognises(text) {
            Some(Self::Json)
        } else if moving_ai::recognises(text) {
            Some(Self::MovingAi)
        } else {
            graph6::recognises(text).then_some(Self::Graph6)
        }
    }
}
