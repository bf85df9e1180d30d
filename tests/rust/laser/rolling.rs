//! Rolling through old places, and stopping on them.

use binocular_explorer::explore::State;
use binocular_explorer::laser::Velocity;
use binocular_explorer::laser_sim::{Scenario, Trial};

use crate::common::floors::{starting_at, trial};

const LONG_HALL: &str = "hall:24,4";

fn fast(max_speed: f64) -> Scenario {
    let mut scenario = starting_at(0.6, 2.0, 0.0);
    (scenario.return_home, scenario.driver.max_speed) = (true, max_speed);
    scenario
}

/// The velocity of one scan, and whether a move was answered in it.
fn step(trial: &mut Trial) -> (Velocity, bool) {
    let (moves, scan) = (trial.explorer.status().moves, trial.robot.scan());
    let velocity = trial.think(&scan);
    trial.drive(velocity);
    (velocity, trial.explorer.status().moves > moves)
}

/// The metres from the robot to where the map has it.
fn off_its_place(trial: &Trial) -> f64 {
    let (mut map, pose) = (trial.explorer.map(), trial.robot.true_pose());
    trial.driver.chart().place(&mut map);
    let [x, y, _] = map.vertices[map.current as usize].position.unwrap();
    (pose.x - 0.6 - x).hypot(pose.y - 2.0 - y)
}

#[test]
fn the_robot_answers_from_old_places_on_the_move_and_stops_at_the_last() {
    let (mut trial, mut speeds) = (trial(LONG_HALL, &fast(1.0)), Vec::new());
    while !trial.is_over() {
        if let (velocity, true) = step(&mut trial) {
            assert!(off_its_place(&trial) < 0.25);
            speeds.push(velocity.linear);
        }
    }
    assert_eq!(speeds.pop(), Some(0.0));
    let rolling = speeds.iter().filter(|&&speed| speed > 0.5);
    assert!(rolling.count() >= 2, "{speeds:?}");
}

#[test]
fn a_pause_leaves_the_robot_standing_on_its_place_even_if_it_comes_as_that_is_passed() {
    for (max_speed, is_late) in [(0.3, true), (1.0, false), (1.0, true)] {
        let mut trial = trial(LONG_HALL, &fast(max_speed));
        while !matches!(step(&mut trial), (velocity, true) if velocity.linear > 0.25) {
            assert!(!trial.is_over());
        }
        if !is_late {
            step(&mut trial);
        }
        trial.explorer.pause();
        let rolled: Vec<_> = (0..300).map(|_| step(&mut trial)).collect();
        let answers = rolled.iter().filter(|step| step.1);
        let answers: Vec<Velocity> = answers.map(|step| step.0).collect();
        assert_eq!(answers, vec![Velocity::default(); usize::from(!is_late)]);
        assert_eq!(rolled[299].0, Velocity::default());
        assert!(off_its_place(&trial) < 0.2, "{max_speed} {is_late}");
        trial.explorer.resume();
        let results = trial.finish();
        assert_eq!(results.map.status.state, State::Complete);
        assert!(results.measures.fit_the_floor());
    }
}

/// The metres driven in a loop that passes only commands and observations.
fn in_plain_loop(mut trial: Trial) -> f64 {
    let (robot, driver, explorer) = (&mut trial.robot, &mut trial.driver, &mut trial.explorer);
    while !explorer.state().is_final() {
        if let Some(command) = explorer.poll_command(robot.now()) {
            driver.handle_command(&command);
        }
        driver.handle_odometry(robot.now(), robot.odometry());
        let velocity = driver.handle_scan(&robot.scan()).unwrap_or_default();
        robot.drive(velocity);
        while let Some(answer) = driver.poll_observation() {
            assert_eq!(velocity, Velocity::default());
            explorer.handle_observation(&answer, robot.now());
        }
    }
    assert_eq!(explorer.state(), State::Complete);
    robot.metres()
}

#[test]
fn an_explorer_that_tells_no_ports_gets_a_stop_at_each_answer_and_visits_needless_places_too() {
    let (mut plain, mut told) = (0.0, 0.0);
    for seed in 0..4 {
        let scenario = Scenario {
            seed,
            ..Scenario::default()
        };
        plain += in_plain_loop(trial("rooms:16,12", &scenario));
        let results = trial("rooms:16,12", &scenario).finish();
        assert_eq!(results.map.status.state, State::Complete);
        assert!(results.measures.fit_the_floor());
        told += results.measures.metres;
    }
    assert!(told < 0.95 * plain, "{told} {plain}");
}

#[test]
fn the_profile_splits_the_whole_run_twice() {
    let measures = trial(LONG_HALL, &fast(0.3)).finish().measures;
    let it = measures.profile;
    let by_purpose = [it.new_floor, it.going_back, it.proving_loops, it.other];
    for parts in [
        by_purpose,
        [it.cruising, it.creeping, it.turning, it.standing],
    ] {
        let seconds: f64 = parts.iter().map(|part| part.seconds).sum();
        let metres: f64 = parts.iter().map(|part| part.metres).sum();
        assert!((seconds - measures.simulated_seconds).abs() < 0.01);
        assert!((metres - measures.metres).abs() < 0.01);
    }
    assert!(it.new_floor.metres > 18.0 && it.going_back.metres > 18.0);
    assert!(it.cruising.metres > 30.0 && it.turning.metres < 0.2);
}
