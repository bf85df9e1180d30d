//! Saves a map in the format that the file's extension names.
//!
//! `format` recognises the extension, and `writer_for` picks one of these writers:
//!
//! - `json`, `graphml` and `dot` write the whole graph, for graph tools.
//! - `geojson`, `rmf` and `lif` write route graphs. `access` decides which edges a planner may use.
//! - `svg` draws a picture, with a laser robot's floor from `svg_floor` under it.
//!
//! `map_server` writes the floor alone, `recorded` what a recording gives, `lanes` the lanes, and `header` holds what
//! a file says about its run. Each file is written under a temporary name and then renamed. The
//! command and the nodes save through `results`, which collects warnings for the user and has
//! `backup` keep a file that an unfinished map would replace, or a route graph whose `seal` is broken.

mod access;
mod backup;
mod dot;
mod format;
mod geojson;
mod graphml;
mod header;
mod json;
mod lanes;
mod lif;
mod map_server;
mod recorded;
mod results;
mod rmf;
mod seal;
mod svg;
mod svg_floor;
mod svg_marks;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::format::Format;
use self::header::Header;
use super::Layout;
use super::layout::is_measured;
use crate::explore::{Map, State, is_journal};
use crate::laser::Chart;
use crate::os::{Buffer, Replacement};
use crate::protocol::Position;
pub(crate) use lanes::{LaidLanes, check_writable_lanes};
pub(crate) use map_server::mask_files;
pub(crate) use recorded::{Recorded, check_writable_recorded};
pub(crate) use results::save_result;
#[cfg(feature = "ros")]
pub(crate) use {
    map_server::image_beside,
    results::{Notice, save_floor_result},
};

const MAP_ENDINGS: &str = ".json, .graphml, .dot, .gv, .svg, .geojson, .rmf.yaml or .lif.json";

/// What a file needs besides the map: the floor to draw under it, and the name of its frame.
#[derive(Clone, Copy)]
pub(crate) struct Backdrop<'a> {
    /// The floor that a laser robot has seen.
    chart: Option<&'a Chart>,
    /// The ROS frame of the positions.
    frame_id: &'a str,
}

impl<'a> Backdrop<'a> {
    /// The frame `map`, with the floor of `chart` if there is one.
    pub(crate) fn floor(chart: Option<&'a Chart>) -> Self {
        let frame_id = "map";
        Self { chart, frame_id }
    }

    /// The given frame, with no floor.
    #[cfg(feature = "ros")]
    pub(crate) fn frame(frame_id: &'a str) -> Self {
        let chart = None;
        Self { chart, frame_id }
    }
}

/// Why a map cannot be saved. It displays as one line that names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("cannot save the map to {}: {cause}", path.display())]
pub struct ExportError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("the name must end in {MAP_ENDINGS}")]
    UnknownFormat,
    #[error("the name must end in {MAP_ENDINGS}, or in .yaml for the floor")]
    UnknownFloorFormat,
    #[error("the name must end in .yaml for the floor, .svg for a picture, or .tum for the path")]
    UnknownRecordedFormat,
    #[error(
        "the name of lanes must end in .geojson, .rmf.yaml, .lif.json, .graphml, .json or .svg"
    )]
    UnknownLanesFormat,
    #[error("the name of a floor must end in .yaml, and not in .rmf.yaml")]
    NotYaml,
    #[error("the file holds the journal of a run")]
    Journal,
    #[error("no floor has been seen")]
    NoFloor,
    #[error("the map names vertex {0}, which it does not have")]
    MissingVertex(u32),
    #[error("the route graph would have no edges to drive on; save this map as .json or .graphml")]
    NoRouteEdges,
    #[error(
        "Nav2 route ids end at {max}, and this map needs {0} of them, one for each vertex and two \
         for each edge; make fewer places with a larger cell size (--cell-size or cell_size) or \
         with the laser driver (binocular drive), or save the map as .json or .graphml",
        max = geojson::MAX_ID
    )]
    TooManyRouteIds(usize),
    #[error(
        "Nav2 route ids end at {max}, and these lanes need {0}; mask a part of the floor, or choose \
         another format",
        max = geojson::MAX_ID
    )]
    TooManyLaneIds(usize),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Finds out, before a run, whether [`save`] knows the format of `path` and may write there.
/// It leaves nothing behind, and does not touch a file that exists.
pub fn check_writable(path: &Path) -> Result<(), ExportError> {
    with_path(path, || {
        writer_for(path)?;
        begin_replacement(path).map(drop)
    })
}

/// Saves the map, finished or not, as `.json` (networkx node-link data), `.graphml`, `.dot` or
/// `.gv`, `.svg`, `.geojson` (a Nav2 route graph), `.rmf.yaml` (an Open-RMF navigation graph) or
/// `.lif.json` (a VDMA layout). The last three leave out closed doors and the edges that lie
/// behind them. RMF and LIF also leave out every edge to an unvisited vertex.
///
/// The file appears whole or not at all: after an error, an earlier file is as it was.
pub fn save(map: &Map, path: &Path) -> Result<(), ExportError> {
    with_path(path, || commit(prepare(map, Backdrop::floor(None), path)?))
}

/// Like [`check_writable`], for [`save_charted`]. Returns the files that it would write.
pub fn check_writable_charted(path: &Path) -> Result<Vec<PathBuf>, ExportError> {
    let image = map_server::image_beside(path);
    if image.is_none() {
        with_path(path, || writer_for(path).or(Err(Cause::UnknownFloorFormat)))?;
    }
    let files: Vec<PathBuf> = image.into_iter().chain([path.to_owned()]).collect();
    for file in &files {
        with_path(file, || begin_replacement(file).map(drop))?;
    }
    Ok(files)
}

/// Like [`save`], for a map that [`Chart::place`] has put on a laser robot's floor.
///
/// An `.svg` shows the floor and the robot's path under the map. A `.yaml` is the floor alone, for
/// Nav2's map server, with its image beside it as a `.pgm`. Any hazards go into a `.keepout.yaml`.
pub fn save_charted(map: &Map, chart: &Chart, path: &Path) -> Result<(), ExportError> {
    let is_complete = map.status.state == State::Complete;
    with_path(path, || match map_server::image_beside(path) {
        Some(_) => {
            let mut files = map_server::prepare(&chart.floor, is_complete, path)?;
            if let Some((mask, path)) = chart.mask.as_ref().zip(map_server::mask_beside(path)) {
                files.extend(map_server::prepare(mask, is_complete, &path)?);
            }
            commit(files)
        }
        None => commit(prepare(map, Backdrop::floor(Some(chart)), path)?),
    })
}

/// Like [`check_writable`], for a floor.
#[cfg(feature = "ros")]
pub(crate) fn check_writable_floor(path: &Path) -> Result<(), ExportError> {
    with_path(path, || {
        map_server::image_beside(path).ok_or(Cause::NotYaml)
    })?;
    check_writable_charted(path).map(drop)
}

/// Writes the map to a temporary file, which replaces `path` once it is committed.
fn prepare(map: &Map, backdrop: Backdrop, path: &Path) -> Result<Vec<Replacement>, Cause> {
    let write = writer_for(path)?;
    check_ids(map)?;
    let mut file = begin_replacement(path)?;
    write(map, backdrop, file.writer())?;
    file.writer().flush()?;
    Ok(vec![file])
}

/// Begins to replace the file at `path`, unless that file is the journal of any run.
fn begin_replacement(path: &Path) -> Result<Replacement, Cause> {
    match is_journal(path) {
        true => Err(Cause::Journal),
        false => Ok(Replacement::begin(path)?),
    }
}

fn commit(files: Vec<Replacement>) -> Result<(), Cause> {
    Ok(files.into_iter().try_for_each(Replacement::commit)?)
}

/// Does `work`, and adds `path` to its error.
fn with_path<T>(path: &Path, work: impl FnOnce() -> Result<T, Cause>) -> Result<T, ExportError> {
    let path = path.to_owned();
    work().map_err(|cause| ExportError { path, cause })
}

type Writer = fn(&Map, Backdrop, &mut Buffer) -> Result<(), Cause>;

fn writer_for(path: &Path) -> Result<Writer, Cause> {
    Ok(match Format::of(path).ok_or(Cause::UnknownFormat)? {
        Format::NodeLink => |map, _, out| Ok(json::write(map, out)?),
        Format::GraphMl => |map, _, out| Ok(graphml::write(map, out)?),
        Format::Dot => |map, _, out| Ok(dot::write(map, out)?),
        Format::Svg => |map, backdrop, out| Ok(svg::write(map, backdrop.chart, out)?),
        Format::Nav2Route => {
            |map, backdrop, out| seal::write(out, |out| geojson::write(map, backdrop.frame_id, out))
        }
        Format::Rmf => {
            |map, _, out| seal::write(out, |out| Ok(rmf::write(require_lanes(map)?, out)?))
        }
        Format::Lif => |map, backdrop, out| {
            seal::write(out, |out| {
                Ok(lif::write(require_lanes(map)?, backdrop, out)?)
            })
        },
        Format::Floor => return Err(Cause::UnknownFormat),
    })
}

/// Refuses a map that would give a fleet no lane to drive on.
fn require_lanes(map: &Map) -> Result<&Map, Cause> {
    let first = access::open_lanes(map).next();
    first.and(Some(map)).ok_or(Cause::NoRouteEdges)
}

/// Refuses a map whose edges or homebase name a missing vertex. The fields of a map are public, so
/// a caller may have built such a map.
fn check_ids(map: &Map) -> Result<(), Cause> {
    let ends = map.edges.iter().flat_map(|edge| [edge.a, edge.b]);
    let mut ids = ends.chain(Header::of(map).homebase);
    let missing = ids.find(|&id| id as usize >= map.vertices.len());
    missing.map_or(Ok(()), |id| Err(Cause::MissingVertex(id)))
}

/// The positions corrected for drift. A map without measurements gets none, so that the coordinates
/// of a drawing are not taken for metres.
fn measured_positions(map: &Map) -> Vec<Position> {
    match is_measured(map) {
        true => Layout::default().update(map),
        false => Vec::new(),
    }
}

/// Streams a JSON array with one item a line, so that a large map is never held twice.
fn write_json_array(
    out: &mut impl Write,
    items: impl Iterator<Item = impl Serialize>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *out, &item)?;
    }
    out.write_all(b"\n]")
}
