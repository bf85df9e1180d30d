//! `binocular drive`: a simulated laser robot, the driver and the explorer in one process.

use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow};

use super::drive_args::DriveArgs;
use super::interrupt::Interrupt;
use super::progress::Progress;
use super::report::Report;
use super::{console, outputs};
use crate::explore::State;
use crate::laser::{Finding, Pose, Scan, Verdict};
use crate::laser_sim::{ScenarioError, Trial};
use crate::os::Replacement;
use crate::recording::BagWriter;
use crate::view;
use crate::world::load_floor;

pub(super) fn run(args: &DriveArgs) -> Result<ExitCode> {
    let mut files = outputs::reading_world(&args.spec);
    for output in &args.output {
        files = files.writes("the output", view::check_writable_charted(output)?);
    }
    let stations = args
        .lanes
        .prepare(files.writes("the recording", &args.record))?;
    let (floor, warnings) = load_floor(&args.spec, &args.load_options())?;
    console::warn(&warnings);
    let mut trial = Trial::new(&floor, &args.scenario()).map_err(|error| match error {
        ScenarioError::Parameter(error) => anyhow!("--{}: {error}", error.name.replace('_', "-")),
        error => anyhow!("{}: {error}", args.spec),
    })?;

    let started = Instant::now();
    let interrupt = Interrupt::watch()?;
    match &args.record {
        Some(path) => record(&mut trial, &interrupt, path)
            .map_err(|error| anyhow!("cannot record to {}: {error}", path.display()))?,
        None => drive(&mut trial, &interrupt, |_, _| Ok(()))?,
    }
    let (mut map, chart) = trial.hand_over();
    interrupt.explain(&mut map);
    // On a large floor the referee takes minutes, for which the files must not wait.
    let all_saved = outputs::save(&map, Some(&chart), &args.output);
    interrupt.yield_to_another();
    let (robot, is_complete) = (args.scenario().driver, map.status.state == State::Complete);
    let all_saved = args.lanes.save(&chart, &robot, &stations, is_complete) && all_saved;
    let measures = trial.judge(&map, &chart);
    let warnings = measures
        .set_up
        .iter()
        .filter(|finding| finding.verdict == Verdict::Warning);
    console::warn(&warnings.map(Finding::to_string).collect::<Vec<_>>());
    let is_rejected = args.require_match && !measures.fit_the_floor();
    let report = Report::new(&map.status, started.elapsed());
    let report = report
        .with_measures(measures, chart.marks)
        .render(args.json)?;
    let code = outputs::conclude(&map, all_saved, &report);
    interrupt.reraise();
    Ok(outputs::unless_rejected(code?, is_rejected))
}

/// Runs `trial` until it ends or is interrupted, and shows each scan and its odometry to `watch`.
fn drive(
    trial: &mut Trial,
    interrupt: &Interrupt,
    mut watch: impl FnMut(&Scan, Pose) -> io::Result<()>,
) -> io::Result<()> {
    let mut progress = Progress::new(1);
    while !trial.is_over() && !interrupt.has_arrived() {
        let (scan, odometry) = trial.step();
        watch(&scan, odometry)?;
        progress.update_driven(trial.robot.metres(), &trial.explorer);
    }
    Ok(())
}

/// Like `drive`, into a bag at `path`.
fn record(trial: &mut Trial, interrupt: &Interrupt, path: &Path) -> io::Result<()> {
    if path.extension().is_none_or(|ending| ending != "mcap") {
        return Err(io::Error::other("the name must end in .mcap"));
    }
    let mut file = Replacement::begin(path)?;
    let mut bag = BagWriter::new(file.writer())?;
    drive(trial, interrupt, |scan, odometry| {
        bag.odometry(scan.stamp, odometry)?;
        bag.scan(scan)
    })?;
    bag.finish()?;
    file.commit()
}
