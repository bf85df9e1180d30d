//! `binocular drive`, as a user runs it.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use binocular_explorer::laser::Occupancy;
use binocular_explorer::world::{LoadOptions, load_floor};
use serde_json::Value;

use crate::common::binocular::Folder;

#[test]
fn the_saved_route_graph_lies_on_the_saved_floor() {
    let folder = Folder::new();
    let outputs = "--output map.svg --output route.geojson --output floor.yaml";
    let report = folder
        .run(&format!("drive rooms:12,8 --turn 20 --json {outputs}"))
        .json(0);
    assert_eq!(
        (&report["state"], &report["contacts"]),
        (&"complete".into(), &0.into())
    );

    let path = folder.path("floor.yaml");
    let (floor, _) = load_floor(path.to_str().unwrap(), &LoadOptions::default()).unwrap();
    let is_free = |x: f64, y: f64| {
        let [column, row] = [x - floor.origin().x, y - floor.origin().y]
            .map(|way| (way / floor.resolution()) as usize);
        floor.cells()[row * floor.width() + column] == Occupancy::Free
    };
    let route: Value = serde_json::from_slice(&folder.read("route.geojson")).unwrap();
    let features = route["features"].as_array().unwrap().iter();
    let lines = features.filter_map(|feature| {
        serde_json::from_value::<[[[f64; 2]; 2]; 1]>(feature["geometry"]["coordinates"].clone())
            .ok()
    });
    let lines: Vec<_> = lines.collect();
    assert_eq!(lines.len() as u64, 2 * report["edges"].as_u64().unwrap());
    for [[[ax, ay], [bx, by]]] in lines {
        for share in (0..=100).map(|step| f64::from(step) / 100.0) {
            let (x, y) = (ax + share * (bx - ax), ay + share * (by - ay));
            let body = [(0.15, 0.0), (-0.15, 0.0), (0.0, 0.15), (0.0, -0.15)];
            assert!(
                body.iter().all(|(dx, dy)| is_free(x + dx, y + dy)),
                "{x} {y}"
            );
        }
    }
    let count = |what| floor.cells().iter().filter(|&&cell| cell == what).count() as f64;
    let free_area = count(Occupancy::Free) * floor.resolution().powi(2);
    assert!((80.0..96.0).contains(&free_area), "{free_area}");
    assert!(count(Occupancy::Occupied) > 800.0 && count(Occupancy::Unknown) > 0.0);
    let picture = String::from_utf8(folder.read("map.svg")).unwrap();
    assert!(picture.contains("data:image/png") && picture.contains("<polyline"));
}

#[test]
fn the_same_arguments_give_the_same_run_on_any_kind_of_floor() {
    let folder = Folder::new();
    let rows = ["........", "...@@...", "...@@...", "........"].join("\n");
    folder.write(
        "room.map",
        format!("type octile\nheight 4\nwidth 8\nmap\n{rows}\n"),
    );
    let line = "drive room.map --cell-size 1 --people 20 --json";
    let report = folder.run(line).json(0);
    assert_eq!(report, folder.run(line).json(0));
    assert!(report["metres"].as_f64().unwrap() > 3.0);
}

#[test]
fn an_unfinished_run_saves_what_it_has_and_exits_with_1() {
    let folder = Folder::new();
    let run = folder.run("drive rooms:12,8 --max-metres 4 --output floor.yaml");
    assert_eq!(run.code, 1);
    for row in [
        "state: fault",
        "limit of 4 m",
        "driven: 4.0 m",
        "coverage: 0.",
        "contacts: 0",
    ] {
        assert!(run.stdout.contains(row), "{run:?}");
    }
    assert!(folder.read("floor.pgm").starts_with(b"P5\n"));
}

#[test]
fn ctrl_c_saves_the_floor_before_the_referee_runs() {
    let folder = Folder::new();
    let mut command = Command::new("env");
    command.args(["--default-signal", env!("CARGO_BIN_EXE_binocular")]);
    command.args("drive hall:150,150 --output floor.yaml".split(' '));
    let piped = command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.current_dir(folder.path("")).spawn().unwrap();
    let kill = format!("kill -s INT {}", child.id());
    let interrupt = || Command::new("sh").args(["-c", &kill]).status().unwrap();
    // The first line of progress shows that the robot is under way.
    let mut progress = BufReader::new(child.stderr.take().unwrap());
    progress.read_line(&mut String::new()).unwrap();
    interrupt();
    while !folder.path("floor.yaml").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        sleep(Duration::from_millis(5));
    }
    // Further ones end the referee, which has seconds of work left.
    while child.try_wait().unwrap().is_none() {
        interrupt();
    }
    assert!(child.wait_with_output().unwrap().stdout.is_empty());
    assert!(folder.read("floor.pgm").starts_with(b"P5\n"));
}

#[test]
fn bad_input_is_refused_before_the_run() {
    let folder = Folder::new();
    folder.write("graph.edges", "a b\n");
    folder.write("seen.pgm", "P2\n1 1\n255\n254\n");
    let keys = "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.2\n";
    folder.write("tiny.yaml", format!("image: seen.pgm\n{keys}"));
    for (line, words) in [
        ("graph.edges", &["graph.edges", "needs a floor"][..]),
        ("king:3,3", &["rooms:W,H"]),
        ("rooms:9999,5", &["300 m"]),
        ("tiny.yaml", &["tiny.yaml", "no room"]),
        ("tiny.yaml --output tiny.yaml", &["overwrite"]),
        ("tiny.yaml --output seen.yaml", &["seen.pgm", "overwrite"]),
        ("rooms:5,5 --output map.png", &["map.png", ".yaml"]),
        ("rooms:5,5 --start -3,1,0", &["does not fit"]),
        ("rooms:5,5 --robot-radius 0", &["--robot-radius", "0.05"]),
        ("rooms:5,5 --field-of-view 400", &["--field-of-view", "360"]),
    ] {
        folder.run(&format!("drive {line}")).assert_refused(words);
    }
    assert_eq!(folder.read("seen.pgm"), b"P2\n1 1\n255\n254\n");
}
