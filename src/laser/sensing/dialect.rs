//! How a laser's driver writes its scans, learnt from the scans themselves.
//!
//! For no return, drivers write +∞, NaN, 0, a negative number, a small code or their greatest
//! range. Some crop a scan to its first and last return, and many declare more reach than they
//! have. All of that is translated to REP 117, so that nothing after this has to know.

use std::f64::consts::TAU;

use super::Scan;
use super::clean_scan::MAX_REACH;
use super::scan::LEAST_REACH;

/// Ranges under this many metres are codes, such as a Hokuyo's 0.019.
const SMALLEST_RANGE: f64 = 0.03;
/// Equal ranges over this many radians, 12°, are an opening and not just lost beams.
const OPENING: f64 = 0.2;
/// A laser keeps to REP 117 once its openings have had this many more beams of +∞ than of all other
/// codes. That is a few seconds of an open door.
const CONVINCING: i64 = 1000;
/// Two returns in a row confirm each other if the nearer is at least this share of the farther, as
/// on a wall that beams 1° apart meet at 4°.
const CONFIRMING: f32 = 0.75;
/// The reach lies this many metres beyond the farthest return, which must still count as one.
const REACH_SLACK: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
enum Writing {
    Return,
    TooClose,
    /// +∞, or a range beyond all that is used.
    Infinity,
    /// Either no return or an error.
    Code,
}

#[derive(Debug, Default)]
pub(super) struct Dialect {
    /// The least and the greatest angle of any beam so far.
    field: Option<(f64, f64)>,
    /// A range that the laser writes for all that is farther.
    ceiling: Option<f32>,
    /// The farthest confirmed return.
    farthest: f32,
    /// By how many beams +∞ leads the other codes in openings, until that is `CONVINCING`.
    infinity_lead: i64,
}

impl Dialect {
    /// Returns `scan` uncropped, with +∞ for each beam that is silent, NaN for each error, and the
    /// laser's true reach as `range_max`.
    pub(super) fn translate(&mut self, scan: &Scan) -> Scan {
        let mut read = self.uncropped(scan);
        self.learn(&read);
        let code = match self.infinity_lead >= CONVINCING {
            true => f32::NAN,
            false => f32::INFINITY,
        };
        for range in &mut read.ranges {
            *range = match self.writing(*range, scan) {
                Writing::Return | Writing::TooClose => *range,
                Writing::Infinity => f32::INFINITY,
                Writing::Code => code,
            };
        }
        let reach = (f64::from(self.farthest) + REACH_SLACK).max(LEAST_REACH);
        read.range_max = scan.range_max.min(reach);
        read
    }

    fn writing(&self, range: f32, scan: &Scan) -> Writing {
        let metres = f64::from(range);
        if range == f32::NEG_INFINITY {
            Writing::TooClose
        } else if metres >= scan.range_max.min(MAX_REACH) || Some(range) == self.ceiling {
            Writing::Infinity
        } else if metres >= scan.range_min.max(SMALLEST_RANGE) {
            Writing::Return
        } else {
            Writing::Code
        }
    }

    /// Pads `scan` with NaN to the widest field that the laser has shown.
    fn uncropped(&mut self, scan: &Scan) -> Scan {
        let step = scan.angle_increment;
        let last = scan.angle_min + step * (scan.ranges.len() - 1) as f64;
        let own = (scan.angle_min.min(last), scan.angle_min.max(last));
        let widest = self
            .field
            .map(|(low, high)| (low.min(own.0), high.max(own.1)));
        let is_one_turn = |(low, high): &(f64, f64)| high - low < TAU + 2.0 * step.abs();
        let (low, high) = *self.field.insert(widest.filter(is_one_turn).unwrap_or(own));
        let mut missing = [own.0 - low, high - own.1].map(|gap| (gap / step.abs()) as usize);
        if step < 0.0 {
            missing.reverse();
        }
        let [before, after] = missing.map(|count| std::iter::repeat_n(f32::NAN, count));
        Scan {
            angle_min: scan.angle_min - step * missing[0] as f64,
            ranges: before
                .chain(scan.ranges.iter().copied())
                .chain(after)
                .collect(),
            ..*scan
        }
    }

    fn learn(&mut self, scan: &Scan) {
        let is_opening = |run: &&[f32]| run.len() as f64 * scan.angle_increment.abs() > OPENING;
        let equal_runs = scan.ranges.chunk_by(|a, b| a.to_bits() == b.to_bits());
        for run in equal_runs.filter(is_opening) {
            let lead = match self.writing(run[0], scan) {
                Writing::Infinity => run.len() as i64,
                Writing::Code => -(run.len() as i64),
                Writing::Return if run[0] >= self.farthest.max(LEAST_REACH as f32) => {
                    self.ceiling = Some(run[0]);
                    0
                }
                _ => 0,
            };
            if self.infinity_lead < CONVINCING {
                self.infinity_lead += lead;
            }
        }
        let is_return = |range: &&f32| self.writing(**range, scan) == Writing::Return;
        let returns: Vec<f32> = scan.ranges.iter().filter(is_return).copied().collect();
        let pairs = returns
            .windows(2)
            .map(|pair| (pair[0].min(pair[1]), pair[0].max(pair[1])));
        let confirmed = pairs.filter_map(|(near, far)| (near > CONFIRMING * far).then_some(far));
        self.farthest = confirmed.fold(self.farthest, f32::max);
        self.ceiling.take_if(|ceiling| *ceiling < self.farthest);
    }
}
