//! Pairs each scan with its odometry, refuses those that cannot be right, and cleans the rest.

use std::time::Duration;

use super::odometry::OdometryLog;
use super::silent_beams::SilentBeams;
use super::sweep::Timing;
use super::timing::TimingEstimator;
use super::{CleanScan, Scan, ScanFault};
use crate::laser::Parameters;
use crate::plane::{Frame, Pose};

/// Timers count no more than this many seconds for one scan, so a gap does not run them out. It is
/// the period of a laser at 2 Hz, which is slower than any that is made.
const LONGEST_TICK: f64 = 0.5;
/// Nobody carries a robot elsewhere in fewer seconds than this.
const SHORTEST_BREAK: f64 = 3.0;
/// The ranges of a working laser change within this many metres of driving: five times the
/// coarsest step in which lasers report, which is a SICK's centimetre.
const FROZEN_AFTER: f64 = 0.05;
/// No base moves this much faster than `max_speed`, in m/s, nor turns this fast, in rad/s. The
/// second is twice the highest `max_turn_rate`.
const IMPOSSIBLE_SPEED: (f64, f64) = (2.0, 8.0);
/// Odometry may move by this many metres or radians in no time, since stamps come in bursts. Real
/// logs do so by up to 0.1.
const BURST: f64 = 0.2;

/// A clean scan, with the wheels' motion since the one before.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) scan: CleanScan,
    /// The time since the scan before, up to `LONGEST_TICK`.
    pub(crate) seconds: f64,
    /// By odometry, the robot's pose in the frame that it had at the scan before.
    pub(crate) step: Frame,
    /// Whether the robot may have been moved unseen, in a gap between scans or a reset of its
    /// wheels.
    pub(crate) follows_break: bool,
}

/// All that has been learnt about the laser, and the recent odometry.
#[derive(Debug, Default)]
pub(crate) struct Cleaner {
    odometry: OdometryLog,
    silent_beams: SilentBeams,
    timing: TimingEstimator,
    /// The stamp and the odometry of the last reading.
    last: Option<(Duration, Frame)>,
    last_ranges: Vec<f32>,
    /// The metres driven since the ranges last changed, or `None` if they have just changed.
    unchanged_over: Option<f64>,
}

impl Cleaner {
    /// A cleaner that takes the laser's timing as given.
    pub(crate) fn with_timing(timing: Timing) -> Self {
        Self {
            timing: TimingEstimator::Settled(timing),
            ..Self::default()
        }
    }

    pub(crate) fn add_odometry(&mut self, stamp: Duration, pose: Pose) {
        self.odometry.record(stamp, pose);
    }

    /// The laser's timing, once it is known.
    pub(crate) fn timing(&self) -> Option<Timing> {
        self.timing.known()
    }

    /// Whether more scans would no longer change the timing.
    pub(crate) fn has_settled(&self) -> bool {
        matches!(self.timing, TimingEstimator::Settled(_))
    }

    /// The odometry's pose at the last reading.
    #[cfg(feature = "ros")]
    pub(crate) fn last_odometry(&self) -> Option<Frame> {
        Some(self.last?.1)
    }

    /// `walls_show_motion` says whether any move of the robot must change its ranges.
    pub(crate) fn clean(
        &mut self,
        scan: &Scan,
        robot: &Parameters,
        walls_show_motion: bool,
    ) -> Result<Reading, ScanFault> {
        scan.check()?;
        self.check_order(scan.stamp)?;
        let odometry = self.odometry.at(scan.stamp).ok_or(ScanFault::NoOdometry)?;
        let read = self.silent_beams.interpret(scan, robot.robot_radius);
        let clean = self.deskew(&read, robot)?;
        // Until the laser has hit something, a blind one cannot be told from a working one.
        if self.last.is_none() && clean.hits.is_empty() {
            return Err(ScanFault::Blank);
        }
        if self.is_frozen(scan) {
            return Err(ScanFault::Frozen);
        }
        let (then, before) = self.last.unwrap_or((scan.stamp, odometry));
        self.last = Some((scan.stamp, odometry));
        let seconds = (scan.stamp - then).as_secs_f64();
        // Odometry that jumps has been reset.
        let step = before.inv_mul(&odometry);
        let is_reset = !is_possible(Pose::of(&step), seconds, robot);
        let step = if is_reset { Frame::identity() } else { step };
        if let Some(metres) = self.unchanged_over.as_mut().filter(|_| walls_show_motion) {
            *metres += step.translation.vector.norm();
        }
        Ok(Reading {
            scan: clean,
            seconds: seconds.min(LONGEST_TICK),
            step,
            follows_break: is_reset || seconds > SHORTEST_BREAK,
        })
    }

    fn check_order(&mut self, stamp: Duration) -> Result<(), ScanFault> {
        if let Some((then, _)) = self.last.as_mut().filter(|last| stamp <= last.0) {
            if !self.odometry.has_gone_back_from(*then) {
                return Err(ScanFault::Backwards);
            }
            // The clock was set back, so how long ago the last scan was is unknown.
            *then = stamp.saturating_sub(Duration::from_secs_f64(LONGEST_TICK));
        }
        Ok(())
    }

    /// Deskews only once the timing is known, since a wrong guess doubles the skew.
    fn deskew(&mut self, scan: &Scan, robot: &Parameters) -> Result<CleanScan, ScanFault> {
        let body = robot.robot_radius;
        self.timing.learn(scan, body, &self.odometry);
        let timing = self.timing().filter(|&timing| timing != Timing::default());
        let motion = timing.and_then(|timing| {
            let motion = timing.motion(scan.stamp, &self.odometry)?;
            let is_smooth = |&pose: &Pose| is_possible(pose, timing.extent(), robot);
            motion.poses.iter().all(is_smooth).then_some(motion)
        });
        CleanScan::of(scan, motion.as_ref(), body)
    }

    /// A laser that has hung may repeat its last ranges under new stamps. So may a working one in a
    /// bare corridor, so driving counts only where the walls would show it.
    fn is_frozen(&mut self, scan: &Scan) -> bool {
        let bits = |range: &f32| range.to_bits();
        let ranges = scan.ranges.iter().map(bits);
        if !ranges.eq(self.last_ranges.iter().map(bits)) {
            self.last_ranges.clone_from(&scan.ranges);
            self.unchanged_over = None;
        } else {
            self.unchanged_over.get_or_insert(0.0);
        }
        self.unchanged_over
            .is_some_and(|metres| metres > FROZEN_AFTER)
    }
}

/// Whether the robot can move by `step` within `seconds`.
fn is_possible(step: Pose, seconds: f64, robot: &Parameters) -> bool {
    step.x.hypot(step.y) < BURST + (IMPOSSIBLE_SPEED.0 + robot.max_speed) * seconds
        && step.yaw.abs() < BURST + IMPOSSIBLE_SPEED.1 * seconds
}
