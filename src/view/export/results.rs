//! Saving what a run has found, without losing what an earlier run found.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Backdrop, Cause, ExportError, backup, commit, map_server, naming, prepare};
use crate::explore::{Map, State};
use crate::os::Replacement;
use crate::plane::{Grid, Occupancy};

/// What the user should know about a save that had no error.
#[derive(Debug)]
pub(crate) enum Notice {
    NothingToSave(PathBuf),
    KeptEarlierFile { path: PathBuf, backup: PathBuf },
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NothingToSave(path) => write!(
                formatter,
                "did not write {}, since the run has mapped nothing",
                path.display()
            ),
            Self::KeptEarlierFile { path, backup } => write!(
                formatter,
                "the new map is unfinished, so the earlier {} was kept as {}",
                path.display(),
                backup.display()
            ),
        }
    }
}

/// Like `save` or `save_charted`. But it writes no empty map, and it keeps a backup of the file
/// that an unfinished map replaces.
pub(crate) fn save_result(
    map: &Map,
    backdrop: Backdrop,
    path: &Path,
) -> Result<Option<Notice>, ExportError> {
    if !map.has_visited_vertex() {
        return Ok(Some(Notice::NothingToSave(path.to_owned())));
    }
    let is_complete = map.status.state == State::Complete;
    match backdrop
        .chart
        .filter(|_| map_server::image_beside(path).is_some())
    {
        Some(chart) => save_floor_result(&chart.floor, is_complete, path),
        None => naming(path, || {
            replace(path, prepare(map, backdrop, path)?, is_complete)
        }),
    }
}

/// The same for a floor alone, which is a `.yaml` with a `.pgm` beside it.
pub(crate) fn save_floor_result(
    floor: &Grid<Occupancy>,
    is_complete: bool,
    path: &Path,
) -> Result<Option<Notice>, ExportError> {
    naming(path, || {
        let files = map_server::prepare(floor, is_complete, path)?;
        replace(path, files, is_complete)
    })
}

fn replace(
    path: &Path,
    files: Vec<Replacement>,
    is_complete: bool,
) -> Result<Option<Notice>, Cause> {
    // A floor's image may be there without this YAML file, as part of another.
    let lone_image = map_server::image_beside(path).filter(|_| !path.exists());
    let path = lone_image.unwrap_or_else(|| path.to_owned());
    let backup = match is_complete {
        true => None,
        false => backup::keep_unless_unfinished(&path)?,
    };
    commit(files)?;
    Ok(backup.map(|backup| Notice::KeptEarlierFile { path, backup }))
}
