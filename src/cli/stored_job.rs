//! `binocular map` on a state file: the outputs of a job, finished or not, with no robot.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use super::lanes::RunLanesArgs;
use super::report::Report;
use super::{BAD_INPUT, console, outputs};
use crate::explore::{Explorer, Map, State};
use crate::laser::{Driver, explorer_settings};
use crate::os::RunFiles;
use crate::{state_file, view};

pub(super) fn run(
    path: &Path,
    files: &[PathBuf],
    lanes: &RunLanesArgs,
    json: bool,
) -> Result<ExitCode> {
    let mut all = RunFiles::default().reads("the state file", [path]);
    for output in files {
        all = all.writes("the output", view::check_writable_charted(output)?);
        all = all.writes("the mask beside the output", view::mask_files(output));
    }
    let stations = lanes.prepare(all)?;

    let started = Instant::now();
    let stored = state_file::read(path)?;
    let robot = stored.parameters();
    let mut driver = Driver::of_stored(stored.into())
        .map_err(|error| anyhow!("state file {}: {error}", path.display()))?;
    let (mut map, chart) = (recall(&mut driver), driver.chart());
    chart.place(&mut map);
    let is_complete = map.status.state == State::Complete;
    let all_saved = outputs::save(&map, Some(&chart), files);
    let all_saved = lanes.save(&chart, &robot, &stations, is_complete) && all_saved;
    console::note(&driver.headway().to_string());
    console::print(&Report::new(&map.status, started.elapsed()).render(json)?)?;
    Ok(if all_saved {
        ExitCode::SUCCESS
    } else {
        BAD_INPUT.into()
    })
}

/// Lets an explorer learn all that `driver` can answer from memory.
fn recall(driver: &mut Driver) -> Map {
    let mut explorer = Explorer::new(explorer_settings(), 1);
    while let Some(command) = explorer.poll_command(Duration::ZERO) {
        driver.handle_command(&command);
        explorer.postpone(driver.postponed());
        explorer.bar(driver.barred());
        if let Some(answer) = driver.poll_observation() {
            explorer.handle_observation(&answer, Duration::ZERO);
        }
    }
    let mut map = explorer.map_to_save();
    if !map.status.state.is_final() {
        "the job is not finished".clone_into(&mut map.status.detail);
    }
    map
}
