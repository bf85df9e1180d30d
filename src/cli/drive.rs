//! `binocular drive`: a simulated laser robot, the driver and the explorer in one process.

use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow};

use super::drive_args::DriveArgs;
use super::interrupt::Interrupt;
use super::progress::Progress;
use super::report::Report;
use super::{console, outputs};
use crate::laser_sim::{Results, ScenarioError, Trial};
use crate::view;
use crate::world::load_floor;

pub(super) fn run(args: &DriveArgs) -> Result<ExitCode> {
    let mut files = outputs::reading_world(&args.spec);
    for output in &args.output {
        files = files.writes("the output", view::check_writable_charted(output)?);
    }
    files.check()?;
    let (floor, warnings) = load_floor(&args.spec, &args.load_options())?;
    console::warn(&warnings);
    let mut trial = Trial::new(&floor, &args.scenario()).map_err(|error| match error {
        ScenarioError::Parameter(error) => anyhow!("--{}: {error}", error.name.replace('_', "-")),
        error => anyhow!("{}: {error}", args.spec),
    })?;

    let started = Instant::now();
    let mut progress = Progress::new(1);
    let interrupt = Interrupt::watch()?;
    while !trial.is_over() && !interrupt.has_arrived() {
        trial.step();
        progress.update_driven(trial.robot.metres(), &trial.explorer);
    }
    drop(progress);
    let Results {
        mut map,
        chart,
        measures,
    } = trial.results();
    interrupt.explain(&mut map);
    let is_rejected = args.require_match && !measures.fit_the_floor();
    let report = Report::new(&map.status, started.elapsed()).with_measures(measures);
    let code = outputs::deliver(&map, Some(&chart), &args.output, &report.render(args.json)?);
    interrupt.reraise();
    Ok(outputs::unless_rejected(code?, is_rejected))
}
