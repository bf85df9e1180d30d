//! What the stamps of scans and odometry show, without any motion.

use std::collections::VecDeque;
use std::time::Duration;

use crate::laser::Finding;
use crate::laser::sensing::seconds_between;

/// A rate or a lag is the median of this many values, so that a hiccup changes nothing.
const VALUES: usize = 7;
/// The least rate of the odometry in Hz, unless it keeps up with the scans. Slower readings would
/// have to be extrapolated too far.
const MIN_ODOMETRY_RATE: f64 = 3.0;
/// The odometry keeps up with the scans at this share of their rate.
const KEEPING_UP: f64 = 0.8;
/// Stamps stand still if this many readings in a row have the same, for this many seconds of scans.
const STANDSTILL: (u32, f64) = (3, 1.0);
/// The seconds by which the newest odometry is ahead of a scan when both have one clock: from a
/// period of a slow odometry behind, to a slow sweep and its transport ahead.
const USUAL_LAG: (f64, f64) = (-0.25, 0.4);
/// Clocks may differ by this many seconds.
const MAX_OFFSET: f64 = 1.0;

#[derive(Debug, Default)]
struct Median(VecDeque<f64>);

impl Median {
    fn add(&mut self, value: f64) {
        self.0.truncate(VALUES - 1);
        self.0.push_front(value);
    }

    /// `None` until the values can outvote one another.
    fn get(&self) -> Option<f64> {
        let mut values = Vec::from(self.0.clone());
        values.sort_by(f64::total_cmp);
        (values.len() > VALUES / 2).then(|| values[values.len() / 2])
    }
}

#[derive(Debug, Default)]
pub(in crate::laser::driver) struct Streams {
    odometry: Option<Duration>,
    scan: Option<Duration>,
    odometry_periods: Median,
    scan_periods: Median,
    /// By how many seconds the newest odometry was ahead of each first scan after it.
    lags: Median,
    has_new_odometry: bool,
    /// The readings and the seconds of scans since the odometry's stamp last changed.
    standstill: (u32, f64),
    /// For how many scans in a row there has been a `fault`.
    pub(super) faulty_scans: u32,
}

impl Streams {
    pub(in crate::laser::driver) fn note_odometry(&mut self, stamp: Duration) {
        let period = self
            .odometry
            .replace(stamp)
            .map(|last| seconds_between(last, stamp));
        if period == Some(0.0) {
            self.standstill.0 = self.standstill.0.saturating_add(1);
            return;
        }
        (self.has_new_odometry, self.standstill) = (true, (0, 0.0));
        period
            .filter(|&period| period > 0.0)
            .inspect(|&period| self.odometry_periods.add(period));
    }

    pub(super) fn note_scan(&mut self, stamp: Duration) {
        let period = self
            .scan
            .replace(stamp)
            .map(|last| seconds_between(last, stamp));
        if let Some(period) = period.filter(|&period| period > 0.0) {
            self.scan_periods.add(period);
            self.standstill.1 += period;
            if let Some(newest) = self.odometry.filter(|_| self.has_new_odometry) {
                self.lags.add(seconds_between(stamp, newest));
            }
        }
        self.has_new_odometry = false;
        self.faulty_scans = self
            .fault()
            .map_or(0, |_| self.faulty_scans.saturating_add(1));
    }

    /// The rates of the scans and of the odometry, in Hz.
    pub(super) fn rates(&self) -> Option<[f64; 2]> {
        Some([self.scan_periods.get()?, self.odometry_periods.get()?].map(f64::recip))
    }

    /// By how many seconds the newest odometry is ahead of a scan.
    pub(super) fn lag(&self) -> Option<f64> {
        self.lags.get()
    }

    /// The lag, if scans are from the odometry's future even with `offset`. No delay explains that.
    pub(super) fn lead_beyond(&self, offset: f64) -> Option<f64> {
        self.lag().filter(|lag| lag - offset < USUAL_LAG.0)
    }

    /// What keeps the robot from driving, if anything.
    pub(in crate::laser::driver) fn fault(&self) -> Option<Finding> {
        let usable_lags = USUAL_LAG.0 - MAX_OFFSET..USUAL_LAG.1 + MAX_OFFSET;
        let is_slow =
            |&[scans, odometry]: &[f64; 2]| odometry < MIN_ODOMETRY_RATE.min(KEEPING_UP * scans);
        if self.standstill.0 >= STANDSTILL.0 && self.standstill.1 > STANDSTILL.1 {
            Some(Finding::standing_stamps(self.odometry?))
        } else if let Some(lag) = self.lag().filter(|lag| !usable_lags.contains(lag)) {
            Some(Finding::different_clocks(lag))
        } else {
            let rates = self.rates().filter(is_slow)?;
            Some(Finding::slow_odometry(rates[1]))
        }
    }
}
