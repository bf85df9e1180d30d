//! The recent odometry, so that a scan can be given the pose of its own moment.

use std::collections::VecDeque;
use std::time::Duration;

use crate::plane::{Frame, Pose, offset_between};

/// Readings are kept for this long, which covers the pairs of scans that show the timing. Up to
/// 800 Hz, that is at most `MAX_READINGS` of them.
const KEPT: Duration = Duration::from_secs(5);
const MAX_READINGS: usize = 4096;
/// A pose is extrapolated at most this many seconds from a reading: one and a half periods of the
/// slowest stock odometry, a Neato's at 5 Hz.
const STALE: f64 = 0.3;
/// A pose is interpolated across a gap of at most this many seconds, as in odometry at 1 Hz.
const LONGEST_GAP: f64 = 1.1;
/// A speed is taken over at least this many seconds, since stamps jitter by a few milliseconds.
const SPEED_SPAN: f64 = 0.05;

/// The seconds from `earlier` to `later`, which are negative if it is the other way round.
pub(crate) fn seconds_between(earlier: Duration, later: Duration) -> f64 {
    later.abs_diff(earlier).as_secs_f64() * if later < earlier { -1.0 } else { 1.0 }
}

#[derive(Debug, Default)]
pub(crate) struct OdometryLog {
    /// In ascending order of their stamps.
    readings: VecDeque<(Duration, Frame)>,
    /// The seconds to add to a scan's stamp, to get the time on the odometry's clock.
    pub(super) offset: f64,
}

impl OdometryLog {
    pub(crate) fn record(&mut self, stamp: Duration, pose: Pose) {
        if !pose.is_finite() {
            return;
        }
        let readings = &mut self.readings;
        readings.truncate(readings.partition_point(|reading| reading.0 < stamp));
        readings.push_back((stamp, pose.frame()));
        while readings.len() > MAX_READINGS || stamp - readings[0].0 > KEPT {
            readings.pop_front();
        }
    }

    /// Whether the newest reading is well before `stamp`. If the readings had reached `stamp`, the
    /// clock has been set back.
    pub(crate) fn has_gone_back_from(&self, stamp: Duration) -> bool {
        let newest = self.readings.back();
        newest.is_some_and(|newest| seconds_between(newest.0, stamp) + self.offset > STALE)
    }

    /// The pose at a scan's `stamp`: between the readings around it, or else beyond the nearest.
    pub(crate) fn at(&self, stamp: Duration) -> Option<Frame> {
        let since = |then: Duration| seconds_between(then, stamp) + self.offset;
        let after = self
            .readings
            .partition_point(|reading| since(reading.0) > 0.0);
        let last = after.min(self.readings.len().checked_sub(1)?);
        let (then, pose) = self.readings[last];
        let age = since(then);
        let mut earlier = self.readings.range(..last).rev();
        let start = earlier.find(|reading| since(reading.0) - age >= SPEED_SPAN);
        let start = start.map(|(earlier, start)| (since(*earlier) - age, start));
        let is_between = age < 0.0 && start.is_some_and(|(span, _)| span <= LONGEST_GAP);
        if age.abs() > STALE && !is_between {
            return None;
        }
        let motion = start.map_or(Frame::identity(), |(span, start)| {
            let step = offset_between(start, &pose) * (age / span);
            Frame::new(step.xy(), step.z)
        });
        Some(pose * motion)
    }
}
