//! A laser scan as it comes from the robot, and what can be wrong with it.

use std::f64::consts::TAU;
use std::ops::Range;
use std::time::Duration;

use crate::plane::Pose;

/// No laser that is made for robots reaches fewer metres than this, or is blind that far.
pub(super) const LEAST_REACH: f64 = 3.0;
/// The beams of a scan span at most this many radians, since some lasers overlap their turns.
const MAX_SPAN: f64 = 1.25 * TAU;
/// A laser that reaches fewer metres than this cannot see past the next place.
const MIN_REACH: f64 = 1.0;
// Values beyond these limits are garbage. An angle may be three turns from zero, beams may be up to
// 11° apart, and a laser may sit 5 m from the base's centre.
const MAX_ANGLE: f64 = 20.0;
const INCREMENTS: Range<f64> = 1e-5..0.2;
const MAX_MOUNT: f64 = 5.0;

/// One sweep of a 2D laser. The fields mean what they do in a `sensor_msgs/LaserScan`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scan {
    /// A time near the sweep, on the clock of the odometry. The driver learns which.
    pub stamp: Duration,
    /// The laser's pose on the robot.
    pub mount: Pose,
    /// Whether the laser hangs upside down, so that its angles run clockwise.
    pub upside_down: bool,
    /// The angle of the first beam.
    pub angle_min: f64,
    /// The angle of the last beam. Drivers state it wrongly, so it is not used.
    pub angle_max: f64,
    /// The angle from one beam to the next. It may be negative.
    pub angle_increment: f64,
    /// The seconds from one beam to the next. Real lasers state it wrongly, so the driver learns
    /// it.
    pub time_increment: f64,
    /// Shorter ranges are errors.
    pub range_min: f64,
    /// Ranges from this one on mean that nothing came back. The laser may reach less far.
    pub range_max: f64,
    /// In metres. By REP 117, +∞ is no return, −∞ too close, and NaN an error. The driver learns
    /// if a laser writes something else for no return.
    pub ranges: Vec<f32>,
}

/// Why a scan was not used. The robot stands still until a good one comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScanFault {
    /// An angle, a limit or the mounting is not a usable number.
    #[error("the scan's angles, range limits or mounting are not usable numbers")]
    Malformed,
    /// The scan is empty, or holds little but errors.
    #[error("the scan has no usable ranges")]
    Blank,
    /// The ranges would go round far more than once.
    #[error("the scan has too many ranges for its angle_increment")]
    WrongLength,
    /// The stamp is no later than the last.
    #[error("the scan is stamped no later than the one before")]
    Backwards,
    /// No odometry has a stamp close to the scan's.
    #[error("there is no odometry for the time of the scan")]
    NoOdometry,
    /// The ranges are the very same as before, though the wheels have turned.
    #[error("the scan has stayed the same while the robot drove")]
    Frozen,
    /// The scan does not fit what the robot has just seen.
    #[error("the scan does not fit the surroundings")]
    Unmatched,
}

impl Scan {
    /// The angle in the robot's frame of the beam at the laser's own `angle`.
    pub(super) fn heading_at(&self, angle: f64) -> f64 {
        self.mount.yaw + if self.upside_down { -angle } else { angle }
    }

    /// Checks that the angles, the limits and the mounting are usable.
    pub(crate) fn check(&self) -> Result<(), ScanFault> {
        let is_usable = self.angle_min.abs() < MAX_ANGLE
            && INCREMENTS.contains(&self.angle_increment.abs())
            && (-MIN_REACH..self.range_max.min(LEAST_REACH)).contains(&self.range_min)
            && self.range_max >= MIN_REACH
            && self.mount.is_finite()
            && self.mount.x.hypot(self.mount.y) < MAX_MOUNT;
        if self.ranges.is_empty() {
            Err(ScanFault::Blank)
        } else if !is_usable {
            Err(ScanFault::Malformed)
        } else if self.ranges.len() as f64 * self.angle_increment.abs() > MAX_SPAN {
            Err(ScanFault::WrongLength)
        } else {
            Ok(())
        }
    }
}
