//! Compacting the map renumbers its vertices. Nothing that the explorer reports may show that.

use std::collections::BTreeMap;
use std::time::Duration;

use binocular_explorer::explore::{Explorer, Map, Settings, State, Strategy};
use binocular_explorer::world::{Drift, Landmarks, Names, SimulatedRobot};

use crate::common::run::{run, settings};
use crate::common::simulation::{robot, world};

/// Holds every snapshot of a run against the truth, and returns the number of moves.
fn watch(settings: Settings, mut robot: SimulatedRobot) -> u64 {
    let mut explorer = Explorer::new(settings, 1);
    let (mut place_of_key, mut trail) = (BTreeMap::new(), vec![robot.location()]);
    while let Some(command) = explorer.poll_command(Duration::ZERO) {
        explorer.handle_observation(&robot.answer(&command), Duration::ZERO);
        trail.extend(command.port.map(|_| robot.location()));
        let map = explorer.map();
        let places = robot.locate(&map).expect("the map lies in the world");
        assert_eq!(places[map.current as usize], robot.location());
        let shown: Vec<_> = map.trail.iter().map(|&id| places[id as usize]).collect();
        assert!(!shown.is_empty() && trail.ends_with(&shown));
        for (vertex, &place) in map.vertices.iter().zip(&places) {
            assert_eq!(*place_of_key.entry(vertex.key).or_insert(place), place);
        }
    }
    assert_eq!(explorer.state(), State::Complete);
    assert!(robot.matches(&explorer.map()));
    robot.moves()
}

#[test]
fn every_snapshot_stays_true_and_keys_keep_their_places() {
    for spec in ["grid:6,6", "grid:9,4", "hypercube:5"] {
        let (world, mut changed_runs) = (world(spec), 0);
        for seed in 0..12 {
            let mut usual = settings(Strategy::Auto, world.default_move_limit());
            (usual.labels_are_names, usual.return_home) = (seed % 3 == 1, seed % 2 == 1);
            usual.changing_world = seed % 3 == 2;
            let mut eager = usual.clone();
            eager.compact_eagerly();
            let [usual, eager] = [usual, eager].map(|settings| {
                let robot = robot(&world, seed, |options| {
                    options.drift = [Drift::NoPositions, Drift::Sigma(0.05)][seed as usize / 6];
                    if settings.labels_are_names {
                        (options.names, options.landmarks) =
                            (Names::ForMoves(3), Landmarks::Fraction(0.05));
                    }
                });
                watch(settings, robot)
            });
            changed_runs += usize::from(usual != eager);
        }
        // A compaction drops the explorer's plans, which is all that can be seen of it.
        assert!(changed_runs > 0, "{spec} was never compacted");
    }
}

/// Keys count all vertices that there ever were, so the gaps between them are merged vertices.
fn merged_at_least(map: &Map) -> usize {
    map.vertices.last().unwrap().key as usize + 1 - map.vertices.len()
}

#[test]
fn a_run_that_is_large_enough_to_compact_by_default_is_exact() {
    let world = world("grid:30,30");
    let mut robot = robot(&world, 0, |_| {});
    let settings = settings(Strategy::Auto, world.default_move_limit());
    let map = run(settings, |command| robot.answer(command)).map();
    assert!(map.status.state == State::Complete && robot.matches(&map));
    assert!(merged_at_least(&map) > 2 * 20_000);
}
