//! The mapper on recordings of the simulated robot, whose true path is known.

use std::f64::consts::PI;
use std::time::Duration;

use binocular_explorer::laser::{Pose, Scan};
use binocular_explorer::laser_sim::Scenario;

use super::drive::{Drive, bag_of, map};
use super::trajectory::{relative, worst_error};
use crate::common::binocular::Folder;
use crate::common::floors::trial;

fn drive(spec: &str, scenario: &Scenario, metres: f64) -> Drive {
    Drive::record(&mut trial(spec, scenario), metres)
}

fn turned(seed: u64) -> Scenario {
    Scenario {
        seed,
        turn: 0.4,
        ..Scenario::default()
    }
}

#[test]
fn the_timing_is_learnt_from_the_ranges_whatever_the_message_claims() {
    for (reversed_sweep, is_mirrored, sweep, middle, seconds) in [
        (true, false, "reversed", -0.1, 0.2),
        (true, true, "forward", -0.1, 0.2),
        (false, false, "unknown", 0.0, 0.0),
    ] {
        let scenario = Scenario {
            reversed_sweep,
            scan_rate: 5.0,
            ..turned(1)
        };
        let mut scans = drive("rooms:12,8", &scenario, 30.0).scans;
        for (scan, _) in &mut scans {
            scan.time_increment = 3e-5;
            if is_mirrored {
                scan.ranges.reverse();
                (scan.angle_min, scan.angle_max) = (scan.angle_max, scan.angle_min);
                scan.angle_increment *= -1.0;
            }
        }
        let folder = Folder::new();
        folder.write("run.mcap", bag_of(&scans));
        let report = folder.run("map run.mcap --json").json(0);
        assert_eq!(
            (&report["sweep"], &report["timing_learnt"]),
            (&sweep.into(), &true.into())
        );
        for (key, truth) in [("sweep_middle", middle), ("sweep_seconds", seconds)] {
            assert!(
                (report[key].as_f64().unwrap() - truth).abs() < 0.02,
                "{report}"
            );
        }
    }
}

#[test]
fn a_robot_that_has_not_turned_has_no_timing() {
    let scenario = Scenario {
        reversed_sweep: true,
        ..turned(0)
    };
    let mut standing = trial("rooms:12,8", &scenario).robot;
    let scans = (0..100).map(|_| {
        standing.drive(Default::default());
        (standing.scan(), standing.odometry())
    });
    let folder = Folder::new();
    folder.write("run.mcap", bag_of(&scans.collect::<Vec<_>>()));
    let report = folder.run("map run.mcap --json").json(0);
    assert_eq!(
        (&report["timing_learnt"], &report["keyframes"]),
        (&false.into(), &1.into())
    );
}

#[test]
fn a_loop_too_long_for_dead_reckoning_is_found_by_a_search() {
    let scenario = Scenario {
        reach: 4.0,
        ..turned(0)
    };
    let drive = drive("corridors:30,20", &scenario, 130.0);
    let mapped = map(&drive.scans);
    let error = worst_error(&mapped.poses, &drive.truth);
    assert!(mapped.loops >= 1 && error < 0.5, "{} {error}", mapped.loops);
}

#[test]
fn one_aisle_is_not_taken_for_the_next() {
    for seed in 0..2 {
        let scenario = Scenario {
            field_of_view: PI,
            beams: 181,
            slips: 2.0,
            ..turned(seed)
        };
        let drive = drive("racks:24,16", &scenario, 200.0);
        let error = worst_error(&map(&drive.scans).poses, &drive.truth);
        assert!(error < 0.5, "{seed}: {error}");
    }
}

#[test]
fn keyframes_follow_the_floor_and_not_the_length_of_the_drive() {
    let scans = drive("rooms:8,6", &turned(0), 240.0).scans;
    let [short, long] = [4, 1].map(|share| map(&scans[..scans.len() / share]).keyframes);
    assert!(long < 2 * short, "{short} {long}");
}

#[test]
fn after_a_gap_and_a_reset_of_the_odometry_the_robot_is_found_again() {
    let mut drive = drive("rooms:16,12", &turned(2), 120.0);
    let cut = drive.scans.len() * 2 / 3;
    let [from, to] = [cut, cut + 300].map(|index| drive.truth[&drive.scans[index].0.stamp]);
    assert!(
        (from.x - to.x).hypot(from.y - to.y) > 2.0,
        "the robot moves in the gap"
    );
    drive.scans.drain(cut..cut + 300);
    let zero = drive.scans[cut].1;
    for (_, odometry) in &mut drive.scans[cut..] {
        *odometry = relative(zero, *odometry);
    }
    let mapped = map(&drive.scans);
    assert_eq!(mapped.left_out, []);
    assert!(worst_error(&mapped.poses, &drive.truth) < 0.1);
}

#[test]
fn scans_from_another_building_are_left_out_and_named() {
    let mut scans = drive("rooms:16,12", &turned(0), 60.0).scans;
    let (count, later) = (
        scans.len(),
        scans[scans.len() - 1].0.stamp + Duration::from_secs(20),
    );
    let elsewhere = drive("hall:16,12", &turned(1), 15.0).scans;
    let delayed = |(scan, odometry): &(Scan, Pose)| {
        (
            Scan {
                stamp: scan.stamp + later,
                ..scan.clone()
            },
            *odometry,
        )
    };
    scans.extend(elsewhere.iter().map(delayed));
    let folder = Folder::new();
    folder.write("run.mcap", bag_of(&scans));
    let run = folder.run("map run.mcap --json");
    assert_eq!(run.json(0)["scans_used"], count);
    let warning = format!(
        "left out {} scans from {:.1} to",
        elsewhere.len(),
        later.as_secs_f64()
    );
    assert!(
        run.stderr.contains(&warning) && run.stderr.contains("was lost"),
        "{run:?}"
    );
}
