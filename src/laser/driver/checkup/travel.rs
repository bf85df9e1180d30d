//! Which way the robot really goes when it drives forwards, as its laser sees it.

use nalgebra::Matrix2;

use super::moves::Move;
use crate::plane::{Vector, bearing, direction, left_of};

/// A match claims the noise of a surfel at its worst. Close to the walls of one scan before, its
/// standard deviation is at most this share of that. By trial, up to 2.5 cm of noise in a range.
const NOISE_SHARE: f64 = 0.5;
/// Before any move, the laser may be turned any way.
const PRIOR: f64 = 3.0;

/// A least-squares fit of where the scans go for each metre that the wheels go forwards. That is
/// (1, 0) on a robot that is set up rightly.
#[derive(Debug)]
pub(super) struct Travel {
    information: Matrix2<f64>,
    sum: Vector,
}

impl Default for Travel {
    fn default() -> Self {
        let information = Matrix2::identity() / PRIOR.powi(2);
        let sum = information * Vector::x();
        Self { information, sum }
    }
}

impl Travel {
    pub(super) fn add(&mut self, creep: &Move) {
        let (wheels, scans) = (creep.last().wheels.way, creep.last().scans.way);
        let model = Matrix2::from_columns(&[wheels, left_of(wheels)]);
        let weighted = model.transpose() * creep.information / NOISE_SHARE.powi(2);
        self.information += weighted * model;
        self.sum += weighted * scans;
    }

    fn covariance(&self) -> Matrix2<f64> {
        self.information.try_inverse().unwrap_or_default()
    }

    pub(super) fn way(&self) -> Vector {
        self.covariance() * self.sum
    }

    /// The standard deviations of `way`, along it and across it.
    pub(super) fn errors(&self) -> [f64; 2] {
        let along = direction(bearing(self.way()));
        [along, left_of(along)].map(|axis| axis.dot(&(self.covariance() * axis)).sqrt())
    }
}
