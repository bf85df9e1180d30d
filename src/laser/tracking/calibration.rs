//! Learning the odometry's bias in heading, for the stretches where no wall is in reach.
//!
//! The bias in length is not corrected. While it stays the same on each drive down a bare corridor,
//! the robot finds the places there again. A changing correction would shift them.

use nalgebra::Matrix2;

use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{Frame, Vector};

/// The weight of the prior that the bias is zero, in squared metres and radians. Half a metre of
/// driving in steps of 4 cm weighs as much.
const PRIOR_WEIGHT: f64 = 0.02;
/// The largest bias, in radians per metre or per radian. Larger errors come from a slip. By trial.
const MAX_BIAS: f64 = 0.15;
/// The radians by which two matches may disagree on a turn: the noise of a surfel at 3 m.
const TURN_NOISE: f64 = SURFEL_NOISE / 3.0;

/// The normal equations of a least-squares fit of the heading error to distance and turn.
#[derive(Clone, Debug, Default)]
pub(super) struct Calibration {
    squares: Matrix2<f64>,
    products: Vector,
}

fn regressors(step: &Frame) -> Vector {
    Vector::new(step.translation.x, step.rotation.angle())
}

impl Calibration {
    /// Notes that the robot turned by `turn` while the odometry reported `step`.
    pub(super) fn learn(&mut self, step: &Frame, turn: f64) {
        let (regressors, error) = (regressors(step), turn - step.rotation.angle());
        if error.abs() < TURN_NOISE + 2.0 * MAX_BIAS * regressors.norm() {
            self.squares += regressors * regressors.transpose();
            self.products += regressors * error;
        }
    }

    pub(super) fn correct(&self, step: &Frame) -> Frame {
        let inverse = (self.squares + Matrix2::identity() * PRIOR_WEIGHT).try_inverse();
        let bias = inverse.unwrap_or_default() * self.products;
        let bias = bias.map(|x| x.clamp(-MAX_BIAS, MAX_BIAS));
        step * Frame::rotation(bias.dot(&regressors(step)))
    }
}
