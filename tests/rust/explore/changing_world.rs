//! `changing_world`: looks that miss edges, and doors that open and shut.

use std::collections::BTreeMap;

use binocular_explorer::explore::{Explorer, Settings, State, Strategy};
use binocular_explorer::protocol::{Command, Observation};
use binocular_explorer::world::{Drift, Ports};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::referee::{Finding, Referee};
use crate::common::run::{run, settings};
use crate::common::simulation;
use crate::common::small_graphs;
use crate::common::table_robot::TableRobot;

fn changing(looks_per_place: u32) -> Settings {
    let mut settings = settings(Strategy::Auto, 20_000);
    (settings.changing_world, settings.looks_per_place) = (true, looks_per_place);
    settings
}

/// Runs with a robot that `change` may alter before each answer, and judges a complete map.
fn judge(
    settings: Settings,
    robot: &mut TableRobot,
    mut change: impl FnMut(&mut TableRobot, &Command),
) -> (Explorer, Option<Finding>) {
    let mut referee = Referee::new(robot.ports.clone(), settings.looks_per_place);
    let explorer = run(settings, |command| {
        assert!(command.look, "every arrival is a look");
        change(robot, command);
        let answer = robot.answer(command);
        referee.note(robot.at, &answer);
        answer
    });
    let finding = (explorer.state() == State::Complete).then(|| {
        let verdict = referee.check(&explorer.map(), robot.at);
        verdict.unwrap_or_else(|broken| panic!("{broken}: {robot:?}"))
    });
    (explorer, finding)
}

/// The vertex on which `command` will leave the robot, if no door is in the way.
fn goal(robot: &TableRobot, command: &Command) -> usize {
    command
        .port
        .map_or(robot.at, |port| robot.ports[robot.at][&port])
}

/// The corridor is the vertices 9, 10 and 11.
fn two_rooms() -> TableRobot {
    TableRobot::on_floor(&["...###...", ".........", "...###..."]).with_landmark(0, "dock")
}

#[test]
fn a_corridor_whose_next_edge_is_missed_is_found_by_looking_again() {
    for (looks_per_place, missed_looks) in (1..5).flat_map(|looks| (1..5).map(move |n| (looks, n)))
    {
        let (mut robot, mut looks) = (two_rooms(), 0);
        let (explorer, finding) = judge(changing(looks_per_place), &mut robot, |robot, command| {
            looks += u32::from(goal(robot, command) == 10);
            robot.hidden = (looks <= missed_looks)
                .then_some((10, 11))
                .into_iter()
                .collect();
        });
        // Passing the place again on the way to other work is one more look.
        let is_found = looks > missed_looks;
        assert!(looks >= looks_per_place);
        assert_eq!(robot.matches(&explorer.map()), is_found);
        assert_eq!(finding == Some(Finding::PartOfTheWorld), !is_found);
    }
}

#[test]
fn without_the_setting_a_missed_edge_is_a_fault_that_names_it() {
    let mut robot = two_rooms();
    let status = run(settings(Strategy::Auto, 100), |command| {
        robot.hidden = (command.step == 2).then_some((1, 7)).into_iter().collect();
        robot.hidden.extend((command.step == 1).then_some((6, 7)));
        robot.answer(command)
    })
    .status();
    assert_eq!(status.state, State::Fault);
    assert!(status.detail.contains("changing_world"), "{status:?}");
}

#[test]
fn a_door_that_opens_during_the_drive_home_is_explored() {
    let mut robot = TableRobot::on_floor(&[".....", ".####", ".####"]).with_landmark(0, "dock");
    let mut settings = changing(2);
    settings.return_home = true;
    let (explorer, finding) = judge(settings, &mut robot, |robot, _| {
        if robot.entry_port.is_none() {
            robot.hidden.insert((0, 5));
        } else if robot.at == 4 {
            robot.hidden.clear();
        }
    });
    assert_eq!((finding, robot.at), (Some(Finding::TheWorld), 0));
    assert_eq!(explorer.status().moves, 12);
}

#[test]
fn a_ring_whose_doors_shut_at_the_wrong_moments_passes_for_a_path() {
    let ring = TableRobot::new(6, 2, |vertex, port| {
        Some((vertex + [1, 5][port as usize]) % 6)
    });
    let mut robot = ring.with_landmark(0, "dock");
    // The robot goes one way round as far as vertex 4, and then the other way as far as vertex 3.
    let mut has_turned = false;
    let (explorer, finding) = judge(changing(3), &mut robot, |robot, command| {
        has_turned |= goal(robot, command) == 5;
        robot.hidden = [if has_turned { (2, 3) } else { (4, 5) }].into();
    });
    assert_eq!(finding, Some(Finding::PlaceTwice));
    assert_eq!(explorer.status().vertices, 8);
}

#[test]
fn a_port_that_changes_its_meaning_is_still_a_fault() {
    type Lie = fn(&mut Observation);
    let lies: [(&str, Lie); 3] = [
        ("was seen to arrive", |answer| {
            let neighbors = &mut answer.ball.as_mut().unwrap().neighbors;
            neighbors.iter_mut().for_each(|n| n.back_port += 100);
        }),
        ("entry port", |answer| answer.entry_port = Some(99)),
        ("label", |answer| answer.label = "hall".into()),
    ];
    for (reason, lie) in lies {
        let mut robot = two_rooms();
        let status = run(changing(3), |command| {
            let mut answer = robot.answer(command);
            if command.step == 10 {
                lie(&mut answer);
            }
            answer
        })
        .status();
        assert!(
            status.state == State::Fault && status.detail.contains(reason),
            "{status:?}"
        );
    }
}

#[test]
fn missing_one_edge_in_a_hundred_costs_few_moves() {
    let world = simulation::world("pillars:30,30");
    let robots = [
        (Ports::Shuffled, Drift::Sigma(0.02)),
        (Ports::Compass, Drift::NoPositions),
    ];
    for (seed, (ports, drift)) in (0..5).flat_map(|seed| robots.map(|robot| (seed, robot))) {
        let [perfect, imperfect] = [0.0, 0.01].map(|miss_rate| {
            let mut robot = simulation::robot(&world, seed, |options| {
                (options.ports, options.drift, options.miss_rate) = (Some(ports), drift, miss_rate);
            });
            let mut settings = settings(Strategy::Auto, 20_000);
            settings.changing_world = miss_rate > 0.0;
            let map = run(settings, |command| robot.answer(command)).map();
            assert!(map.status.state == State::Complete && robot.matches(&map));
            map.status.moves
        });
        assert!(
            2 * imperfect <= 3 * perfect,
            "seed {seed}: {imperfect} against {perfect}"
        );
    }
}

/// A robot on the given graph, with random ports, a random start, and mostly its dock there.
fn random_robot(vertices: usize, edges: &[(usize, usize)], rng: &mut Pcg64) -> TableRobot {
    let robot = TableRobot::random(vertices, edges.iter().copied(), rng);
    let dock = match rng.random_bool(0.7) {
        true => robot.at,
        false => rng.random_range(0..vertices),
    };
    robot.with_landmark(dock, "dock")
}

/// Explores under a random schedule of missed edges, of doors that swing or shut for good, and of
/// names that are forgotten.
fn try_schedule(vertices: usize, edges: &[(usize, usize)], rng: &mut Pcg64) -> Option<Finding> {
    let mut robot = random_robot(vertices, edges, rng);
    let mut settings = changing(rng.random_range(1..4));
    (settings.labels_are_names, settings.return_home) =
        (rng.random_bool(0.3), rng.random_bool(0.3));
    let has_names = settings.labels_are_names;
    let miss_rate = [0.0, 0.05, 0.3][rng.random_range(0..3)];
    let shut_rate = [0.0, 0.01, 0.1][rng.random_range(0..3)];
    let open_rate = [0.0, 0.05, 0.3][rng.random_range(0..3)];
    let hides_doors: bool = rng.random();
    let (mut has_seen_dock, dock) = (false, *robot.landmarks.keys().next().unwrap());
    let (explorer, finding) = judge(settings, &mut robot, |robot, command| {
        has_seen_dock |= robot.at == dock;
        robot.hidden.clear();
        for &edge in edges {
            let is_shut = match robot.closed.remove(&edge) {
                true => !rng.random_bool(open_rate),
                false => rng.random_bool(shut_rate),
            };
            robot.closed.extend(is_shut.then_some(edge));
            robot
                .hidden
                .extend((is_shut && hides_doors || rng.random_bool(miss_rate)).then_some(edge));
        }
        for vertex in (0..vertices).filter(|_| has_names && rng.random_bool(0.2)) {
            robot
                .labels
                .insert(vertex, format!("{vertex} since {}", command.step));
        }
    });
    let status = explorer.status();
    let is_allowed = match status.state {
        State::Unreachable => shut_rate > 0.0,
        // Doors may keep the robot in a loop before it has ever found a landmark.
        State::LimitReached => shut_rate > 0.0 && !has_seen_dock,
        state => state == State::Complete,
    };
    assert!(
        is_allowed,
        "{status:?} with {miss_rate}, {shut_rate}, {open_rate}, {hides_doors} and {robot:?}"
    );
    finding
}

#[test]
fn complete_keeps_its_promise_on_every_small_graph() {
    let mut rng = Pcg64::seed_from_u64(10);
    let mut findings = BTreeMap::new();
    for vertices in 1..=7 {
        for edges in small_graphs::connected_graphs(vertices) {
            let edges: Vec<_> = edges
                .iter()
                .map(|&(a, b)| (a as usize, b as usize))
                .collect();
            for _ in 0..20 {
                *findings
                    .entry(try_schedule(vertices, &edges, &mut rng))
                    .or_insert(0) += 1;
            }
        }
    }
    println!("findings, with None for other ends: {findings:?}");
    assert!(
        findings.len() == 4 && findings.values().all(|&count| count > 100),
        "the mix is too thin"
    );
}
