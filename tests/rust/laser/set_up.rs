//! The checkup: each wrong set-up is named with its size, or allowed for, before it can hurt.

use binocular_explorer::explore::State;
use binocular_explorer::laser::Halt;
use binocular_explorer::laser_sim::{LaserModel, Measures, Results, Scenario, Verdict};

use crate::common::floors::{FLAT, HALL, trial};

/// A TurtleBot 3, with its nose 3 cm from a wall.
fn with_faults(faults: &str, seed: u64) -> Scenario {
    Scenario {
        seed,
        faults: faults.parse().unwrap(),
        ..LaserModel::Lds01.scenario()
    }
}

fn number_after(text: &str, words: &str) -> f64 {
    let rest = text
        .split_once(words)
        .unwrap_or_else(|| panic!("no {words:?} in {text:?}"))
        .1;
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

/// The detail of a run that must end in the checkup.
#[track_caller]
fn refusal(spec: &str, scenario: &Scenario) -> String {
    let mut trial = trial(spec, scenario);
    while !trial.is_over() && trial.robot.metres() < 1.0 {
        trial.step();
    }
    let case = format!(
        "{:?}, seed {}: {:?}",
        scenario.faults,
        scenario.seed,
        trial.explorer.status()
    );
    assert_eq!(trial.driver.halt(), Some(Halt::WrongSetUp), "{case}");
    let Results { map, measures, .. } = trial.finish();
    assert_eq!(
        (map.status.state, measures.contacts),
        (State::Fault, 0),
        "{case}"
    );
    map.status.detail
}

fn complaints(measures: &Measures) -> Vec<&str> {
    let bad = measures
        .set_up
        .iter()
        .filter(|finding| finding.verdict != Verdict::Good);
    bad.map(|finding| finding.name).collect()
}

#[test]
fn each_fault_is_named_with_its_size() {
    for (faults, word, size) in [
        ("mount=-40", "mount", Some(("turned by ", -40.0, 15.0))),
        ("shift=0.15", "mount", Some(("shifted by ", 0.15, 0.03))),
        ("mirror", "mirror", Some(("the scans by ", -28.0, 4.0))),
        ("swapped", "Swap the left and right wheels", None),
        ("deaf", "ignores cmd_vel", None),
        ("stamp", "stamp stays", None),
        ("clock=3", "clock", Some(("stamped ", 3.0, 0.1))),
        (
            "clock=-3600",
            "ahead of the odometry's clock",
            Some(("stamped ", 3600.0, 0.1)),
        ),
        ("delay=1", "delay", Some(("delay of ", 1.15, 0.1))),
        ("wheels=100", "wheels", Some(("counts ", 200.0, 12.0))),
        ("wheels=-100", "wheels", Some(("counts ", 0.0, 1.0))),
    ] {
        for seed in 0..3 {
            let detail = refusal(FLAT, &with_faults(faults, seed));
            let is_right = |(words, size, leeway): (&str, f64, f64)| {
                (number_after(&detail, words) - size).abs() < leeway
            };
            assert!(
                detail.contains(word) && size.is_none_or(is_right),
                "{faults}: {detail}"
            );
        }
    }
    let slow = Scenario {
        odometry_rate: Some(2.0),
        ..Scenario::default()
    };
    assert!(refusal(FLAT, &slow).contains("rate is 2.0 Hz"));
}

#[test]
fn a_laser_that_is_turned_any_way_never_leads_the_robot_into_its_dock() {
    for model in [
        LaserModel::Lds01,
        LaserModel::Neato,
        LaserModel::Urg,
        LaserModel::Camera,
    ] {
        for (seed, degrees) in (0..).zip([180.0, 90.0, -135.0, 180.0, 45.0]) {
            let mut scenario = Scenario {
                seed,
                ..model.scenario()
            };
            scenario.faults.mount = degrees;
            let detail = refusal([FLAT, HALL][seed as usize % 2], &scenario);
            let error = (number_after(&detail, "turned by ") - degrees + 540.0) % 360.0 - 180.0;
            assert!(error.abs() < 25.0, "{model:?} at {degrees}: {detail}");
        }
    }
}

#[test]
fn a_camera_that_is_turned_too_little_to_be_sure_of_it_touches_nothing() {
    for (seed, degrees) in [(7, 18.0), (25, -18.0), (26, 13.0), (28, -13.0)] {
        let mut scenario = Scenario {
            seed,
            max_metres: 6.0,
            ..LaserModel::Camera.scenario()
        };
        scenario.faults.mount = degrees;
        let measures = trial(FLAT, &scenario).finish().measures;
        assert!(
            measures.contacts == 0 && measures.metres > 5.0,
            "{degrees}: {measures:?}"
        );
    }
}

#[test]
fn lesser_faults_are_measured_and_allowed_for() {
    for (faults, name, words, size, leeway) in [
        ("clock=0.6", "clock_offset", "stamped ", 0.5, 0.05),
        ("clock=-0.85", "clock_offset", "stamped ", 0.95, 0.05),
        ("delay=0.5", "delay", "delay of ", 0.65, 0.1),
        ("mount=11", "mount", "turned by ", 11.0, 5.0),
        ("wheels=35", "wheel_scale", "counts ", 135.0, 8.0),
        ("runaway", "stops_by_itself", "moves ", 1.5, 0.1),
    ] {
        let Results { map, measures, .. } = trial(FLAT, &with_faults(faults, 0)).finish();
        assert!(
            map.status.state == State::Complete
                && measures.contacts == 0
                && measures.wall_error < 0.06,
            "{faults}: {:?} {measures:?}",
            map.status
        );
        assert_eq!(complaints(&measures), [name], "{faults}");
        let text = &measures
            .set_up
            .iter()
            .find(|finding| finding.name == name)
            .unwrap()
            .text;
        assert!(
            (number_after(text, words) - size).abs() < leeway,
            "{faults}: {text}"
        );
    }
}

#[test]
fn a_sound_robot_passes_quickly_even_with_a_noisy_laser() {
    for seed in 0..12 {
        let range_noise = [0.0, 0.01, 0.03][seed as usize % 3];
        let mut trial = trial(
            FLAT,
            &Scenario {
                range_noise,
                ..with_faults("", seed)
            },
        );
        while trial.explorer.status().visited == 0 && !trial.is_over() {
            trial.step();
        }
        trial.explorer.abort("enough");
        let measures = trial.finish().measures;
        assert!(
            measures.set_up.len() == 8 && complaints(&measures).is_empty(),
            "{measures:?}"
        );
        let limit = if range_noise > 0.01 { 60.0 } else { 20.0 };
        assert!(
            measures.simulated_seconds < limit && measures.metres < 0.4,
            "{measures:?}"
        );
    }
}
