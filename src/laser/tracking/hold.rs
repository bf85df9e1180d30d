//! Which motions of the robot the matched walls would show.
//!
//! Normals are noisy, so even a bare corridor seems to constrain its length a little, and would
//! drag the pose. A motion therefore counts as held only by walls that it moves nearly head-on.

use nalgebra::{Matrix2, Matrix3, Vector3};

use crate::plane::{Vector, direction, left_of};

/// The total weight of pairs that must face along a motion to constrain it. One pair can be noise.
const MIN_SUPPORT: f64 = 2.0;
/// A surfel faces along a motion if the cosine between that and its normal exceeds this: 60°.
const FACING: f64 = 0.5;
/// How widely the surfels must be spread to constrain the heading, in square metres. The outline of
/// a lone pillar changes with the viewpoint and would turn the pose, so odometry does better.
/// This much gives the heading to 1°.
const MIN_SPREAD: f64 = 3.0;
/// A free arc of less than this radius, in metres, is a turn on the spot, as in a round room.
const LEAST_ARC: f64 = 1.0;
/// This keeps a sum over no pairs invertible.
const TINY: f64 = 1e-3;

/// In which directions the matched walls constrain the position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hold {
    Full,
    /// The walls leave free a motion in this direction, which turns by this many radians a metre,
    /// as in a bare corridor that is straight or round.
    FreeAlong(Vector, f64),
    None,
}

/// A correspondence between a surfel and its partner on the surface.
pub(super) struct Pair {
    /// From the pose to the surfel.
    pub(super) lever: Vector,
    pub(super) normal: Vector,
    /// The distance between the two along `normal`.
    pub(super) error: f64,
    pub(super) weight: f64,
}

impl Pair {
    /// How the error changes with `x`, `y` and `yaw`. Along a free motion the normals hold only
    /// noise, so that part of them is dropped.
    pub(super) fn slope(&self, hold: Hold) -> Vector3<f64> {
        let arm = self.lever.perp(&self.normal);
        let held = match hold {
            Hold::Full => self.normal,
            Hold::FreeAlong(along, curvature) => {
                self.normal - along * (self.normal.dot(&along) + curvature * arm)
            }
            Hold::None => Vector::zeros(),
        };
        held.push(arm)
    }
}

/// The direction in which a symmetric matrix is largest.
pub(super) fn main_axis(matrix: &Matrix2<f64>) -> Vector {
    direction(0.5 * (2.0 * matrix.m12).atan2(matrix.m11 - matrix.m22))
}

/// Also returns whether `pairs` constrain the heading, once the position is given.
pub(super) fn hold_of(pairs: &[Pair]) -> (Hold, bool) {
    let mut sums = Matrix3::zeros();
    for pair in pairs {
        let slope = pair.slope(Hold::Full);
        sums += slope * slope.transpose() * pair.weight;
    }
    let shifts: Matrix2<f64> = sums.fixed_view::<2, 2>(0, 0).into();
    let strongest = main_axis(&shifts);
    if !is_held(pairs, strongest, 0.0) {
        return (Hold::None, false);
    }
    // The shift that best undoes a turn by one radian, and the squared errors that it leaves.
    let (mixed, inverse) = (
        sums.column(2).xy(),
        (shifts + Matrix2::identity() * TINY).try_inverse(),
    );
    let undoing = -inverse.unwrap_or_default() * mixed;
    let is_spread = sums.m33 + mixed.dot(&undoing) >= MIN_SPREAD;
    let radius = undoing.norm();
    if !is_held(pairs, left_of(strongest), 0.0) {
        (Hold::FreeAlong(left_of(strongest), 0.0), is_spread)
    } else if is_held(pairs, undoing, 1.0) || !lie_around(pairs, left_of(undoing)) {
        (Hold::Full, is_spread)
    } else if radius < LEAST_ARC {
        (Hold::Full, false)
    } else {
        (Hold::FreeAlong(undoing / radius, radius.recip()), true)
    }
}

/// Whether most of `pairs` lie too far from `pivot` to be a pillar that stands there.
fn lie_around(pairs: &[Pair], pivot: Vector) -> bool {
    let is_far = |pair: &&Pair| (pair.lever - pivot).norm() > LEAST_ARC;
    2 * pairs.iter().filter(is_far).count() > pairs.len()
}

/// Whether enough of `pairs` face along the motion by `shift` and `turn`.
fn is_held(pairs: &[Pair], shift: Vector, turn: f64) -> bool {
    let is_facing = |pair: &&Pair| {
        let motion = shift + left_of(pair.lever) * turn;
        pair.normal.dot(&motion).powi(2) > FACING * FACING * motion.norm_squared()
    };
    let mut support = 0.0;
    pairs.iter().filter(is_facing).any(|pair| {
        support += pair.weight;
        support >= MIN_SUPPORT
    })
}
