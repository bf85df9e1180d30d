//! The laser driver by itself: bad input, and its end of the exchange.

use std::time::Duration;

use binocular_explorer::explore::{Explorer, Settings, State};
use binocular_explorer::laser::{Driver, Parameters, Pose, Scan, ScanFault, Velocity};
use binocular_explorer::laser_sim::{LaserRobot, Scenario, Trial};
use binocular_explorer::protocol::{Command, Observation, Outcome};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::floors::{CORRIDOR, starting_at, trial, with_pane};

fn under_way() -> Trial {
    let mut trial = trial(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
    while trial.robot.metres() < 0.3 {
        trial.step();
    }
    trial
}

fn tick(robot: &mut LaserRobot, driver: &mut Driver) -> Option<Velocity> {
    driver.handle_odometry(robot.now(), robot.odometry());
    let velocity = driver.handle_scan(&robot.scan());
    robot.drive(velocity.unwrap_or_default());
    velocity
}

fn ask(trial: &mut Trial, step: u64, port: Option<u32>) -> Observation {
    trial.driver.handle_command(&Command {
        run_id: 7,
        step,
        port,
        look: true,
    });
    for _ in 0..2000 {
        if let Some(observation) = trial.driver.poll_observation() {
            return observation;
        }
        tick(&mut trial.robot, &mut trial.driver);
    }
    panic!("no answer to step {step}");
}

#[test]
fn a_bad_scan_stops_the_robot_until_good_ones_come() {
    type Spoil = fn(&mut Scan, usize);
    let cases: [(Spoil, ScanFault); 8] = [
        (|scan, _| scan.ranges.clear(), ScanFault::Blank),
        (|scan, _| scan.ranges.fill(f32::NAN), ScanFault::Blank),
        (|scan, _| scan.ranges.fill(0.0), ScanFault::Blank),
        (
            |scan, _| scan.ranges.resize(500, 1.0),
            ScanFault::WrongLength,
        ),
        (
            |scan, _| (scan.range_min, scan.range_max) = (1000.0, 2000.0),
            ScanFault::Malformed,
        ),
        (
            |scan, turn| scan.stamp = Duration::from_millis(90 - turn as u64),
            ScanFault::Backwards,
        ),
        (|scan, _| scan.stamp = Duration::MAX, ScanFault::NoOdometry),
        (
            |scan, _| scan.angle_increment = f64::NAN,
            ScanFault::Malformed,
        ),
    ];
    for (spoil, fault) in cases {
        let mut trial = under_way();
        for turn in 0..40 {
            let mut scan = trial.robot.scan();
            spoil(&mut scan, turn);
            assert_eq!(trial.think(&scan), Velocity::default());
            assert_eq!(trial.driver.scan_fault(), Some(fault));
            trial.robot.drive(Velocity::default());
        }
        assert_eq!(trial.finish().map.status.state, State::Complete, "{fault}");
    }
}

#[test]
fn the_run_goes_on_when_the_robots_clock_is_set_back_or_forth() {
    let undisturbed = under_way().finish().measures.metres;
    assert!(undisturbed > 1.0);
    for (before, after) in [(3600, 0), (0, 3600), (1, 0)] {
        let mut trial = trial(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
        for _ in 0..5000 {
            let ahead = Duration::from_secs(match trial.robot.metres() < 0.5 {
                true => before,
                false => after,
            });
            let (robot, driver) = (&mut trial.robot, &mut trial.driver);
            if let Some(command) = trial.explorer.poll_command(robot.now()) {
                driver.handle_command(&command);
            }
            driver.handle_odometry(robot.now() + ahead, robot.odometry());
            let mut scan = robot.scan();
            scan.stamp += ahead;
            robot.drive(driver.handle_scan(&scan).unwrap_or_default());
            assert_eq!(driver.scan_fault(), None);
            while let Some(answer) = driver.poll_observation() {
                trial.explorer.handle_observation(&answer, robot.now());
            }
            if trial.explorer.state().is_final() {
                break;
            }
        }
        assert_eq!(trial.explorer.state(), State::Complete);
        let metres = trial.robot.metres();
        assert!((metres - undisturbed).abs() < 0.2, "{metres} m");
    }
}

#[test]
fn a_laser_that_goes_blind_among_walls_stops_the_robot() {
    let mut trial = under_way();
    while !trial.is_over() {
        let mut scan = trial.robot.scan();
        scan.ranges.fill(f32::INFINITY);
        assert_eq!(trial.think(&scan), Velocity::default());
        trial.robot.drive(Velocity::default());
    }
    assert!(trial.explorer.status().detail.contains("lost track"));
}

#[test]
fn zeros_ahead_are_no_open_way_if_those_beams_have_failed_or_never_worked() {
    // With the scan turned by half, the beams ahead are its last and its first.
    for (working_scans, turned_by) in [(0, 0), (15, 0), (15, 180)] {
        let mut trial = trial(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
        for turn in 0.. {
            let mut scan = trial.robot.scan();
            if turn >= working_scans {
                scan.ranges[140..220].fill(0.0);
            }
            scan.ranges.rotate_left(turned_by);
            scan.angle_min += scan.angle_increment * turned_by as f64;
            scan.angle_max += scan.angle_increment * turned_by as f64;
            let velocity = trial.think(&scan);
            assert!(
                turn < working_scans || velocity.linear == 0.0,
                "scan {turn}"
            );
            trial.drive(velocity);
            if trial.is_over() {
                break;
            }
        }
        assert_eq!(trial.explorer.state(), State::Fault);
    }
}

#[test]
fn a_dock_sensor_that_has_fallen_silent_on_the_dock_confirms_no_loop_and_the_run_ends() {
    let mut scenario = starting_at(1.0, 1.0, 0.0);
    scenario.driver.dock_sensor = true;
    let Trial {
        mut robot,
        mut driver,
        mut explorer,
        ..
    } = trial("corridors:16,8", &scenario);
    driver.handle_dock(true);
    let mut arrivals_at_dock = 0;
    while !explorer.state().is_final() {
        assert!(robot.now().as_secs() < 900, "the run does not end");
        if let Some(command) = explorer.poll_command(robot.now()) {
            driver.handle_command(&command);
        }
        tick(&mut robot, &mut driver);
        while let Some(observation) = driver.poll_observation() {
            arrivals_at_dock += u32::from(observation.landmark == "dock" && robot.metres() > 30.0);
            explorer.handle_observation(&observation, robot.now());
        }
    }
    assert_eq!((arrivals_at_dock, explorer.state()), (0, State::Fault));
}

#[test]
fn wild_numbers_cause_no_panic_and_no_wild_velocity() {
    const WILD: [f64; 13] = [
        0.0,
        -1.0,
        1e-300,
        0.01,
        2.9,
        1e-5,
        8.0,
        1000.0,
        f64::INFINITY,
        1e9,
        1e300,
        f64::NAN,
        f64::NEG_INFINITY,
    ];
    let mut rng = Pcg64::seed_from_u64(0);
    for round in 0..24 {
        let mut trial = match round % 3 {
            0 => trial(CORRIDOR, &Scenario::default()),
            _ => under_way(),
        };
        for _ in 0..150 {
            let (mut scan, mut odometry) = (trial.robot.scan(), trial.robot.odometry());
            // Several fields at once, since some values only hurt together.
            for _ in 0..rng.random_range(0..5) {
                let wild = *WILD.choose(&mut rng).unwrap();
                let count = scan.ranges.len();
                match rng.random_range(0..15) {
                    0 => scan.angle_min = wild,
                    1 => scan.angle_max = wild,
                    2 => scan.angle_increment = wild,
                    3 => scan.time_increment = wild,
                    4 => scan.range_min = wild,
                    5 => scan.range_max = wild,
                    6 => scan.mount.x = wild,
                    7 => scan.mount.yaw = wild,
                    8 => scan.upside_down = true,
                    9 => scan.ranges[rng.random_range(0..=count)..].fill(wild as f32),
                    10 => scan.ranges.fill(wild as f32),
                    11 => scan
                        .ranges
                        .resize([0, 1, 2, 400][rng.random_range(0..4)], wild as f32),
                    12 => scan.stamp = Duration::try_from_secs_f64(wild).unwrap_or(Duration::MAX),
                    13 => odometry.x = wild,
                    _ => odometry.yaw = wild,
                }
            }
            trial.driver.handle_odometry(scan.stamp, odometry);
            let velocity = trial.driver.handle_scan(&scan).unwrap_or_default();
            assert!((0.0..=0.3).contains(&velocity.linear) && velocity.angular.abs() <= 1.0);
            trial.drive(velocity);
        }
        assert!(trial.driver.chart().floor.width() < 10_000);
    }
}

#[test]
fn odometry_that_is_reset_does_not_move_the_robot_on_its_map() {
    let mut trial = trial(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
    let port = ask(&mut trial, 0, None).ball.unwrap().neighbors[0].port;
    trial
        .driver
        .handle_odometry(trial.robot.now(), Pose::default());
    trial.driver.handle_scan(&trial.robot.scan());
    trial.robot.drive(Velocity::default());
    assert_eq!(ask(&mut trial, 1, Some(port)).outcome, Outcome::Ok);
    assert_eq!(trial.driver.halt(), None);
}

#[test]
fn it_keeps_the_exchange_and_commands_nothing_while_idle() {
    let mut trial = trial(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
    assert_eq!(tick(&mut trial.robot, &mut trial.driver), None);
    assert_eq!(ask(&mut trial, 3, None).outcome, Outcome::Lost);
    let first = ask(&mut trial, 0, None);
    assert_eq!((&*first.landmark, first.entry_port), ("dock", None));
    assert_eq!(ask(&mut trial, 1, Some(999)).outcome, Outcome::Blocked);
    let neighbor = first.ball.unwrap().neighbors.remove(0);
    let second = ask(&mut trial, 2, Some(neighbor.port));
    assert_eq!(
        (&second.label, second.entry_port),
        (&neighbor.label, Some(neighbor.back_port))
    );
    let metres = trial.robot.metres();
    assert_eq!(ask(&mut trial, 2, Some(neighbor.port)), second);
    assert_eq!(trial.robot.metres(), metres);
    assert_eq!(tick(&mut trial.robot, &mut trial.driver), None);
}

#[test]
fn blocked_is_answered_from_where_the_move_began() {
    let mut trial = trial(CORRIDOR, &with_pane(2.0, 1.5..f64::INFINITY));
    let first = ask(&mut trial, 0, None);
    let answer = ask(&mut trial, 1, Some(first.ball.unwrap().neighbors[0].port));
    assert_eq!(
        (answer.outcome, answer.label, answer.entry_port),
        (Outcome::Blocked, first.label, None)
    );
    let at = trial.robot.true_pose();
    assert!(
        trial.robot.metres() > 1.0 && (at.x - 0.5).hypot(at.y - 1.0) < 0.2,
        "{at:?}"
    );
}

#[test]
fn a_new_explorer_with_only_the_two_settings_takes_over_in_mid_move() {
    let mut trial = trial(
        "racks:9,17",
        &Scenario {
            scan_rate: 5.0,
            ..Scenario::default()
        },
    );
    while trial.robot.metres() < 7.0 {
        trial.step();
    }
    let mut settings = Settings::default();
    (settings.labels_are_names, settings.changing_world) = (true, true);
    trial.explorer = Explorer::new(settings, 2);
    let results = trial.finish();
    assert_eq!(results.map.status.state, State::Complete);
    let docks = results
        .map
        .vertices
        .iter()
        .filter(|vertex| vertex.landmark == "dock");
    assert_eq!((docks.count(), results.measures.contacts), (1, 0));
    assert!(results.measures.loops_guessed > 0);
}

#[test]
fn a_parameter_out_of_range_is_named() {
    let mut parameters = Parameters::default();
    parameters.trusted_loop = f64::INFINITY;
    assert!(Driver::new(parameters).is_ok());
    parameters.margin = f64::NAN;
    let error = Driver::new(parameters).unwrap_err().to_string();
    assert_eq!(error, "margin must be from 0.03 to 1, not NaN");
}
