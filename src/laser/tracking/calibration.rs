//! Learning how the odometry errs in heading, for the stretches where no wall is in reach.
//!
//! The error in length is left alone. It is the same on each drive down a bare corridor, so places
//! there are found again, which they would not be if it changed on the way.

use nalgebra::Matrix2;

use crate::plane::{Frame, Vector};

/// The weight of the belief that the odometry is right, in squared metres and radians.
const TRUST: f64 = 0.02;
/// Larger corrections, for each metre or radian, come from a slip and not from the wheels' sizes.
const MOST_BIAS: f64 = 0.15;

/// A least-squares fit of the error in heading to the distance and the turn.
#[derive(Debug, Default)]
pub(super) struct Calibration {
    squares: Matrix2<f64>,
    products: Vector,
}

fn causes(step: &Frame) -> Vector {
    Vector::new(step.translation.x, step.rotation.angle())
}

impl Calibration {
    /// Notes that the robot turned by `turn` while the odometry reported `step`.
    pub(super) fn learn(&mut self, step: &Frame, turn: f64) {
        let (causes, error) = (causes(step), turn - step.rotation.angle());
        if error.abs() < 0.01 + 2.0 * MOST_BIAS * causes.norm() {
            self.squares += causes * causes.transpose();
            self.products += causes * error;
        }
    }

    pub(super) fn correct(&self, step: &Frame) -> Frame {
        let inverse = (self.squares + Matrix2::identity() * TRUST).try_inverse();
        let bias = inverse.unwrap_or_default() * self.products;
        let bias = bias.map(|x| x.clamp(-MOST_BIAS, MOST_BIAS));
        step * Frame::rotation(bias.dot(&causes(step)))
    }
}
