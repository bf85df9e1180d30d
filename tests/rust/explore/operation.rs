//! Operating a run: resends, pauses, limits, closed doors and the drive home.

use std::collections::BTreeMap;
use std::time::Duration;

use binocular_explorer::explore::{Explorer, Settings, State, Strategy};
use binocular_explorer::protocol::{Observation, Outcome};

use crate::common::run::{run, settings};
use crate::common::simulation;
use crate::common::table_robot::TableRobot;

const BOTH: [Strategy; 2] = [Strategy::Auto, Strategy::Weetman];

fn at(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

fn room() -> TableRobot {
    TableRobot::on_floor(&[".....", ".....", ".....", "....."]).with_landmark(0, "dock")
}

fn corridor() -> TableRobot {
    TableRobot::on_floor(&["......"]).with_landmark(0, "dock")
}

#[test]
fn the_pending_command_is_resent_until_its_own_answer_comes() {
    let mut explorer = Explorer::new(Settings::default(), 9);
    let first = explorer.poll_command(at(0)).unwrap();
    assert_eq!(
        (first.run_id, first.step, first.port, first.look),
        (9, 0, None, true)
    );
    assert_eq!(
        (explorer.poll_command(at(499)), explorer.poll_timeout()),
        (None, Some(at(500)))
    );
    let answer = room().answer(&first);
    for (run_id, step) in [(8, 0), (9, 1)] {
        explorer.handle_observation(
            &Observation {
                run_id,
                step,
                outcome: Outcome::Lost,
                ..answer.clone()
            },
            at(499),
        );
    }
    assert_eq!(
        (explorer.state(), explorer.poll_command(at(500))),
        (State::Waiting, Some(first))
    );
    assert_eq!(
        explorer.poll_command(at(100)),
        Some(first),
        "the clock jumped back"
    );
    explorer.handle_observation(&answer, at(600));
    explorer.handle_observation(&answer, at(700));
    let link = explorer.link();
    assert_eq!(
        (link.resends, link.round_trip, link.last_answer),
        (2, Some(at(600)), Some(at(600)))
    );
    assert_eq!(
        (explorer.state(), explorer.status().looks),
        (State::Exploring, 1)
    );
    assert_eq!(explorer.poll_command(at(700)).unwrap().step, 1);
    assert_eq!(explorer.poll_command(at(1199)), None);
}

#[test]
fn a_pause_lets_the_pending_move_finish_and_sends_no_new_one() {
    let mut held = Settings::default();
    held.autostart = false;
    let (mut explorer, mut robot) = (Explorer::new(held, 1), room());
    assert_eq!(
        (explorer.state(), explorer.poll_command(at(0))),
        (State::Paused, None)
    );
    assert!(explorer.resume());
    let command = explorer.poll_command(at(0)).unwrap();
    assert!(explorer.pause());
    assert_eq!(explorer.poll_command(at(500)), Some(command));
    explorer.handle_observation(&robot.answer(&command), at(600));
    assert_eq!(
        (
            explorer.status().visited,
            explorer.poll_command(at(9000)),
            explorer.poll_timeout()
        ),
        (1, None, None)
    );
    explorer.resume();
    assert_eq!(explorer.poll_command(at(9000)).unwrap().step, 1);
    explorer.abort("stopped by the test");
    assert!(!explorer.resume() && explorer.poll_command(at(99_000)).is_none());
}

#[test]
fn limits_end_the_run_and_say_which() {
    for strategy in BOTH {
        let mut robot = room();
        let status = run(settings(strategy, 5), |command| robot.answer(command)).status();
        assert_eq!((status.state, status.moves), (State::LimitReached, 5));
        assert!(status.detail.contains("max_moves (5)"));

        let (mut small, mut robot) = (settings(strategy, 0), room());
        small.max_vertices = 10;
        assert!(
            run(small, |command| robot.answer(command))
                .status()
                .detail
                .contains("max_vertices (10)")
        );

        let mut robot = corridor();
        assert_eq!(
            run(settings(strategy, 5), |command| robot.answer(command)).state(),
            State::Complete
        );
    }
}

#[test]
fn return_home_follows_a_finished_map_and_a_limit() {
    for (strategy, (max_moves, end)) in BOTH
        .into_iter()
        .flat_map(|s| [(s, (0, State::Complete)), (s, (3, State::LimitReached))])
    {
        let (mut homing, mut robot) = (settings(strategy, max_moves), corridor());
        homing.return_home = true;
        let mut explorer = Explorer::new(homing, 1);
        let mut moves_home = 0;
        while let Some(command) = explorer.poll_command(at(0)) {
            moves_home += u64::from(explorer.state() == State::Returning);
            explorer.handle_observation(&robot.answer(&command), at(0));
        }
        assert_eq!(
            (explorer.state(), robot.at, explorer.map().current),
            (end, 0, 0)
        );
        assert_eq!(2 * moves_home, explorer.status().moves);
    }
}

#[test]
fn a_loop_proof_is_shown_only_while_the_robot_walks_it() {
    let (world, mut shown) = (simulation::world("grid:5,5"), 0);
    for (seed, max_moves) in (0..).zip(20..60) {
        let (mut homing, mut robot) = (
            settings(Strategy::Auto, max_moves),
            simulation::robot(&world, seed, |options| options.see_neighbor_text = false),
        );
        homing.return_home = true;
        let mut explorer = Explorer::new(homing, 1);
        while let Some(command) = explorer.poll_command(at(0)) {
            explorer.handle_observation(&robot.answer(&command), at(0));
            let has_proof = !explorer.map().proof.is_empty();
            assert!(!has_proof || explorer.state() == State::Exploring);
            shown += usize::from(has_proof);
        }
    }
    assert!(shown > 0);
}

#[test]
fn a_run_that_has_stopped_enters_no_new_place_to_get_home() {
    for strategy in BOTH {
        let (mut homing, mut robot) = (settings(strategy, 1), room());
        homing.return_home = true;
        let status = run(homing, |command| {
            robot.closed.insert((0, robot.at));
            robot.answer(command)
        })
        .status();
        assert_eq!((status.state, status.moves), (State::LimitReached, 1));
        assert!(status.detail.contains("bar the way back"));
    }
}

#[test]
fn a_door_that_closes_behind_the_robot_leaves_the_map_complete() {
    let (mut homing, mut robot) = (settings(Strategy::Auto, 0), corridor());
    homing.return_home = true;
    let status = run(homing, |command| {
        robot.closed.extend((robot.at == 4).then_some((1, 2)));
        robot.answer(command)
    })
    .status();
    assert_eq!((status.state, robot.at), (State::Complete, 2));
    assert!(status.detail.contains("bar the way back"));
}

#[test]
fn the_robot_goes_around_closed_doors() {
    for strategy in BOTH {
        let mut robot = room();
        robot.closed.extend([
            (0, 1),
            (0, 6),
            (6, 7),
            (7, 12),
            (12, 13),
            (13, 18),
            (14, 19),
            (18, 17),
        ]);
        let explorer = run(settings(strategy, 1000), |command| robot.answer(command));
        assert!(
            explorer.state() == State::Complete && robot.matches(&explorer.map()),
            "{:?}",
            explorer.status()
        );
    }
}

#[test]
fn a_proof_finds_its_way_around_a_closed_door() {
    let floor = TableRobot::on_floor(&[
        "..........",
        "..........",
        "....##....",
        "....##....",
        "..........",
        "..........",
    ]);
    let edges = floor
        .ports
        .iter()
        .enumerate()
        .flat_map(|(a, ports)| ports.values().map(move |&b| (a, b)));
    for edge in edges.filter(|(a, b)| a < b) {
        let mut robot = floor.clone().with_landmark(0, "dock");
        robot.closed.insert(edge);
        let explorer = run(settings(Strategy::Auto, 150), |command| {
            robot.answer(command)
        });
        assert!(
            explorer.state() == State::Complete && robot.matches(&explorer.map()),
            "{edge:?}"
        );
    }
}

#[test]
fn the_only_door_is_tried_again_after_growing_waits() {
    for (strategy, opens_at, end) in BOTH.into_iter().flat_map(|s| {
        [
            (s, 10_000, State::Complete),
            (s, 15_000, State::Unreachable),
        ]
    }) {
        let (mut explorer, mut robot) = (Explorer::new(settings(strategy, 0), 1), corridor());
        let (mut now, mut refusals) = (at(0), Vec::new());
        while !explorer.state().is_final() {
            robot.closed = (now < at(opens_at)).then_some((2, 3)).into_iter().collect();
            let Some(command) = explorer.poll_command(now) else {
                assert_eq!(
                    explorer.status().detail,
                    "waiting for a closed edge to open"
                );
                now = explorer.poll_timeout().unwrap();
                continue;
            };
            let answer = robot.answer(&command);
            refusals.extend((answer.outcome == Outcome::Blocked).then_some(now.as_millis()));
            explorer.handle_observation(&answer, now);
        }
        assert_eq!(explorer.state(), end);
        let expected = [0, 500, 1500, 3000, 5000, 7500, 10_500, 14_000];
        assert_eq!(
            refusals,
            expected[..if end == State::Complete { 6 } else { 8 }]
        );
    }
}

#[test]
fn auto_finishes_the_rest_and_says_what_is_missing() {
    let mut robot = room();
    robot.closed.extend([(3, 4), (4, 8), (4, 9)]);
    let mut attempts = BTreeMap::new();
    let status = run(settings(Strategy::Auto, 1000), |command| {
        let answer = robot.answer(command);
        if answer.outcome == Outcome::Blocked {
            *attempts.entry(robot.at).or_insert(0) += 1;
        }
        answer
    })
    .status();
    assert_eq!(
        (status.state, status.visited, status.vertices),
        (State::Unreachable, 19, 20)
    );
    assert!(
        status.detail.contains("1 of the 20 vertices")
            && status.detail.contains("port 0 of vertex"),
        "{}",
        status.detail
    );
    assert_eq!(attempts, BTreeMap::from([(3, 8), (8, 8), (9, 8)]));
}

#[test]
fn weetman_stops_at_the_cluster_that_it_cannot_finish() {
    let mut robot = room();
    robot.closed.extend([(0, 1), (1, 5), (1, 6)]);
    let status = run(settings(Strategy::Weetman, 1000), |command| {
        robot.answer(command)
    })
    .status();
    assert_eq!(
        (status.state, status.visited, status.vertices),
        (State::Unreachable, 3, 4)
    );
}
