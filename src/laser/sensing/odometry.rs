//! The recent odometry, so that a scan can be given the pose of its own moment.

use std::collections::VecDeque;
use std::time::Duration;

use crate::plane::{Frame, Pose};

/// Readings are kept for this long, up to `MAX_READINGS` of them.
const KEPT: Duration = Duration::from_secs(3);
const MAX_READINGS: usize = 4096;
/// A pose is extrapolated at most this many seconds from a reading.
const STALE: f64 = 0.3;
/// A speed is taken over at least this many seconds, since stamps jitter.
const SPEED_SPAN: f64 = 0.05;

#[derive(Debug, Default)]
pub(crate) struct OdometryLog {
    /// In ascending order of their stamps.
    readings: VecDeque<(Duration, Frame)>,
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
        newest.is_some_and(|newest| stamp.saturating_sub(newest.0).as_secs_f64() > STALE)
    }

    /// The pose at `stamp`, and the velocity as a change of pose per second in the robot's frame.
    pub(crate) fn at(&self, stamp: Duration) -> Option<(Frame, Pose)> {
        let since = |then: Duration| match stamp.checked_sub(then) {
            Some(age) => age.as_secs_f64(),
            None => -(then - stamp).as_secs_f64(),
        };
        let after = self.readings.partition_point(|reading| reading.0 < stamp);
        let last = after.min(self.readings.len().checked_sub(1)?);
        let (then, pose) = self.readings[last];
        let age = since(then);
        if age.abs() > STALE {
            return None;
        }
        let mut earlier = self.readings.range(..last).rev();
        let start = earlier.find(|reading| since(reading.0) - age >= SPEED_SPAN);
        let rate = start.map_or(Pose::default(), |(earlier, start)| {
            scaled(
                Pose::of(&start.inv_mul(&pose)),
                1.0 / (since(*earlier) - age),
            )
        });
        Some((pose * scaled(rate, age).frame(), rate))
    }
}

pub(super) fn scaled(pose: Pose, factor: f64) -> Pose {
    let [x, y, yaw] = [pose.x, pose.y, pose.yaw].map(|value| value * factor);
    Pose { x, y, yaw }
}
