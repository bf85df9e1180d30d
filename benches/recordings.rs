//! Mapping recordings: errors on real logs and simulated floors, and time and memory as ratios.

mod common;
#[path = "common/drive.rs"]
mod drive;
#[path = "common/heap.rs"]
mod heap;
#[path = "common/trajectory.rs"]
mod trajectory;

use std::error::Error;
use std::f64::consts::PI;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use binocular_explorer::laser::{Pose, Scan};
use binocular_explorer::laser_sim::{Scenario, Trial};
use binocular_explorer::world::{LoadOptions, load_floor};
use common::{is_selected, shared, verdict};
use drive::{Drive, map, map_file};
use mcap::records::MessageHeader;

/// Each log with Cartographer's published errors, in metres and degrees.
const LOGS: [(&str, [f64; 2]); 2] = [("intel", [0.0229, 0.453]), ("aces", [0.0375, 0.373])];
const FLOORS: [&str; 6] = [
    "buildings/offices.yaml",
    "buildings/ring.yaml",
    "buildings/aisles.yaml",
    "occupancy/depot/depot.yaml",
    "plans/kth_50010536_plan3.yaml",
    "plans/nav2_warehouse.yaml",
];
/// The metres of a simulated recording.
const DRIVE_METRES: f64 = 400.0;

fn yag_slam_seconds(log: &Path) -> Option<f64> {
    let python = std::env::var("PEER_PYTHON").ok()?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/yag_slam_peer.py");
    let output = Command::new(python).arg(script).arg(log).output();
    let output = output.expect("Python starts");
    let printed = String::from_utf8_lossy(&output.stdout);
    let seconds = printed.lines().last().and_then(|line| line.parse().ok());
    Some(seconds.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr))))
}

/// We run on one thread, so the time that passes is at least our processor time.
fn logs(folder: &Path) {
    println!(
        "| Log | Metres | Degrees | Cartographer | Seconds | yag-slam | Ratio (at most 0.33) |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, [most_metres, most_degrees]) in LOGS {
        let (log, started) = (folder.join(format!("{name}.clf.bz2")), Instant::now());
        let mapped = map_file(&log).unwrap_or_else(|error| panic!("{error}"));
        let ours = started.elapsed().as_secs_f64();
        let relations = std::fs::read_to_string(folder.join(format!("{name}.relations")));
        let [metres, degrees] =
            trajectory::relation_errors(&relations.expect("the log has relations"), &mapped.poses);
        let peer =
            yag_slam_seconds(&log).map_or("SKIPPED: needs scripts/bench | ".to_owned(), |theirs| {
                format!(
                    "{theirs:.1} | {:.2}{}",
                    ours / theirs,
                    verdict(3.0 * ours <= theirs)
                )
            });
        println!(
            "| `{name}` | {metres:.4}{} | {degrees:.3}{} | {most_metres}, {most_degrees} | {ours:.1} | {peer} |",
            verdict(metres <= most_metres),
            verdict(degrees <= most_degrees),
        );
    }
}

fn drive(spec: &str, scenario: &Scenario, metres: f64) -> Drive {
    let floor = load_floor(spec, &LoadOptions::default()).unwrap_or_else(|error| panic!("{error}"));
    let mut trial = Trial::new(&floor.0, scenario).expect("the robot fits the floor");
    Drive::record(&mut trial, metres)
}

/// The seconds for a scan, the most bytes in use, and the keyframes.
fn cost(scans: &[(Scan, Pose)]) -> [f64; 3] {
    let (started, mut keyframes) = (Instant::now(), 0);
    let bytes = heap::peak_of(|| keyframes = map(scans).keyframes);
    let seconds = started.elapsed().as_secs_f64() / scans.len() as f64;
    [seconds, bytes as f64, keyframes as f64]
}

/// The most bytes in use for reading a bag that has an image of `image_bytes` beside each scan.
fn bytes_to_read(scans: &[(Scan, Pose)], image_bytes: usize) -> Result<usize, Box<dyn Error>> {
    let plain = drive::bag_of(scans);
    let file = tempfile::NamedTempFile::new()?;
    let options = mcap::WriteOptions::new().compression_threads(0);
    let mut writer = options.create(file.as_file())?;
    let schema = writer.add_schema("sensor_msgs/msg/Image", "ros2msg", &[])?;
    let channel_id = writer.add_channel(schema, "/image", "cdr", &Default::default())?;
    let (image, mut last) = (vec![7; image_bytes], None);
    for message in mcap::MessageStream::new(&plain)? {
        let mut message = message?;
        // The image's channel and schema have taken the first ids.
        let channel = Arc::make_mut(&mut message.channel);
        channel.id += channel_id;
        channel
            .schema
            .iter_mut()
            .for_each(|own| Arc::make_mut(own).id += schema);
        writer.write(&message)?;
        let (log_time, publish_time) = (message.log_time, message.publish_time);
        if last.replace(log_time) != Some(log_time) {
            let header = MessageHeader {
                channel_id,
                sequence: 0,
                log_time,
                publish_time,
            };
            writer.write_to_known_channel(&header, &image)?;
        }
    }
    writer.finish()?;
    Ok(heap::peak_of(|| {
        drop(map_file(file.path()).expect("the bag is good"))
    }))
}

fn camera() {
    let scans = drive("rooms:25,16", &Scenario::default(), 200.0).scans;
    let image_bytes = 10_000_000_000 / scans.len();
    let [without, with] = [0, image_bytes]
        .map(|bytes| bytes_to_read(&scans, bytes).expect("a bag can be written") as f64 / 1e6);
    println!(
        "With 10 GB of images, a bag takes {with:.0} MB to map, against {without:.0} MB without{}",
        verdict(with <= 1.1 * without)
    );
}

fn length() {
    println!("| Ten times the length | Time a scan (at most 1.5) | Memory | Keyframes |");
    println!("|---|--:|--:|--:|");
    for (what, spec, metres) in [
        ("On the same floor", "rooms:25,16", 2000.0),
        ("On ten times the floor", "rooms:80,50", 1500.0),
    ] {
        let scans = drive(spec, &Scenario::default(), metres).scans;
        let [short, long] = [10, 1].map(|share| cost(&scans[..scans.len() / share]));
        let growth = long[0] / short[0];
        println!(
            "| {what} | {:.2} to {:.2} ms: {growth:.2}{} | {:.0} to {:.0} MB | {} to {} |",
            1e3 * short[0],
            1e3 * long[0],
            verdict(growth <= 1.5),
            short[1] / 1e6,
            long[1] / 1e6,
            short[2],
            long[2],
        );
    }
}

fn floors(folder: &Path) {
    let lasers: [fn(&mut Scenario); 3] = [
        |_| {},
        |s| (s.reach, s.scan_rate, s.no_return, s.reversed_sweep) = (3.5, 5.0, 0.0, true),
        |s| (s.field_of_view, s.beams, s.people, s.slips) = (PI, 181, 5.0, 2.0),
    ];
    println!(
        "| Worst error of the path, m | 8 m all round | A TurtleBot 3's | 180°, people, slips |"
    );
    println!("|---|--:|--:|--:|");
    for file in FLOORS
        .iter()
        .filter(|file| is_selected(&format!("floors {file}")))
    {
        let cells = lasers.map(|change| {
            let mut scenario = Scenario {
                seed: 7,
                turn: 0.4,
                ..Scenario::default()
            };
            change(&mut scenario);
            let drive = drive(
                &folder.join(file).to_string_lossy(),
                &scenario,
                DRIVE_METRES,
            );
            let mapped = map(&drive.scans);
            let error = trajectory::worst_error(&mapped.poses, &drive.truth);
            let used = 100 * mapped.poses.len() / drive.scans.len();
            let remark = if used < 99 {
                format!(", {used} % used")
            } else {
                String::new()
            };
            format!("{error:.2}{remark}")
        });
        let name = Path::new(file).file_stem().unwrap_or_default().display();
        println!("| `{name}` | {} |", cells.join(" | "));
    }
}

fn main() {
    if is_selected("length") {
        length();
        println!();
        camera();
        println!();
    }
    if let Some(worlds) = shared::worlds_for("logs and floors") {
        if is_selected("logs") {
            logs(&worlds.join("../recordings/radish"));
            println!();
        }
        floors(&worlds);
    }
}
