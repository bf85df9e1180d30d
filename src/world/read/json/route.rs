//! The GeoJSON graphs of Nav2's route server, which our own GeoJSON maps are too.

use serde::Deserialize;
use serde_json::Value;

use super::stream::for_each;
use super::{position, required, text_of};
use crate::world::WorldError;
use crate::world::read::annotated::{Annotated, Link, Place};
use crate::world::read::counted;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Feature {
    properties: Value,
    geometry: Value,
}

impl Feature {
    fn is_node(&self) -> bool {
        self.geometry["type"] == "Point"
    }

    /// An edge's geometry may be empty, so its ends tell it apart as well.
    fn is_edge(&self) -> bool {
        let is_line = matches!(
            self.geometry["type"].as_str(),
            Some("LineString" | "MultiLineString")
        );
        !self.is_node() && (is_line || !self.properties["startid"].is_null())
    }
}

pub(super) fn read(
    text: &str,
    is_saved_map: bool,
    warnings: &mut Vec<String>,
) -> Result<Annotated, WorldError> {
    let mut graph = Annotated::default();
    graph.draft.lists_both_ways = is_saved_map;
    let mut others = 0;
    for_each(text, "features", |feature: Feature| {
        if !feature.is_node() {
            others += usize::from(!feature.is_edge());
            return Ok(());
        }
        let (point, metadata) = (
            &feature.geometry["coordinates"],
            &feature.properties["metadata"],
        );
        let place = Place {
            position: position(&point[0], &point[1], &point[2]),
            label: text_of(&metadata["label"]).unwrap_or_default(),
            landmark: text_of(&metadata["landmark"]).unwrap_or_default(),
        };
        graph.add_vertex(
            &required(&feature.properties["id"], "a point's `properties.id`")?,
            place,
        )
    })?;
    for_each(text, "features", |feature: Feature| {
        if !feature.is_edge() {
            return Ok(());
        }
        let properties = &feature.properties;
        graph.add_edge(&Link {
            ends: [
                required(&properties["startid"], "a line's `properties.startid`")?,
                required(&properties["endid"], "a line's `properties.endid`")?,
            ],
            ports: ["start_port", "end_port"].map(|key| text_of(&properties["metadata"][key])),
            port_owner: None,
            directed: !is_saved_map,
            weighted: !properties["cost"].is_null(),
        })
    })?;
    if others > 0 {
        warnings.push(format!(
            "dropped {} other than points and lines",
            counted(others, "feature")
        ));
    }
    Ok(graph)
}
