//! The point that the scans turn about. It is the one that the wheels turn about, unless the laser
//! is shifted against its transform.

use nalgebra::Matrix2;

use super::moves::Move;
use crate::plane::{Frame, Vector};

/// The standard deviation of that point in metres: before any turn, and once it is known.
const PRIOR: f64 = 0.3;
const KNOWN: f64 = 0.02;

/// A least-squares fit to all turns. One wall shows the point in one direction only.
#[derive(Debug, Default)]
pub(super) struct Pivot {
    information: Matrix2<f64>,
    sum: Vector,
}

impl Pivot {
    pub(super) fn add(&mut self, turn: &Move) {
        let last = turn.last();
        let rotation = Frame::rotation(last.scans.turn)
            .rotation
            .to_rotation_matrix()
            .into_inner();
        // The turn's information is along the robot's axes after it.
        let information = rotation * turn.information * rotation.transpose();
        let model = Matrix2::identity() - rotation;
        self.information += model.transpose() * information * model;
        self.sum += model.transpose() * information * (last.scans.way - last.wheels.way);
    }

    /// In the robot's frame.
    pub(super) fn point(&self) -> Vector {
        let information = self.information + Matrix2::identity() / PRIOR.powi(2);
        information.try_inverse().unwrap_or_default() * self.sum
    }

    pub(super) fn is_known(&self) -> bool {
        self.information.symmetric_eigenvalues().min() > KNOWN.powi(-2)
    }
}
