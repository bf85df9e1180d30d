//! Following the robot by its scans, while the odometry is still in doubt.

use nalgebra::Matrix2;

use crate::laser::sensing::{CleanScan, Reading};
use crate::laser::tracking::{PoseUncertainty, Surface};
use crate::plane::Frame;

/// The odometry's step is only where the search begins. At 5 Hz, a wrong sign is off by 0.3 rad.
const DOUBT: PoseUncertainty = PoseUncertainty::new(0.05, 0.15);
/// The walls are renewed when less than this share of a scan lies on them.
const MIN_OVERLAP: f64 = 0.5;

/// The robot's motion since the scan before.
pub(super) struct Seen {
    /// It is the odometry's in the directions that no wall shows.
    pub(super) step: Frame,
    pub(super) shows_turn: bool,
    /// What the walls say of the position, along the robot's axes.
    pub(super) information: Matrix2<f64>,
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
        if (found.matched as f64) < MIN_OVERLAP * surfels.len() as f64 {
            self.renew(&reading.scan);
        }
        Seen {
            step,
            shows_turn: found.constrains_heading,
            information: found.measurement().information().fixed_view::<2, 2>(0, 0).into(),
        }
    }
}
