//! `binocular map`, as a user runs it.

use binocular_explorer::laser::Occupancy;
use binocular_explorer::world::{LoadOptions, load_floor};

use crate::common::binocular::Folder;

fn with_recording() -> Folder {
    let folder = Folder::new();
    folder
        .run("drive rooms:8,6 --turn 20 --record run.mcap --output driven.yaml --json")
        .json(0);
    folder
}

#[test]
fn a_recorded_run_gives_the_floor_of_that_run_but_never_a_complete_one() {
    let folder = with_recording();
    let report = folder
        .run("map run.mcap --json --output floor.yaml --output picture.svg --output path.tum")
        .json(0);
    assert_eq!(report["scans"], report["scans_used"]);

    let [driven, mapped] = ["driven.yaml", "floor.yaml"].map(|name| {
        let (floor, _) =
            load_floor(folder.path(name).to_str().unwrap(), &LoadOptions::default()).unwrap();
        floor
            .cells()
            .iter()
            .filter(|&&cell| cell == Occupancy::Free)
            .count() as f64
    });
    assert!((mapped / driven - 1.0).abs() < 0.02, "{mapped} {driven}");
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    assert!(
        text("floor.yaml").contains("UNFINISHED") && !text("driven.yaml").contains("UNFINISHED")
    );
    assert!(
        text("picture.svg").contains("data:image/png") && text("picture.svg").contains("<polyline")
    );
    let path = text("path.tum");
    assert_eq!(report["scans_used"], path.lines().count());
    let first: Vec<f64> = path
        .lines()
        .next()
        .unwrap()
        .split(' ')
        .flat_map(str::parse)
        .collect();
    assert_eq!(first, [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn bad_input_is_refused_with_its_cause_and_changes_no_file() {
    let folder = with_recording();
    let bag = folder.read("run.mcap");
    folder.write("empty.mcap", "");
    folder.write("old.bag", "#ROSBAG V2.0\n");
    folder.write("bag.zip", "PK\x03\x04");
    folder.write("notes.txt", "Tuesday's run\n");
    folder.write("short.clf", "PARAM a b\nFLASER 180 1.0 2.0\n");
    folder.write("bag.yaml", &bag);
    std::fs::create_dir(folder.path("nothing")).unwrap();
    for (arguments, words) in [
        ("missing.mcap", ["missing.mcap", "No such file"]),
        ("empty.mcap", ["empty.mcap", "is empty"]),
        ("old.bag", ["ROS 1 bag", "rosbags-convert"]),
        ("bag.zip", ["zip", "unpack"]),
        ("notes.txt", ["notes.txt", "no CARMEN log"]),
        ("short.clf", ["line 2", "ends before its range"]),
        ("nothing", ["nothing", "no .mcap or .db3"]),
        ("run.mcap --scan-topic lidar", ["lidar", "/scan"]),
        ("run.mcap --robot-radius 0", ["--robot-radius", "0.05"]),
        ("run.mcap --output route.geojson", ["route.geojson", ".tum"]),
        (
            "bag.yaml --output bag.yaml",
            ["the recording", "the output"],
        ),
    ] {
        folder
            .run(&format!("map {arguments}"))
            .assert_refused(&words);
    }
    assert_eq!(folder.read("bag.yaml"), bag);
}
