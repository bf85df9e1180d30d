//! The tracker and the search for loops on a real robot's recording.
//!
//! The data is Dirk Hähnel's run through the Intel Research Lab, from the Radish data set (CC BY).

use binocular_explorer::laser::{Pose, Scan};
use binocular_explorer::laser_sim::Playback;

use crate::common::shared;

struct Row {
    scan: Scan,
    odometry: Pose,
    reference: Pose,
}

fn recording() -> Option<Vec<Row>> {
    let path = shared::shared_world("../recordings/intel.csv")?;
    let rows = csv::Reader::from_path(path).unwrap().into_deserialize();
    let row = |numbers: Vec<f64>| {
        let pose = |at: usize| Pose {
            x: numbers[at],
            y: numbers[at + 1],
            yaw: numbers[at + 2],
        };
        let scan = Scan {
            angle_min: -90_f64.to_radians(),
            angle_max: 89_f64.to_radians(),
            angle_increment: 1_f64.to_radians(),
            range_max: 81.0,
            ranges: numbers[7..].iter().map(|&range| range as f32).collect(),
            ..Scan::default()
        };
        Row {
            scan,
            odometry: pose(1),
            reference: pose(4),
        }
    };
    Some(rows.map(Result::unwrap).map(row).collect())
}

/// The pose of `to` in the frame of `from`.
fn relative(from: Pose, to: Pose) -> Pose {
    let ((sin, cos), x, y) = (from.yaw.sin_cos(), to.x - from.x, to.y - from.y);
    Pose {
        x: cos * x + sin * y,
        y: cos * y - sin * x,
        yaw: to.yaw - from.yaw,
    }
}

fn apart(a: Pose, b: Pose) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// The median and the 95th percentile of the error in relative position after `metres`.
fn errors(rows: &[Row], poses: &[Pose], metres: f64) -> [f64; 2] {
    let mut driven = vec![0.0];
    for pair in rows.windows(2) {
        driven.push(driven[driven.len() - 1] + apart(pair[0].reference, pair[1].reference));
    }
    let error = |from: usize| {
        let to = driven.partition_point(|&so_far| so_far < driven[from] + metres);
        let truth = relative(rows[from].reference, rows.get(to)?.reference);
        Some(apart(truth, relative(poses[from], poses[to])))
    };
    let mut errors: Vec<f64> = (0..rows.len()).filter_map(error).collect();
    errors.sort_by(f64::total_cmp);
    [50, 95].map(|percent| errors[errors.len() * percent / 100])
}

#[test]
fn the_tracker_is_at_least_as_good_as_plain_icp() {
    let Some(rows) = recording() else { return };
    let odometry: Vec<Pose> = rows.iter().map(|row| row.odometry).collect();
    assert!(
        (errors(&rows, &odometry, 10.0)[0] - 2.1).abs() < 0.1,
        "the measure is the published one"
    );

    let mut playback = Playback::default();
    let track = |row: &Row| playback.track(&row.scan, row.odometry).unwrap();
    let poses: Vec<Pose> = rows.iter().map(track).collect();
    let found = [10.0, 40.0].map(|metres| errors(&rows, &poses, metres));
    println!("errors after 10 m and 40 m: {found:.3?}");
    for (found, plain) in found.as_flattened().iter().zip([0.07, 0.24, 0.28, 0.77]) {
        assert!(*found <= plain, "{found} against {plain}");
    }
}

#[test]
fn the_reference_bears_out_the_loops_that_are_proposed() {
    let Some(rows) = recording() else { return };
    let mut playback = Playback::default();
    let propose = |row: &Row| playback.look_for_loop(&row.scan, row.odometry).unwrap();
    let loops: Vec<_> = rows.iter().filter_map(propose).collect();
    let right = loops.iter().filter(|proposed| {
        let [earlier, later] = proposed.scans.map(|scan| rows[scan].reference);
        let truth = relative(later, earlier);
        apart(truth, proposed.pose) < 0.3 && (truth.yaw - proposed.pose.yaw).cos() > 0.1_f64.cos()
    });
    let right = right.count();
    println!("{right} of {} loops are borne out", loops.len());
    assert!(
        loops.len() >= 8 && 10 * right >= 9 * loops.len(),
        "{right} of {}",
        loops.len()
    );
}
