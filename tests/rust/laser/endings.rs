//! How runs end on floors that mislead, and what an ending says.

use std::fs::read_to_string;

use binocular_explorer::explore::State;
use binocular_explorer::laser::Velocity;

use super::soak::{Verdict, drive, verdict};
use crate::common::binocular::Folder;
use crate::common::floors::{starting_at, trial};
use crate::common::shared::shared_world;

#[test]
fn every_row_of_the_table_of_hard_floors_is_right() {
    let Some(folder) = shared_world("hard") else {
        return;
    };
    let table = read_to_string(folder.join("EXPECTED.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() > 15);
    for row in &rows[1..] {
        let floor = match row[0].contains(':') {
            true => row[0].to_owned(),
            false => format!("{}/{}.yaml", folder.display(), row[0]),
        };
        let report = drive(&floor, row[1]);
        match (verdict(&report), row[2]) {
            (Verdict::Complete, _) | (Verdict::HonestStop, "no") => {}
            _ => panic!("{row:?}: {report}"),
        }
    }
}

#[test]
fn a_loop_is_proved_where_the_way_to_the_dock_passes_a_place_that_is_only_planned() {
    let Some(plan) = shared_world("plans/kth_50037764_plan1.yaml") else {
        return;
    };
    let report = drive(plan.to_str().unwrap(), "--seed 2");
    assert_eq!(verdict(&report), Verdict::Complete, "{report}");
}

#[test]
fn a_perfect_ring_ends_with_its_map_the_spot_in_doubt_and_what_would_help() {
    let Some(ring) = shared_world("hard/ring25_smooth.yaml") else {
        return;
    };
    let report = drive(ring.to_str().unwrap(), "--seed 1 --trusted-loop 12");
    assert_eq!(report["state"], "fault");
    assert!(report["visited"].as_u64().unwrap() > 5 && report["in_doubt"][1].is_f64());
    assert!(report["detail"].as_str().unwrap().contains("Put a box"));
}

#[test]
fn openings_that_were_left_out_are_listed_and_marked() {
    for (options, field, name) in [
        ("--robot-radius 0.45", "too_narrow", "too narrow"),
        ("--max-distance 5", "beyond_limit", "beyond the limit"),
    ] {
        let folder = Folder::new();
        let line = format!("drive rooms:14,9 --json --output map.svg {options}");
        let report = folder.run(&line).json(0);
        let [x, y] = [0, 1].map(|axis| report[field][0][axis].as_f64().unwrap());
        let words = format!("{name}, at ({x:.1}, {y:.1})");
        assert!(
            report["detail"].as_str().unwrap().contains(&words),
            "{report}"
        );
        assert!(
            String::from_utf8(folder.read("map.svg"))
                .unwrap()
                .contains(&format!(">{name}<"))
        );
    }
    let report = drive("rooms:14,9", "");
    assert!(
        !report["detail"].as_str().unwrap().contains("left out"),
        "{report}"
    );
}

#[test]
fn a_robot_that_was_driven_off_while_it_was_held_goes_on_and_draws_no_edge_there() {
    let mut trial = trial("corridors:20,8", &starting_at(8.0, 1.0, 0.0));
    while trial.robot.metres() < 1.0 {
        trial.step();
    }
    trial.driver.hold(true);
    while trial.robot.metres() < 6.5 {
        let scan = trial.robot.scan();
        trial.think(&scan);
        trial.robot.drive(Velocity {
            linear: 0.3,
            angular: -(2.0 * trial.robot.true_pose().yaw).sin(),
        });
        assert_eq!(trial.robot.contacts(), 0);
    }
    trial.driver.hold(false);
    let results = trial.finish();
    let status = &results.map.status;
    assert_eq!(status.state, State::Complete, "{status:?}");
    assert_eq!(results.measures.searches.len(), 1);
    assert_eq!(
        (results.measures.false_edges, results.measures.contacts),
        (0, 0)
    );
}

#[test]
fn a_map_that_a_slip_has_bent_among_people_alone_is_not_complete() {
    let report = drive("hall:9,8", "--laser lds01 --slips 20 --people 10 --seed 70");
    assert_eq!(verdict(&report), Verdict::HonestStop, "{report}");
    assert!(report["detail"].as_str().unwrap().contains("is bent"));
    assert!(report["wall_error"].as_f64() > Some(0.5));
}
