//! Whole runs of the laser robot, judged by the truth.

use std::f64::consts::{FRAC_PI_2, PI};

use binocular_explorer::explore::State;
use binocular_explorer::laser::Pose;
use binocular_explorer::laser_sim::{Measures, Pane, Results, Scenario};

use crate::common::floors::{CORRIDOR, starting_at, trial, with_pane};
use crate::common::shared;

const FLAT: &str = "rooms:10,7";

fn run(spec: &str, scenario: &Scenario) -> Results {
    trial(spec, scenario).finish()
}

#[track_caller]
fn right_map(spec: &str, scenario: &Scenario) -> Measures {
    let Results { map, measures, .. } = run(spec, scenario);
    let context = format!("{spec} {scenario:?}\n{:?}\n{measures:?}", map.status);
    assert_eq!(
        (map.status.state, measures.contacts),
        (State::Complete, 0),
        "{context}"
    );
    assert!(measures.fit_the_floor(), "{context}");
    measures
}

/// In `corridors:14,5`, with the way to the left shut from the start, and a pane ahead at `x`.
fn one_way(x: f64, seconds: std::ops::Range<f64>) -> Scenario {
    let mut scenario = with_pane(x, seconds.clone());
    let (ends, seconds) = ([[-0.1, 2.1], [2.1, 2.1]], 0.0..seconds.end);
    scenario.panes.push(Pane { ends, seconds });
    scenario
}

fn changed(change: impl Fn(&mut Scenario)) -> Scenario {
    let mut scenario = Scenario {
        seed: 1,
        turn: 0.4,
        ..Scenario::default()
    };
    change(&mut scenario);
    scenario
}

#[test]
fn generated_floors_are_mapped_at_any_angle() {
    for (seed, spec) in (0..).zip(["rooms:14,9", "hall:13,10", "racks:9,9", "rooms:9,14"]) {
        let turn = 0.35 * seed as f64;
        let measures = right_map(
            spec,
            &Scenario {
                seed,
                turn,
                ..Scenario::default()
            },
        );
        assert!(measures.stretch.unwrap() < 1.2, "{spec}: {measures:?}");
    }
}

#[test]
fn the_sandbox_takes_fewer_metres_than_the_target() {
    let Some(path) = shared::shared_world("occupancy/tb3_sandbox/tb3_sandbox.yaml") else {
        return;
    };
    let metres = |seed| {
        right_map(
            path.to_str().unwrap(),
            &Scenario {
                seed,
                ..Scenario::default()
            },
        )
        .metres
    };
    assert!((0..3).map(metres).sum::<f64>() <= 3.0 * 18.0);
}

#[test]
fn a_laser_that_writes_zero_for_no_return_sees_open_ways() {
    for spec in ["corridors:16,8", "hall:13,10"] {
        right_map(
            spec,
            &changed(|s| (s.reach, s.no_return, s.dropouts) = (3.5, 0.0, 0.05)),
        );
    }
}

#[test]
fn a_way_that_shows_only_errors_is_never_passed_over_as_complete() {
    for seed in 0..4 {
        let scenario = Scenario {
            seed,
            reach: 3.5,
            no_return: f32::NAN,
            ..Scenario::default()
        };
        let Results { map, measures, .. } = run("corridors:16,8", &scenario);
        assert!(
            map.status.state == State::Fault || measures.coverage >= 0.99,
            "{measures:?}"
        );
        assert_eq!(measures.contacts, 0);
    }
}

#[test]
fn other_robots_and_each_fault_change_the_run_but_not_the_result() {
    let plain = right_map(FLAT, &changed(|_| {})).metres;
    let changes: [fn(&mut Scenario); 10] = [
        |s| (s.reach, s.scan_rate) = (3.5, 5.0),
        |s| (s.field_of_view, s.beams) = (PI, 181),
        |s| (s.field_of_view, s.upside_down, s.mount.x) = (1.5 * PI, true, 0.12),
        |s| (s.mount.yaw, s.mount.x, s.dropouts) = (FRAC_PI_2, -0.04, 0.25),
        |s| s.driver.robot_radius = 0.35,
        |s| s.skew = true,
        |s| s.range_noise = 0.025,
        |s| s.odometry_error = 3.0,
        |s| s.slips = 30.0,
        |s| s.people = 40.0,
    ];
    for change in changes {
        assert_ne!(right_map(FLAT, &changed(change)).metres, plain);
    }
}

#[test]
fn doors_that_open_and_shut_are_never_touched() {
    let [open, doors] = [0, 3].map(|doors| run(FLAT, &changed(|s| s.doors = doors)));
    assert_ne!(open.measures.metres, doors.measures.metres);
    assert_eq!(
        (doors.measures.contacts, doors.measures.false_merges),
        (0, 0)
    );
}

#[test]
fn a_long_loop_through_bare_corridors_is_proved_at_the_dock() {
    let measures = right_map("corridors:22,7", &starting_at(11.0, 0.3, -FRAC_PI_2));
    assert!(measures.loops_guessed > 0 && measures.loops_refuted == 0);
}

#[test]
fn a_loop_that_is_one_aisle_off_is_found_out_even_if_all_loops_are_trusted() {
    // Not every seed leads to a wrong guess. These do.
    for (seed, trusted_loop) in [(5, 30.0), (3, f64::INFINITY)] {
        let mut scenario = starting_at(0.8, 10.0, 0.0);
        (scenario.seed, scenario.misjudged_loop) = (seed, Some([2.5, 0.0]));
        (scenario.driver.dock_sensor, scenario.driver.trusted_loop) = (true, trusted_loop);
        (scenario.scan_rate, scenario.driver.max_speed) = (5.0, 0.6);
        let Results { map, measures, .. } = run("racks:15,20", &scenario);
        assert!(measures.loops_refuted > 0, "{measures:?}");
        assert_eq!((measures.false_merges, measures.false_edges), (0, 0));
        assert_eq!(map.status.state == State::Complete, measures.twins == 0);
    }
}

#[test]
fn the_robot_waits_for_what_steps_in_its_way() {
    let free = right_map(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
    let held_up = right_map(CORRIDOR, &with_pane(2.0, 1.0..12.0));
    assert!(held_up.simulated_seconds > free.simulated_seconds + 5.0);
    assert!(held_up.metres < free.metres + 1.0);
}

#[test]
fn floor_that_was_seen_is_not_given_up_when_a_door_shuts() {
    // The first place lies short of the door, which is shut by the time that the robot gets there.
    let scenario = |until| one_way(4.0, 1.0..until);
    let Results { map, measures, .. } = run("corridors:14,5", &scenario(f64::INFINITY));
    assert_eq!(
        (map.status.state, measures.contacts),
        (State::Unreachable, 0)
    );
    assert!(map.status.detail.contains("shut, at ("), "{:?}", map.status);
    right_map("corridors:14,5", &scenario(60.0));
}

#[test]
fn a_door_that_has_opened_is_noticed_on_the_way_back() {
    // Both ends of the loop are shut at first, so the robot gets only as far as the far one.
    let pane = |ends, until| Pane {
        ends,
        seconds: 0.0..until,
    };
    let scenario = |until| Scenario {
        panes: vec![
            pane([[-0.1, 2.2], [2.1, 2.2]], until),
            pane([[9.9, 2.2], [12.1, 2.2]], f64::INFINITY),
        ],
        return_home: true,
        ..starting_at(1.0, 1.0, 0.0)
    };
    let [shut, opened] = [f64::INFINITY, 20.0].map(|until| run("corridors:12,8", &scenario(until)));
    assert_eq!(
        [shut.map.status.state, opened.map.status.state],
        [State::Complete; 2]
    );
    assert!(shut.measures.coverage < 0.7 && opened.measures.coverage > 0.99);
}

#[test]
fn max_distance_keeps_the_places_near_the_start() {
    let mut scenario = starting_at(1.0, 1.0, 0.0);
    scenario.driver.max_distance = 8.0;
    let map = run("corridors:30,20", &scenario).map;
    let positions = map.vertices.iter().map(|vertex| vertex.position.unwrap());
    let farthest = positions.map(|[x, y, _]| x.hypot(y)).fold(0.0, f64::max);
    assert_eq!(map.status.state, State::Complete);
    assert!((4.0..8.1).contains(&farthest), "{farthest}");
}

#[test]
fn a_robot_that_cannot_go_on_says_why_and_keeps_its_map() {
    let mut trapped = one_way(2.6, 4.0..f64::INFINITY);
    trapped
        .panes
        .extend(with_pane(1.0, 6.0..f64::INFINITY).panes);
    let blind = Scenario {
        field_of_view: PI,
        mount: Pose {
            x: 0.0,
            y: 0.0,
            yaw: PI,
        },
        ..starting_at(0.5, 1.0, 0.0)
    };
    let mut tight = starting_at(0.5, 1.0, 0.0);
    tight.driver.margin = 0.9;
    for (spec, scenario, reason, places) in [
        ("corridors:14,5", trapped, "boxed in", 2),
        (CORRIDOR, blind, "does not see what lies ahead", 0),
        (CORRIDOR, tight, "boxed in", 0),
    ] {
        let Results {
            map,
            chart,
            measures,
        } = run(spec, &scenario);
        assert_eq!(map.status.state, State::Fault, "{scenario:?} {measures:?}");
        assert!(
            map.status.detail.contains(reason),
            "{spec}: {:?}",
            map.status
        );
        assert!(map.vertices.len() >= places && chart.floor.width() > 40);
        assert_eq!(measures.contacts, 0, "{reason}");
    }
}

#[test]
fn the_floor_shows_all_that_was_seen_from_the_places() {
    use binocular_explorer::laser::Occupancy;

    let mut run = trial("rooms:16,12", &Scenario::default());
    let (start, mut ends) = (run.robot.true_pose(), Vec::new());
    while !run.is_over() {
        let (visited, at) = (run.explorer.status().visited, run.robot.true_pose());
        let (scan, _) = run.step();
        if run.explorer.status().visited > visited {
            // Well in front of each wall that the robot sees from a new place.
            let ranges = scan.ranges.iter().map(|&range| f64::from(range) - 0.3);
            for (beam, range) in (0..).zip(ranges).filter(|(_, range)| *range < 4.0) {
                let angle = at.yaw + scan.angle_min + f64::from(beam) * scan.angle_increment;
                ends.push([at.x + range * angle.cos(), at.y + range * angle.sin()]);
            }
        }
    }
    let (floor, (sin, cos)) = (run.driver.chart().floor, start.yaw.sin_cos());
    let is_unknown = |[x, y]: &&[f64; 2]| {
        let (x, y, corner) = (x - start.x, y - start.y, floor.origin());
        let [column, row] = [cos * x + sin * y - corner.x, cos * y - sin * x - corner.y]
            .map(|way| (way / floor.resolution()) as usize);
        floor.cells()[row * floor.width() + column] == Occupancy::Unknown
    };
    let unknown = ends.iter().filter(is_unknown).count();
    assert!(
        ends.len() > 3000 && 1000 * unknown < ends.len(),
        "{unknown} of {}",
        ends.len()
    );
}
