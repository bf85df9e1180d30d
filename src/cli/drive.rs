//! `binocular drive`: a simulated laser robot, the driver and the explorer in one process.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow};

use super::drive_args::DriveArgs;
use super::progress::Progress;
use super::report::Report;
use super::{console, outputs};
use crate::laser_sim::{Results, ScenarioError, Trial};
use crate::view;
use crate::world::{floor_image, load_floor};

pub(super) fn run(args: &DriveArgs) -> Result<ExitCode> {
    let image = floor_image(Path::new(&args.spec));
    let mut inputs = vec![Path::new(&args.spec)];
    inputs.extend(image.as_deref());
    for output in &args.output {
        for file in view::check_writable_charted(output)? {
            outputs::check_spares(&file, &inputs)?;
        }
    }
    let (floor, warnings) = load_floor(&args.spec, &args.load_options())?;
    console::warn(&warnings);
    let mut trial = Trial::new(&floor, &args.scenario()).map_err(|error| match error {
        ScenarioError::Parameter(error) => anyhow!("--{}: {error}", error.name.replace('_', "-")),
        error => anyhow!("{}: {error}", args.spec),
    })?;

    let started = Instant::now();
    let mut progress = Progress::new(1);
    while !trial.is_over() {
        trial.step();
        progress.update_driven(trial.robot.metres(), &trial.explorer);
    }
    drop(progress);
    let Results {
        map,
        chart,
        measures,
    } = trial.finish();
    let report = Report::new(&map.status, started.elapsed()).with_measures(measures);
    let save = |path: &Path| view::save_charted(&map, &chart, path);
    outputs::deliver_with(&map, &report.render(args.json)?, &args.output, save)
}
