//! Turns and shifts a drawing without changing its shape.

use nalgebra::{Matrix2, Rotation2};

use super::{Point, polar};
use crate::graph::Graph;

/// Turns, mirrors and shifts `points` to lie as close as they can to where they were `before`
/// (the orthogonal Procrustes problem).
pub(super) fn onto(points: &mut [Point], before: &[Option<Point>]) {
    let pairs = || (points.iter().zip(before)).filter_map(|(&new, &old)| Some((new, old?)));
    let count = pairs().count() as f64;
    if count == 0.0 {
        return;
    }
    let new_centre = pairs().map(|pair| pair.0).sum::<Point>() / count;
    let old_centre = pairs().map(|pair| pair.1).sum::<Point>() / count;
    let covariance: Matrix2<f64> = pairs()
        .map(|(new, old)| (old - old_centre) * (new - new_centre).transpose())
        .sum();
    let best_turn = |mirror: Matrix2<f64>| {
        let mirrored = covariance * mirror;
        let angle = (mirrored.m21 - mirrored.m12).atan2(mirrored.trace());
        Rotation2::new(angle) * mirror
    };
    let flip = if covariance.determinant() < 0.0 {
        -1.0
    } else {
        1.0
    };
    let turn = best_turn(Matrix2::new(1.0, 0.0, 0.0, flip));
    for point in points {
        *point = turn * (*point - new_centre) + old_centre;
    }
}

/// Turns `points` by the least angle that makes the rows of a square or triangular grid level.
pub(super) fn level(points: &mut [Point], graph: &Graph) {
    // In a grid with k-fold symmetry, k times an edge's angle is the same for all short edges.
    // Summing those directions gives the grid's tilt, and the sum's length says how well k fits.
    let fit_and_tilt = |symmetry: f64| {
        let directions = graph.edges().map(|(a, b)| {
            let edge = points[b as usize] - points[a as usize];
            polar(
                edge.norm().max(1.0).powi(-4),
                symmetry * edge.y.atan2(edge.x),
            )
        });
        let sum: Point = directions.sum();
        (sum.norm(), sum.y.atan2(sum.x) / symmetry)
    };
    let (square, triangular) = (fit_and_tilt(4.0), fit_and_tilt(6.0));
    let (_, tilt) = if square.0 >= triangular.0 {
        square
    } else {
        triangular
    };
    let turn = Rotation2::new(-tilt);
    for point in points {
        *point = turn * *point;
    }
}
