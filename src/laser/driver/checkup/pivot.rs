//! The point that the scans turn about. It is the one that the wheels turn about, unless the laser
//! is shifted against its transform.

use nalgebra::Matrix2;

use super::moves::Move;
use crate::plane::{Frame, Vector, bearing, direction};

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
        // In a narrow view, a step aside looks like a turn. So this takes what holds at any
        // heading.
        let all = turn.information;
        let free = all - all.column(2) * all.row(2) / all.m33;
        let information = rotation * free.fixed_view::<2, 2>(0, 0) * rotation.transpose();
        let model = Matrix2::identity() - rotation;
        self.information += model.transpose() * information * model;
        self.sum += model.transpose() * information * (last.scans.way - last.wheels.way);
    }

    /// In the robot's frame, with the standard deviation of its distance from the origin.
    pub(super) fn point(&self) -> (Vector, f64) {
        let information = self.information + Matrix2::identity() / PRIOR.powi(2);
        let covariance = information.try_inverse().unwrap_or_default();
        let point = covariance * self.sum;
        let along = direction(bearing(point));
        (point, along.dot(&(covariance * along)).sqrt())
    }

    pub(super) fn is_known(&self) -> bool {
        self.information.symmetric_eigenvalues().min() > KNOWN.powi(-2)
    }
}
