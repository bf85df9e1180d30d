//! Saves lanes: as `routes` for planners and fleets, as `graphs` for graph tools, or as a `picture`.

mod graphs;
mod picture;
mod routes;

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::backup::Reason;
use super::results::{Notice, replace};
use super::{Cause, ExportError, Format, begin_replacement, seal, with_path};
use crate::lanes::{Lanes, Node};
use crate::plane::{Grid, Occupancy};

const FORMAT_VERSION: u32 = 1;

/// Lanes, with what their files say beside them.
#[derive(Clone, Copy)]
pub(crate) struct LaidLanes<'a> {
    pub(crate) lanes: &'a Lanes,
    pub(crate) floor: &'a Grid<Occupancy>,
    pub(crate) frame_id: &'a str,
    /// Whether the floor is from a run that has not ended `complete`.
    pub(crate) is_unfinished: bool,
}

type Writer = fn(&LaidLanes, &mut Vec<u8>) -> Result<(), Cause>;

fn writer_for(path: &Path) -> Result<Writer, Cause> {
    Ok(match Format::of(path) {
        Some(Format::Nav2Route) => |laid, out| routes::write_nav2(laid, out),
        Some(Format::Rmf) => |laid, out| Ok(routes::write_rmf(laid, out)?),
        Some(Format::Lif) => |laid, out| Ok(routes::write_lif(laid, out)?),
        Some(Format::NodeLink) => |laid, out| Ok(graphs::write_json(laid, out)?),
        Some(Format::GraphMl) => |laid, out| Ok(graphs::write_graphml(laid, out)?),
        Some(Format::Svg) => |laid, out| Ok(picture::write(laid, out)?),
        Some(Format::Dot | Format::Floor) | None => return Err(Cause::UnknownLanesFormat),
    })
}

/// Like `check_writable`, for [`LaidLanes::save`].
pub(crate) fn check_writable_lanes(path: &Path) -> Result<(), ExportError> {
    with_path(path, || {
        writer_for(path).and_then(|_| begin_replacement(path).map(drop))
    })
}

impl LaidLanes<'_> {
    pub(crate) fn save(&self, path: &Path) -> Result<Vec<Notice>, ExportError> {
        with_path(path, || {
            let (write, mut file) = (writer_for(path)?, begin_replacement(path)?);
            seal::write(file.writer(), |out| write(self, out))?;
            file.writer().flush()?;
            let reasons = [
                self.is_unfinished.then_some(Reason::Unfinished),
                Some(Reason::Edited),
                self.lanes
                    .unreached_stations()
                    .next()
                    .map(|_| Reason::LostStation),
            ];
            replace(path, vec![file], reasons.into_iter().flatten())
        })
    }

    /// Lanes never claim to be complete, since they do not know where their floor is from.
    fn header(&self) -> Value {
        let mut header = json!({
            "checksum": seal::BLANK, "format": "binocular-lanes", "format_version": FORMAT_VERSION,
        });
        if self.is_unfinished {
            header["complete"] = false.into();
        }
        header
    }

    fn caption(&self) -> String {
        let unfinished = if self.is_unfinished {
            "UNFINISHED MAP: "
        } else {
            ""
        };
        let measures = &self.lanes.measures;
        format!(
            "{unfinished}{} lanes and {} nodes",
            measures.lanes, measures.nodes
        )
    }

    /// The start, end and width of each lane in each direction.
    fn one_way_lanes(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        self.lanes.lanes.iter().flat_map(|lane| {
            let [one, other] = lane.ends;
            [[one, other], [other, one]].map(|ends| (ends, lane.width))
        })
    }
}

/// The `label` and the `yaw` of a station, as far as the node has them.
fn attributes(node: &Node) -> Value {
    let station = node.station.iter();
    let labels = station.clone().map(|it| ("label", Value::from(&*it.name)));
    let yaws = station.filter_map(|it| Some(("yaw", it.yaw?.into())));
    Value::Object(
        labels
            .chain(yaws)
            .map(|(key, value)| (key.to_owned(), value))
            .collect(),
    )
}

fn lines(out: &mut impl Write, mut lines: impl Iterator<Item = String>) -> io::Result<()> {
    lines.try_for_each(|line| writeln!(out, "{line}"))
}
