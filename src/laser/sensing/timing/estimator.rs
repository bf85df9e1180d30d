//! Picks the pairs of scans that show the timing, and combines what they measure.

use std::collections::VecDeque;
use std::time::Duration;

use nalgebra::{Matrix2, Vector2};

use super::pair::{Measurement, Sample, measure};
use crate::laser::sensing::Scan;
use crate::laser::sensing::odometry::OdometryLog;
use crate::laser::sensing::sweep::Timing;

/// Scans are sampled at most this often, which is just above the 5 Hz of the slowest stock laser.
const SAMPLE_PERIOD: Duration = Duration::from_millis(180);
/// A stock base changes its rate of turning fully within this time, and its odometry errs little.
const PAIR_GAP: Duration = Duration::from_millis(700);
/// A scan is measured this long after its stamp, when the odometry covers its sweep.
const DELAY: Duration = Duration::from_millis(500);
/// The least change of the rate of turning, in rad/s. Over a sweep of 0.1 s, it moves a wall at 3 m
/// by the noise of a surfel.
const MIN_RATE_CHANGE: f64 = 0.1;
/// The middles, in seconds, from which a measurement starts. Each reaches about 0.2 s to both
/// sides.
const STARTS: [f64; 3] = [0.0, -0.3, 0.3];
/// One sweep differs from the next by this many seconds, as the stamps of real lasers jitter.
const JITTER: f64 = 0.015;
/// The timing is known from this many measurements, so that one wrong one is outvoted.
const MIN_MEASUREMENTS: usize = 5;
/// The timing is known once its standard error is under this many seconds. At 1 rad/s that is a
/// degree, the width of a beam.
const MAX_ERROR: f64 = 0.017;
/// This many measurements bring the error to a few milliseconds, and then the work stops.
const ENOUGH: usize = 100;
/// A value counts only beyond this many standard errors, and beyond `JITTER`.
const SIGNIFICANT: f64 = 3.0;

#[derive(Debug)]
pub(crate) enum TimingEstimator {
    Learning(Evidence),
    Settled(Timing),
}

#[derive(Debug, Default)]
pub(crate) struct Evidence {
    /// The samples that still wait for their odometry, oldest first.
    waiting: VecDeque<Sample>,
    /// The samples before those.
    past: VecDeque<Sample>,
    measurements: Vec<Measurement>,
    known: Option<Timing>,
}

impl Default for TimingEstimator {
    fn default() -> Self {
        Self::Learning(Evidence::default())
    }
}

impl TimingEstimator {
    pub(crate) fn known(&self) -> Option<Timing> {
        match self {
            Self::Learning(evidence) => evidence.known,
            Self::Settled(timing) => Some(*timing),
        }
    }

    /// Hits within the radius `body` are the robot's own parts.
    pub(crate) fn learn(&mut self, scan: &Scan, body: f64, odometry: &OdometryLog) {
        let Self::Learning(evidence) = self else {
            return;
        };
        evidence.add(scan, body, odometry);
        if evidence.measurements.len() == ENOUGH {
            match evidence.known {
                Some(timing) => *self = Self::Settled(timing),
                None => drop(evidence.measurements.drain(..ENOUGH / 2)),
            }
        }
    }
}

impl Evidence {
    fn add(&mut self, scan: &Scan, body: f64, odometry: &OdometryLog) {
        match self
            .waiting
            .back()
            .map(|last| scan.stamp.checked_sub(last.stamp))
        {
            Some(Some(gap)) if gap < SAMPLE_PERIOD => return,
            // The clock was set back.
            Some(None) => (self.waiting, self.past) = Default::default(),
            _ => {}
        }
        self.waiting.push_back(Sample::of(scan, body));
        let is_ready = |oldest: &Sample| scan.stamp - oldest.stamp >= DELAY;
        if !self.waiting.front().is_some_and(is_ready) {
            return;
        }
        self.past.extend(self.waiting.pop_front());
        let later = self.past[self.past.len() - 1].stamp;
        let is_far_enough = |sample: &Sample| later - sample.stamp >= PAIR_GAP;
        if let Some(earlier) = self.past.iter().rposition(is_far_enough) {
            self.past.drain(..earlier);
            if let Some(measurement) = self.measure_ends(odometry) {
                self.measurements.push(measurement);
                self.known = combine(&self.measurements).or(self.known);
            }
        }
    }

    /// Measures on the first and the last of the past samples.
    fn measure_ends(&self, odometry: &OdometryLog) -> Option<Measurement> {
        let pair = [self.past.front()?, self.past.back()?];
        let around = Timing {
            duration: 2.0 * SAMPLE_PERIOD.as_secs_f64(),
            middle: self.known.unwrap_or_default().middle,
        };
        let rate = |sample: &Sample| {
            let motion = around.motion(sample.stamp, odometry)?;
            Some((motion.at(1.0).yaw - motion.at(0.0).yaw) / around.duration)
        };
        if (rate(pair[0])? - rate(pair[1])?).abs() < MIN_RATE_CHANGE {
            return None;
        }
        let duration = 0.0;
        let starts = match self.known {
            Some(known) => vec![known],
            None => STARTS.map(|middle| Timing { duration, middle }).to_vec(),
        };
        let found = starts
            .into_iter()
            .filter_map(|start| measure(pair, odometry, start));
        found.max_by(|a, b| a.score.total_cmp(&b.score))
    }
}

/// The robust mean of `measurements`, if it is exact enough.
fn combine(measurements: &[Measurement]) -> Option<Timing> {
    if measurements.len() < MIN_MEASUREMENTS {
        return None;
    }
    let mut mean = Vector2::from_fn(|row, _| {
        let mut values: Vec<f64> = measurements.iter().map(|one| one.value[row]).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    });
    let mut covariance = Matrix2::zeros();
    for _ in 0..MIN_MEASUREMENTS {
        let (mut total, mut sum) = (Matrix2::zeros(), Vector2::zeros());
        for one in measurements {
            let information =
                (one.covariance + Matrix2::identity() * JITTER.powi(2)).try_inverse()?;
            let offset = one.value - mean;
            let weight = 1.0 / (1.0 + offset.dot(&(information * offset)) / SIGNIFICANT.powi(2));
            total += information * weight;
            sum += information * one.value * weight;
        }
        covariance = total.try_inverse()?;
        mean = covariance * sum;
    }
    let errors = covariance.diagonal().map(f64::sqrt);
    let [middle, duration] = [0, 1].map(|row| {
        let is_significant = mean[row].abs() > JITTER.max(SIGNIFICANT * errors[row]);
        if is_significant { mean[row] } else { 0.0 }
    });
    (errors.max() < MAX_ERROR).then_some(Timing { duration, middle })
}
