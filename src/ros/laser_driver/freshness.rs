//! Tells whether scans and odometry are recent enough to drive by.
//!
//! Scans age by the robot's time: the stamp of the newest odometry, plus the steady time since that
//! arrived. So their limits hold in a fast or slow simulation, with or without `/clock`. The
//! odometry itself ages by the steady clock.

use std::time::Duration;

/// A sensor that is silent for longer than this stops the robot. At 0.3 m/s the robot drives 0.12 m
/// in this time, and brakes in 0.09 m more at 0.5 m/s².
const STALE_AFTER: Duration = Duration::from_millis(400);
/// How far a scan's stamp may lag behind the odometry's. A scan bears the time of its first beam,
/// so that of a 5 Hz laser is already 0.2 s old when it arrives.
const MAX_SCAN_LAG: Duration = Duration::from_millis(600);

#[derive(Default)]
pub(super) struct Freshness {
    /// The newest odometry's stamp, and the steady time at which it came.
    odometry: Option<(Duration, Duration)>,
    /// The robot's time at which the last scan came.
    scan: Option<Duration>,
}

impl Freshness {
    /// Odometry that repeats its stamp is frozen, and does not count as new.
    pub(super) fn note_odometry(&mut self, stamp: Duration, now: Duration) {
        if self.odometry_stamp() != Some(stamp) {
            self.odometry = Some((stamp, now));
        }
    }

    pub(super) fn note_scan(&mut self, now: Duration) {
        self.scan = self.robot_time(now);
    }

    pub(super) fn has_scan(&self) -> bool {
        self.scan.is_some()
    }

    pub(super) fn odometry_stamp(&self) -> Option<Duration> {
        self.odometry.map(|(stamp, _)| stamp)
    }

    pub(super) fn odometry_age(&self, now: Duration) -> Option<Duration> {
        self.odometry.map(|(_, came)| now.saturating_sub(came))
    }

    /// The robot's time since the last scan. If the clock jumps back, that scan counts as old too.
    pub(super) fn scan_age(&self, now: Duration) -> Option<Duration> {
        Some(self.robot_time(now)?.abs_diff(self.scan?))
    }

    pub(super) fn is_odometry_stale(&self, now: Duration) -> bool {
        self.odometry_age(now).is_none_or(|age| age > STALE_AFTER)
    }

    pub(super) fn is_scan_stale(&self, now: Duration) -> bool {
        self.scan_age(now).is_none_or(|age| age > STALE_AFTER)
    }

    /// The seconds by which a scan with this stamp lags, if it is too old to steer by. Until the
    /// clocks' `offset` is measured, any lag may be that.
    pub(super) fn lateness(&self, stamp: Duration, offset: Option<f64>) -> Option<f64> {
        let lag = self.odometry_stamp()?.as_secs_f64() - stamp.as_secs_f64() - offset?;
        (lag > MAX_SCAN_LAG.as_secs_f64()).then_some(lag)
    }

    pub(super) fn robot_time(&self, now: Duration) -> Option<Duration> {
        Some(self.odometry_stamp()? + self.odometry_age(now)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The robot's milliseconds until scans count as stale, if odometry is stamped 20 ms apart.
    fn stale_after(steady_ms_per_odometry: u64) -> u64 {
        let mut freshness = Freshness::default();
        let ms = Duration::from_millis;
        let is_stale = |tick: &u64| {
            let now = ms(tick * steady_ms_per_odometry);
            freshness.note_odometry(ms(5000 + 20 * tick), now);
            if *tick == 0 {
                freshness.note_scan(now);
            }
            freshness.is_scan_stale(now)
        };
        20 * (0..1000).find(is_stale).unwrap()
    }

    #[test]
    fn scans_go_stale_by_the_robots_time_however_fast_that_runs() {
        assert_eq!([1, 20, 200].map(stale_after), [420; 3]);
    }

    #[test]
    fn odometry_that_repeats_its_stamp_is_stale() {
        let mut freshness = Freshness::default();
        for second in 0..2 {
            freshness.note_odometry(Duration::from_secs(7), Duration::from_secs(second));
        }
        assert!(freshness.is_odometry_stale(Duration::from_secs(1)));
    }
}
