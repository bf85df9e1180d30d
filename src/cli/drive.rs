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
use crate::state_file::{Saver, StateFile};
use crate::view;
use crate::world::{load_floor, load_mask};

pub(super) fn run(args: &DriveArgs) -> Result<ExitCode> {
    let mut files = outputs::reading_mask(outputs::reading_world(&args.spec), args.keepout());
    for output in &args.output {
        files = files.writes("the output", view::check_writable_charted(output)?);
        files = files.writes("the mask beside the output", view::mask_files(output));
    }
    files = files.writes("the state file", &args.state_file);
    let stations = args
        .lanes
        .prepare(files.writes("the recording", &args.record))?;
    let (floor, warnings) = load_floor(&args.spec, &args.load_options())?;
    console::warn(&warnings);
    let mut scenario = args.scenario();
    scenario.keepout = args.keepout().map(load_mask).transpose()?;
    let mut trial = Trial::new(&floor, &scenario).map_err(|error| match error {
        ScenarioError::Parameter(error) => anyhow!("--{}: {error}", error.name.replace('_', "-")),
        ScenarioError::Mask(error) => anyhow!("--keepout: {error}"),
        error => anyhow!("{}: {error}", args.spec),
    })?;

    let radius = scenario.driver.robot_radius;
    let state = args
        .state_file
        .as_ref()
        .map(|path| StateFile::open(path, radius));
    let mut saver = state.transpose()?.map(|file| trial.keep_state(file));

    let started = Instant::now();
    let interrupt = Interrupt::watch()?;
    match &args.record {
        Some(path) => record((&mut trial, &mut saver), &interrupt, path)
            .map_err(|error| anyhow!("cannot record to {}: {error}", path.display()))?,
        None => drive((&mut trial, &mut saver), &interrupt, |_, _| Ok(()))?,
    }
    let unsaved = saver.and_then(Saver::finish);
    console::warn(unsaved.as_slice());
    let (mut map, chart) = trial.hand_over();
    interrupt.explain(&mut map);
    // On a large floor the referee takes minutes, for which the files must not wait.
    let all_saved = outputs::save(&map, Some(&chart), &args.output) && unsaved.is_none();
    interrupt.yield_to_another();
    let (robot, is_complete) = (scenario.driver, map.status.state == State::Complete);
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
    (trial, saver): (&mut Trial, &mut Option<Saver>),
    interrupt: &Interrupt,
    mut watch: impl FnMut(&Scan, Pose) -> io::Result<()>,
) -> io::Result<()> {
    let mut progress = Progress::new(1);
    while !trial.is_over() && !interrupt.has_arrived() {
        let (scan, odometry) = trial.step();
        watch(&scan, odometry)?;
        saver
            .iter_mut()
            .for_each(|saver| saver.follow(&trial.driver));
        progress.update_driven(&trial.driver, &trial.explorer);
    }
    Ok(())
}

/// Like `drive`, into a bag at `path`.
fn record(
    run: (&mut Trial, &mut Option<Saver>),
    interrupt: &Interrupt,
    path: &Path,
) -> io::Result<()> {
    if path.extension().is_none_or(|ending| ending != "mcap") {
        return Err(io::Error::other("the name must end in .mcap"));
    }
    let mut file = Replacement::begin(path)?;
    let mut bag = BagWriter::new(file.writer())?;
    drive(run, interrupt, |scan, odometry| {
        bag.odometry(scan.stamp, odometry)?;
        bag.scan(scan)
    })?;
    bag.finish()?;
    file.commit()
}
