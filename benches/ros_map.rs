//! How long a late subscriber waits for a finished map, by the map's size.
//!
//! The real `explorer` resumes a finished journal, so that no robot has to walk the map over ROS 2.

#[path = "common/ros.rs"]
mod ros;

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use r2r::{Context, Node};
use ros::{Helper, LATCHED, SPIN, namespace, take};

const SIDES: [u32; 4] = [100, 316, 550, 1000];
const PATIENCE: Duration = Duration::from_secs(120);
const STATUS: [&str; 2] = [
    "exploration_status",
    "binocular_explorer/msg/ExplorationStatus",
];
const MAP: [&str; 2] = ["topological_map", "binocular_explorer/msg/TopologicalMap"];
const MARKERS: [&str; 2] = ["markers", "visualization_msgs/msg/MarkerArray"];

fn main() -> Result<()> {
    println!("| World | Vertices | `topological_map` | `markers` |\n|---|---|---|---|");
    for side in SIDES {
        let (world, folder) = (format!("king:{side},{side}"), tempfile::tempdir()?);
        let journal = folder.path().join("finished.journal");
        record(&world, &journal)?;
        let namespace = namespace(&side.to_string());
        let mut explorer = Command::new(env!("CARGO_BIN_EXE_explorer"));
        let parameter = format!("journal:={}", journal.display());
        let _explorer = Helper::start(
            explorer.args(["--ros-args", "-p", &parameter, "--"]),
            &namespace,
        )?;

        let mut node = Node::create(Context::create()?, "subscriber", &namespace)?;
        // The first status is the final one, and comes after the map and the markers are out.
        ensure!(
            receive(&mut node, STATUS)?.is_some(),
            "the explorer did not resume {world}"
        );
        let (map, markers) = (receive(&mut node, MAP)?, receive(&mut node, MARKERS)?);
        println!(
            "| `{world}` | {} | {} | {} |",
            side * side,
            cell(map),
            cell(markers)
        );
    }
    Ok(())
}

fn record(world: &str, journal: &Path) -> Result<()> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_binocular"));
    let run = command
        .args(["explore", world, "--journal"])
        .arg(journal)
        .output()?;
    ensure!(run.status.success(), "{world} was not mapped");
    Ok(())
}

/// Subscribes, and gives the size of the first message and the time that it took, if one comes.
fn receive(node: &mut Node, [topic, kind]: [&str; 2]) -> Result<Option<(usize, Duration)>> {
    let (start, mut messages) = (Instant::now(), node.subscribe_raw(topic, kind, LATCHED)?);
    while start.elapsed() < PATIENCE {
        node.spin_once(SPIN);
        if let Some(bytes) = take(&mut messages) {
            return Ok(Some((bytes.len(), start.elapsed())));
        }
    }
    Ok(None)
}

fn cell(receipt: Option<(usize, Duration)>) -> String {
    match receipt {
        Some((bytes, time)) => format!(
            "{:.1} MB in {:.2} s",
            bytes as f64 / 1e6,
            time.as_secs_f64()
        ),
        None => format!("nothing in {PATIENCE:?}"),
    }
}
