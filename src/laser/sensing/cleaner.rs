//! Pairs each scan with its odometry, refuses those that cannot be right, and cleans the rest.

use std::f64::consts::PI;
use std::time::Duration;

use super::beam_health::BeamHealth;
use super::dialect::Dialect;
use super::freezing::Freezing;
use super::odometry::OdometryLog;
use super::specks::Specks;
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
/// A scan needs this share of beams that are not errors.
const MIN_USABLE: f64 = 0.2;
/// Odometry bridges a gap of at most this many seconds. Without a limit, a wild stamp would let a
/// wild pose through, and the map would ask for all memory.
const LONGEST_BRIDGE: f64 = 30.0;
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
    dialect: Dialect,
    freezing: Freezing,
    specks: Specks,
    health: BeamHealth,
    timing: TimingEstimator,
    /// The stamp and the odometry of the last reading.
    last: Option<(Duration, Frame)>,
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

    /// The seconds that are added to a scan's stamp, to get the time on the odometry's clock.
    pub(crate) fn clock_offset(&self) -> f64 {
        self.odometry.offset
    }

    /// Call this only while the robot stands. The timing is learnt anew.
    pub(crate) fn set_clock_offset(&mut self, seconds: f64) {
        (self.odometry.offset, self.timing) = (seconds, TimingEstimator::default());
    }

    /// The laser's timing, once it is known. Its middle includes the clock offset.
    pub(crate) fn timing(&self) -> Option<Timing> {
        let timing = self.timing.known()?;
        let middle = timing.middle + self.odometry.offset;
        Some(Timing { middle, ..timing })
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

    /// The robot's pose at `stamp`, in the frame that it had at the last reading.
    pub(crate) fn pose_at(&self, stamp: Duration) -> Option<Frame> {
        Some(self.last?.1.inv_mul(&self.odometry.at(stamp)?))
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
        let (then, before) = self.last.unwrap_or((scan.stamp, odometry));
        let seconds = (scan.stamp - then).as_secs_f64();
        // Odometry that jumps has been reset.
        let step = before.inv_mul(&odometry);
        let is_reset = !is_possible(Pose::of(&step), seconds, robot);
        let step = if is_reset { Frame::identity() } else { step };

        let read = self.dialect.translate(scan);
        if self
            .freezing
            .is_frozen(&read.ranges, &step, walls_show_motion)
        {
            return Err(ScanFault::Frozen);
        }
        let mut clean = self.deskew(&read, robot);
        if is_reset {
            self.health.forget_walls();
        }
        self.specks.sift(&mut clean, &odometry);
        self.health.sift(&mut clean, &odometry);
        if self.is_blank(scan, &read, &clean) {
            return Err(ScanFault::Blank);
        }
        self.last = Some((scan.stamp, odometry));
        Ok(Reading {
            scan: clean,
            seconds: seconds.min(LONGEST_TICK),
            step,
            follows_break: is_reset || seconds > SHORTEST_BREAK,
        })
    }

    /// A laser with a narrow view may rightly show nothing, and the robot must turn to find out.
    /// A scan that claims open floor all round is for the tracker to judge.
    fn is_blank(&self, scan: &Scan, read: &Scan, clean: &CleanScan) -> bool {
        let usable = read.ranges.iter().filter(|range| !range.is_nan()).count();
        let claims_floor = self.last.is_some() && scan.ranges.contains(&f32::INFINITY);
        let is_empty = clean.beams.is_empty() && !claims_floor;
        clean.field > PI && (is_empty || (usable as f64) < MIN_USABLE * read.ranges.len() as f64)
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
    fn deskew(&mut self, scan: &Scan, robot: &Parameters) -> CleanScan {
        let body = robot.robot_radius;
        self.timing.learn(scan, body, &self.odometry);
        let timing = self
            .timing
            .known()
            .filter(|&timing| timing != Timing::default());
        let motion = timing.and_then(|timing| {
            let motion = timing.motion(scan.stamp, &self.odometry)?;
            let is_smooth = |&pose: &Pose| is_possible(pose, timing.extent(), robot);
            motion.poses.iter().all(is_smooth).then_some(motion)
        });
        CleanScan::of(scan, motion.as_ref(), body)
    }
}

/// Whether the robot can move by `step` within `seconds`.
fn is_possible(step: Pose, seconds: f64, robot: &Parameters) -> bool {
    let seconds = seconds.min(LONGEST_BRIDGE);
    step.x.hypot(step.y) < BURST + (IMPOSSIBLE_SPEED.0 + robot.max_speed) * seconds
        && step.yaw.abs() < BURST + IMPOSSIBLE_SPEED.1 * seconds
}
