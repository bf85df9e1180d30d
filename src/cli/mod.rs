//! The `binocular` command.
//!
//! `args` and `drive_args` declare its arguments. `explore` and `drive` run a simulated robot, and
//! `outputs` then saves the map and prints the `report`. `map` maps a recording, and `lanes`
//! lays lanes on a floor.

mod args;
mod console;
mod drive;
mod drive_args;
mod explore;
mod interrupt;
mod lanes;
mod map;
mod map_report;
mod outputs;
mod progress;
mod report;
mod resume;
mod stored_job;
mod values;

use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use args::{Action, ClassifyArgs, Cli, ReplayArgs};
use report::Report;

use crate::os::RunFiles;
use crate::world::World;

/// The exit code for bad input, and for an output that cannot be written.
const BAD_INPUT: u8 = 2;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let result = match Cli::parse().action {
        Action::Explore(args) => explore::run(&args),
        Action::Drive(args) => drive::run(&args),
        Action::Map(args) => map::run(&args),
        Action::Lanes(args) => lanes::run(&args),
        Action::Classify(args) => classify(&args),
        Action::Replay(args) => replay(&args),
        Action::Completions { shell } => completions(shell),
    };
    result.unwrap_or_else(|error| {
        console::error(&error);
        ExitCode::from(BAD_INPUT)
    })
}

fn classify(args: &ClassifyArgs) -> Result<ExitCode> {
    let class = args.world.load_with(World::load)?.classify();
    console::print(&report::classification(&class, args.json)?)?;
    Ok(ExitCode::SUCCESS)
}

fn replay(args: &ReplayArgs) -> Result<ExitCode> {
    let (journal, results) = (&args.journal, &args.results);
    outputs::check(
        &results.output,
        RunFiles::default().reads("the journal", [journal]),
    )?;
    let started = Instant::now();
    let map = progress::while_reading(journal, || crate::explore::replay(journal))?;
    let report = Report::new(&map.status, started.elapsed()).render(results.json)?;
    outputs::deliver(&map, &results.output, &report)
}

fn completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    // The generator panics on a write error, so it gets a buffer rather than standard output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "binocular", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(ExitCode::SUCCESS)
}
