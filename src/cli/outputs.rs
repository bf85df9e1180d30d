//! Hands over the map and the report at the end of a run.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::args::ResultArgs;
use super::report::Report;
use super::{BAD_INPUT, console};
use crate::explore::{Map, State};
use crate::view;

/// Finds out before the run whether each output can be written without destroying an input.
pub(super) fn check(outputs: &[PathBuf], inputs: &[&Path]) -> Result<()> {
    for output in outputs {
        view::check_writable(output)?;
        ensure!(
            inputs.iter().all(|input| resolve(input) != resolve(output)),
            "{}: the map would overwrite this run's world or journal",
            output.display()
        );
    }
    Ok(())
}

/// Saves the map, finished or not, and prints the report. One failure does not stop the rest.
pub(super) fn deliver(map: &Map, report: &Report, results: &ResultArgs) -> Result<ExitCode> {
    let mut all_saved = true;
    for output in &results.output {
        if let Err(error) = view::save(map, output) {
            console::error(&error);
            all_saved = false;
        }
    }
    console::print(&report.render(results.json)?)?;
    Ok(match (all_saved, map.status.state) {
        (false, _) => ExitCode::from(BAD_INPUT),
        (true, State::Complete) => ExitCode::SUCCESS,
        (true, _) => ExitCode::FAILURE,
    })
}

/// One spelling for a file, whether or not it exists yet.
fn resolve(path: &Path) -> PathBuf {
    let in_real_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    let resolved = path.canonicalize().ok().or_else(in_real_folder);
    resolved.unwrap_or_else(|| path.to_owned())
}
