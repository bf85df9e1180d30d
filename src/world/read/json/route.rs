//! The GeoJSON graphs of Nav2's route server. Maps saved as GeoJSON are in this format too.

use serde::Deserialize;
use serde_json::Value;

use super::stream::for_each;
use super::{number, position, required, text_of};
use crate::world::WorldError;
use crate::world::read::annotated::{AnnotatedGraph, EdgeRecord, VertexRecord};
use crate::world::read::counted;
use crate::world::read::draft::Listing;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Feature {
    properties: Value,
    geometry: Value,
    feature_type: Value,
}

const RMF_GEOJSON: &str = "this is RMF's GeoJSON, whose lanes do not name their vertices: name \
    the navigation graph of the same building, which `building_map_generator nav` writes as 0.yaml";

impl Feature {
    fn is_from_rmf(&self) -> bool {
        let kinds = [&self.feature_type, &self.properties["rmf_type"]];
        let mut kinds = kinds.into_iter().filter_map(Value::as_str);
        self.properties["startid"].is_null() && kinds.any(|kind| kind.starts_with("rmf_"))
    }

    /// The text that becomes the vertex's label. Saved maps have a `label` in `metadata`. Other
    /// route graphs have a `name` there, or directly in `properties` if a GIS tool wrote them.
    fn label(&self) -> Option<String> {
        let metadata = &self.properties["metadata"];
        let texts = [
            &metadata["label"],
            &metadata["name"],
            &self.properties["name"],
        ];
        texts
            .into_iter()
            .filter_map(text_of)
            .find(|text| !text.is_empty())
    }

    fn is_node(&self) -> bool {
        self.geometry["type"] == "Point"
    }

    /// Whether the feature is an edge. An edge's geometry may be empty, so a `startid` counts too.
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
) -> Result<AnnotatedGraph, WorldError> {
    let mut graph = AnnotatedGraph::default();
    if is_saved_map {
        graph.draft.listing = Listing::Freely;
    }
    let mut others = 0;
    for_each(text, "features", |feature: Feature| {
        if feature.is_from_rmf() {
            return Err(WorldError::new(RMF_GEOJSON));
        }
        if !feature.is_node() {
            others += usize::from(!feature.is_edge());
            return Ok(());
        }
        let (point, metadata) = (
            &feature.geometry["coordinates"],
            &feature.properties["metadata"],
        );
        let record = VertexRecord {
            position: position(&point[0], &point[1], &point[2]),
            yaw: number(&metadata["yaw"]),
            label: feature.label().unwrap_or_default(),
            landmark: text_of(&metadata["landmark"]).unwrap_or_default(),
            is_unvisited: metadata["visited"] == false,
        };
        graph.add_vertex(
            &required_by_nav2(&feature.properties["id"], "a point's `properties.id`")?,
            record,
        )
    })?;
    let mut add_edge = |feature: Feature| {
        if !feature.is_edge() {
            return Ok(());
        }
        let properties = &feature.properties;
        graph.add_edge(&EdgeRecord {
            ends: [
                required_by_nav2(&properties["startid"], "a line's `properties.startid`")?,
                required_by_nav2(&properties["endid"], "a line's `properties.endid`")?,
            ],
            ports: ["start_port", "end_port"].map(|key| text_of(&properties["metadata"][key])),
            port_owner: None,
            directed: !is_saved_map,
            weighted: !is_saved_map && !properties["cost"].is_null(),
            closed: properties["metadata"]["closed"] == true,
        })
    };
    for_each(text, "features", &mut add_edge)?;
    if is_saved_map {
        // A saved map lists the edges that Nav2 must not drive under a key that Nav2 ignores.
        for_each(text, "barred_features", &mut add_edge)?;
    }
    if others > 0 {
        warnings.push(format!(
            "dropped {} other than points and lines",
            counted(others, "feature")
        ));
    }
    Ok(graph)
}

/// Like `required`, but the error says that a Nav2 route graph was expected. A file that lacks
/// these properties is most likely some other kind of GeoJSON.
fn required_by_nav2(value: &Value, what: &str) -> Result<String, WorldError> {
    required(value, what).map_err(|error| {
        WorldError::new(format!(
            "{error}, so this GeoJSON is not the Nav2 route graph that was expected"
        ))
    })
}
