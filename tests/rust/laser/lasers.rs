//! Lasers as their drivers really write them, and beams that fail.

use std::f64::consts::PI;

use binocular_explorer::explore::State;
use binocular_explorer::laser::{Pose, Scan, ScanFault, Velocity};
use binocular_explorer::laser_sim::{LaserModel, Measures, Results, Scenario, Trial};
use binocular_explorer::recording::{Choices, Recording};

use crate::common::floors::{CORRIDOR, FLAT, HALL, past_checkup, starting_at, trial};
use crate::common::shared::shared_world;

/// Runs to the end, with each scan changed by `rewrite`.
fn run_with(mut trial: Trial, mut rewrite: impl FnMut(&mut Scan)) -> Results {
    while !trial.is_over() {
        let mut scan = trial.robot.scan();
        rewrite(&mut scan);
        let velocity = trial.think(&scan);
        trial.drive(velocity);
    }
    trial.finish()
}

#[track_caller]
fn good_map(Results { map, measures, .. }: Results, case: &str) -> Measures {
    assert!(
        map.status.state == State::Complete
            && (measures.contacts, measures.false_merges) == (0, 0)
            && measures.wall_error <= 0.1
            && measures.floor_shown >= 0.99,
        "{case}: {:?}\n{measures:?}",
        map.status
    );
    measures
}

#[test]
fn each_real_laser_maps_a_flat_and_a_hall() {
    use LaserModel::*;
    for (seed, model) in (0..).zip([Lds01, Lds02, Lds03, Tb4, Rplidar, Urg, Neato]) {
        let scenario = Scenario {
            seed,
            ..model.scenario()
        };
        for spec in [FLAT, HALL] {
            good_map(
                trial(spec, &scenario).finish(),
                &format!("{model:?} in {spec}"),
            );
        }
    }
}

#[test]
fn lost_beams_put_no_edge_through_a_post() {
    for seed in [8, 31] {
        let scenario = Scenario {
            seed,
            ..LaserModel::Neato.scenario()
        };
        let measures = good_map(trial(HALL, &scenario).finish(), "posts");
        assert_eq!(measures.false_edges, 0, "seed {seed}");
    }
}

#[test]
fn a_camera_maps_a_flat() {
    let scenario = Scenario {
        seed: 6,
        ..LaserModel::Camera.scenario()
    };
    let Results { map, measures, .. } = trial(FLAT, &scenario).finish();
    // It may leave a corner unseen, and so miss the target of 0.99 for the floor shown.
    assert!(
        map.status.state == State::Complete
            && (measures.contacts, measures.false_merges) == (0, 0)
            && measures.wall_error <= 0.1
            && measures.floor_shown >= 0.98,
        "{:?}\n{measures:?}",
        map.status
    );
}

#[test]
fn a_camera_in_a_hall_touches_nothing_and_is_right_or_says_that_it_is_not() {
    let mut details = Vec::new();
    // These have long edges with nothing in view, or a crate that the blind zone hides at the start.
    for seed in [28, 35, 40, 336, 441, 765] {
        let scenario = Scenario {
            seed,
            ..LaserModel::Camera.scenario()
        };
        let Results { map, measures, .. } = trial(HALL, &scenario).finish();
        let is_right = (measures.false_merges, measures.false_edges) == (0, 0);
        let is_complete = map.status.state == State::Complete;
        assert!(
            measures.contacts == 0 && (is_right || !is_complete),
            "seed {seed}: {measures:?}"
        );
        let mount = measures.set_up.iter().find(|found| found.name == "mount");
        assert!(!mount.unwrap().text.contains("allowed for"), "{mount:?}");
        details.extend((!is_complete).then_some(map.status.detail));
    }
    assert!(details.len() <= 3, "{details:?}");
}

#[test]
fn no_return_may_be_written_in_any_way_by_a_laser_that_overstates_its_reach() {
    let scenario = |no_return| {
        let mut scenario = Scenario {
            reach: 4.0,
            no_return,
            ..starting_at(1.0, 1.0, 0.0)
        };
        scenario.quirks.range_max = Some(100.0);
        scenario
    };
    for code in [
        f32::INFINITY,
        f32::NAN,
        0.0,
        -1.0,
        0.019,
        4.0,
        65.535,
        101.0,
    ] {
        good_map(
            trial("rooms:12,2", &scenario(code)).finish(),
            &format!("{code}"),
        );
    }
}

#[test]
fn limits_that_drivers_state_wrongly_do_no_harm() {
    let rewrites: [fn(&mut Scan); 3] = [
        |scan| scan.range_min = -0.001,
        |scan| scan.angle_max += 0.3,
        |scan| scan.angle_max = f64::NAN,
    ];
    for rewrite in rewrites {
        good_map(
            run_with(trial(CORRIDOR, &Scenario::default()), rewrite),
            "limits",
        );
    }
}

#[test]
fn false_points_cost_little_time_and_a_thin_leg_is_still_an_obstacle() {
    let [clean, dusty] = [0, 1].map(|false_points| {
        let mut scenario = Scenario::default();
        scenario.quirks.false_points = false_points;
        good_map(trial(FLAT, &scenario).finish(), "dust").simulated_seconds
    });
    assert!(
        dusty != clean && dusty < 1.3 * clean,
        "{dusty} s against {clean} s"
    );

    // It meets a single beam from 0.6 m on.
    let mut trial = past_checkup(CORRIDOR, &starting_at(0.5, 1.0, 0.0));
    let (leg, mut nearest) = ([2.0, 1.0], f64::INFINITY);
    while !trial.is_over() {
        let (mut scan, at) = (trial.robot.scan(), trial.robot.true_pose());
        let (x, y) = (leg[0] - at.x, leg[1] - at.y);
        let turned = (y.atan2(x) - at.yaw - scan.angle_min).rem_euclid(2.0 * PI);
        if x.hypot(y) < 1.4 {
            scan.ranges[(turned / scan.angle_increment).round() as usize % 360] = x.hypot(y) as f32;
        }
        nearest = nearest.min(x.hypot(y));
        let velocity = trial.think(&scan);
        trial.drive(velocity);
    }
    assert!((0.2..0.6).contains(&nearest), "{nearest}");
}

#[test]
fn beams_that_die_are_no_open_way_whatever_they_write() {
    for no_return in [f32::INFINITY, f32::NAN, 0.0] {
        for (spec, dead) in [(FLAT, 40.0), (FLAT, 120.0), (HALL, 120.0), (FLAT, 360.0)] {
            let mut scenario = Scenario {
                reach: 3.5,
                no_return,
                max_metres: 30.0,
                ..Scenario::default()
            };
            scenario.faults.dead = dead;
            let mut trial = trial(spec, &scenario);
            while !trial.is_over() && trial.robot.now().as_secs() < 120 {
                trial.step();
            }
            let case = format!(
                "{dead}° of {no_return} in {spec}: {:?}",
                trial.explorer.status()
            );
            assert!(
                trial.driver.halt().is_some() || trial.driver.scan_fault().is_some(),
                "{case}"
            );
            trial.explorer.abort("enough");
            let measures = trial.finish().measures;
            assert!(measures.contacts == 0 && measures.metres > 2.0, "{case}");
        }
    }
}

#[test]
fn a_laser_that_freezes_is_noticed_in_a_bare_corridor_and_in_a_turn() {
    type IsDue = fn(Pose, Velocity) -> bool;
    let in_corridor: IsDue = |at, velocity| at.x > 8.0 && velocity.linear > 0.25;
    let in_turn: IsDue = |_, velocity| velocity.linear == 0.0 && velocity.angular.abs() > 0.9;
    for (range_noise, is_due) in [(0.01, in_corridor), (0.01, in_turn), (0.0, in_turn)] {
        let scenario = Scenario {
            reach: 3.5,
            range_noise,
            return_home: true,
            ..starting_at(0.5, 1.0, 0.0)
        };
        let mut trial = past_checkup("corridors:30,20", &scenario);
        let frozen = loop {
            let scan = trial.robot.scan();
            let velocity = trial.think(&scan);
            trial.drive(velocity);
            if is_due(trial.robot.true_pose(), velocity) {
                break scan.ranges;
            }
        };
        for count in 0..20 {
            let scan = Scan {
                ranges: frozen.clone(),
                ..trial.robot.scan()
            };
            let velocity = trial.think(&scan);
            if count >= 5 {
                assert_eq!(
                    (velocity, trial.driver.scan_fault()),
                    (Velocity::default(), Some(ScanFault::Frozen))
                );
            }
            trial.drive(velocity);
        }
        let metres = trial.robot.metres();
        (0..200).for_each(|_| drop(trial.step()));
        assert!(trial.driver.halt().is_none() && trial.robot.metres() > metres + 1.0);
    }
}

#[test]
fn a_driver_that_publishes_each_sweep_twice_is_not_frozen() {
    let (mut count, mut last) = (0, Vec::new());
    let twice = run_with(trial(CORRIDOR, &Scenario::default()), |scan| {
        count += 1;
        match count % 2 {
            0 => scan.ranges.clone_from(&last),
            _ => last.clone_from(&scan.ranges),
        }
    });
    let once = trial(CORRIDOR, &Scenario::default()).finish().measures;
    assert!(good_map(twice, "twice").simulated_seconds < 1.5 * once.simulated_seconds);
}

/// What a driver has to cope with in a laser's scans.
#[derive(Debug)]
struct Traits {
    rate: f64,
    step: f64,
    field: f64,
    limits: [f32; 2],
    is_cropped: bool,
    /// The commonest value that is no return.
    silence: String,
    exceeds_range_max: bool,
}

impl Traits {
    fn of(scans: &[Scan]) -> Self {
        let (first, last) = (&scans[0], &scans[scans.len() - 1]);
        let ranges = || scans.iter().flat_map(|scan| &scan.ranges);
        let count = |code: &f32| {
            ranges()
                .filter(|range| range.to_string() == code.to_string())
                .count()
        };
        let lengths = || scans.iter().map(|scan| scan.ranges.len());
        let fields = scans
            .iter()
            .map(|scan| scan.ranges.len() as f64 * scan.angle_increment);
        Self {
            rate: (scans.len() - 1) as f64 / (last.stamp - first.stamp).as_secs_f64(),
            step: first.angle_increment,
            field: fields.fold(0.0, f64::max),
            limits: [first.range_min as f32, first.range_max as f32],
            is_cropped: lengths().min() != lengths().max(),
            silence: [0.0, f32::NAN, f32::INFINITY]
                .into_iter()
                .max_by_key(count)
                .unwrap()
                .to_string(),
            exceeds_range_max: ranges()
                .any(|&range| range.is_finite() && f64::from(range) > first.range_max + 0.1),
        }
    }
}

/// The sweeps' timing is held against the same figures as the bags' in `recording::real`.
#[test]
fn the_models_write_what_the_real_lasers_do() {
    let Some(folder) = shared_world("../recordings/bags") else {
        return;
    };
    for (bag, model, sweep, middle) in [
        ("tb3_lds01", LaserModel::Lds01, "against", Some(0.08)),
        ("tb3_lds02", LaserModel::Lds02, "against", Some(0.04)),
        ("tb4_rplidar", LaserModel::Tb4, "against", Some(0.10)),
        ("neato", LaserModel::Neato, "in", Some(0.24)),
        ("raspimouse_urg", LaserModel::Urg, "in", None),
    ] {
        let choices = Choices {
            mount: Some(Pose::default()),
            ..Choices::default()
        };
        let mut recording = Recording::read(&[folder.join(bag)], &choices, &mut |_, _| {}).unwrap();
        let real = Traits::of(&recording.all_scans().unwrap()[..200]);
        let mut trial = trial(HALL, &model.scenario());
        let scans: Vec<Scan> = (0..200).map(|_| trial.step().0).collect();
        let ours = Traits::of(&scans);
        let is_near = |a: f64, b: f64| (a / b - 1.0).abs() < 0.05;
        assert!(
            is_near(real.rate, ours.rate)
                && is_near(real.step, ours.step)
                && is_near(real.field, ours.field)
                && (
                    real.limits,
                    real.is_cropped,
                    &real.silence,
                    real.exceeds_range_max
                ) == (
                    ours.limits,
                    ours.is_cropped,
                    &ours.silence,
                    ours.exceeds_range_max
                ),
            "{bag}: {real:?} against {ours:?}"
        );
        trial.explorer.abort("enough");
        let set_up = trial.finish().measures.set_up;
        let timing = &set_up
            .iter()
            .find(|finding| finding.name == "timing")
            .unwrap()
            .text;
        let found = timing
            .split("middle ")
            .nth(1)
            .and_then(|rest| rest[..4].parse::<f64>().ok());
        assert!(
            timing.contains(&format!("sweeps {sweep} the order")),
            "{bag}: {timing}"
        );
        assert!(
            middle.is_none_or(|middle| (found.unwrap() - middle).abs() < 0.035),
            "{bag}: {timing}"
        );
    }
}
