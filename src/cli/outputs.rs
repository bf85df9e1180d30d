//! Hands over the map and the report at the end of a run.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::args::ResultArgs;
use super::report::Report;
use super::{BAD_INPUT, console};
use crate::explore::{Map, State};
use crate::view::{self, ExportError};

/// Finds out before the run whether each output can be written without destroying an input.
pub(super) fn check(outputs: &[PathBuf], inputs: &[&Path]) -> Result<()> {
    outputs.iter().try_for_each(|output| {
        view::check_writable(output)?;
        check_spares(output, inputs)
    })
}

pub(super) fn check_spares(output: &Path, inputs: &[&Path]) -> Result<()> {
    ensure!(
        inputs.iter().all(|input| resolve(input) != resolve(output)),
        "{}: the map would overwrite this run's world or journal",
        output.display()
    );
    Ok(())
}

pub(super) fn deliver(map: &Map, report: &Report, results: &ResultArgs) -> Result<ExitCode> {
    let text = report.render(results.json)?;
    deliver_with(map, &text, &results.output, |path| view::save(map, path))
}

/// Saves the map, finished or not, and prints the report. One failure does not stop the rest.
pub(super) fn deliver_with(
    map: &Map,
    report: &str,
    outputs: &[PathBuf],
    save: impl Fn(&Path) -> Result<(), ExportError>,
) -> Result<ExitCode> {
    let mut all_saved = true;
    for output in outputs {
        if let Err(error) = save(output) {
            console::error(&error);
            all_saved = false;
        }
    }
    console::print(report)?;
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
