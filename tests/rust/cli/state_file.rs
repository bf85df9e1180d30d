//! The state file, through `binocular drive` and `binocular map`.

use std::fs::File;
use std::process::Command;

use crate::common::binocular::{Folder, Run};

const DRIVE: &str = "drive rooms:7,4 --beams 120 --state-file job.state --require-match --json";
const HEADER: usize = b"binocular-state\n".len() + 4;
/// Made by `DRIVE` with `--max-metres 4`.
const VERSION_1: &[u8] = include_bytes!("../../samples/states/v1-unfinished.state");

fn finished() -> (Folder, Vec<u8>) {
    let folder = Folder::new();
    folder.run(&format!("{DRIVE} --output first.yaml")).json(0);
    let state = folder.read("job.state");
    (folder, state)
}

/// The offsets at which the header and the frames end.
fn ends_of_writes(state: &[u8]) -> Vec<usize> {
    let next = |&end: &usize| {
        let length = u32::from_le_bytes(state.get(end..end + 4)?.try_into().unwrap());
        Some(end + 12 + length as usize)
    };
    std::iter::successors(Some(HEADER), next).collect()
}

#[test]
fn a_finished_job_gives_its_outputs_again_without_a_move() {
    let (folder, state) = finished();
    let again = folder.run(&format!("{DRIVE} --output again.yaml")).json(0);
    assert_eq!(again["metres"], 0.0);
    let read = folder.run("map job.state --output read.yaml --lanes-output lanes.geojson --json");
    assert_eq!(read.json(0)["state"], "complete");
    assert!(
        read.stderr.contains("m driven, 0 openings left"),
        "{read:?}"
    );
    for image in ["again.pgm", "read.pgm"] {
        assert!(folder.read(image) == folder.read("first.pgm"), "{image}");
    }
    assert!(folder.read("job.state") == state && folder.path("lanes.geojson").exists());
}

#[test]
fn a_kill_at_or_within_any_write_loses_only_that_write() {
    let (folder, state) = finished();
    let ends = ends_of_writes(&state);
    assert!(ends.len() > 3 && ends[ends.len() - 1] == state.len());
    let halfway = ends.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    for length in ends.iter().copied().chain(halfway).chain([0, 7]) {
        folder.write("job.state", &state[..length]);
        let stored = folder.run("map job.state --json");
        let run = folder.run(DRIVE);
        // From its first place, the robot has seen one room, which a half turn maps onto itself.
        let may_refuse = stored.code == 0 && stored.json(0)["visited"] == 1;
        let report = run.json((may_refuse && run.stdout.contains("cannot tell where")).into());
        assert_eq!([&report["contacts"], &report["wrong_poses"]], [0, 0]);
        let intact = ends.iter().rfind(|&&end| end <= length).unwrap_or(&0);
        assert!(
            folder.read("job.state").starts_with(&state[..*intact]),
            "{length}"
        );
    }
}

#[test]
fn a_full_disk_is_named_and_keeps_the_last_good_state() {
    let folder = Folder::new();
    let limited = format!("trap '' XFSZ; ulimit -f 80; exec \"$0\" {DRIVE}");
    let mut shell = Command::new("bash");
    shell.args(["-c", &limited, env!("CARGO_BIN_EXE_binocular")]);
    let run = Run::of(shell.current_dir(folder.path("")));
    assert_eq!(run.json(2)["state"], "complete");
    assert!(
        run.stderr.contains("state file job.state: File too large"),
        "{run:?}"
    );
    let stored = folder.run("map job.state --json").json(0);
    assert!(stored["state"] != "complete" && stored["visited"] != 0);
    assert!(folder.run(DRIVE).json(0)["searches"][0]["metres"].is_number());
}

#[test]
fn a_file_that_cannot_be_used_is_refused_with_the_cause_and_left_alone() {
    let (folder, state) = finished();
    let ends = ends_of_writes(&state);
    let changed = |at: usize| {
        let mut bytes = state.clone();
        bytes[at] ^= 8;
        bytes
    };
    let at_second_frame = format!("damaged at byte {}", ends[1]);
    for (bytes, options, cause) in [
        (changed(ends[1] + 40), "", at_second_frame.as_str()),
        (changed(ends[1]), "", &at_second_frame),
        (
            [&state[..ends[0]], &state[ends[1]..]].concat(),
            "",
            "does not follow",
        ),
        (changed(HEADER - 4), "", "format version 9"),
        (
            b"image: floor.pgm, and more".to_vec(),
            "",
            "not a state file",
        ),
        (
            state.clone(),
            " --robot-radius 0.25",
            "radius 0.2 m, not 0.25 m",
        ),
        (state.clone(), " --record job.state", "would overwrite"),
    ] {
        folder.write("job.state", &bytes);
        folder
            .run(&format!("{DRIVE}{options}"))
            .assert_refused(&["job.state", cause]);
        assert!(folder.read("job.state") == bytes, "{cause}");
    }
    let holder = File::open(folder.path("job.state")).unwrap();
    holder.lock().unwrap();
    folder
        .run(DRIVE)
        .assert_refused(&["another driver holds it"]);
}

#[test]
fn a_job_of_version_1_opens_and_is_finished() {
    let folder = Folder::new();
    folder.write("job.state", VERSION_1);
    let stored = folder.run("map job.state --json").json(0);
    assert_eq!([&stored["visited"], &stored["vertices"]], [2, 3]);
    assert!(folder.run(DRIVE).json(0)["searches"][0]["metres"].is_number());
}

#[test]
fn a_finished_job_goes_on_when_its_limit_is_lifted() {
    let (folder, drive) = (Folder::new(), DRIVE.replace("7,4", "14,4"));
    let limited = folder.run(&format!("{drive} --max-distance 4")).json(0);
    let whole = folder.run(&drive).json(0);
    assert!(whole["visited"].as_u64() > limited["visited"].as_u64());
}
