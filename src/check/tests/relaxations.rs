//! The check with `labels_are_names` and `changing_world`.

use super::flawed::Flaw;
use super::{FLAWS, check_with, failed, pass, robot, seeded, skipped};
use crate::check::rules::Rule;
use crate::check::{Limits, Relaxations};
use crate::world::{Faults, Names, Ports, RobotOptions};

const NAMES: Relaxations = Relaxations {
    labels_are_names: true,
    changing_world: false,
};
const CHANGING: Relaxations = Relaxations {
    labels_are_names: false,
    changing_world: true,
};
const BOTH: Relaxations = Relaxations {
    labels_are_names: true,
    changing_world: true,
};

fn imperfect(seed: u64, relaxations: Relaxations) -> RobotOptions {
    let mut options = seeded(seed);
    options.ports = seed.is_multiple_of(2).then_some(Ports::Compass);
    if relaxations.labels_are_names {
        options.names = Names::ForMoves(2);
    }
    if relaxations.changing_world {
        (options.miss_rate, options.doors, options.door_period) = (0.15, 0.2, 1);
    }
    options
}

#[test]
fn an_imperfect_robot_passes_with_its_settings_and_fails_without() {
    for (seed, relaxations) in
        (0..100).flat_map(|seed| [NAMES, CHANGING, BOTH].map(|relaxations| (seed, relaxations)))
    {
        let options = imperfect(seed, relaxations);
        let faults = Faults {
            seed,
            loss: 0.2,
            duplication: 0.3,
            reordering: 0.3,
            ..Faults::default()
        };
        let spec = ["king:4,4", "johnson:5,2", "grid:4,4"][seed as usize % 3];
        let report = pass(
            robot(spec, &options),
            faults,
            &Limits::default(),
            relaxations,
        );
        let has_rule = report.verdicts.iter().any(|&(rule, _)| rule == Rule::Names);
        assert_eq!(has_rule, relaxations.labels_are_names);
        assert!(!skipped(&report).contains(&Rule::Names));
        assert!(
            !check_with(Flaw::None, &options, Relaxations::default())
                .0
                .passed()
        );
    }
}

#[test]
fn labels_that_places_share_are_no_names() {
    for relaxations in [NAMES, BOTH] {
        let (report, _) = check_with(Flaw::None, &seeded(0), relaxations);
        assert_eq!(failed(&report), [Rule::Names]);
    }
}

#[test]
fn the_settings_excuse_only_what_missing_edges_or_new_names_could_explain() {
    // A wrong port on the rim looks like a real one that the next look has missed.
    let excused = [
        Flaw::WrongRimPorts,
        Flaw::Flickers,
        Flaw::NoRim,
        Flaw::BlindInTransit,
        Flaw::MisreadsNeighbors,
    ];
    for seed in 0..10 {
        let options = RobotOptions {
            names: Names::Lasting,
            ..seeded(seed)
        };
        for &(flaw, ..) in FLAWS {
            let (report, _) = check_with(flaw, &options, BOTH);
            assert_eq!(
                report.passed(),
                excused.contains(&flaw),
                "{flaw:?}, {seed}\n{report}"
            );
        }
    }
}
