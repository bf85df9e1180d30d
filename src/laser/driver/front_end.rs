//! The front end: it checks scans and odometry, refuses those that cannot be right, and tracks the
//! robot's pose by the rest.

use std::time::Duration;

use super::continuity::ScanGeometry;
use crate::laser::sensing::{CleanScan, FreeSpace, OdometryLog, SilentBeams};
use crate::laser::tracking::Tracker;
use crate::laser::{Parameters, Scan, ScanFault};
use crate::plane::Frame;

/// Timers count no more than this many seconds for one scan, so a gap does not run them out.
const LONGEST_TICK: f64 = 0.5;
/// The ranges of a working laser change within this many metres of driving.
const FROZEN_AFTER: f64 = 0.05;

/// A scan that has passed all checks, with the robot's motion since the scan before.
pub(super) struct TrackedScan {
    pub(super) scan: CleanScan,
    /// The time since the scan before, up to `LONGEST_TICK`.
    pub(super) seconds: f64,
    /// The robot's pose in the frame that it had at the scan before.
    pub(super) step: Frame,
}

#[derive(Debug, Default)]
pub(super) struct FrontEnd {
    pub(super) odometry: OdometryLog,
    pub(super) tracker: Tracker,
    /// The stamp and the odometry of the last scan that reached the tracker, matched or not.
    pub(super) last: Option<(Duration, Frame)>,
    last_length: Option<usize>,
    silent_beams: SilentBeams,
    last_ranges: Vec<f32>,
    /// The metres driven since the ranges last changed, or `None` if they have just changed.
    unchanged_over: Option<f64>,
    /// The last scan that fitted, in the robot's present frame.
    last_geometry: Option<ScanGeometry>,
    /// For how many seconds no scan has fitted.
    pub(super) unmatched_for: f64,
}

impl FrontEnd {
    pub(super) fn take_in(
        &mut self,
        scan: &Scan,
        robot: &Parameters,
    ) -> Result<TrackedScan, ScanFault> {
        scan.check(self.last_length.replace(scan.ranges.len()))?;
        if let Some((then, _)) = self.last.as_mut().filter(|last| scan.stamp <= last.0) {
            if !self.odometry.has_gone_back_from(*then) {
                return Err(ScanFault::Backwards);
            }
            // The clock was set back, so how long ago the last scan was is unknown.
            let longest = Duration::from_secs_f64(LONGEST_TICK);
            *then = scan.stamp.saturating_sub(longest);
        }
        let (odometry, rate) = self.odometry.at(scan.stamp).ok_or(ScanFault::NoOdometry)?;
        let is_possible = |metres: f64, radians: f64, seconds: f64| {
            metres < 0.2 + (2.0 + robot.max_speed) * seconds && radians.abs() < 0.2 + 8.0 * seconds
        };
        let is_smooth = is_possible(rate.x.hypot(rate.y), rate.yaw, 1.0);
        let rate = if is_smooth { rate } else { Default::default() };
        let read = self.silent_beams.interpret(scan, robot.robot_radius);
        let sweep = CleanScan::of(&read, rate, robot.robot_radius)?;
        // Until the laser has hit something, a blind one cannot be told from a working one.
        if self.last.is_none() && sweep.hits.is_empty() {
            return Err(ScanFault::Blank);
        }
        if self.is_frozen(scan) {
            return Err(ScanFault::Frozen);
        }
        let (then, before) = self.last.unwrap_or((scan.stamp, odometry));
        self.last = Some((scan.stamp, odometry));
        let seconds = (scan.stamp - then).as_secs_f64();
        let step = before.inv_mul(&odometry);
        // Odometry that jumps has been reset.
        let step = match is_possible(
            step.translation.vector.norm(),
            step.rotation.angle(),
            seconds,
        ) {
            true => step,
            false => Frame::identity(),
        };

        if let Some(metres) = self
            .unchanged_over
            .as_mut()
            .filter(|_| self.tracker.is_constrained())
        {
            *metres += step.translation.vector.norm();
        }
        let (seconds, pose) = (seconds.min(LONGEST_TICK), self.tracker.pose());
        let surfels = sweep.surfels();
        let is_tracked = self.tracker.follow(&step, &surfels);
        let step = pose.inv_mul(&self.tracker.pose());
        let geometry = ScanGeometry {
            free_space: FreeSpace::of(&sweep),
            surfels,
        };
        self.last_geometry
            .iter_mut()
            .for_each(|last| last.shift(&step.inverse()));
        if !is_tracked
            || self
                .last_geometry
                .as_ref()
                .is_some_and(|last| !geometry.can_follow(last))
        {
            self.unmatched_for += seconds;
            return Err(ScanFault::Unmatched);
        }
        (self.unmatched_for, self.last_geometry) = (0.0, Some(geometry));
        Ok(TrackedScan {
            scan: sweep,
            seconds,
            step,
        })
    }

    /// A laser that has hung may repeat its last ranges under new stamps. So may a working one in a
    /// bare corridor, so driving counts only where the walls constrain the position fully.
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
