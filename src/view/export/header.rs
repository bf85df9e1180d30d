//! What a saved map says about its format and its run.

use serde::Serialize;

use crate::explore::{Map, State};
use crate::view::layout::is_measured;

/// The version that JSON, GraphML, DOT, GeoJSON and RMF files state.
pub(super) const FORMAT_VERSION: u32 = 1;

/// The attributes of the map as a whole.
#[derive(Serialize)]
pub(super) struct Header<'a> {
    pub(super) format: &'static str,
    pub(super) format_version: u32,
    pub(super) state: String,
    pub(super) complete: bool,
    pub(super) detail: &'a str,
    /// Absent if the map is empty because the robot never answered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) homebase: Option<u32>,
}

impl<'a> Header<'a> {
    pub(super) fn of(map: &'a Map) -> Self {
        Self {
            format: "binocular-map",
            format_version: FORMAT_VERSION,
            state: map.status.state.to_string(),
            complete: map.status.state == State::Complete,
            detail: &map.status.detail,
            homebase: (!map.vertices.is_empty()).then_some(map.homebase),
        }
    }
}

/// The header of a route graph. Those formats demand coordinates, so `measured` tells whether the
/// coordinates are metres or only those of a drawing.
pub(super) fn route_header(map: &Map) -> serde_json::Result<serde_json::Value> {
    let mut header = serde_json::to_value(Header::of(map))?;
    header["measured"] = is_measured(map).into();
    header["checksum"] = super::seal::BLANK.into();
    Ok(header)
}
