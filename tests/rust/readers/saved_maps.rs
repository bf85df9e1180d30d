//! What only a saved map has: a format version, ports, landmarks and a homebase.

use std::sync::Arc;

use binocular_explorer::world::{LoadOptions, RobotOptions, SimulatedRobot};

use crate::common::world_files;
use crate::common::world_files::Loaded;

/// The path dock - hall - lab and a stray vertex, with the second edge listed from its far end.
const SAMPLES: [&str; 3] = ["saved.json", "saved.graphml", "saved.geojson"];

fn load(name: &str, from: &str, to: &str) -> Loaded {
    let text = std::fs::read_to_string(world_files::sample(name)).unwrap();
    assert!(text.contains(from), "{name} has no {from}");
    world_files::load(name, text.replace(from, to), &LoadOptions::default())
}

#[test]
fn ports_texts_and_homebase_reach_the_robot() {
    for name in SAMPLES {
        let (world, warnings) = load(name, "", "").unwrap();
        assert!(
            warnings.len() == 1 && warnings[0].contains("2 parts"),
            "{warnings:?}"
        );
        let map = SimulatedRobot::new(Arc::new(world), &RobotOptions::default())
            .unwrap()
            .world_map();
        let edges: Vec<_> = map
            .edges
            .iter()
            .map(|e| (e.a, e.b, e.port_a, e.port_b))
            .collect();
        assert_eq!(edges, [(0, 1, 70, 71), (1, 2, 52, 4_294_967_294)], "{name}");
        assert_eq!(map.homebase, 1);
        assert_eq!(map.vertices[0].landmark, "dock");
        assert_eq!(map.vertices[2].label, "lab \0\\u{1b}", "{name}");
    }
}

#[test]
fn a_map_that_breaks_its_format_is_refused() {
    for name in SAMPLES {
        for (from, to, complaint) in [
            (
                "52",
                "71",
                "the port `71` of node `hall` is used by two edges",
            ),
            (
                "52",
                "-1",
                "the port `-1` of node `hall` is not a whole number",
            ),
            (
                "4294967294",
                "4294967295",
                "the port `4294967295` of node `lab` is not",
            ),
        ] {
            let error = load(name, from, to).unwrap_err();
            assert!(
                error.contains(": line ") && error.contains(complaint),
                "{error}"
            );
        }
    }
    for (name, from, to, complaint) in [
        (
            "saved.json",
            "\"format_version\": 1,\n",
            "\"format_version\": 2,\n",
            "newer release",
        ),
        ("saved.json", "1, \"state", "2, \"state", "newer release"),
        ("saved.geojson", "1, \"state", "2, \"state", "newer release"),
        ("saved.graphml", ">1<", ">2<", "newer release"),
        ("saved.graphml", ">1<", ">one<", "version `one` is unknown"),
        (
            "saved.json",
            "\"source_port\": 52, ",
            "",
            "either every edge has both",
        ),
        (
            "saved.json",
            "owner\": \"hall",
            "owner\": \"dock",
            "port_owner `dock` is not an end",
        ),
        (
            "saved.json",
            "homebase\": \"hall",
            "homebase\": \"x",
            "the homebase `x` is not",
        ),
        (
            "saved.geojson",
            "\"end_port\": 70",
            "\"end_port\": 7",
            "differs from an earlier",
        ),
    ] {
        let error = load(name, from, to).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
}

#[test]
fn an_unfinished_map_and_a_repeated_landmark_open_with_a_warning() {
    for name in SAMPLES {
        let (_, warnings) = load(name, "complete", "fault").unwrap();
        assert!(warnings[0].contains("unfinished: it was saved in the state `fault`"));
    }
    let (_, warnings) = load(
        "saved.json",
        "\"label\": \"Hall\"",
        "\"landmark\": \"dock\"",
    )
    .unwrap();
    assert!(warnings[0].contains("the landmark `dock` is on more than one vertex"));
}

#[test]
fn the_coordinates_of_a_mere_drawing_are_no_positions() {
    let count = |measured| {
        load("saved.geojson", "true", measured)
            .unwrap()
            .0
            .positions()
            .len()
    };
    assert_eq!((count("true"), count("false")), (3, 0));
}
