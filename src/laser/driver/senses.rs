//! Taking in scans and odometry, and refusing those that cannot be right.

use std::time::Duration;

use crate::laser::sensing::{OdometryLog, Surfel, Sweep, View};
use crate::laser::tracking::Tracker;
use crate::laser::{Parameters, Scan, ScanFault};
use crate::plane::Frame;

/// Timers count no more than this many seconds for one scan, so a gap does not run them out.
const LONGEST_TICK: f64 = 0.5;

/// From one scan to the next, no more than this many surfels and this share appear on free floor.
const MOST_APPEARED: (usize, f64) = (40, 0.25);
/// Nor does a scan with this many surfels lose all but this share.
const LEAST_LEFT: (usize, f64) = (50, 0.1);

/// A scan that was taken in.
pub(super) struct Moment {
    pub(super) sweep: Sweep,
    /// The time since the scan before.
    pub(super) seconds: f64,
    /// The robot's pose in the frame that it had at the scan before.
    pub(super) step: Frame,
}

#[derive(Debug, Default)]
pub(super) struct Senses {
    pub(super) odometry: OdometryLog,
    pub(super) tracker: Tracker,
    /// The stamp and the odometry of the last scan that was taken in.
    last: Option<(Duration, Frame)>,
    last_length: Option<usize>,
    /// The last scan that fitted, in the robot's present frame, and its number of surfels.
    scene: Option<(View, usize)>,
    /// For how many seconds no scan has fitted.
    pub(super) unmatched_for: f64,
}

impl Senses {
    pub(super) fn take_in(&mut self, scan: &Scan, robot: &Parameters) -> Result<Moment, ScanFault> {
        scan.check(self.last_length.replace(scan.ranges.len()))?;
        if self.last.is_some_and(|(stamp, _)| scan.stamp <= stamp) {
            return Err(ScanFault::Backwards);
        }
        let (odometry, rate) = self.odometry.at(scan.stamp).ok_or(ScanFault::NoOdometry)?;
        let is_possible = |metres: f64, radians: f64, seconds: f64| {
            metres < 0.2 + (2.0 + robot.max_speed) * seconds && radians.abs() < 0.2 + 8.0 * seconds
        };
        let is_smooth = is_possible(rate.x.hypot(rate.y), rate.yaw, 1.0);
        let rate = if is_smooth { rate } else { Default::default() };
        let sweep = Sweep::of(scan, rate, robot.robot_radius)?;
        // With nothing in sight from the start, a blind laser cannot be told from a working one.
        if self.last.is_none() && sweep.hits.is_empty() {
            return Err(ScanFault::Blank);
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

        let (seconds, pose) = (seconds.min(LONGEST_TICK), self.tracker.pose());
        let surfels = sweep.surfels();
        let is_same_scene = !self.is_another_scene(&step, &surfels);
        let trusted = if is_same_scene { &surfels[..] } else { &[] };
        if !(self.tracker.follow(&step, trusted) && is_same_scene) {
            self.unmatched_for += seconds;
            return Err(ScanFault::Unmatched);
        }
        self.unmatched_for = 0.0;
        self.scene = Some((View::of(&sweep), surfels.len()));
        let step = pose.inv_mul(&self.tracker.pose());
        Ok(Moment {
            sweep,
            seconds,
            step,
        })
    }

    /// Whether the robot has been carried away, or its laser has gone blind.
    fn is_another_scene(&mut self, step: &Frame, surfels: &[Surfel]) -> bool {
        let Some((view, count)) = &mut self.scene else {
            return false;
        };
        view.eye = step.inv_mul(&view.eye);
        let appeared = surfels
            .iter()
            .filter(|surfel| view.sees_through(surfel.point, 0.25))
            .count();
        (appeared > MOST_APPEARED.0 && appeared as f64 > MOST_APPEARED.1 * surfels.len() as f64)
            || (*count >= LEAST_LEFT.0 && (surfels.len() as f64) < LEAST_LEFT.1 * *count as f64)
    }
}
