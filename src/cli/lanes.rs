//! `binocular lanes`, and the lanes of `drive` and `map`. The doc comments of the arguments are
//! their `--help`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow};
use clap::{Args, ValueHint};
use serde::Serialize;

use super::report::table;
use super::values::{numbers, positive};
use super::{BAD_INPUT, console, outputs};
use crate::lanes::{Lanes, Measures, Site, Station};
use crate::laser::{Chart, Parameters};
use crate::os::RunFiles;
use crate::view::{LaidLanes, check_writable_lanes};
use crate::world::{LoadOptions, load_floor, load_mask, load_stations};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(
    after_help = "Exit code: 0 if all stations have lanes, 1 if one has none, 2 for bad input."
)]
pub(super) struct LanesArgs {
    /// A map_server .yaml, a Moving AI .map, or rooms:W,H, hall:W,H, racks:W,H or corridors:W,H
    #[arg(value_name = "FLOOR", value_hint = ValueHint::FilePath)]
    spec: String,
    /// Save the lanes as .geojson, .rmf.yaml, .lif.json, .graphml, .json or .svg; may be repeated
    #[arg(long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Named poses that become nodes: a .yaml, or an earlier route graph; may be repeated
    #[arg(long, value_name = "FILE")]
    stations: Vec<PathBuf>,
    /// A mask as for Nav2's keep-out filter, whose occupied cells count as walls
    #[arg(long, value_name = "FILE")]
    keepout: Option<PathBuf>,
    /// The radius of a disc that holds the whole robot
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().robot_radius)]
    robot_radius: f64,
    /// The room that lanes leave between the robot and any obstacle
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().margin)]
    margin: f64,
    /// A point in the part that gets the lanes [default: the one with most stations, or the largest]
    #[arg(long, value_name = "X,Y", value_parser = numbers::<2>, allow_hyphen_values = true)]
    start: Option<[f64; 2]>,
    /// The side of a cell in a Moving AI map
    #[arg(long, value_name = "METRES", value_parser = positive)]
    #[arg(default_value_t = LoadOptions::default().cell_size)]
    cell_size: f64,
    /// Chooses among the floors of a generator
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print the measures as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct LanesReport<'a> {
    #[serde(flatten)]
    measures: &'a Measures,
    unreached_stations: Vec<&'a str>,
    seconds: f64,
}

pub(super) fn run(args: &LanesArgs) -> Result<ExitCode> {
    let robot = Parameters {
        robot_radius: args.robot_radius,
        margin: args.margin,
        ..Parameters::default()
    };
    (robot.validate()).map_err(|error| anyhow!("--{}: {error}", error.name.replace('_', "-")))?;
    let files = outputs::reading_mask(outputs::reading_world(&args.spec), args.keepout.as_deref());
    with_lanes_files(files, &args.output, &args.stations)?.check()?;
    let stations = read_stations(&args.stations)?;
    let keepout = args.keepout.as_deref().map(load_mask).transpose()?;
    let options = LoadOptions {
        cell_size: args.cell_size,
        seed: args.seed,
        start: args.start.map(|[x, y]| format!("{x},{y}")),
        ..LoadOptions::default()
    };
    let (floor, warnings) = load_floor(&args.spec, &options)?;
    console::warn(&warnings);

    let started = Instant::now();
    let site = Site {
        keepout: keepout.as_ref(),
        start: args.start.map(Into::into),
        ..Site::new(&floor, [robot.robot_radius, robot.margin], &stations)
    };
    let lanes = site
        .lay()
        .map_err(|error| anyhow!("{}: {error}", args.spec))?;
    let lost = lanes.unreached_stations().map(|it| it.name.as_str());
    let report = LanesReport {
        measures: &lanes.measures,
        unreached_stations: lost.collect(),
        seconds: started.elapsed().as_secs_f64(),
    };
    console::warn(&lanes.omissions);
    let all_saved = save(&lanes, &site, false, &args.output);
    console::print(&report.render(args.json)?)?;
    Ok(match all_saved {
        true => u8::from(!report.unreached_stations.is_empty()).into(),
        false => BAD_INPUT.into(),
    })
}

impl LanesReport<'_> {
    fn render(&self, json: bool) -> serde_json::Result<String> {
        let measures = self.measures;
        let rows = [
            ("nodes", measures.nodes.to_string()),
            (
                "lanes",
                format!("{} ({:.1} m)", measures.lanes, measures.metres),
            ),
            ("crossings", measures.crossings.to_string()),
            ("twins", measures.twins.to_string()),
            ("least room", format!("{:.3} m", measures.least_room)),
            ("cramped", format!("{:.3}", measures.cramped)),
            ("served", format!("{:.4}", measures.served)),
            ("stretch", format!("{:.3}", measures.stretch)),
            ("seconds", format!("{:.3}", self.seconds)),
        ];
        if json {
            serde_json::to_string(self)
        } else {
            Ok(table(&rows))
        }
    }
}

/// The arguments by which a run lays lanes on the floor that it has made.
#[derive(Args)]
pub(super) struct RunLanesArgs {
    /// Save lanes as .geojson, .rmf.yaml, .lif.json, .graphml, .json or .svg; may be repeated
    #[arg(long, value_name = "FILE")]
    lanes_output: Vec<PathBuf>,
    /// Named poses that become nodes of the lanes: a .yaml, or an earlier route graph; may be repeated
    #[arg(long, value_name = "FILE", requires = "lanes_output")]
    stations: Vec<PathBuf>,
}

impl RunLanesArgs {
    /// Checks before the run all its `files` and these, and reads the stations.
    pub(super) fn prepare(&self, files: RunFiles) -> Result<Vec<Station>> {
        with_lanes_files(files, &self.lanes_output, &self.stations)?.check()?;
        read_stations(&self.stations)
    }

    /// Returns whether all were saved.
    pub(super) fn save(
        &self,
        chart: &Chart,
        robot: &Parameters,
        stations: &[Station],
        is_complete: bool,
    ) -> bool {
        if self.lanes_output.is_empty() {
            return true;
        }
        let site = Site::new(&chart.floor, [robot.robot_radius, robot.margin], stations)
            .after(&chart.ways, chart.mask.as_ref());
        let lanes = site.lay().inspect_err(|error| console::error(error));
        lanes.is_ok_and(|lanes| {
            console::warn(&lanes.omissions);
            save(&lanes, &site, !is_complete, &self.lanes_output)
        })
    }
}

/// A route graph may give the stations of the lanes that replace it.
fn with_lanes_files(
    files: RunFiles,
    outputs: &[PathBuf],
    stations: &[PathBuf],
) -> Result<RunFiles> {
    outputs
        .iter()
        .try_for_each(|path| check_writable_lanes(path))?;
    Ok(files.updates("the lanes", outputs, ("the stations", stations)))
}

fn read_stations(paths: &[PathBuf]) -> Result<Vec<Station>> {
    let (stations, warnings) = load_stations(paths)?;
    console::warn(&warnings);
    Ok(stations)
}

fn save(lanes: &Lanes, site: &Site, is_unfinished: bool, outputs: &[PathBuf]) -> bool {
    let laid = LaidLanes {
        lanes,
        floor: site.floor,
        frame_id: "map",
        is_unfinished,
    };
    outputs::save_each(outputs, |path: &Path| laid.save(path))
}
