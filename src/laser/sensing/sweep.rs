//! The timing of a sweep, and the robot's motion during it.

use std::fmt;
use std::time::Duration;

use super::odometry::OdometryLog;
use crate::plane::Pose;

/// The motion is looked up at this many moments. Over a sweep of 0.2 s they are 25 ms apart, which
/// is closer than the readings of any stock base.
const KNOTS: usize = 9;

/// The default is a laser that takes all beams at its stamp.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Timing {
    /// The seconds from the message's first beam to its last. Negative if the sweep is reversed.
    pub(crate) duration: f64,
    /// The seconds from the stamp to the middle of the sweep, on the odometry's clock.
    pub(crate) middle: f64,
}

/// The robot's poses during a sweep, in its frame at the stamp.
#[derive(Debug)]
pub(crate) struct SweepMotion {
    /// Evenly spaced from the message's first beam to its last.
    pub(crate) poses: [Pose; KNOTS],
}

impl Timing {
    /// `forward`, `reversed`, or `unknown` for a sweep that is too quick to tell.
    pub(crate) fn direction(&self) -> &'static str {
        match self.duration {
            0.0 => "unknown",
            ..0.0 => "reversed",
            _ => "forward",
        }
    }

    /// The most seconds between a beam and the stamp.
    pub(crate) fn extent(&self) -> f64 {
        self.middle.abs() + self.duration.abs() / 2.0
    }

    /// `None` if the odometry does not cover the sweep.
    pub(crate) fn motion(&self, stamp: Duration, odometry: &OdometryLog) -> Option<SweepMotion> {
        let (at_stamp, mut poses) = (odometry.at(stamp)?, [Pose::default(); KNOTS]);
        for (knot, pose) in poses.iter_mut().enumerate() {
            let share = knot as f64 / (KNOTS - 1) as f64;
            let seconds = self.middle + self.duration * (share - 0.5);
            let gap = Duration::try_from_secs_f64(seconds.abs()).ok()?;
            let moment = match seconds < 0.0 {
                true => stamp.checked_sub(gap),
                false => stamp.checked_add(gap),
            };
            *pose = Pose::of(&at_stamp.inv_mul(&odometry.at(moment?)?));
        }
        Some(SweepMotion { poses })
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (seconds, middle) = (self.duration.abs(), self.middle.abs());
        match self.duration {
            0.0 => write!(out, "sweeps too quickly to skew a scan")?,
            ..0.0 => write!(
                out,
                "sweeps against the order of its ranges, in {seconds:.2} s"
            )?,
            _ => write!(out, "sweeps in the order of its ranges, in {seconds:.2} s")?,
        }
        match self.middle {
            0.0 => write!(out, ", at its stamp"),
            ..0.0 => write!(out, ", with the middle {middle:.2} s before its stamp"),
            _ => write!(out, ", with the middle {middle:.2} s after its stamp"),
        }
    }
}

impl SweepMotion {
    /// The pose at the beam that lies this share of the way from the message's first to its last.
    pub(crate) fn at(&self, share: f64) -> Pose {
        let along = share * (KNOTS - 1) as f64;
        let knot = (along as usize).min(KNOTS - 2);
        let (from, to) = (self.poses[knot], self.poses[knot + 1]);
        let between = |from: f64, to: f64| from + (to - from) * (along - knot as f64);
        Pose {
            x: between(from.x, to.x),
            y: between(from.y, to.y),
            yaw: between(from.yaw, to.yaw),
        }
    }
}
