//! `labels_are_names`: a robot that recognises its surroundings, and may forget them.

use std::collections::BTreeMap;
use std::sync::Arc;

use binocular_explorer::explore::{Map, State, Strategy};
use binocular_explorer::protocol::Observation;
use binocular_explorer::world::{Drift, Landmarks, Names, Ports, RobotOptions, World};

use crate::common::run::{run, settings};
use crate::common::simulation::{robot, world};

/// The map, which must be exact, after a run whose answers `listen` sees and may change.
fn explore(
    spec: &str,
    seed: u64,
    adjust: impl FnOnce(&mut RobotOptions),
    mut listen: impl FnMut(u32, &mut Observation),
) -> Map {
    let world = world(spec);
    let mut robot = robot(&world, seed, adjust);
    let mut settings = settings(Strategy::Auto, world.default_move_limit());
    settings.labels_are_names = true;
    let map = run(settings, |command| {
        let mut answer = robot.answer(command);
        listen(robot.location(), &mut answer);
        answer
    })
    .map();
    assert!(
        map.status.state == State::Complete && robot.matches(&map),
        "{spec}, seed {seed}: {:?}",
        map.status
    );
    map
}

fn moves(spec: &str, seed: u64, adjust: impl FnOnce(&mut RobotOptions)) -> u64 {
    explore(spec, seed, adjust, |_, _| {}).status.moves
}

#[test]
fn lasting_names_close_every_loop_of_a_grid_on_the_spot() {
    let robots = [
        (Ports::Shuffled, Drift::Sigma(0.0)),
        (Ports::Compass, Drift::NoPositions),
    ];
    for (seed, (ports, drift)) in (0..10).flat_map(|seed| robots.map(|robot| (seed, robot))) {
        let moves = moves("grid:16,16", seed, |options| {
            (options.names, options.ports, options.drift) = (Names::Lasting, Some(ports), drift);
        });
        assert!(
            moves as f64 <= 1.4 * 256.0,
            "seed {seed}, {ports:?}: {moves}"
        );
    }
}

#[test]
fn lasting_names_need_no_landmark() {
    for (spec, see_neighbor_text) in [("torus:6,6", true), ("grid:7,7", false), ("cycle:9", false)]
    {
        moves(spec, 1, |options| {
            (options.names, options.landmarks) = (Names::Lasting, Landmarks::None);
            options.see_neighbor_text = see_neighbor_text;
        });
    }
}

#[test]
fn forgotten_names_give_the_exact_map_and_still_save_moves() {
    for seed in 0..5 {
        let [lasting, forgotten, none] = [Names::Lasting, Names::ForMoves(12), Names::None]
            .map(|names| moves("grid:16,16", seed, |options| options.names = names));
        assert!(
            2 * lasting < forgotten && 2 * forgotten < none,
            "{lasting}, {forgotten}, {none}"
        );
    }
}

#[test]
fn names_that_always_differ_do_not_keep_places_from_being_guessed_alike() {
    for (ports, drift) in [
        (Ports::Shuffled, Drift::NoPositions),
        (Ports::Compass, Drift::NoPositions),
        (Ports::Shuffled, Drift::Sigma(0.02)),
    ] {
        let [fleeting, none] = [Names::ForMoves(1), Names::None].map(|names| {
            moves("pillars:20,20", 3, |options| {
                (options.names, options.ports, options.drift) = (names, Some(ports), drift);
            })
        });
        assert!(
            10 * fleeting <= 11 * none,
            "{ports:?}, {drift:?}: {fleeting} against {none}"
        );
    }
}

#[test]
fn names_outlive_the_compacting_of_the_map() {
    let map = explore(
        "grid:160,160",
        1,
        |options| options.names = Names::Lasting,
        |_, _| {},
    );
    let last_key = map.vertices.last().unwrap().key as usize;
    assert!(
        last_key - map.vertices.len() > 22_000,
        "too few merges to compact"
    );
    assert!(map.status.moves < 2 * map.status.vertices);
}

#[test]
fn a_vertex_keeps_the_first_name_of_its_place() {
    let mut first_names = BTreeMap::new();
    let adjust = |options: &mut RobotOptions| {
        (options.names, options.see_neighbor_text) = (Names::ForMoves(3), false)
    };
    let map = explore("grid:6,6", 2, adjust, |place, answer| {
        first_names
            .entry(place)
            .or_insert_with(|| answer.label.clone());
    });
    let mut labels: Vec<_> = map
        .vertices
        .into_iter()
        .map(|vertex| vertex.label)
        .collect();
    let mut expected: Vec<_> = first_names.into_values().collect();
    labels.sort();
    expected.sort();
    assert_eq!(labels, expected);
}

#[test]
fn a_name_that_is_read_only_in_transit_closes_a_loop() {
    // With no landmark and no name at any look, only the arrivals without one can end these runs.
    let world = World::from_edges(5, &[(0, 1), (1, 2), (2, 3), (3, 0), (0, 4)]).unwrap();
    let world = Arc::new(world);
    let mut finished = 0;
    for seed in 0..10 {
        let mut robot = robot(&world, seed, |options| options.landmarks = Landmarks::None);
        let mut settings = settings(Strategy::Auto, 500);
        settings.labels_are_names = true;
        let status = run(settings, |command| {
            let mut answer = robot.answer(command);
            if !command.look {
                answer.label = robot.location().to_string();
            }
            answer
        })
        .status();
        finished += u32::from((status.state, status.vertices) == (State::Complete, 5));
    }
    assert_eq!(finished, 10);
}

#[test]
fn a_name_on_two_places_is_a_fault_that_names_it() {
    let labels = |twice| {
        (0..16)
            .map(|v| {
                if v == 0 || v == twice {
                    "hall".into()
                } else {
                    v.to_string()
                }
            })
            .collect()
    };
    for (twice, changing_world) in (1..16).flat_map(|twice| [(twice, false), (twice, true)]) {
        let world = World::clone(&world("king:4,4"))
            .with_labels(labels(twice))
            .unwrap();
        let mut robot = robot(&Arc::new(world), 1, |_| {});
        let mut settings = settings(Strategy::Auto, 500);
        (settings.labels_are_names, settings.changing_world) = (true, changing_world);
        let status = run(settings, |command| robot.answer(command)).status();
        assert_eq!(status.state, State::Fault, "also at {twice}");
        assert!(
            changing_world || status.detail.contains("the name \"hall\""),
            "also at {twice}: {status:?}"
        );
    }
}
