//! The files that lanes are saved in, and those that name their stations.

use serde_json::Value;

use super::referee::Referee;
use crate::common::binocular::Folder;
use crate::common::floors::floor;

const STATIONS: &str = "stations:\n  Küche & <bar>: [2, 1.25, 1.5]\n  at wall: {x: 15.7, y: 5}\n";
const FORMATS: [&str; 5] = ["geojson", "rmf.yaml", "lif.json", "graphml", "json"];

/// The names, positions and headings in `lanes.json`.
fn stations(folder: &Folder) -> Vec<[Value; 4]> {
    let file: Value = serde_json::from_slice(&folder.read("lanes.json")).unwrap();
    let named = file["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|node| node["label"].is_string());
    named
        .map(|node| ["label", "x", "y", "yaw"].map(|key| node[key].clone()))
        .collect()
}

fn expected() -> Vec<[Value; 4]> {
    vec![
        ["Küche & <bar>".into(), 2.0.into(), 1.25.into(), 1.5.into()],
        ["at wall".into(), 15.7.into(), 5.0.into(), Value::Null],
    ]
}

#[test]
fn stations_become_nodes_and_last_through_every_format() {
    let folder = Folder::new();
    folder.write("s.yaml", STATIONS);
    let outputs = FORMATS
        .map(|format| format!("--output old.{format}"))
        .join(" ");
    let (graph, _) = folder.lay(&format!("hall:16,10 --stations s.yaml {outputs}"));
    assert_eq!(stations(&folder), expected());
    let verdict = Referee::new(&floor("hall:16,10", 0)).judge(&graph, 4);
    assert_eq!((verdict.crossings, verdict.twins), (0, 0));
    assert!(
        verdict.stretch < 1.3 && verdict.least_room > 0.2,
        "{verdict:?}"
    );
    for format in FORMATS {
        folder.lay(&format!("hall:16,12 --stations old.{format}"));
        assert_eq!(stations(&folder), expected(), "{format}");
        assert_eq!(
            folder.run(&format!("explore old.{format} --json")).json(0)["vertices"],
            graph.nodes.len()
        );
    }
}

#[test]
fn lanes_of_version_1_still_give_their_stations() {
    let folder = Folder::new();
    for format in FORMATS {
        let sample = format!(
            "{}/tests/samples/lanes/v1.{format}",
            env!("CARGO_MANIFEST_DIR")
        );
        folder.lay(&format!("hall:16,10 --stations {sample}"));
        assert_eq!(stations(&folder), expected(), "{format}");
    }
}

#[test]
fn a_station_out_of_reach_is_reported_and_its_name_is_not_lost() {
    let folder = Folder::new();
    folder.write("s.yaml", STATIONS);
    folder.lay("hall:16,10 --stations s.yaml");
    let earlier = folder.read("lanes.json");
    let (graph, run) = folder.lay("hall:12,10 --stations lanes.json");
    assert_eq!(
        run.json(1)["unreached_stations"],
        serde_json::json!(["at wall"])
    );
    assert!(
        run.stderr
            .contains(r#""at wall" at (15.70, 5.00) cannot be reached"#)
    );
    assert_eq!(graph.labels.iter().flatten().count(), 1);
    assert_eq!(folder.read("lanes.backup.json"), earlier);
}

#[test]
fn only_a_route_graph_that_was_edited_gets_a_backup() {
    let commands = ["lanes rooms:10,8", "explore king:3,3"];
    for (command, format) in commands
        .iter()
        .flat_map(|it| FORMATS[..3].iter().map(move |format| (it, format)))
    {
        let (folder, line) = (Folder::new(), format!("{command} --output r.{format}"));
        let (name, backup) = (format!("r.{format}"), format!("r.backup.{format}"));
        assert_eq!([folder.run(&line).code, folder.run(&line).code], [0, 0]);
        assert!(!folder.path(&backup).exists(), "{line}");
        let mut edited = folder.read(&name);
        let digit = edited.iter().rposition(u8::is_ascii_digit).unwrap();
        edited[digit] ^= 1;
        folder.write(&name, &edited);
        assert!(folder.run(&line).stderr.contains("may have been edited"));
        assert_eq!(folder.read(&backup), edited, "{line}");
    }
}

#[test]
fn bad_files_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    for (text, words) in [
        ("a: [1, 2]\nb: [1]\n", ["line 2", "needs the numbers"]),
        (
            "- {name: a, x: 1, y: 2}\n- {name: a, x: 3, y: 2}\n",
            ["line 2", "twice"],
        ),
        ("a: [1, 2, 90]\n", ["line 1", "radians"]),
        ("a: {x: 1, y: 2, theta: 1}\n", ["theta", "not x, y or yaw"]),
        ("- {x: 1, y: 2}\n", ["line 1", "needs a `name`"]),
    ] {
        folder.write("s.yaml", text);
        folder
            .run("lanes hall:8,8 --stations s.yaml --output r.json")
            .assert_refused(&words);
    }
    folder
        .run("lanes hall:8,8 --output r.dot")
        .assert_refused(&["r.dot", ".geojson"]);
    folder
        .run("lanes hall:8,8 --keepout none.yaml")
        .assert_refused(&["none.yaml"]);
    folder
        .run("drive hall:8,8 --output r.json --lanes-output r.json")
        .assert_refused(&["would overwrite"]);
    folder.write("f.map", "type octile\nheight 2\nwidth 2\nmap\n..\n..\n");
    folder
        .run("lanes f.map --cell-size 1000")
        .assert_refused(&["too large"]);
    assert!(!folder.path("r.json").exists());
}
