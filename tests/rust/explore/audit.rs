//! Whatever the robot says, true or not, a `complete` map agrees with all of it.
//!
//! A lie that fits everything else cannot be caught, so these tests do not hold the map against the
//! world. They put a second robot on the finished map, and demand the same answers from it.

use std::collections::BTreeMap;

use binocular_explorer::explore::{Map, State, Strategy};
use binocular_explorer::protocol::{Command, Observation, Outcome};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::run::{run, settings};
use crate::common::small_graphs::connected_graphs;
use crate::common::table_robot::TableRobot;

const RUNS: u64 = 4000;

/// A random robot, with its dock at a random place.
fn robot_on(places: usize, edges: &[(u32, u32)], rng: &mut Pcg64) -> TableRobot {
    let edges = edges.iter().map(|&(a, b)| (a as usize, b as usize));
    let robot = TableRobot::random(places, edges, rng);
    robot.with_landmark(rng.random_range(0..places), "dock")
}

/// Changes the world or the robot's place, which the explorer assumes never happens.
fn break_an_assumption(robot: &mut TableRobot, rng: &mut Pcg64) {
    let [a, b] = [(); 2].map(|()| rng.random_range(0..robot.ports.len()));
    let (port, next) = robot.ports[a]
        .iter()
        .choose(rng)
        .map(|(&p, &n)| (p, n))
        .unwrap();
    match rng.random_range(0..7) {
        0 => robot.at = a,
        1 => _ = robot.landmarks.insert(a, "dock".into()),
        2 => robot.landmarks.clear(),
        3 => _ = robot.labels.insert(a, "kitchen".into()),
        4 => _ = robot.hidden.insert((a.min(next), a.max(next))),
        5 if a != b && !robot.ports[a].values().any(|&other| other == b) => {
            robot.ports[a].insert(100, b);
            robot.ports[b].insert(100, a);
        }
        _ => {
            robot.ports[a].remove(&port);
            robot.ports[a].insert(200, next);
        }
    }
}

/// A robot at the homebase of a world that is `map`.
fn robot_in(map: &Map) -> TableRobot {
    let mut robot = TableRobot {
        ports: vec![BTreeMap::new(); map.vertices.len()],
        at: map.homebase as usize,
        sees_neighbor_landmarks: true,
        ..TableRobot::default()
    };
    for edge in &map.edges {
        robot.ports[edge.a as usize].insert(edge.port_a, edge.b as usize);
        robot.ports[edge.b as usize].insert(edge.port_b, edge.a as usize);
    }
    for (id, vertex) in map.vertices.iter().enumerate() {
        robot.labels.insert(id, vertex.label.clone());
        robot.landmarks.insert(id, vertex.landmark.clone());
    }
    robot
}

fn agrees(map: &Map, exchange: &[(Command, Observation)]) -> bool {
    let mut second_robot = robot_in(map);
    exchange.iter().all(|(command, reported)| {
        // Any edge may be a closed door, at which the robot stays where it is.
        let port = command.port.filter(|_| reported.outcome == Outcome::Ok);
        let mut expected = second_robot.answer(&Command { port, ..*command });
        expected.outcome = reported.outcome;
        if let Some((expected, reported)) = expected.ball.as_mut().zip(reported.ball.as_ref()) {
            // The texts of a neighbour may be left empty.
            for (expected, reported) in expected.neighbors.iter_mut().zip(&reported.neighbors) {
                expected.label.retain(|_| !reported.label.is_empty());
                expected.landmark.retain(|_| !reported.landmark.is_empty());
            }
        }
        expected == *reported
    })
}

#[test]
fn a_complete_map_explains_every_answer_even_when_the_world_was_changed() {
    let graphs = connected_graphs(6);
    let (mut faults, mut unnoticed_changes) = (0, 0);
    for seed in 0..RUNS {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let mut robot = robot_on(6, graphs.choose(rng).unwrap(), rng);
        let strategy = [Strategy::Auto, Strategy::Weetman][seed as usize % 2];
        let (change_at, mut exchange) = (rng.random_range(0..7), Vec::new());
        let explorer = run(settings(strategy, 100), |command| {
            if command.step == change_at {
                break_an_assumption(&mut robot, rng);
            }
            let answer = robot.answer(command);
            exchange.push((*command, answer.clone()));
            answer
        });
        let map = explorer.map();
        let docks = map.vertices.iter().filter(|v| v.landmark == "dock").count();
        if map.status.state == State::Complete {
            assert!(agrees(&map, &exchange), "seed {seed}: {exchange:?} {map:?}");
            assert!(
                docks <= 1 && map.vertices.iter().all(|vertex| vertex.visited),
                "seed {seed}"
            );
            unnoticed_changes += u64::from(!robot.matches(&map));
        }
        faults += u64::from(map.status.state == State::Fault);
    }
    assert!(
        faults > RUNS / 5 && unnoticed_changes > 10,
        "{faults}, {unnoticed_changes}"
    );
}
