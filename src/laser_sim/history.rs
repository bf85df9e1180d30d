//! The robot's recent poses, since a sweep takes time and a message may come late.

use std::collections::VecDeque;

use crate::plane::Frame;

/// Poses are kept for this many seconds, which covers two sweeps of the slowest laser.
const KEPT: f64 = 1.5;

/// Poses with their seconds, in ascending order. There is always at least one.
pub(super) struct History(VecDeque<(f64, Frame)>);

impl History {
    pub(super) fn new(seconds: f64, pose: Frame) -> Self {
        Self([(seconds, pose)].into())
    }

    pub(super) fn record(&mut self, seconds: f64, pose: Frame) {
        self.0.retain(|entry| entry.0 > seconds - KEPT);
        self.0.push_back((seconds, pose));
    }

    /// Between the nearest poses, or else the first or the last.
    pub(super) fn at(&self, seconds: f64) -> Frame {
        let next = self.0.partition_point(|entry| entry.0 < seconds);
        match (self.0[next.saturating_sub(1)], self.0.get(next)) {
            ((then, from), Some((until, to))) if next > 0 => {
                from.lerp_slerp(to, (seconds - then) / (until - then))
            }
            ((_, pose), _) => pose,
        }
    }
}
