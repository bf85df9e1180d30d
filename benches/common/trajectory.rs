//! Measures of an estimated path. The tests use them too.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::time::Duration;

use binocular_explorer::laser::Pose;

/// The pose of `to` in the frame of `from`.
pub fn relative(from: Pose, to: Pose) -> Pose {
    let ((sin, cos), x, y) = (from.yaw.sin_cos(), to.x - from.x, to.y - from.y);
    Pose {
        x: cos * x + sin * y,
        y: cos * y - sin * x,
        yaw: (to.yaw - from.yaw + PI).rem_euclid(TAU) - PI,
    }
}

/// The mean error in metres and degrees over the lines `t1 t2 x y z roll pitch yaw` of `relations`,
/// by Kümmerle et al. (2009). Every scan that they name must have a pose.
pub fn relation_errors(relations: &str, poses: &[(Duration, Pose)]) -> [f64; 2] {
    let by_stamp: HashMap<u128, Pose> = poses
        .iter()
        .map(|(at, pose)| (at.as_micros(), *pose))
        .collect();
    let (mut sums, count) = ([0.0; 2], relations.lines().count() as f64);
    for line in relations.lines() {
        let numbers: Vec<f64> = line.split_whitespace().flat_map(str::parse).collect();
        let [from, to] = [0, 1].map(|end| by_stamp[&((numbers[end] * 1e6).round() as u128)]);
        let (x, y, yaw) = (numbers[2], numbers[3], numbers[7]);
        let error = relative(Pose { x, y, yaw }, relative(from, to));
        sums = [
            sums[0] + error.x.hypot(error.y),
            sums[1] + error.yaw.abs().to_degrees(),
        ];
    }
    sums.map(|sum| sum / count)
}

/// The largest distance from one of `poses` to the `truth` at its stamp, after the best rigid fit.
pub fn worst_error(poses: &[(Duration, Pose)], truth: &HashMap<Duration, Pose>) -> f64 {
    let centred = |points: Vec<Pose>| -> Vec<[f64; 2]> {
        let mean = |of: fn(&Pose) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let (x, y) = (mean(|point| point.x), mean(|point| point.y));
        points
            .iter()
            .map(|point| [point.x - x, point.y - y])
            .collect()
    };
    let found = centred(poses.iter().map(|(_, pose)| *pose).collect());
    let truth = centred(poses.iter().map(|(stamp, _)| truth[stamp]).collect());
    let pairs = || found.iter().zip(&truth);
    let along: f64 = pairs().map(|(a, b)| a[0] * b[0] + a[1] * b[1]).sum();
    let across: f64 = pairs().map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    let (sin, cos) = across.atan2(along).sin_cos();
    let errors = pairs()
        .map(|(a, b)| (cos * a[0] - sin * a[1] - b[0]).hypot(sin * a[0] + cos * a[1] - b[1]));
    errors.fold(0.0, f64::max)
}
