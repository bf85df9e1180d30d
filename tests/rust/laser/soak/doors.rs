//! Ways that the audit must not take for shut.

use binocular_explorer::explore::State;
use binocular_explorer::laser_sim::{Pane, Scenario};

use super::sketch::Sketch;
use super::{Verdict, drive, verdict};
use crate::common::floors::{starting_at, trial};

/// A small room and a large one, joined at `x` by a way of this `width` and `length`.
fn two_rooms(x: f64, width: f64, length: f64) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let (mut sketch, yaml) = (
        Sketch::room([x + 7.6, 3.2], 0.02),
        folder.path().join("floor.yaml"),
    );
    sketch.block([x, 0.0], [length, 3.2]);
    sketch.clear([x, 1.5], [length, width]);
    sketch.save(&yaml);
    (folder, yaml.display().to_string())
}

#[test]
fn noise_hides_no_passage_that_is_just_as_wide_as_promised() {
    let (_folder, floor) = two_rooms(2.4, 0.68, 1.5);
    let lasers = ["--range-noise 0.03", "--laser neato", "--laser camera"];
    let mut complete = 0;
    for (seed, laser) in (0..18).zip(lasers.iter().cycle()) {
        let (y, degrees) = (0.6 + 0.11 * f64::from(seed), 41 * seed);
        let options =
            format!("--seed {seed} --robot-radius 0.204 --start 0.8,{y},{degrees} {laser}");
        let verdict = verdict(&drive(&floor, &options));
        assert_ne!(verdict, Verdict::Wrong, "{options}");
        complete += u32::from(verdict == Verdict::Complete);
    }
    assert!(complete >= 12, "{complete}");
}

#[test]
fn the_robot_waits_for_what_stands_in_the_only_door_and_goes_on_if_that_leaves() {
    let (_folder, floor) = two_rooms(6.0, 0.9, 0.12);
    for (until, reaches_far_room) in [(30.0, true), (f64::INFINITY, false)] {
        let person = Pane {
            ends: [[5.8, 1.78], [5.8, 2.12]],
            seconds: 0.0..until,
        };
        let scenario = Scenario {
            panes: vec![person],
            ..starting_at(0.8, 1.9, 0.0)
        };
        let results = trial(&floor, &scenario).finish();
        assert_eq!(results.map.status.state, State::Complete);
        assert_eq!(results.measures.coverage == 1.0, reaches_far_room);
    }
}

#[test]
fn a_sliver_of_someone_behind_a_door_does_not_make_that_too_narrow() {
    let options = "--seed 42362 --laser lds01 --turn 73.307 --dropouts 0.165 --people 17.348 \
        --upsets reboot=15.6,dock=55";
    let report = drive("rooms:10,7", options);
    assert_ne!(verdict(&report), Verdict::Wrong, "{report}");
}
