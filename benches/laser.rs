//! The laser driver: metres driven on whole floors, and its time and memory as ratios within one
//! run.

mod common;
#[path = "common/heap.rs"]
mod heap;

use std::fmt::Write;
use std::process::Command;
use std::time::{Duration, Instant};

use binocular_explorer::explore::State;
use binocular_explorer::laser::{Grid, Occupancy, Parameters, Pose, Scan};
use binocular_explorer::laser_sim::{LaserModel, Measures, Scenario, Trial};
use binocular_explorer::recording::Mapping;
use binocular_explorer::world::{LoadOptions, load_floor};
use clap::ValueEnum;
use common::{is_selected, shared, verdict};

const SEEDS: u64 = 10;
const OFFICES: &str = "buildings/offices.yaml";
/// Each floor with the most metres in the mean, and the most stretch in any run.
const FLOORS: [(&str, f64, f64); 7] = [
    ("occupancy/tb3_sandbox/tb3_sandbox.yaml", 18.0, 1.3),
    ("occupancy/aws_warehouse/map.yaml", 111.0, 1.15),
    ("occupancy/depot/depot.yaml", 239.0, 1.15),
    ("occupancy/intel/intel.yaml", 434.0, 1.15),
    (OFFICES, 552.0, 1.15),
    ("buildings/ring.yaml", 282.0, 1.15),
    ("buildings/aisles.yaml", 1781.0, 1.15),
];
const GENERATED: [&str; 3] = ["rooms:24,16", "hall:24,16", "racks:16,12"];

fn floor(spec: &str, seed: u64) -> Grid<Occupancy> {
    let mut options = LoadOptions::default();
    options.seed = seed;
    load_floor(spec, &options)
        .unwrap_or_else(|error| panic!("{error}"))
        .0
}

fn trial(spec: &str, scenario: &Scenario) -> Trial {
    Trial::new(&floor(spec, scenario.seed), scenario).expect("the robot fits the floor")
}

/// Every seed as drawn and turned, and the mean frontier baseline of the former.
fn runs(spec: &str) -> (Vec<(State, Measures)>, f64) {
    let side = |is_turned: bool| {
        let run = |seed: u64| {
            let degrees = if is_turned {
                11.0 + 7.5 * seed as f64
            } else {
                0.0
            };
            let turn = f64::to_radians(degrees);
            let trial = trial(
                spec,
                &Scenario {
                    seed,
                    turn,
                    ..Scenario::default()
                },
            );
            let baseline = if is_turned {
                0.0
            } else {
                trial.robot.frontier_baseline()
            };
            let results = trial.finish();
            ((results.map.status.state, results.measures), baseline)
        };
        (0..SEEDS).map(run).collect::<Vec<_>>()
    };
    let (runs, baselines): (Vec<_>, Vec<f64>) = std::thread::scope(|scope| {
        let turned = scope.spawn(|| side(true));
        side(false)
            .into_iter()
            .chain(turned.join().expect("no run panics"))
            .unzip()
    });
    (runs, baselines.iter().sum::<f64>() / SEEDS as f64)
}

fn metres_row(name: &str, spec: &str, most_metres: Option<f64>, most_stretch: f64) {
    let (runs, baseline) = runs(spec);
    let all = || runs.iter().map(|run| &run.1);
    let is_right = |(state, run): &&(State, Measures)| {
        *state == State::Complete && run.contacts == 0 && run.fit_the_floor()
    };
    let right = runs.iter().filter(is_right).count();
    let metres = all().map(|run| run.metres).sum::<f64>() / runs.len() as f64;
    let coverage = all().map(|run| run.coverage).fold(1.0, f64::min);
    let stretch = all().filter_map(|run| run.stretch).fold(0.0, f64::max);
    println!(
        "| `{name}` | {right} of {}{} | {metres:.0}{} | {} | {baseline:.0} | {:.1} | {coverage:.3}{} | {stretch:.2}{} |",
        runs.len(),
        verdict(right == runs.len()),
        verdict(most_metres.is_none_or(|most| metres <= most)),
        most_metres.map_or(String::new(), |most| most.to_string()),
        metres / baseline,
        verdict(coverage >= 0.99),
        verdict(stretch <= most_stretch),
    );
}

fn metres() {
    println!(
        "| Floor | Right | Metres | Target | Frontier | Ratio | Least coverage | Most stretch |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for folder in shared::worlds_for("real floors").iter() {
        for (file, most_metres, most_stretch) in FLOORS {
            let name = file
                .trim_end_matches(".yaml")
                .split('/')
                .nth(1)
                .unwrap_or(file);
            if is_selected(&format!("metres {name}")) {
                metres_row(
                    name,
                    &folder.join(file).to_string_lossy(),
                    Some(most_metres),
                    most_stretch,
                );
            }
        }
    }
    for spec in GENERATED
        .iter()
        .filter(|spec| is_selected(&format!("metres {spec}")))
    {
        metres_row(spec, spec, None, 1.15);
    }
}

/// Each real laser in a flat and in a hall.
fn lasers() {
    println!(
        "| Laser | Floor | Complete | Contacts | False merges | False edges | Most wall error | Least floor shown |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    for (model, spec) in LaserModel::value_variants()
        .iter()
        .flat_map(|model| ["rooms:10,8", "hall:16,10"].map(|spec| (model, spec)))
    {
        let runs: Vec<_> = (0..SEEDS)
            .map(|seed| {
                trial(
                    spec,
                    &Scenario {
                        seed,
                        ..model.scenario()
                    },
                )
                .finish()
            })
            .collect();
        let all = || runs.iter().map(|run| &run.measures);
        let complete = runs
            .iter()
            .filter(|run| run.map.status.state == State::Complete)
            .count();
        let contacts: u32 = all().map(|run| run.contacts).sum();
        let merges: usize = all().map(|run| run.false_merges).sum();
        let edges: usize = all().map(|run| run.false_edges).sum();
        let error = all().map(|run| run.wall_error).fold(0.0, f64::max);
        let shown = all().map(|run| run.floor_shown).fold(1.0, f64::min);
        println!(
            "| {model:?} | `{spec}` | {complete} of {SEEDS}{} | {contacts}{} | {merges}{} | {edges}{} | {error:.2}{} | {shown:.3}{} |",
            verdict(complete == runs.len()),
            verdict(contacts == 0),
            verdict(merges == 0),
            verdict(edges == 0),
            verdict(error <= 0.1),
            verdict(shown >= 0.99),
        );
    }
}

/// What the driver and the explorer cost over a whole run.
#[derive(Default)]
struct Load {
    busy: Duration,
    longest: Duration,
    scans: u32,
    bytes_per_place: f64,
}

fn load(spec: &str) -> Load {
    let (mut trial, mut load) = (trial(spec, &Scenario::default()), Load::default());
    let bytes = heap::kept_by(|| {
        while !trial.is_over() {
            let scan = trial.robot.scan();
            let start = Instant::now();
            let velocity = trial.think(&scan);
            let took = start.elapsed();
            trial.await_audit();
            (load.busy, load.longest) = (load.busy + start.elapsed(), load.longest.max(took));
            load.scans += 1;
            trial.drive(velocity);
        }
    });
    assert_eq!(trial.explorer.state(), State::Complete, "{spec}");
    load.bytes_per_place = bytes as f64 / trial.explorer.status().vertices as f64;
    load
}

fn row(what: &str, ratio: f64, most: f64, behind: &str) {
    println!(
        "| {what} | {ratio:.3}{} | {most} | {behind} |",
        verdict(ratio <= most)
    );
}

fn speed() {
    println!("| Ratio | Measured | At most | From |\n|---|--:|--:|---|");
    let period = 1.0 / Scenario::default().scan_rate;
    let [small, large] = ["rooms:25,16", "rooms:80,50"].map(load);
    let per_scan = |load: &Load| load.busy.as_secs_f64() / f64::from(load.scans);
    let milliseconds = |seconds: f64| format!("{:.2} ms", 1e3 * seconds);
    let longest = small.longest.max(large.longest).as_secs_f64();
    row(
        "Computing to simulated time",
        per_scan(&large) / period,
        0.03,
        &milliseconds(per_scan(&large)),
    );
    row(
        "Longest scan to the period",
        longest / period,
        0.5,
        &milliseconds(longest),
    );
    if let Some(folder) = shared::worlds_for("the longest scan on the largest plan") {
        let largest = shared::PLANS[shared::PLANS.len() - 1];
        let plan = folder.join(format!("{largest}.yaml"));
        let longest = load(&plan.to_string_lossy()).longest.as_secs_f64();
        row(
            &format!("The same on `{largest}`"),
            longest / period,
            0.5,
            &milliseconds(longest),
        );
    }
    let growth = per_scan(&large) / per_scan(&small);
    row(
        "Time a scan, at ten times the area",
        growth,
        1.5,
        &milliseconds(per_scan(&small)),
    );
    let growth = large.bytes_per_place / small.bytes_per_place;
    let kilobytes = format!("{:.0} kB", small.bytes_per_place / 1e3);
    row(
        "Memory a place, at ten times the area",
        growth,
        1.2,
        &kilobytes,
    );
    if let Some(folder) = shared::worlds_for("tracking") {
        tracking(&folder.join(OFFICES).to_string_lossy());
    }
}

/// The scans and odometry of the first 73 m of a run, and the true end from the start.
fn record(spec: &str, seed: u64) -> (Vec<(Scan, Pose)>, [f64; 2]) {
    let turn = if seed % 2 == 1 { 0.4 } else { 0.0 };
    let mut trial = trial(
        spec,
        &Scenario {
            seed,
            turn,
            beams: 720,
            ..Scenario::default()
        },
    );
    let (start, mut scans) = (trial.robot.true_pose(), Vec::new());
    let mut end = start;
    while trial.robot.metres() < 73.0 && !trial.is_over() {
        let scan = trial.robot.scan();
        let velocity = trial.think(&scan);
        scans.push((scan, trial.robot.odometry()));
        end = trial.robot.true_pose();
        trial.drive(velocity);
    }
    let ((sin, cos), x, y) = (start.yaw.sin_cos(), end.x - start.x, end.y - start.y);
    (scans, [cos * x + sin * y, cos * y - sin * x])
}

/// The seconds for a scan, and the last position.
fn ours(scans: &[(Scan, Pose)]) -> [f64; 3] {
    let (mut mapping, start) = (Mapping::new(Parameters::default()), Instant::now());
    for (scan, odometry) in scans {
        mapping.add_odometry(scan.stamp, *odometry);
        mapping.add_scan(scan, scan.stamp);
    }
    let seconds = start.elapsed().as_secs_f64();
    let poses = mapping.finish().expect("the scans are good").poses;
    let (_, end) = poses[poses.len() - 1];
    [seconds / scans.len() as f64, end.x, end.y]
}

fn theirs(python: &str, scans: &[(Scan, Pose)]) -> [f64; 3] {
    let mut text = String::new();
    for (scan, _) in scans {
        let ranges: Vec<String> = scan.ranges.iter().map(f32::to_string).collect();
        writeln!(text, "{}", ranges.join(",")).expect("a string takes any text");
    }
    let file = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    std::fs::write(&file, text).expect("the scans can be written");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/kiss_icp_peer.py");
    let output = Command::new(python)
        .arg(script)
        .arg(file.path())
        .output()
        .expect("Python starts");
    let printed = String::from_utf8_lossy(&output.stdout);
    let numbers: Vec<f64> = printed.split_whitespace().flat_map(str::parse).collect();
    numbers
        .try_into()
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn tracking(spec: &str) {
    let Ok(python) = std::env::var("PEER_PYTHON") else {
        return println!("SKIPPED: the comparison with KISS-ICP needs scripts/bench to install it");
    };
    let (mut seconds, mut drift) = ([0.0; 2], [0.0; 2]);
    for seed in 0..SEEDS {
        let (scans, end) = record(spec, seed);
        for (who, [took, x, y]) in [ours(&scans), theirs(&python, &scans)]
            .into_iter()
            .enumerate()
        {
            seconds[who] += 1e3 * took / SEEDS as f64;
            drift[who] += (x - end[0]).hypot(y - end[1]) / SEEDS as f64;
        }
    }
    let pair = |[ours, theirs]: [f64; 2], unit| format!("{ours:.3} and {theirs:.3} {unit}");
    row(
        "The mapper's time to KISS-ICP's",
        seconds[0] / seconds[1],
        0.5,
        &pair(seconds, "ms"),
    );
    row(
        "The mapper's drift to KISS-ICP's",
        drift[0] / drift[1],
        1.0,
        &pair(drift, "m"),
    );
}

fn main() {
    // The allocator's count is exact only while there is one thread, so this comes first.
    if is_selected("speed") {
        speed();
        println!();
    }
    if is_selected("lasers") {
        lasers();
        println!();
    }
    metres();
}
