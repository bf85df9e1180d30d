//! Recordings of real robots. The logs are from the Radish data set (CC BY 3.0).

use std::process::Command;
use std::time::Duration;

use binocular_explorer::laser::{Pose, Scan};

use super::drive::{map, map_file};
use super::trajectory;
use crate::common::binocular::Run;
use crate::common::shared::shared_world;

#[test]
fn the_errors_on_public_logs_are_within_those_published_for_cartographer() {
    let Some(folder) = shared_world("../recordings/radish") else {
        return;
    };
    for (name, most) in [("intel", [0.0229, 0.453]), ("aces", [0.0375, 0.373])] {
        let mapped = map_file(&folder.join(format!("{name}.clf.bz2"))).unwrap();
        let relations = std::fs::read_to_string(folder.join(format!("{name}.relations"))).unwrap();
        let errors = trajectory::relation_errors(&relations, &mapped.poses);
        assert!(
            errors[0] <= most[0] && errors[1] <= most[1],
            "{name}: {errors:?}"
        );
    }
}

/// The middles were measured by another method, from the gaps between scans placed by odometry.
#[test]
fn real_bags_are_used_whole_and_show_the_timing_of_their_lasers() {
    let Some(folder) = shared_world("../recordings/bags") else {
        return;
    };
    for (name, option, metres, sweep, middle) in [
        ("tb4_rplidar", None, 8.0, "reversed", Some(-0.10)),
        ("tb3_lds01", None, 57.0, "reversed", Some(-0.08)),
        (
            "tb3_lds02",
            Some("--mount=-0.032,0,0"),
            7.0,
            "reversed",
            Some(-0.04),
        ),
        ("neato", None, 5.0, "forward", Some(-0.24)),
        ("raspimouse_urg", None, 20.0, "forward", None),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_binocular"));
        command
            .args(["map", "--json"])
            .arg(folder.join(name))
            .args(option);
        let report = Run::of(&mut command).json(0);
        let number = |key: &str| report[key].as_f64().unwrap();
        assert!(
            number("scans_used") >= 0.95 * number("scans"),
            "{name}: {report}"
        );
        assert!(
            (number("metres") / metres - 1.0).abs() < 0.2,
            "{name}: {report}"
        );
        assert_eq!(report["sweep"], sweep, "{name}");
        let is_near = |middle: f64| (number("sweep_middle") - middle).abs() < 0.02;
        assert!(middle.is_none_or(is_near), "{name}: {report}");
    }
}

/// Against the file's own SLAM result, plain point-to-line ICP errs by the bound after only 40 m.
#[test]
fn a_log_that_was_thinned_to_every_fifteenth_scan_is_still_tracked() {
    let Some(path) = shared_world("../recordings/intel.csv") else {
        return;
    };
    let (mut scans, mut reference) = (Vec::new(), Vec::new());
    for (second, row) in (0..).zip(csv::Reader::from_path(path).unwrap().deserialize()) {
        let row: Vec<f64> = row.unwrap();
        let pose = |at: usize| Pose {
            x: row[at],
            y: row[at + 1],
            yaw: row[at + 2],
        };
        let scan = Scan {
            stamp: Duration::from_secs(second),
            angle_min: -90_f64.to_radians(),
            angle_increment: 1_f64.to_radians(),
            range_max: 81.0,
            ranges: row[7..].iter().map(|&range| range as f32).collect(),
            ..Scan::default()
        };
        reference.push((scan.stamp, pose(4)));
        scans.push((scan, pose(1)));
    }
    let poses = map(&scans).poses;
    let error = trajectory::worst_error(&poses, &reference.into_iter().collect());
    assert!(
        100 * poses.len() >= 95 * scans.len() && error < 0.77,
        "{} {error}",
        poses.len()
    );
}
