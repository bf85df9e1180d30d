//! Following the robot by its scans, while the odometry is still in doubt.

use nalgebra::{Matrix2, Matrix3};

use crate::laser::sensing::{CleanScan, Reading, Surfel};
use crate::laser::tracking::{Hold, PoseUncertainty, Surface};
use crate::plane::{Frame, left_of};

/// The odometry's step is only where the search begins. At 5 Hz, a wrong sign is off by 0.3 rad.
const DOUBT: PoseUncertainty = PoseUncertainty::new(0.05, 0.15);
/// A surfel differs between two scans from nearly one spot by this many times the noise of a range,
/// which counts as at least this many metres. By trial.
const NOISE: (f64, f64) = (1.5, 0.01);
/// A match needs this share of the scan, as the tracker's does.
const MIN_OVERLAP: f64 = 0.35;

/// The robot's motion since the scan before.
pub(super) struct Seen {
    /// It is the odometry's in the directions that no wall shows.
    pub(super) step: Frame,
    pub(super) shows_turn: bool,
    /// What the walls say of `x`, `y` and `yaw`, along the robot's axes.
    pub(super) information: Matrix3<f64>,
}

#[derive(Debug)]
pub(super) struct Sight {
    /// The walls of an earlier scan, and the robot's pose in their frame.
    walls: Surface,
    pose: Frame,
}

impl Default for Sight {
    fn default() -> Self {
        let (walls, pose) = (Surface::new(&[]), Frame::identity());
        Self { walls, pose }
    }
}

impl Sight {
    /// Measures by the walls of `scan` from now on.
    pub(super) fn renew(&mut self, scan: &CleanScan) {
        (self.walls, self.pose) = (Surface::new(&scan.surfels()), Frame::identity());
    }

    pub(super) fn follow(&mut self, reading: &Reading) -> Seen {
        let surfels = reading.scan.surfels();
        let found = self.walls.align(&surfels, self.pose * reading.step, DOUBT);
        let step = std::mem::replace(&mut self.pose, found.pose).inv_mul(&found.pose);
        let overlap = found.matched as f64 / surfels.len().max(1) as f64;
        let held = match found.hold {
            Hold::Full => Matrix2::identity(),
            Hold::FreeAlong(along, _) => {
                let across = found.pose.inverse_transform_vector(&left_of(along));
                across * across.transpose()
            }
            Hold::None => Matrix2::zeros(),
        };
        let slope =
            |surfel: &Surfel| (held * surfel.normal).push(surfel.point.coords.perp(&surfel.normal));
        let support: Matrix3<f64> = surfels
            .iter()
            .map(slope)
            .map(|slope| slope * slope.transpose())
            .sum();
        Seen {
            step,
            shows_turn: found.constrains_heading && overlap >= MIN_OVERLAP,
            information: support * overlap / noise_of(&reading.scan).powi(2),
        }
    }
}

/// The standard deviation of a surfel, from how much each range differs from those beside it.
fn noise_of(scan: &CleanScan) -> f64 {
    // For Gaussian noise, this is the median of such a difference over the standard deviation.
    const MEDIAN_BEND: f64 = 1.65;
    // A larger one is the edge of something. Among legs, most are.
    const EDGE: f64 = 0.3;
    let bends = scan
        .beams
        .windows(3)
        .map(|three| three[0].range - 2.0 * three[1].range + three[2].range);
    let mut bends: Vec<f64> = bends.map(f64::abs).filter(|&bend| bend < EDGE).collect();
    bends.sort_by(f64::total_cmp);
    let median = bends.get(bends.len() / 2).copied().unwrap_or_default();
    NOISE.0 * (median / MEDIAN_BEND).max(NOISE.1)
}
