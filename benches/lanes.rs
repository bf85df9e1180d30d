//! The measures of lanes on other people's floors, and the time and memory that laying them takes.

#[path = "../tests/rust/lanes/referee.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod referee;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use binocular_explorer::world::{LoadOptions, load_floor};
use referee::{Graph, Referee};

/// The stretch is measured from this many nodes.
const SOURCES: usize = 24;

/// The seconds and the peak kilobytes of one command.
fn cost_of(arguments: &[&str]) -> [f64; 2] {
    let (started, mut peak) = (Instant::now(), 0.0);
    let mut command = Command::new(env!("CARGO_BIN_EXE_binocular"));
    let command = command.args(arguments).stdout(Stdio::null());
    let mut child = command.stderr(Stdio::null()).spawn().expect("it was built");
    while child.try_wait().expect("it is our child").is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        let status = status.unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line
            .and_then(|it| it.trim_end_matches("kB").trim().parse().ok())
            .unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    [started.elapsed().as_secs_f64(), peak]
}

/// Lays lanes into `output`, and returns a row of measures and the seconds.
fn judge(floor: &str, output: &Path) -> (String, f64) {
    let [seconds, _] = cost_of(&["lanes", floor, "--output", &output.to_string_lossy()]);
    if !output.exists() {
        return ("no room for a lane".to_owned(), seconds);
    }
    let (grid, _) = load_floor(floor, &LoadOptions::default()).expect("it has just been read");
    let it = Referee::new(&grid).judge(&Graph::read(output), SOURCES);
    let missed = it
        .misses()
        .into_iter()
        .map(|name| format!(", **missed** {name}"));
    let row = format!(
        "{} nodes, {:.3} m, {:.3}, {:.3}, {:.2}{}",
        it.nodes,
        it.least_room,
        it.cramped,
        it.served,
        it.stretch,
        missed.collect::<String>()
    );
    (row, seconds)
}

fn floors_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let paths = entries.map(|entry| entry.path());
    let mut floors: Vec<PathBuf> = paths
        .flat_map(|it| {
            if it.is_dir() {
                floors_in(&it)
            } else {
                vec![it]
            }
        })
        .collect();
    floors.retain(|path| path.extension().is_some_and(|ending| ending == "yaml"));
    floors.sort();
    floors
}

fn main() {
    let filters: Vec<String> = std::env::args()
        .skip(1)
        .filter(|it| !it.starts_with('-'))
        .collect();
    let is_selected = |name: &str| filters.is_empty() || filters.iter().any(|it| name.contains(it));
    let worlds = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/worlds");
    if !worlds.is_dir() {
        println!("SKIPPED the floors: there is no folder ../shared/worlds");
    }
    println!(
        "| Floor | On the file | On the floor of a run | Time over `drive` |\n|---|---|---|--:|"
    );
    for floor in ["occupancy", "buildings", "plans"]
        .iter()
        .flat_map(|it| floors_in(&worlds.join(it)))
    {
        let name = floor
            .strip_prefix(&worlds)
            .expect("it lies there")
            .display()
            .to_string();
        if is_selected(&name) {
            let folder = tempfile::tempdir().expect("there is room for a folder");
            let (floor, saved) = (floor.to_string_lossy(), folder.path().join("saved.yaml"));
            let (on_file, laying) = judge(&floor, &folder.path().join("file.json"));
            let [driving, _] = cost_of(&["drive", &floor, "--output", &saved.to_string_lossy()]);
            let (on_run, _) = judge(&saved.to_string_lossy(), &folder.path().join("run.json"));
            println!(
                "| {name} | {on_file} | {on_run} | {:.3} |",
                laying / driving
            );
        }
    }
    if is_selected("scale") {
        println!("\n| Ten times the area | Time | Memory |\n|---|--:|--:|");
        for kind in ["rooms", "hall", "racks", "corridors"] {
            let [small, large] = ["32,19", "101,60"].map(|size| {
                let costs = [(); 3].map(|()| cost_of(&["lanes", &format!("{kind}:{size}")]));
                [0, 1].map(|what| {
                    costs
                        .iter()
                        .map(|cost| cost[what])
                        .fold(f64::INFINITY, f64::min)
                })
            });
            println!(
                "| {kind} | {:.1} | {:.1} |",
                large[0] / small[0],
                large[1] / small[1]
            );
        }
    }
}
