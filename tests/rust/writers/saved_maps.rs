//! Saved maps come back whole: those written today, and the samples of each format version.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use binocular_explorer::explore::{Explorer, Map, MapEdge, MapVertex, Settings, State};
use binocular_explorer::view::save;
use binocular_explorer::world::{LoadOptions, RobotOptions, SimulatedRobot, World};
use tempfile::tempdir;

const FORMATS: [&str; 3] = ["json", "graphml", "geojson"];

fn robot_in(world: &Path, seed: u64) -> SimulatedRobot {
    let (world, warnings) = World::load(world.to_str().unwrap(), &LoadOptions::default()).unwrap();
    assert_eq!(warnings, [""; 0]);
    let mut options = RobotOptions::default();
    options.seed = seed;
    SimulatedRobot::new(Arc::new(world), &options).unwrap()
}

fn explored(robot: &mut SimulatedRobot) -> Map {
    let mut explorer = Explorer::new(Settings::default(), 1);
    while let Some(command) = explorer.poll_command(Duration::ZERO) {
        assert!(command.step < 100_000, "the run does not end");
        explorer.handle_observation(&robot.answer(&command), Duration::ZERO);
    }
    assert_eq!(explorer.state(), State::Complete);
    explorer.map()
}

/// Asserts that the file holds `map`, vertex for vertex.
fn assert_holds(path: &Path, map: &Map) {
    let ports = |map: &Map| -> BTreeMap<(u32, u32), u32> {
        let both_ways = |e: &MapEdge| [((e.a, e.b), e.port_a), ((e.b, e.a), e.port_b)];
        map.edges.iter().flat_map(both_ways).collect()
    };
    let places = |map: &Map| -> Vec<_> {
        let place = |v: &MapVertex| (v.label.clone(), v.landmark.clone(), v.position);
        map.vertices.iter().map(place).collect()
    };
    let loaded = robot_in(path, 9).world_map();
    assert_eq!(loaded.homebase, map.homebase, "{path:?}");
    assert_eq!(ports(&loaded), ports(map), "{path:?}");
    assert_eq!(places(&loaded), places(map), "{path:?}");
}

/// The map in `tests/samples/maps`: a triangle with a tail.
fn sample() -> Map {
    let mut map = Map::default();
    (map.status.state, map.homebase) = (State::Complete, 2);
    for (label, landmark, x, y) in [
        ("Küche \"1\"", "", 0.0, 0.0),
        ("<hall> & \u{1b}", "tag 7", 1.5, 0.0),
        ("", "dock", 0.75, -1.25),
        ("007", "", 3.0, 0.5),
    ] {
        let mut vertex = MapVertex::default();
        (vertex.label, vertex.landmark) = (label.into(), landmark.into());
        (vertex.visited, vertex.position) = (true, Some([x, y, 0.0]));
        map.vertices.push(vertex);
    }
    for ends in [
        (0, 1, 5, 0),
        (2, 0, 1, 9),
        (1, 2, 3, 0),
        (1, 3, u32::MAX - 1, 2),
    ] {
        let mut edge = MapEdge::default();
        (edge.a, edge.b, edge.port_a, edge.port_b) = ends;
        map.edges.push(edge);
    }
    map
}

#[test]
fn the_samples_of_version_1_open_whole() {
    for format in FORMATS {
        let path = format!("tests/samples/maps/v1.{format}");
        assert_holds(path.as_ref(), &sample());
    }
}

#[test]
fn the_samples_for_fleets_open_with_their_names_and_positions() {
    for format in ["rmf.yaml", "lif.json"] {
        let loaded = robot_in(format!("tests/samples/maps/v1.{format}").as_ref(), 9).world_map();
        let names = ["Küche \"1\"", "<hall> & \u{1b}", "dock", "007"];
        for vertex in &loaded.vertices {
            let id = names.iter().position(|name| *name == vertex.label).unwrap();
            assert_eq!(vertex.position, sample().vertices[id].position);
        }
        assert_eq!((loaded.vertices.len(), loaded.edges.len()), (4, 4));
    }
}

#[test]
fn any_text_comes_back_as_it_was() {
    let folder = tempdir().unwrap();
    let texts = [
        "\0",
        "\u{1b}",
        r"\u{1b}",
        r"\u{5c}u{",
        "a\r\nb",
        " ",
        "]]>&amp;",
        "\u{ffff}",
        "NaN \\\" Infinity",
        &"\u{1}".repeat(4096),
        &r"\u{".repeat(1365),
    ];
    for (text, format) in texts.iter().flat_map(|text| FORMATS.map(|f| (text, f))) {
        let mut map = sample();
        map.vertices[0].label = text.to_string();
        map.vertices[3].landmark = text.to_string();
        let path = folder.path().join(format!("map.{format}"));
        save(&map, &path).unwrap();
        assert_holds(&path, &map);
    }
}

#[test]
fn a_saved_map_explored_again_is_the_same_map() {
    let folder = tempdir().unwrap();
    for world in ["worlds/building.map", "johnson:6,3", "tree:50", "torus:5,6"] {
        let mut robot = robot_in(world.as_ref(), 1);
        let map = explored(&mut robot);
        for format in FORMATS {
            let path = folder.path().join(format!("map.{format}"));
            save(&map, &path).unwrap();
            assert_holds(&path, &map);
            let again = explored(&mut robot_in(&path, 2));
            assert!(robot.matches(&again), "{world} as {format}");
        }
    }
}
