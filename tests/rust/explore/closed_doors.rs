//! Runs that shut doors keep from their work, or from every landmark.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use binocular_explorer::explore::{Map, Session, Settings, State, Strategy, replay};
use binocular_explorer::protocol::{Command, Observation, Outcome};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use crate::common::run::{run, settings};
use crate::common::table_robot::TableRobot;

/// The door between the dock, which is vertex 0, and the rest.
const DOOR: (usize, usize) = (0, 1);

/// A room with the given pillars, at the end of a short passage from the dock.
fn room(width: usize, height: usize, pillars: &[(usize, usize)], seed: u64) -> TableRobot {
    let row = |y| -> String {
        let cell = |x| if pillars.contains(&(x, y)) { '#' } else { '.' };
        (0..width).map(cell).collect()
    };
    let passage = vec![".".to_owned(); 1 + seed as usize % 3];
    let rows: Vec<String> = passage.into_iter().chain((0..height).map(row)).collect();
    let mut robot = TableRobot::on_floor(&rows).with_landmark(0, "dock");
    // The first seeds keep the compass ports, under which most places look alike.
    let mut rng = Pcg64::seed_from_u64(seed);
    for ports in robot.ports.iter_mut().filter(|_| seed >= 3) {
        let mut neighbors: Vec<usize> = ports.values().copied().collect();
        neighbors.shuffle(&mut rng);
        *ports = (0..).zip(neighbors).collect();
    }
    robot
}

/// Answers as `robot` does, but the door shuts once the robot is through it.
fn shutting(robot: &mut TableRobot, command: &Command, is_hidden: bool) -> Observation {
    if robot.at > 0 {
        robot.closed.insert(DOOR);
        robot.hidden.extend(is_hidden.then_some(DOOR));
    }
    robot.answer(command)
}

fn resume(
    path: &Path,
    settings: &Settings,
    mut answer: impl FnMut(&Command) -> Observation,
) -> Map {
    let mut session = Session::open_unsynced(settings.clone(), Some(path), 1).unwrap();
    let mut now = Duration::ZERO;
    while !session.explorer().state().is_final() {
        match session.poll_command(now) {
            Some(command) => session.handle_observation(&answer(&command), now),
            None => now = session.explorer().poll_timeout().unwrap(),
        }
    }
    session.explorer().map()
}

#[test]
fn a_robot_shut_out_from_its_dock_visits_the_room_and_stops() {
    let rooms: [(usize, usize, &[_]); 7] = [
        (3, 3, &[(1, 1)]),
        (4, 4, &[(1, 1), (1, 2), (2, 1), (2, 2)]),
        (5, 5, &[(2, 2)]),
        (7, 4, &[(4, 2)]),
        (9, 9, &[(4, 4), (4, 5), (5, 4), (5, 5)]),
        (24, 17, &[(15, 6)]),
        (14, 14, &[(3, 3), (9, 4), (4, 10), (10, 10)]),
    ];
    for (width, height, pillars) in rooms {
        for seed in 0..20 {
            for (changing_world, is_hidden) in [(false, false), (true, false), (true, true)] {
                let mut robot = room(width, height, pillars, seed);
                let (places, mut visited) = (robot.ports.len(), BTreeSet::new());
                let mut settings = settings(Strategy::Auto, 100 * places as u64);
                settings.changing_world = changing_world;
                let map = run(settings, |command| {
                    let answer = shutting(&mut robot, command, is_hidden);
                    visited.insert(robot.at);
                    answer
                })
                .map();
                let status = &map.status;
                let context = format!(
                    "{width} by {height}, seed {seed}, {changing_world}, {is_hidden}: {status:?}"
                );
                assert_eq!(status.state, State::Unreachable, "{context}");
                assert!(
                    status.detail.contains("loops are left unproved"),
                    "{context}"
                );
                assert!(status.moves < 10 * places as u64, "{context}");
                assert!(
                    visited.len() == places && map.vertices.len() >= places,
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn a_robot_shut_out_stops_even_where_no_guess_finds_the_loop() {
    // A long ring on which port 0 always leads onwards, with the dock beside vertex 1.
    let ring = 50;
    for (changing_world, is_hidden) in [(false, false), (true, true)] {
        let mut robot = TableRobot::new(ring + 1, 3, |vertex, port| match (vertex, port) {
            (0, 0) => Some(1),
            (1, 2) => Some(0),
            (1.., 0) => Some(vertex % ring + 1),
            (1.., 1) => Some((vertex + ring - 2) % ring + 1),
            _ => None,
        })
        .with_landmark(0, "dock");
        let mut settings = settings(Strategy::Auto, 100 * ring as u64);
        settings.changing_world = changing_world;
        let status = run(settings, |command| shutting(&mut robot, command, is_hidden)).status();
        assert!(
            status.state == State::Unreachable && status.detail.contains("unproved"),
            "{status:?}"
        );
    }
}

#[test]
fn a_door_to_the_dock_that_opens_again_costs_only_moves() {
    for (seed, opens_after) in (0..6).flat_map(|seed| (1..8).map(move |refusals| (seed, refusals)))
    {
        let (mut robot, mut refusals) = (room(7, 7, &[(3, 3)], seed), 0);
        let explorer = run(settings(Strategy::Auto, 1000), |command| {
            robot.closed.clear();
            let answer = match refusals < opens_after {
                true => shutting(&mut robot, command, false),
                false => robot.answer(command),
            };
            refusals += u32::from(answer.outcome == Outcome::Blocked);
            answer
        });
        let status = explorer.status();
        assert!(
            status.state == State::Complete
                && robot.matches(&explorer.map())
                && refusals == opens_after,
            "seed {seed}, opening after {opens_after}: {status:?}"
        );
    }
}

#[test]
fn a_run_that_was_shut_out_is_finished_from_its_journal() {
    for (seed, changing_world) in (0..6).flat_map(|seed| [(seed, false), (seed, true)]) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.journal");
        let mut settings = settings(Strategy::Auto, 1000);
        settings.changing_world = changing_world;
        let mut robot = room(7, 7, &[(3, 3)], seed);
        let first = resume(&path, &settings, |command| {
            shutting(&mut robot, command, changing_world)
        });
        assert_eq!(first.status.state, State::Unreachable);
        (robot.closed, robot.hidden) = Default::default();
        let second = resume(&path, &settings, |command| robot.answer(command));
        assert!(second.status.state == State::Complete && robot.matches(&second));
    }
}

#[test]
fn each_restart_tries_the_doors_again() {
    let cases =
        [Strategy::Auto, Strategy::Weetman].map(|strategy| [(strategy, false), (strategy, true)]);
    for (strategy, return_home) in cases.into_iter().flatten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.journal");
        let mut settings = settings(strategy, 0);
        settings.return_home = return_home;
        let mut robot = TableRobot::on_floor(&["......"]).with_landmark(0, "dock");
        robot.closed.insert((2, 3));
        for _ in 0..3 {
            let mut refusals = 0;
            let map = resume(&path, &settings, |command| {
                let answer = robot.answer(command);
                refusals += u32::from(answer.outcome == Outcome::Blocked);
                answer
            });
            assert_eq!((map.status.state, refusals), (State::Unreachable, 8));
            assert!(!map.status.detail.contains("unproved"));
            assert_eq!(replay(&path).unwrap(), map);
        }
        robot.closed.clear();
        let map = resume(&path, &settings, |command| robot.answer(command));
        assert!(map.status.state == State::Complete && robot.matches(&map));
        assert_eq!(replay(&path).unwrap(), map);
    }
}

#[test]
fn doors_that_barred_the_way_home_at_a_limit_are_tried_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.journal");
    let mut settings = settings(Strategy::Auto, 1);
    settings.return_home = true;
    // Whichever way the robot sets out, it is in a dead end and the door shuts behind it.
    let mut robot = TableRobot::on_floor(&["..", ".#"]).with_landmark(0, "dock");
    let first = resume(&path, &settings, |command| {
        robot.closed.extend((robot.at > 0).then_some((0, robot.at)));
        robot.answer(command)
    });
    assert_eq!(first.status.state, State::LimitReached);
    robot.closed.clear();
    settings.max_moves = 0;
    let second = resume(&path, &settings, |command| robot.answer(command));
    assert!(second.status.state == State::Complete && robot.matches(&second));
    assert_eq!(replay(&path).unwrap(), second);
}

#[test]
fn a_way_round_that_opens_during_the_drive_home_is_taken() {
    let ring = TableRobot::new(6, 2, |vertex, port| {
        Some((vertex + [1, 5][port as usize]) % 6)
    });
    let mut robot = ring.with_landmark(0, "dock");
    (robot.closed, robot.hidden) = ([(2, 3)].into(), [(0, 5)].into());
    let mut settings = settings(Strategy::Auto, 1000);
    (settings.changing_world, settings.return_home) = (true, true);
    let (mut refusals, mut visited) = (0, BTreeSet::new());
    run(settings, |command| {
        robot.hidden.retain(|_| refusals < 8);
        let answer = robot.answer(command);
        refusals += u32::from(answer.outcome == Outcome::Blocked);
        visited.insert(robot.at);
        answer
    });
    assert_eq!(visited.len(), 6);
}

#[test]
fn a_room_with_no_loop_needs_no_way_back_to_the_dock() {
    for (width, height) in [(3, 3), (8, 8), (40, 25), (2, 30), (1, 40)] {
        for seed in 0..8 {
            for (changing_world, is_hidden) in [(false, false), (true, false), (true, true)] {
                let mut robot = room(width, height, &[], seed);
                let mut settings = settings(Strategy::Auto, 10_000);
                settings.changing_world = changing_world;
                let map = run(settings, |command| shutting(&mut robot, command, is_hidden)).map();
                assert!(
                    map.status.state == State::Complete && robot.matches(&map),
                    "{width} by {height}, seed {seed}, {changing_world}, {is_hidden}"
                );
            }
        }
    }
}

#[test]
fn a_long_corridor_that_passes_for_a_ring_is_finished_by_restarts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.journal");
    let mut settings = settings(Strategy::Auto, 100_000);
    settings.changing_world = true;
    let mut robot = room(3, 200, &[], 0);
    let mut restart = || resume(&path, &settings, |c| shutting(&mut robot, c, true));
    let maps: Vec<Map> = (0..5).map(|_| restart()).collect();
    assert_eq!(maps[0].status.state, State::Unreachable);
    assert!(maps[1].status.visited >= 2 * maps[0].status.visited);
    assert!(maps[4].status.state == State::Complete && robot.matches(&maps[4]));
}
