//! Where lanes lie.

use super::referee::{Graph, Referee, crosses};
use super::text_of;
use crate::common::binocular::Folder;
use crate::common::floors::floor;
use crate::common::shared::shared_world;

#[track_caller]
fn lay_and_judge(folder: &Folder, spec: &str) -> Graph {
    let (graph, run) = folder.lay(spec);
    let (verdict, printed) = (Referee::new(&floor(spec, 0)).judge(&graph, 12), run.json(0));
    assert!(verdict.misses().is_empty(), "{spec}: {printed} {verdict:?}");
    assert_eq!(printed["nodes"], verdict.nodes);
    for (name, measured, error) in [
        ("served", verdict.served, 0.006),
        ("cramped", verdict.cramped, 0.03),
        ("stretch", verdict.stretch, 0.06),
    ] {
        assert!(
            (printed[name].as_f64().unwrap() - measured).abs() < error,
            "{spec}: {printed} {verdict:?}"
        );
    }
    graph
}

#[test]
fn other_peoples_floors_meet_the_targets_with_fewer_nodes_than_a_medial_axis() {
    let floors = [
        ("occupancy/depot/depot.yaml", 135),
        ("occupancy/aws_warehouse/map.yaml", 64),
        ("buildings/offices.yaml", 192),
        ("occupancy/intel/intel.yaml", 204),
    ];
    for (name, most) in floors {
        let Some(path) = shared_world(name) else {
            return;
        };
        assert!(lay_and_judge(&Folder::new(), &text_of(&path)).nodes.len() < most);
    }
}

#[test]
fn generated_floors_meet_the_targets() {
    for spec in [
        "rooms:20,12",
        "hall:24,16",
        "racks:15,20",
        "corridors:20,14",
    ] {
        lay_and_judge(&Folder::new(), spec);
    }
}

/// A corridor along y = 1.1, with a room of 3.9 m by 4 m behind a door at x = 1.5, 5.5 and 9.5.
fn is_office_wall(x: f64, y: f64) -> bool {
    let is_inside = (0.1..12.0).contains(&x) && (0.1..6.2).contains(&y);
    let is_door = (x % 4.0 - 1.5).abs() < 0.45;
    !is_inside || ((2.1..2.2).contains(&y) && !is_door) || (y > 2.1 && x % 4.0 < 0.1)
}

#[test]
fn lanes_run_down_the_middle_and_square_through_doors_however_the_building_is_turned() {
    for turn in [0.0_f64, 0.4] {
        let (folder, (sin, cos)) = (Folder::new(), turn.sin_cos());
        let upright = |x: f64, y: f64| [cos * (x - 3.0) + sin * y, cos * y - sin * (x - 3.0)];
        folder.draw("f", [16.0, 11.0], [0.0; 3], |x, y| {
            is_office_wall(upright(x, y)[0], upright(x, y)[1])
        });
        let graph = lay_and_judge(&folder, &folder.spec("f.yaml"));
        let lanes: Vec<_> = graph
            .segments()
            .map(|lane| lane.map(|end| upright(end.x, end.y).into()))
            .collect();
        let through = |gate: [[f64; 2]; 2]| {
            let found: Vec<_> = lanes
                .iter()
                .filter(|lane| crosses(**lane, gate.map(Into::into)))
                .collect();
            assert_eq!(found.len(), 1, "{gate:?} at a turn of {turn}");
            *found[0]
        };
        for x in [1.5, 5.5, 9.5] {
            let door = through([[x - 0.5, 2.15], [x + 0.5, 2.15]]);
            assert!(door.iter().all(|end| (end.x - x).abs() < 0.08), "{door:?}");
        }
        let corridor = through([[7.0, 0.0], [7.0, 2.1]]);
        assert!(
            corridor.iter().all(|end| (end.y - 1.1).abs() < 0.08),
            "{corridor:?}"
        );
    }
}

#[test]
fn a_round_corridor_gets_one_loop_in_the_frame_of_its_floor() {
    let folder = Folder::new();
    folder.draw("f", [16.0, 16.0], [-30.0, 7.0, 1.0], |x, y| {
        ((x - 8.0).hypot(y - 8.0) - 6.5).abs() > 0.7
    });
    let graph = lay_and_judge(&folder, &folder.spec("f.yaml"));
    assert_eq!(graph.lanes.len(), graph.nodes.len());
}

#[test]
fn no_stock_arc_of_nav2_cuts_the_corner_of_a_narrow_corridor() {
    let folder = Folder::new();
    folder.draw("f", [9.0, 9.0], [0.0; 3], |x, y| {
        x.min(y) < 0.1 || x.min(y) > 0.75 || x.max(y) > 8.9
    });
    let (graph, referee) = (
        lay_and_judge(&folder, &folder.spec("f.yaml")),
        Referee::new(&floor(&folder.spec("f.yaml"), 0)),
    );
    let nodes = [[6.0, 0.425], [0.425, 0.425], [0.425, 6.0]]
        .map(Into::into)
        .to_vec();
    let plain = Graph {
        nodes,
        lanes: vec![[0, 1], [1, 2]],
        ..graph
    };
    assert!(
        plain
            .arcs()
            .into_iter()
            .any(|point| referee.room_at(point) < 0.2)
    );
}

#[test]
fn a_mask_counts_as_a_wall_where_it_is_occupied() {
    let folder = Folder::new();
    folder.draw("mask", [6.0, 4.0], [5.0, 3.0, 0.0], |x, _| x > 1.0);
    let is_near_mask = |graph: &Graph| {
        let mut points = graph
            .segments()
            .flat_map(|[a, b]| (0..=100).map(move |step| a.lerp(&b, f64::from(step) / 100.0)));
        points.any(|at| (at.x.clamp(6.0, 11.0) - at.x).hypot(at.y.clamp(3.0, 7.0) - at.y) < 0.25)
    };
    assert!(is_near_mask(&folder.lay("hall:16,10").0));
    assert!(!is_near_mask(
        &folder.lay("hall:16,10 --keepout mask.yaml").0
    ));
}

#[test]
fn a_floor_in_parts_gets_lanes_in_one_and_a_word_on_the_others() {
    let folder = Folder::new();
    folder.draw("f", [12.0, 4.0], [0.0; 3], |x, y| {
        x.min(y) < 0.1 || (x - 4.0).abs() < 0.1 && y > 0.5
    });
    let (largest, run) = folder.lay("f.yaml");
    assert!(largest.nodes.iter().all(|node| node.x > 4.0));
    assert!(run.stderr.contains("falls into 2 parts"), "{run:?}");
    assert!(
        folder
            .lay("f.yaml --start 2,2")
            .0
            .nodes
            .iter()
            .all(|node| node.x < 4.0)
    );
    folder
        .run("lanes hall:8,8 --start 40,2")
        .assert_refused(&["at the start"]);
    folder
        .run("lanes rooms:6,2 --robot-radius 1")
        .assert_refused(&["no room for a lane", "2.20 m"]);
}
