//! No recording causes a panic, however it is damaged. `BINOCULAR_FUZZ_CASES` makes the search
//! longer.

use std::fmt::Write;
use std::io::Cursor;
use std::path::Path;

use binocular_explorer::laser::{Pose, Scan};
use binocular_explorer::laser_sim::Scenario;
use mcap::{Compression, Message, MessageStream, WriteOptions};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::drive::{Drive, bag_of, map_file};
use crate::common::binocular::Folder;
use crate::common::floors::trial;

const EXTREMES: [f64; 12] = [
    0.0,
    -1.0,
    1e-5,
    1e-40,
    4.9,
    1e4,
    -1e9,
    3e38,
    1e300,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

fn scans() -> Vec<(Scan, Pose)> {
    let scenario = Scenario {
        beams: 91,
        field_of_view: std::f64::consts::PI,
        scan_rate: 5.0,
        ..Scenario::default()
    };
    let scans = Drive::record(&mut trial("rooms:5,4", &scenario), 1.5).scans;
    scans[scans.len() - 24..].to_vec()
}

fn messages() -> Vec<Message<'static>> {
    let bag = bag_of(&scans());
    MessageStream::new(&bag)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

fn mcap_of(messages: &[Message], compression: Option<Compression>) -> Vec<u8> {
    let options = WriteOptions::new()
        .compression(compression)
        .compression_threads(0);
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = options
        .calculate_chunk_crcs(false)
        .create(&mut bytes)
        .unwrap();
    messages
        .iter()
        .for_each(|message| writer.write(message).unwrap());
    writer.finish().unwrap();
    drop(writer);
    bytes.into_inner()
}

fn sqlite_of(messages: &[Message], path: &Path) -> Vec<u8> {
    let database = rusqlite::Connection::open(path).unwrap();
    let tables = "PRAGMA page_size = 512; BEGIN;
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB)";
    database.execute_batch(tables).unwrap();
    for Message {
        channel,
        log_time,
        data,
        ..
    } in messages
    {
        let topic = (
            channel.id,
            &channel.topic,
            &channel.schema.as_ref().unwrap().name,
        );
        database
            .execute("REPLACE INTO topics VALUES (?, ?, ?)", topic)
            .unwrap();
        let row = (channel.id, *log_time as i64, &**data);
        database
            .execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", row)
            .unwrap();
    }
    database.execute_batch("COMMIT").unwrap();
    std::fs::read(path).unwrap()
}

fn carmen_log() -> String {
    let mut log = String::new();
    for (scan, Pose { x, y, yaw }) in scans() {
        let ranges: Vec<String> = scan
            .ranges
            .iter()
            .map(|range| format!("{:.2}", range.min(81.0)))
            .collect();
        let (settings, ranges) = ("0 -1.5708 3.1416 0.0349 80 0.01 0 91", ranges.join(" "));
        let (pose, stamp) = (format!("{x} {y} {yaw}"), scan.stamp.as_secs_f64());
        writeln!(
            log,
            "ROBOTLASER1 {settings} {ranges} 0 {pose} {pose} 0 0 0 0 0 {stamp} host 0"
        )
        .unwrap();
    }
    log
}

/// Overwrites a few numbers, cuts the end off, or does both.
fn damage(bytes: &mut Vec<u8>, rng: &mut Pcg64) {
    for _ in 0..rng.random_range(1..4) {
        let extreme = *EXTREMES.choose(rng).unwrap();
        let number = match rng.random_range(0..4) {
            0 => extreme.to_le_bytes().to_vec(),
            1 => (extreme as f32).to_le_bytes().to_vec(),
            2 => (extreme as u32).to_le_bytes().to_vec(),
            _ => vec![rng.random()],
        };
        // What matters most in a message comes first.
        let end = if rng.random() {
            bytes.len().min(100)
        } else {
            bytes.len()
        };
        let at = rng.random_range(0..=end) & !3;
        bytes[at..]
            .iter_mut()
            .zip(number)
            .for_each(|(old, new)| *old = new);
    }
    if rng.random_ratio(1, 8) {
        bytes.truncate(rng.random_range(0..=bytes.len()));
    }
}

/// Maps many damaged files. Some must be mapped in part, or the damage reaches nothing.
fn fuzz(mut damaged: impl FnMut(&mut Pcg64) -> Vec<u8>) {
    let cases = std::env::var("BINOCULAR_FUZZ_CASES").map_or(150, |cases| cases.parse().unwrap());
    let (folder, mut partial) = (Folder::new(), 0);
    for seed in 0..cases {
        folder.write("damaged", damaged(&mut Pcg64::seed_from_u64(seed)));
        let mapped = std::panic::catch_unwind(|| map_file(&folder.path("damaged")));
        match mapped.unwrap_or_else(|_| panic!("seed {seed}")) {
            Ok(mapped) => {
                let is_finite = |pose: &Pose| (pose.x + pose.y + pose.yaw).is_finite();
                assert!(
                    mapped.poses.iter().all(|(_, pose)| is_finite(pose)),
                    "{seed}"
                );
                partial += usize::from(mapped.poses.len() < 24);
            }
            Err(error) => assert!(error.to_string().contains("damaged: "), "{error}"),
        }
    }
    assert!(partial > 0);
}

#[test]
fn every_container_gives_the_same_path() {
    let (folder, messages) = (Folder::new(), messages());
    let contents = [None, Some(Compression::Lz4), Some(Compression::Zstd)]
        .map(|kind| mcap_of(&messages, kind));
    sqlite_of(&messages, &folder.path("bag.db3"));
    let path = map_file(&folder.path("bag.db3")).unwrap().poses;
    assert_eq!(path.len(), 24);
    for content in contents {
        folder.write("bag", content);
        assert_eq!(map_file(&folder.path("bag")).unwrap().poses, path);
    }
}

#[test]
fn damaged_messages() {
    let whole = messages();
    fuzz(|rng| {
        let mut messages = whole.clone();
        for _ in 0..rng.random_range(1..12) {
            damage(
                messages[rng.random_range(0..whole.len())].data.to_mut(),
                rng,
            );
        }
        mcap_of(&messages, None)
    });
}

#[test]
fn damaged_containers() {
    let (folder, messages) = (Folder::new(), messages());
    let mut whole = vec![sqlite_of(&messages, &folder.path("bag.db3"))];
    whole.extend(
        [None, Some(Compression::Lz4), Some(Compression::Zstd)]
            .map(|kind| mcap_of(&messages, kind)),
    );
    fuzz(|rng| {
        let mut bytes = whole.choose(rng).unwrap().clone();
        damage(&mut bytes, rng);
        bytes
    });
}

#[test]
fn damaged_carmen_logs() {
    let log = carmen_log();
    fuzz(|rng| {
        let mut lines: Vec<Vec<String>> = log
            .lines()
            .map(|line| line.split(' ').map(String::from).collect())
            .collect();
        for _ in 0..rng.random_range(1..12) {
            let words = &mut lines[rng.random_range(0..24)];
            // The settings come first, and the poses and the stamp last.
            let at = (words.len() - 15 + rng.random_range(0..30)) % words.len();
            words[at] = EXTREMES.choose(rng).unwrap().to_string();
        }
        let lines: Vec<String> = lines.iter().map(|words| words.join(" ")).collect();
        let mut bytes = lines.join("\n").into_bytes();
        damage(&mut bytes, rng);
        bytes
    });
}
