//! Checks the output files before a run, and saves the map and prints the report after it.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;

use super::{BAD_INPUT, console};
use crate::explore::{Map, State};
use crate::laser::Chart;
use crate::os::RunFiles;
use crate::view;
use crate::world::floor_image;

/// The files of a run that reads the world `spec`.
pub(super) fn reading_world(spec: &str) -> RunFiles {
    RunFiles::default()
        .reads("the world", [spec])
        .reads("the world's image", floor_image(Path::new(spec)))
}

pub(super) fn reading_mask(files: RunFiles, mask: Option<&Path>) -> RunFiles {
    let image = mask.and_then(floor_image);
    files.reads("the mask", mask).reads("the mask", image)
}

/// Checks before the run that each output can be written, and would overwrite none of `others`.
pub(super) fn check(outputs: &[PathBuf], others: RunFiles) -> Result<()> {
    others.writes("the output", outputs).check()?;
    Ok(outputs
        .iter()
        .try_for_each(|path| view::check_writable(path))?)
}

/// Saves the map, finished or not, and prints the report. One failure does not stop the rest.
pub(super) fn deliver(map: &Map, outputs: &[PathBuf], report: &str) -> Result<ExitCode> {
    conclude(map, save(map, None, outputs), report)
}

/// Returns whether all `outputs` were saved.
pub(super) fn save(map: &Map, chart: Option<&Chart>, outputs: &[PathBuf]) -> bool {
    save_each(outputs, |path| {
        view::save_result(map, view::Backdrop::floor(chart), path)
    })
}

/// Prints the report, and returns the run's exit code.
pub(super) fn conclude(map: &Map, all_saved: bool, report: &str) -> Result<ExitCode> {
    console::print(report)?;
    Ok(match (all_saved, map.status.state) {
        (false, _) => ExitCode::from(BAD_INPUT),
        (true, State::Complete) => ExitCode::SUCCESS,
        (true, _) => ExitCode::FAILURE,
    })
}

/// Saves to each of `outputs`, and returns whether all were saved.
pub(super) fn save_each<Notice: std::fmt::Display>(
    outputs: &[PathBuf],
    save: impl Fn(&Path) -> Result<Vec<Notice>, view::ExportError>,
) -> bool {
    let mut all_saved = true;
    for output in outputs {
        match save(output) {
            Ok(notices) => console::warn(&notices),
            Err(error) => {
                console::error(&error);
                all_saved = false;
            }
        }
    }
    all_saved
}

/// Turns success into failure for a map that `--require-match` rejects.
pub(super) fn unless_rejected(code: ExitCode, is_rejected: bool) -> ExitCode {
    if code == ExitCode::SUCCESS && is_rejected {
        console::error(&"the run is complete, but its map differs from the world");
        return ExitCode::FAILURE;
    }
    code
}
