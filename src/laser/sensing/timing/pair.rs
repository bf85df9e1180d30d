//! Measures the timing on two scans between which the rate of turning has changed.
//!
//! Each scan is deskewed by the odometry, and the two are aligned by point-to-line ICP. The
//! unknowns are the timing and the odometry's error between the scans. A wrong middle turns one
//! scan against the other, by more than the odometry errs. A wrong duration bends them differently.

use std::f64::consts::TAU;
use std::time::Duration;

use nalgebra::{Matrix2, Matrix5, Vector2, Vector5};

use crate::laser::sensing::odometry::OdometryLog;
use crate::laser::sensing::sweep::Timing;
use crate::laser::sensing::{CleanScan, SAME_FACING, SURFEL_NOISE, Scan, Surfel};
use crate::plane::{Frame, Vector, bearing, left_of, origin};

/// A scan is thinned to this many surfels, since every pair of them is compared.
const MAX_SURFELS: usize = 150;
/// Fewer matched surfels measure nothing. By trial, with a Neato as the sparsest real laser.
const MIN_MATCHED: f64 = 12.0;
/// The search for partners narrows over this many rounds, by half in each until it is all noise.
const ROUNDS: i32 = 10;
/// The radians by which the scans may be turned at first: 0.15 s at 1 rad/s.
const FIRST_TURN: f64 = 0.15;
/// A partner may lie this many metres along the wall, which bridges the gaps between surfels.
const PARTNER_REACH: f64 = 0.3;
/// The standard deviation of odometry over a second or so: in metres or radians, and as a share of
/// the motion. Stock bases err by 1 to 5 %.
const ODOMETRY_ERROR: (f64, f64) = (0.004, 0.04);
/// The standard deviation of the timing before any measurement, in seconds. It only keeps the
/// equations solvable.
const TIMING_PRIOR: f64 = 0.5;
/// Speeds are taken over twice this many seconds, which spans two readings of a slow odometry.
const HALF_SPAN: f64 = 0.05;

/// A scan that is not deskewed.
#[derive(Debug)]
pub(super) struct Sample {
    pub(super) stamp: Duration,
    /// In the robot's frame, each with the share of the message at which its beam stands.
    surfels: Vec<(Surfel, f64)>,
}

/// The middle and the duration of the sweep, and their covariance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measurement {
    pub(super) value: Vector2<f64>,
    pub(super) covariance: Matrix2<f64>,
    /// The number of surfels that matched, less a penalty for straining the odometry.
    pub(super) score: f64,
}

/// A deskewed surfel.
struct Placed {
    surfel: Surfel,
    /// How fast it would move if its beam were taken later.
    velocity: Vector,
    /// From -0.5 at the message's first beam to 0.5 at its last.
    phase: f64,
}

impl Sample {
    pub(super) fn of(scan: &Scan, body: f64) -> Self {
        let clean = CleanScan::of(scan, None, body);
        let (first, surfels) = (scan.heading_at(scan.angle_min), clean.surfels());
        let step = scan.heading_at(scan.angle_min + scan.angle_increment) - first;
        let span = step.abs() * (scan.ranges.len() - 1).max(1) as f64;
        let with_share = |surfel: &Surfel| {
            let turned = (bearing(surfel.point - clean.laser) - first) * step.signum();
            (*surfel, (turned.rem_euclid(TAU) / span).min(1.0))
        };
        let stride = surfels.len().div_ceil(MAX_SURFELS).max(1);
        Self {
            stamp: scan.stamp,
            surfels: surfels.iter().step_by(stride).map(with_share).collect(),
        }
    }

    /// Deskews by `timing`, and moves the result by `frame`.
    fn place(&self, timing: Timing, odometry: &OdometryLog, frame: &Frame) -> Option<Vec<Placed>> {
        let shifted = |seconds: f64| {
            let middle = timing.middle + seconds;
            Timing { middle, ..timing }.motion(self.stamp, odometry)
        };
        let motions = [shifted(-HALF_SPAN)?, shifted(0.0)?, shifted(HALF_SPAN)?];
        let place = |&(surfel, share): &(Surfel, f64)| {
            let [before, at, after] = [0, 1, 2].map(|k| frame * motions[k].at(share).frame());
            Placed {
                surfel: surfel.moved(&at),
                velocity: (after * surfel.point - before * surfel.point) / (2.0 * HALF_SPAN),
                phase: share - 0.5,
            }
        };
        Some(self.surfels.iter().map(place).collect())
    }
}

/// Finds the timing near `start` that fits both scans best.
pub(super) fn measure(
    [earlier, later]: [&Sample; 2],
    odometry: &OdometryLog,
    start: Timing,
) -> Option<Measurement> {
    // All is worked out in the robot's frame at the later stamp.
    let back = odometry
        .at(later.stamp)?
        .inv_mul(&odometry.at(earlier.stamp)?);
    let (metres, radians) = (origin(&back).coords.norm(), back.rotation.angle().abs());
    let [shift, turn] =
        [metres, metres / 2.0 + radians].map(|x| ODOMETRY_ERROR.0 + ODOMETRY_ERROR.1 * x);
    let errors = Vector5::new(shift, shift, turn, TIMING_PRIOR, TIMING_PRIOR);
    let prior = Matrix5::from_diagonal(&errors.map(|error| error.powi(-2)));
    // The odometry's error in x, y and yaw, then the middle and the duration.
    let mut state = Vector5::new(0.0, 0.0, 0.0, start.middle, start.duration);
    let mut found = None;
    for round in 0..ROUNDS {
        let (middle, duration) = (state.w, state.a);
        let timing = Timing { duration, middle };
        let fixed = earlier.place(timing, odometry, &back)?;
        let moving = later.place(timing, odometry, &Frame::new(state.xy(), state.z))?;
        let (mut information, mut gradient, mut matched) = (prior, prior * state, 0.0);
        let leeway = FIRST_TURN * 0.5_f64.powi(round);
        for (slope, error, weight) in moving.iter().filter_map(|one| pair_up(one, &fixed, leeway)) {
            information += slope * slope.transpose() * (weight / SURFEL_NOISE.powi(2));
            gradient += slope * (error * weight / SURFEL_NOISE.powi(2));
            matched += weight;
        }
        let covariance = information.cholesky()?.inverse();
        state -= covariance * gradient;
        found = (matched >= MIN_MATCHED).then(|| Measurement {
            value: Vector2::new(state.w, state.a),
            covariance: covariance.fixed_view::<2, 2>(3, 3).into(),
            score: matched - state.dot(&(prior * state)),
        });
    }
    found
}

/// The slope, error and weight of `one` against its nearest partner, if the scans may still be
/// turned by `leeway` radians.
fn pair_up(one: &Placed, others: &[Placed], leeway: f64) -> Option<(Vector5<f64>, f64, f64)> {
    let Surfel { point, normal } = one.surfel;
    let slack = leeway * point.coords.norm();
    let facing = others
        .iter()
        .filter(|other| other.surfel.normal.dot(&normal) > SAME_FACING);
    let (square, other) = facing
        .map(|other| ((other.surfel.point - point).norm_squared(), other))
        .min_by(|a, b| a.0.total_cmp(&b.0))?;
    let normal = (normal + other.surfel.normal).normalize();
    let error = normal.dot(&(point - other.surfel.point));
    let slope = Vector5::new(
        normal.x,
        normal.y,
        normal.dot(&left_of(point.coords)),
        normal.dot(&(one.velocity - other.velocity)),
        normal.dot(&(one.velocity * one.phase - other.velocity * other.phase)),
    );
    let weight = (1.0 + (error / (2.0 * (SURFEL_NOISE + slack))).powi(2)).powi(-2);
    (square.sqrt() < PARTNER_REACH + 2.0 * slack).then_some((slope, error, weight))
}
