//! `binocular map`: the floor and the path of a recording. The doc comments of its arguments are
//! its `--help`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow};
use clap::{Args, ValueHint};

use super::interrupt::Interrupt;
use super::lanes::RunLanesArgs;
use super::map_report::{MapReport, contradiction_warning, left_out_warnings};
use super::progress::Progress;
use super::values::pose;
use super::{BAD_INPUT, console, outputs, stored_job};
use crate::laser::{Parameters, Pose};
use crate::os::RunFiles;
use crate::recording::{Choices, Recording};
use crate::state_file::is_state_file;
use crate::view::{self, Recorded};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "Exit code: 0 if a map was made, 2 for bad input.")]
pub(super) struct MapArgs {
    /// A rosbag2 folder, its .mcap or .db3 files, or a CARMEN log; any may be compressed. Or a state
    /// file, which has the outputs of `drive`
    #[arg(value_name = "RECORDING", required = true, value_hint = ValueHint::AnyPath)]
    recording: Vec<PathBuf>,
    /// Save the floor as .yaml, a picture as .svg, or the path as .tum; may be repeated
    #[arg(long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    lanes: RunLanesArgs,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// The laser's pose on the robot [default: from the bag's transforms]
    #[arg(long, value_name = "X,Y,DEGREES", value_parser = pose, allow_hyphen_values = true)]
    mount: Option<Pose>,
    /// The topic of the scans [default: scan, or the only one]
    #[arg(long, value_name = "TOPIC")]
    scan_topic: Option<String>,
    /// The topic of the odometry, which may be /tf [default: odom, or the only one, or /tf]
    #[arg(long, value_name = "TOPIC")]
    odom_topic: Option<String>,
    /// Hits within this distance of the base's centre are the robot's own parts
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().robot_radius)]
    robot_radius: f64,
}

pub(super) fn run(args: &MapArgs) -> Result<ExitCode> {
    if let [path] = &args.recording[..]
        && is_state_file(path)
    {
        return stored_job::run(path, &args.output, &args.lanes, args.json);
    }
    let robot = Parameters {
        robot_radius: args.robot_radius,
        ..Parameters::default()
    };
    robot
        .validate()
        .map_err(|error| anyhow!("--robot-radius: {error}"))?;
    let mut files = RunFiles::default().reads("the recording", Recording::files(&args.recording));
    for output in &args.output {
        files = files.writes("the output", view::check_writable_recorded(output)?);
    }
    let stations = args.lanes.prepare(files)?;

    let started = Instant::now();
    let mut recording = read(args)?;
    console::warn(&recording.warnings);
    console::note(&format!(
        "mapping {} scans: {}",
        recording.scans, recording.sources
    ));
    let (interrupt, mut progress) = (Interrupt::watch()?, Progress::new(recording.scans));
    let mapped = recording.map(robot, &mut |done, all| {
        progress.update_count(done, all, || format!("mapped {done} of {all} scans"));
        !interrupt.has_arrived()
    })?;
    drop(progress);
    console::warn(&left_out_warnings(&mapped.left_out));
    console::warn(contradiction_warning(&mapped).as_slice());
    if interrupt.has_arrived() {
        console::warn(&["it was interrupted, so the rest of the recording is left out"]);
    }

    let report = MapReport::new(&recording, &mapped, started.elapsed());
    let results = Recorded {
        chart: &mapped.chart,
        poses: &mapped.poses,
        summary: &report.summary(),
    };
    let all_saved = outputs::save_each(&args.output, |path| results.save(path));
    let all_saved = args.lanes.save(&mapped.chart, &robot, &stations, false) && all_saved;
    console::print(&report.render(args.json)?)?;
    interrupt.reraise();
    Ok(if all_saved {
        ExitCode::SUCCESS
    } else {
        BAD_INPUT.into()
    })
}

fn read(args: &MapArgs) -> Result<Recording> {
    let choices = Choices {
        scan_topic: args.scan_topic.clone(),
        odometry_topic: args.odom_topic.clone(),
        mount: args.mount,
    };
    let mut progress = Progress::new(1);
    Ok(Recording::read(
        &args.recording,
        &choices,
        &mut |done, all| {
            progress.update_count(done, all, || {
                format!("read {} of {} MB", done / 1_000_000, all / 1_000_000)
            });
        },
    )?)
}
