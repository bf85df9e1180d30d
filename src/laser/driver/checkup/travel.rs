//! Which way the robot really goes when it drives forwards, as its laser sees it.

use std::f64::consts::TAU;

use nalgebra::Matrix2;

use super::moves::Move;
use crate::plane::{Vector, bearing, direction, left_of};

/// Before any move, the laser may be turned any way.
const PRIOR: f64 = 3.0;
/// The metres by which backlash and casters move a robot at each start, unseen by its wheels.
const SLOP: f64 = 0.002;
/// The variance of the wheels' heading for each metre, which is 0.4° on a creep of 8 cm.
const HEADING_PER_METRE: f64 = 0.0005;
/// This many other directions are tried, with a length in this range. Each must be off by this many
/// standard deviations.
const RIVALS: u32 = 28;
const LENGTHS: (f64, f64) = (0.7, 1.4);
pub(super) const SIGNIFICANT: f64 = 3.0;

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
        let (wheels, scans) = (creep.last().wheels, creep.last().scans);
        let model = Matrix2::from_columns(&[wheels.way, left_of(wheels.way)]);
        // In a narrow view, a step aside looks like a turn. Only the wheels tell the two apart, and
        // only as well as they know the heading.
        let (all, by_wheels) = (
            creep.information,
            (HEADING_PER_METRE * wheels.way.norm()).recip(),
        );
        let (mixed, turning) = (all.column(2).xy(), all.m33 + by_wheels);
        let information = all.fixed_view::<2, 2>(0, 0) - mixed * mixed.transpose() / turning;
        let aside = mixed * (scans.turn - wheels.turn) * by_wheels / turning;
        let slack = Matrix2::identity() + information * SLOP.powi(2);
        let weight = model.transpose() * slack.try_inverse().unwrap_or_default();
        self.information += weight * information * model;
        self.sum += weight * (information * scans.way + aside);
    }

    fn covariance(&self) -> Matrix2<f64> {
        self.information.try_inverse().unwrap_or_default()
    }

    pub(super) fn way(&self) -> Vector {
        self.covariance() * self.sum
    }

    /// Whether the fit rules out that the robot goes farther than `angle` off its heading.
    pub(super) fn is_within(&self, angle: f64) -> bool {
        let way = self.way();
        let length = way.norm().clamp(LENGTHS.0, LENGTHS.1);
        let mut rivals = (0..=RIVALS)
            .map(|step| angle + (TAU - 2.0 * angle) * f64::from(step) / f64::from(RIVALS));
        bearing(way).abs() < angle
            && rivals.all(|rival| {
                let off = direction(rival) * length - way;
                off.dot(&(self.information * off)) > SIGNIFICANT.powi(2)
            })
    }

    /// The least and the greatest standard deviation of `way` in any direction.
    pub(super) fn extreme_errors(&self) -> (f64, f64) {
        let variances = self.covariance().symmetric_eigenvalues();
        (variances.min().sqrt(), variances.max().sqrt())
    }

    /// The standard deviations of `way`, along it and across it.
    pub(super) fn errors(&self) -> [f64; 2] {
        let along = direction(bearing(self.way()));
        [along, left_of(along)].map(|axis| axis.dot(&(self.covariance() * axis)).sqrt())
    }
}
