//! Keep-outs, and things that the laser cannot see.

use std::fs::{read, read_to_string};
use std::path::Path;

use binocular_explorer::explore::State;
use binocular_explorer::laser::Velocity;
use binocular_explorer::laser_sim::{Scenario, Trial};
use serde_json::Value;

use super::soak::{Verdict, drive, verdict};
use crate::common::floors::{starting_at, trial};
use crate::common::shared::shared_world;

#[track_caller]
fn complete(options: &str) -> Value {
    let report = drive("corridors:12,8", &format!("--start 1,1,0 {options}"));
    assert_eq!(verdict(&report), Verdict::Complete, "{report}");
    report
}

fn number(report: &Value, name: &str) -> f64 {
    report[name].as_f64().unwrap()
}

/// Panes across both ways out of the corner of a ring of corridor.
const PANES: &str = "--hidden glass=6,0,6,2.1 --hidden glass=0,5,2.1,5";

#[test]
fn glass_is_found_by_a_bumper_by_wheels_that_spin_and_by_wheels_that_stall() {
    // The panes are 4 m wide in all.
    for (robot, may_push) in [("--bumper", 8.0), ("", 32.0), ("--wheels-stall", 32.0)] {
        let report = complete(&format!("{PANES} {robot}"));
        assert!(
            (0.1..may_push).contains(&number(&report, "pushing_seconds")),
            "{report}"
        );
        assert_eq!(report["hazards"].as_array().unwrap().len(), 2, "{report}");
        assert!(
            report["detail"]
                .as_str()
                .unwrap()
                .contains("left out: 2 hazards, at (")
        );
        assert_eq!(report["visited"], report["vertices"]);
        assert_eq!(report["hidden_edges"], 0);
    }
}

#[test]
fn wheels_that_spin_in_a_bare_corridor_are_soon_noticed_and_end_the_run() {
    let corridor = |options: &str| {
        let options = format!("--start 1,1,0 --laser lds01 {options}");
        drive("corridors:24,8", &options)
    };
    for x in [9.0, 9.7, 10.4, 11.1] {
        let report = corridor(&format!("--hidden glass={x},0,{x},2.1"));
        assert_eq!(verdict(&report), Verdict::HonestStop, "{report}");
        let detail = report["detail"].as_str().unwrap();
        assert!(detail.contains("wheels have spun"), "{detail}");
        assert!(number(&report, "pushing_seconds") < 12.0, "{report}");
    }
    assert_eq!(verdict(&corridor("")), Verdict::Complete);
}

#[test]
fn a_robot_with_no_wall_in_reach_does_not_push_at_glass_for_ever() {
    let Some(floor) = shared_world("hard/empty14.yaml") else {
        return;
    };
    let options = "--start 1,7,0 --reach 3.5 --hidden glass=7,4.5,7,9.5";
    let report = drive(&floor.display().to_string(), options);
    let detail = report["detail"].as_str().unwrap();
    assert!(detail.contains("no wall in the laser's reach"), "{detail}");
    assert!(number(&report, "pushing_seconds") < 300.0, "{report}");
}

#[test]
fn a_drop_is_fallen_into_without_a_cliff_sensor_and_never_with_one() {
    let drop = "--hidden drop=6,0,7,2.1 --max-speed 1";
    let blind = drive("corridors:12,8", &format!("--start 1,1,0 {drop}"));
    assert!(number(&blind, "falls") > 0.0);
    complete(&format!("{drop} --cliff-sensor"));
}

#[test]
fn a_table_top_is_run_into_without_a_second_sensor_and_never_with_one() {
    let table = "--hidden table=5,0,6,2.1";
    let blind = drive("corridors:12,8", &format!("--start 1,1,0 {table}"));
    assert!(number(&blind, "contacts") > 0.0);
    let report = complete(&format!("{table} --obstacle-sensor"));
    assert_eq!(report["hazards"].as_array().unwrap().len(), 1, "{report}");
}

#[test]
fn a_second_sensor_takes_neither_walls_nor_people_for_hazards() {
    let report = complete("--obstacle-sensor --people 20");
    assert_eq!(report["hazards"], serde_json::json!([]));
}

#[test]
fn fences_bound_the_job_also_if_they_come_late_or_the_robot_is_rebooted() {
    let fences = "--fences 5,-1.1,5,1.1;-1.1,4,1.1,4";
    let open = number(&complete(""), "metres");
    for options in ["", "--keepout-after 2", "--upsets dock=5 --dock-sensor"] {
        let report = complete(&format!("{fences} {options}"));
        assert!(number(&report, "metres") < open, "{report}");
        assert!(
            report["detail"]
                .as_str()
                .unwrap()
                .contains("2 keep-outs with up to 0.")
        );
    }
}

#[test]
fn fences_that_cut_the_robot_off_from_work_beside_its_dock_end_the_run() {
    let options = "--start 1,1,0 --fences 6,-1.1,6,1.1;6,4.9,6,7.1 --keepout-after 15";
    let report = drive("corridors:12,8", options);
    assert_eq!(verdict(&report), Verdict::HonestStop, "{report}");
    assert!(number(&report, "coverage") < 1.0, "{report}");
}

/// The largest x of an occupied cell, and their number.
fn occupied(yaml: &Path) -> (f64, usize) {
    let text = read_to_string(yaml).unwrap();
    let left: f64 = text.split(['[', ',']).nth(1).unwrap().parse().unwrap();
    let image = image::load_from_memory(&read(yaml.with_extension("pgm")).unwrap()).unwrap();
    let image = image.to_luma8();
    let cells = image.enumerate_pixels().filter(|pixel| pixel.2.0 == [0]);
    let xs: Vec<f64> = cells
        .map(|pixel| left + 0.05 * f64::from(pixel.0))
        .collect();
    (xs.iter().copied().fold(f64::MIN, f64::max), xs.len())
}

#[test]
fn what_was_found_is_handed_on_in_a_mask_and_kept_in_the_state_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let [floor, lanes, state] =
        ["floor.yaml", "lanes.geojson", "site.state"].map(|it| path(it).display().to_string());
    let files = format!("--output {floor} --lanes-output {lanes} --state-file {state}");
    let first = complete(&format!("{PANES} --bumper --fences 3,-1.1,3,-0.8 {files}"));
    let (farthest, cells) = occupied(&path("floor.keepout.yaml"));
    assert!(
        (4.9..5.3).contains(&farthest) && cells > 150,
        "{farthest} {cells}"
    );
    let laid: Value = serde_json::from_str(&read_to_string(&lanes).unwrap()).unwrap();
    let nodes = laid["features"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|it| {
            let at = &it["geometry"]["coordinates"];
            at[0].as_f64().zip(at[1].as_f64())
        });
    let nodes: Vec<(f64, f64)> = nodes.collect();
    assert!(
        nodes.len() > 2 && nodes.iter().all(|&(x, y)| x < 4.8 && y < 3.8),
        "{nodes:?}"
    );

    std::fs::remove_file(path("floor.keepout.yaml")).unwrap();
    let again = drive("corridors:12,8", &format!("--start 1,1,0 {PANES} {files}"));
    assert_eq!(
        (&again["state"], number(&again, "metres")),
        (&first["state"], 0.0)
    );
    assert_eq!(
        [&again["edges"], &again["keep_outs"]],
        [&first["edges"], &first["keep_outs"]]
    );
    assert_eq!(occupied(&path("floor.keepout.yaml")), (farthest, cells));

    // The mask keeps a new job off the glass, and is not written over.
    let mask = format!("{PANES} --keepout {}", path("floor.keepout.yaml").display());
    assert_eq!(complete(&mask)["bumps"], 0);
    let refused = drive("corridors:12,8", &format!("{mask} --output {floor}"));
    assert!(
        refused["detail"].as_str().unwrap().contains("the mask"),
        "{refused}"
    );
}

fn before_glass(back_off: f64) -> Trial {
    let mut scenario = Scenario {
        hidden: ["glass=3,0,3,3", "glass=0,3,3,3"]
            .map(|pane| pane.parse().unwrap())
            .into(),
        bumper: true,
        ..starting_at(1.0, 1.0, 0.0)
    };
    scenario.driver.back_off = back_off;
    trial("corridors:12,8", &scenario)
}

#[test]
fn the_robot_reverses_only_if_it_may_back_off() {
    let reversed = |back_off| {
        let (mut trial, mut metres) = (before_glass(back_off), 0.0);
        while trial.robot.hazard() != Some(true) {
            assert!(!trial.is_over());
            trial.step();
        }
        for _ in 0..40 {
            let scan = trial.robot.scan();
            let velocity = trial.think(&scan);
            trial.drive(velocity);
            metres += (-0.1 * velocity.linear).max(0.0);
        }
        metres
    };
    assert_eq!(reversed(0.0), 0.0);
    assert!((0.14..0.17).contains(&reversed(0.15)));
}

#[test]
fn a_base_that_is_switched_off_for_a_while_leaves_no_hazard() {
    let mut trial = trial("corridors:12,8", &starting_at(1.0, 1.0, 0.0));
    while trial.robot.metres() < 2.0 {
        trial.step();
    }
    for _ in 0..80 {
        let scan = trial.robot.scan();
        trial.think(&scan);
        trial.robot.drive(Velocity::default());
    }
    let status = trial.finish().map.status;
    assert!(
        status.state == State::Complete && !status.detail.contains("hazard"),
        "{status:?}"
    );
}
