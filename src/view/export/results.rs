//! Saving what a run has found, without losing what an earlier run found.

use std::fmt;
use std::path::{Path, PathBuf};

use super::access::{Access, edges_with_access, left_out_count};
use super::backup::Reason;
use super::{Backdrop, Cause, ExportError, Format, backup, commit, map_server, prepare, with_path};
use crate::explore::{Map, State};
use crate::os::Replacement;
use crate::plane::{Grid, Occupancy};
use crate::view::layout::is_measured;

/// What the user should know about a save that had no error.
#[derive(Debug)]
pub(crate) enum Notice {
    NothingToSave(PathBuf),
    KeptEarlierFile {
        path: PathBuf,
        backup: PathBuf,
        reason: Reason,
    },
    LeftOutEdges {
        path: PathBuf,
        count: usize,
    },
    NotMeasured(PathBuf),
    EarlierMask(PathBuf),
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NothingToSave(path) => write!(
                formatter,
                "did not write {}, since the run has mapped nothing",
                path.display()
            ),
            Self::KeptEarlierFile {
                path,
                backup,
                reason,
            } => write!(
                formatter,
                "{}, so the earlier {} was kept as {}",
                match reason {
                    Reason::Unfinished => "the new map is unfinished",
                    Reason::Edited => "the file may have been edited",
                    Reason::LostStation => "the new lanes lack a station",
                },
                path.display(),
                backup.display()
            ),
            Self::LeftOutEdges { path, count } => write!(
                formatter,
                "{} leaves out {count} of the map's edges, which were closed or lead to places \
                 that the robot has not reached",
                path.display()
            ),
            Self::EarlierMask(path) => write!(
                formatter,
                "this floor has no keep-outs and no hazards, so {} is that of an earlier one",
                path.display()
            ),
            Self::NotMeasured(path) => write!(
                formatter,
                "the robot reported no positions, so the coordinates in {} are those of a \
                 drawing: do not navigate by them",
                path.display()
            ),
        }
    }
}

/// Saves like `save` or `save_charted`, except that it writes no empty map and keeps a backup of a
/// file that an unfinished map replaces, or of a route graph that was edited.
pub(crate) fn save_result(
    map: &Map,
    backdrop: Backdrop,
    path: &Path,
) -> Result<Vec<Notice>, ExportError> {
    if !map.has_visited_vertex() {
        return Ok(vec![Notice::NothingToSave(path.to_owned())]);
    }
    let is_complete = map.status.state == State::Complete;
    match backdrop
        .chart
        .filter(|_| map_server::image_beside(path).is_some())
    {
        Some(chart) => save_floor_result((&chart.floor, chart.mask.as_ref()), is_complete, path),
        None => with_path(path, || {
            let is_route = matches!(
                Format::of(path),
                Some(Format::Nav2Route | Format::Rmf | Format::Lif)
            );
            let reasons = [
                (!is_complete).then_some(Reason::Unfinished),
                is_route.then_some(Reason::Edited),
            ];
            let mut notices = replace(
                path,
                prepare(map, backdrop, path)?,
                reasons.into_iter().flatten(),
            )?;
            notices.extend(route_notices(map, path));
            Ok(notices)
        }),
    }
}

/// What someone who drives by the file at `path` should know.
fn route_notices(map: &Map, path: &Path) -> Vec<Notice> {
    let barred = || edges_with_access(map).filter(|&(_, access)| access == Access::Barred);
    let (count, is_drawing_for_a_fleet) = match Format::of(path) {
        Some(Format::Nav2Route) => (barred().count(), false),
        // The file says that it is not measured, but a fleet manager would not show that remark.
        Some(Format::Rmf | Format::Lif) => (left_out_count(map), !is_measured(map)),
        _ => return Vec::new(),
    };
    let path = path.to_owned();
    let not_measured = is_drawing_for_a_fleet.then(|| Notice::NotMeasured(path.clone()));
    let left_out = (count > 0).then_some(Notice::LeftOutEdges { path, count });
    left_out.into_iter().chain(not_measured).collect()
}

/// Like [`save_result`], for a floor alone: a `.yaml` with a `.pgm` beside it. Its `mask` goes into
/// two more such files.
pub(crate) fn save_floor_result(
    (floor, mask): (&Grid<Occupancy>, Option<&Grid<Occupancy>>),
    is_complete: bool,
    path: &Path,
) -> Result<Vec<Notice>, ExportError> {
    let save = |grid, path: &Path| {
        with_path(path, || {
            let files = map_server::prepare(grid, is_complete, path)?;
            replace(path, files, (!is_complete).then_some(Reason::Unfinished))
        })
    };
    let mut notices = save(floor, path)?;
    match (mask, map_server::mask_beside(path)) {
        (Some(mask), Some(path)) => notices.extend(save(mask, &path)?),
        (None, Some(path)) if path.exists() => notices.push(Notice::EarlierMask(path)),
        _ => {}
    }
    Ok(notices)
}

/// Commits `files`, after backing up what they replace if one of the `reasons` holds for that.
pub(super) fn replace(
    path: &Path,
    files: Vec<Replacement>,
    reasons: impl IntoIterator<Item = Reason>,
) -> Result<Vec<Notice>, Cause> {
    // The image may exist without this YAML file, as part of another floor. Then the image is what
    // needs a backup.
    let lone_image = map_server::image_beside(path).filter(|_| !path.exists());
    let path = lone_image.unwrap_or_else(|| path.to_owned());
    let mut notices = Vec::new();
    if let Some(reason) = reasons.into_iter().find(|reason| reason.holds_for(&path)) {
        let backup = backup::keep(&path)?;
        notices.push(Notice::KeptEarlierFile {
            path,
            backup,
            reason,
        });
    }
    commit(files)?;
    Ok(notices)
}
