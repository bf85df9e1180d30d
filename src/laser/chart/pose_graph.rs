//! The poses of all places that best agree with all edges.

use nalgebra::{DVector, Matrix2, Matrix3, Vector3};
use nalgebra_sparse::factorization::CscCholesky;
use nalgebra_sparse::{CooMatrix, CscMatrix};

use crate::laser::places::{DOCK, Link, Places};
use crate::plane::{Frame, Vector, left_of};

const MAX_ROUNDS: usize = 8;
/// The standard deviation of an edge without drift, in metres and radians.
const EDGE_ERROR: (f64, f64) = (0.015, 0.003);
/// `EDGE_ERROR` holds for local maps that share this many surfels. Fewer surfels also span a shorter
/// piece of wall, so the error grows with the square of the shortfall.
const AMPLE_OVERLAP: f64 = 100.0;

/// Returns a pose for each id, with the dock at the origin. Merged places share one pose.
pub(super) fn optimise(places: &Places) -> Vec<Frame> {
    // Ordering the places by their distance from the dock keeps the matrix banded.
    let reached = places.routes(DOCK, f64::INFINITY).all;
    let mut rank = vec![0; places.id_bound()];
    (0..)
        .zip(&reached)
        .for_each(|(index, place)| rank[place.id] = index);
    let edges: Vec<(usize, usize, &Link)> = reached
        .iter()
        .flat_map(|from| places.links(from.id).iter().map(|link| (from.id, link)))
        .map(|(from, link)| (rank[from], rank[link.to], link))
        .filter(|(from, to, _)| from < to)
        .collect();
    let mut poses: Vec<Frame> = reached.iter().map(|place| place.pose).collect();
    for _ in 0..MAX_ROUNDS {
        let Some(step) = gauss_newton_step(&poses, &edges) else {
            break;
        };
        for (pose, step) in poses.iter_mut().zip(step.as_slice().chunks(3)) {
            let position = pose.translation.vector - Vector::new(step[0], step[1]);
            *pose = Frame::new(position, pose.rotation.angle() - step[2]);
        }
        if step.amax() < 1e-3 {
            break;
        }
    }
    let ids = 0..places.id_bound();
    ids.map(|id| poses[rank[places.find(id)]]).collect()
}

/// The amounts to subtract from `x`, `y` and `yaw` of each pose. The first pose is held fixed.
fn gauss_newton_step(poses: &[Frame], edges: &[(usize, usize, &Link)]) -> Option<DVector<f64>> {
    let size = 3 * poses.len();
    let (mut hessian, mut gradient) = (CooMatrix::new(size, size), DVector::zeros(size));
    hessian.push_matrix(0, 0, &(Matrix3::identity() * 1e9));
    for &(from, to, link) in edges {
        let found = poses[from].inv_mul(&poses[to]);
        let way = found.translation.vector;
        let error =
            (way - link.pose.translation.vector).push(link.pose.rotation.angle_to(&found.rotation));
        let back = poses[from].rotation.inverse().to_rotation_matrix();
        let by_to = back.matrix().to_homogeneous();
        let mut by_from = -by_to;
        by_from.set_column(2, &Vector3::new(way.y, -way.x, -1.0));
        let (weight, ends) = (information(link), [(from, by_from), (to, by_to)]);
        for (row, left) in ends {
            let mut part = gradient.fixed_rows_mut::<3>(3 * row);
            part += left.transpose() * weight * error;
            for (column, right) in ends {
                hessian.push_matrix(3 * row, 3 * column, &(left.transpose() * weight * right));
            }
        }
    }
    let factors = CscCholesky::factor(&CscMatrix::from(&hessian)).ok()?;
    Some(factors.solve(&gradient).column(0).into_owned())
}

/// The information matrix of an edge. A bare corridor constrains all but the edge's length, so most
/// of the drift counts along the edge.
fn information(link: &Link) -> Matrix3<f64> {
    let along = link.pose.translation.vector.try_normalize(1e-6);
    let along = along.unwrap_or(Vector::x());
    let shortfall = link
        .shared
        .map_or(1.0, |shared| AMPLE_OVERLAP / shared as f64);
    let looseness = shortfall.max(1.0).powi(2);
    let (metres, radians) = (looseness * EDGE_ERROR.0, looseness * EDGE_ERROR.1);
    let weigh = |axis: Vector, error: f64| axis * axis.transpose() / (error * error);
    let position: Matrix2<f64> =
        weigh(along, metres + link.drift) + weigh(left_of(along), metres + 0.1 * link.drift);
    let mut information = position.to_homogeneous();
    information.m33 = (radians + 0.02 * link.drift).powi(-2);
    information
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::origin;

    #[test]
    fn the_error_of_a_loop_goes_into_the_edge_that_had_drift() {
        let side = |metres: f64| Frame::new(Vector::new(metres, 0.0), std::f64::consts::FRAC_PI_2);
        let mut places = Places::new();
        let [a, b, c] = [(); 3].map(|()| places.add(&Frame::identity(), None));
        places.join(DOCK, a, side(11.0), 0.5);
        for (from, to) in [(a, b), (b, c), (c, DOCK)] {
            places.join(from, to, side(10.0), 0.0);
        }
        let poses = optimise(&places);
        for (id, x, y) in [(a, 10.0, 0.0), (b, 10.0, 10.0), (c, 0.0, 10.0)] {
            let error = origin(&poses[id]).coords - Vector::new(x, y);
            assert!(error.norm() < 0.05, "{id}: {error}");
        }
    }

    #[test]
    fn an_edge_from_a_thin_overlap_does_not_turn_the_other_places() {
        let side =
            |error: f64| Frame::new(Vector::new(5.0, 0.0), std::f64::consts::FRAC_PI_2 + error);
        let mut places = Places::new();
        let [a, b, c] = [(); 3].map(|()| places.add(&Frame::identity(), None));
        for (from, to, error, shared) in [
            (DOCK, a, 0.0, 150),
            (a, b, 0.017, 25),
            (b, c, 0.0, 150),
            (c, DOCK, 0.0, 150),
        ] {
            places.join(from, to, side(error), 0.0);
            let (link, shared) = (places.link_to(from, to).unwrap(), Some(shared));
            places.remeasure(from, Link { shared, ..link });
        }
        let turn = optimise(&places)[a].rotation.angle() - std::f64::consts::FRAC_PI_2;
        assert!(turn.abs() < 0.0005, "{turn}");
    }
}
