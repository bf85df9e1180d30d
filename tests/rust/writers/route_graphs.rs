//! Route graphs for Nav2, RMF and LIF hold only what a robot can drive.

use std::collections::BTreeSet;

use binocular_explorer::explore::{Map, State, Strategy};
use binocular_explorer::view::save;
use binocular_explorer::world::{LoadOptions, World};
use serde_json::Value;

use crate::common::binocular::Folder;
use crate::common::run::{run, settings};
use crate::common::table_robot::TableRobot;

/// Saves `map` under `name`, and opens that as a world.
fn reopened(map: &Map, name: &str) -> (World, String) {
    let folder = Folder::new();
    save(map, &folder.path(name)).unwrap();
    let loaded = World::load(folder.path(name).to_str().unwrap(), &LoadOptions::default());
    loaded
        .map(|(world, warnings)| (world, warnings.concat()))
        .unwrap()
}

/// The properties of each line that Nav2 would load.
fn nav2_edges(map: &Map) -> Vec<Value> {
    let folder = Folder::new();
    save(map, &folder.path("route.geojson")).unwrap();
    let file: Value = serde_json::from_slice(&folder.read("route.geojson")).unwrap();
    let features = file["features"].as_array().unwrap().iter();
    let lines = features.filter(|feature| feature["geometry"]["type"] != "Point");
    lines.map(|line| line["properties"].clone()).collect()
}

/// A room of 4 by 3 places in which `closed` edges are seen but cannot be crossed.
fn explore_room(closed: &[(usize, usize)], max_moves: u64) -> Map {
    let rows = vec!["....".to_owned(); 3];
    let mut robot = TableRobot::on_floor(&rows).with_landmark(0, "dock");
    robot.closed.extend(closed);
    run(settings(Strategy::Auto, max_moves), |command| {
        robot.answer(command)
    })
    .map()
}

#[test]
fn edges_behind_shut_doors_are_left_out_and_reported() {
    // Seven edges lead into the last column, and two more lie within it.
    let doors = [(2, 3), (2, 7), (3, 6), (6, 7), (6, 11), (7, 10), (10, 11)];
    let map = explore_room(&doors, 0);
    assert_eq!(
        (map.status.state, map.edges.len()),
        (State::Unreachable, 29)
    );
    assert_eq!(map.edges.iter().filter(|edge| edge.closed).count(), 7);
    let lines = nav2_edges(&map);
    assert_eq!(lines.len(), 2 * 20);
    let is_visited = |id: &Value| map.vertices[id.as_u64().unwrap() as usize].visited;
    assert!(lines.iter().all(|line| is_visited(&line["endid"])));

    for name in ["map.json", "map.graphml", "map.geojson"] {
        let (world, warnings) = reopened(&map, name);
        assert_eq!(world.edge_count(), 29, "{name} opens whole");
        for words in [
            "`unreachable`",
            "3 places",
            "9 edges there",
            "7 edges that the robot found",
        ] {
            assert!(warnings.contains(words), "{warnings}");
        }
    }
    for name in ["map.rmf.yaml", "map.lif.json"] {
        let (world, warnings) = reopened(&map, name);
        assert_eq!(
            (world.vertex_count(), world.edge_count()),
            (9, 20),
            "{name}"
        );
        assert!(warnings.contains("unfinished"), "{warnings}");
        assert!(warnings.contains("lacks 9 edges"), "{warnings}");
    }
}

#[test]
fn a_complete_map_leaves_out_a_door_that_the_robot_went_round() {
    // Only one of the three ways out of the dock is open.
    let maps =
        [[(0, 1), (0, 4)], [(0, 1), (0, 5)], [(0, 4), (0, 5)]].map(|it| explore_room(&it, 0));
    let mut closed_counts = BTreeSet::new();
    for map in maps {
        let closed = map.edges.iter().filter(|edge| edge.closed).count();
        assert_eq!((map.status.state, map.edges.len()), (State::Complete, 29));
        assert_eq!(nav2_edges(&map).len(), 2 * (29 - closed));
        assert_eq!(reopened(&map, "map.lif").0.edge_count(), 29 - closed);
        assert_eq!(
            reopened(&map, "map.json").1.contains("found closed"),
            closed > 0
        );
        closed_counts.insert(closed);
    }
    assert!(closed_counts.last() > Some(&0), "no door was ever tried");
}

#[test]
fn a_door_that_opens_again_is_an_ordinary_edge() {
    let mut robot = TableRobot::on_floor(&["...".to_owned()]).with_landmark(0, "dock");
    robot.closed.insert((1, 2));
    let explorer = run(settings(Strategy::Auto, 0), |command| {
        robot.closed.retain(|_| command.step < 5);
        robot.answer(command)
    });
    assert!(explorer.status().step > 4 && explorer.state() == State::Complete);
    assert_eq!(nav2_edges(&explorer.map()).len(), 4);
}

#[test]
fn an_edge_to_a_place_that_was_only_seen_is_a_last_resort() {
    let map = explore_room(&[], 3);
    let is_visited = |id: &Value| map.vertices[id.as_u64().unwrap() as usize].visited;
    let (driven, seen): (Vec<Value>, _) = nav2_edges(&map)
        .into_iter()
        .partition(|line| is_visited(&line["startid"]) && is_visited(&line["endid"]));
    assert_eq!(driven.len() + seen.len(), 2 * map.edges.len());
    assert!(!seen.is_empty() && driven.iter().all(|line| line["cost"].is_null()));
    assert!(
        seen.iter()
            .all(|line| line["cost"] == 1e6 && line["overridable"] == false)
    );
    assert_eq!(
        2 * reopened(&map, "map.rmf.yaml").0.edge_count(),
        driven.len()
    );
}

#[test]
fn each_place_gets_a_name_of_its_own() {
    let mut map = explore_room(&[], 0);
    for (id, label) in [
        (1, "hall"),
        (2, "room"),
        (3, "room"),
        (4, "place_5"),
        (6, "a\u{85}\"b"),
    ] {
        map.vertices[id].label = label.to_owned();
    }
    (map.vertices[3].landmark, map.vertices[7].landmark) = ("tag".into(), "hall".into());
    let names = [
        "dock",
        "hall",
        "place_2",
        "tag",
        "place_5",
        "place_5_",
        "a\u{85}\"b",
        "place_7",
    ];
    for file in ["map.rmf.yaml", "map.lif.json"] {
        let (world, _) = reopened(&map, file);
        let found = names.map(|name| world.vertex_named(name).unwrap());
        assert_eq!(found, [0, 1, 2, 3, 4, 5, 6, 7], "{file}");
    }
}

#[test]
fn the_command_says_what_a_route_graph_lacks_and_keeps_a_finished_one() {
    let folder = Folder::new();
    for (name, backup) in [
        ("a.rmf.yaml", "a.backup.rmf.yaml"),
        ("a.lif.json", "a.backup.lif.json"),
    ] {
        let run = folder.run(&format!("explore johnson:5,2 --output {name}"));
        assert!(
            run.code == 0 && run.stderr.contains("those of a drawing"),
            "{run:?}"
        );
        let drawn = World::load(folder.path(name).to_str().unwrap(), &LoadOptions::default());
        assert!(drawn.unwrap().0.positions().is_empty());
        let finished = folder.read(name);
        for is_first in [true, false] {
            let run = folder.run(&format!("explore king:5,5 --max-moves 4 --output {name}"));
            assert!(run.stderr.contains("leaves out"), "{run:?}");
            assert_eq!(run.stderr.contains(backup), is_first, "{run:?}");
        }
        assert_eq!(folder.read(backup), finished);
    }
}

#[test]
fn a_laser_robot_saves_an_rmf_graph_and_not_a_floor_under_that_name() {
    let folder = Folder::new();
    let driven = folder
        .run("drive hall:5,4 --output a.rmf.yaml --json")
        .json(0);
    let read = folder.run("classify a.rmf.yaml --json").json(0);
    assert_eq!(
        [&read["vertices"], &read["edges"]],
        [&driven["vertices"], &driven["edges"]]
    );
    assert!(!folder.path("a.rmf.pgm").exists());
}
