//! Point-to-line ICP. In any direction that the walls do not constrain, the pose keeps its prior.

use nalgebra::{Matrix2, Matrix3, Vector3};

use super::Surface;
use crate::laser::sensing::Surfel;
use crate::plane::{Frame, Vector, direction, left_of, origin};

/// The metres by which noise alone puts a surfel off its wall.
const NOISE: f64 = 0.03;
/// A pair within this many metres along the normal counts as one piece of wall.
const MATCHED: f64 = 0.1;
/// The search for a partner reaches at least this many metres, to bridge gaps between surfels.
const MIN_SEARCH: f64 = 0.3;
const MAX_SEARCH: f64 = 1.5;
const MAX_ROUNDS: usize = 25;
/// The weight of a prior that the walls must not move.
const FIXED: f64 = 1e9;
/// Each round scales the uncertainty by this, which narrows the search and the robust kernel.
const NARROWING: f64 = 0.6;
/// The total weight of pairs that must face along a direction to constrain it. Normals are noisy,
/// so even a bare corridor seems to constrain its length a little, and would drag the pose.
const MIN_SUPPORT: f64 = 2.0;
/// A surfel faces along a direction if the cosine between that and its normal exceeds this.
const FACING: f64 = 0.5;

/// How widely the surfels must be spread to constrain the heading, in square metres. The outline of
/// a lone pillar changes with the viewpoint and would turn the pose, so odometry does better.
const MIN_SPREAD: f64 = 3.0;

/// The standard deviation of a pose's error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PoseUncertainty {
    pub(crate) position: f64,
    pub(crate) heading: f64,
    /// Extra uncertainty of the position along one direction, such as that of a corridor.
    pub(crate) slide: Vector,
}

impl PoseUncertainty {
    pub(crate) fn new(position: f64, heading: f64) -> Self {
        let slide = Vector::zeros();
        Self {
            position,
            heading,
            slide,
        }
    }

    /// How far a surfel at the end of `lever` may lie off along its normal.
    fn across(&self, lever: Vector, normal: Vector) -> f64 {
        self.position + self.slide.dot(&normal).abs() + self.heading * lever.perp(&normal).abs()
    }
}

/// In which directions the matched walls constrain the position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hold {
    Full,
    /// The walls leave this direction free, as in a bare corridor.
    FreeAlong(Vector),
    None,
}

/// The result of an alignment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    pub(crate) pose: Frame,
    pub(crate) hold: Hold,
    pub(crate) constrains_heading: bool,
    /// The number of surfels that lie on the surface.
    pub(crate) matched: usize,
}

/// A correspondence between a surfel and its partner on the surface.
struct Pair {
    /// From the pose to the surfel.
    lever: Vector,
    normal: Vector,
    /// The distance between the two along `normal`.
    error: f64,
    weight: f64,
}

impl Surface {
    /// Finds the pose near `prior` that aligns `surfels` with this surface.
    pub(crate) fn align(
        &self,
        surfels: &[Surfel],
        prior: Frame,
        uncertainty: PoseUncertainty,
    ) -> Match {
        let mut pairs = Vec::with_capacity(surfels.len());
        let (mut pose, mut hold, mut scale) = (prior, Hold::None, 1.0);
        let mut constrains_heading = false;
        for _ in 0..MAX_ROUNDS {
            self.pair_up(surfels, &pose, (uncertainty, scale), &mut pairs);
            hold = hold_of(&pairs);
            constrains_heading = hold != Hold::None && spread(&pairs) >= MIN_SPREAD;
            let step = solve(
                &pairs,
                (hold, constrains_heading),
                offset(&pose, &prior),
                uncertainty,
            );
            let position = pose.translation.vector + step.xy();
            pose = Frame::new(position, pose.rotation.angle() + step.z);
            let is_narrow = scale
                * (uncertainty.position + uncertainty.slide.norm() + uncertainty.heading)
                < NOISE;
            let movement = step.xy().norm() + 3.0 * step.z.abs();
            if is_narrow && movement < 0.002 {
                break;
            }
            // A pose that is still moving fast needs the wide search for longer.
            scale *= if movement > 0.05 { 0.9 } else { NARROWING };
        }
        let is_matched = |pair: &&Pair| pair.error.abs() < MATCHED;
        let matched = pairs.iter().filter(is_matched).count();
        Match {
            pose,
            hold,
            constrains_heading,
            matched,
        }
    }

    fn pair_up(
        &self,
        surfels: &[Surfel],
        pose: &Frame,
        (uncertainty, scale): (PoseUncertainty, f64),
        pairs: &mut Vec<Pair>,
    ) {
        pairs.clear();
        pairs.extend(surfels.iter().filter_map(|surfel| {
            let surfel = surfel.moved(pose);
            let lever = surfel.point - origin(pose);
            let leeway = scale * uncertainty.across(lever, surfel.normal);
            let partner = self.partner(&surfel, (MIN_SEARCH + 2.5 * leeway).min(MAX_SEARCH))?;
            let normal = (partner.normal + surfel.normal).normalize();
            let error = (surfel.point - partner.point).dot(&normal);
            // The Geman-McClure kernel all but ignores a distant partner, which is another object.
            let weight = (1.0 + (error / (2.5 * NOISE + 2.0 * leeway)).powi(2)).powi(-2);
            Some(Pair {
                lever,
                normal,
                error,
                weight,
            })
        }));
    }
}

fn offset(pose: &Frame, from: &Frame) -> Vector3<f64> {
    let way = origin(pose) - origin(from);
    Vector3::new(way.x, way.y, from.rotation.angle_to(&pose.rotation))
}

fn hold_of(pairs: &[Pair]) -> Hold {
    let normals: Matrix2<f64> = pairs
        .iter()
        .map(|pair| pair.normal * pair.normal.transpose() * pair.weight)
        .sum();
    let strongest = direction(0.5 * (2.0 * normals.m12).atan2(normals.m11 - normals.m22));
    let is_constrained = |along: Vector| {
        let is_facing = |pair: &&Pair| pair.normal.dot(&along).abs() > FACING;
        let support: f64 = pairs.iter().filter(is_facing).map(|pair| pair.weight).sum();
        support >= MIN_SUPPORT
    };
    match (
        is_constrained(strongest),
        is_constrained(left_of(strongest)),
    ) {
        (true, true) => Hold::Full,
        (true, false) => Hold::FreeAlong(left_of(strongest)),
        (false, _) => Hold::None,
    }
}

/// The sum of the squared errors that a turn by one radian makes, and that no shift can undo.
fn spread(pairs: &[Pair]) -> f64 {
    let (mut shifts, mut mixed, mut turns) = (Matrix2::identity() * 1e-3, Vector::zeros(), 0.0);
    for pair in pairs {
        let arm = pair.lever.perp(&pair.normal);
        shifts += pair.normal * pair.normal.transpose() * pair.weight;
        mixed += pair.normal * (arm * pair.weight);
        turns += arm * arm * pair.weight;
    }
    turns - mixed.dot(&(shifts.try_inverse().unwrap_or_default() * mixed))
}

/// One Gauss-Newton step, for a pose that is `from_prior` away from the prior.
fn solve(
    pairs: &[Pair],
    (hold, constrains_heading): (Hold, bool),
    from_prior: Vector3<f64>,
    uncertainty: PoseUncertainty,
) -> Vector3<f64> {
    let position = (uncertainty.position + uncertainty.slide.norm())
        .max(1e-3)
        .powi(-2);
    let heading = if constrains_heading {
        uncertainty.heading.max(1e-3).powi(-2)
    } else {
        FIXED
    };
    let mut information = Matrix3::from_diagonal(&Vector3::new(position, position, heading));
    match hold {
        Hold::Full => {}
        Hold::FreeAlong(along) => {
            information += along.push(0.0) * along.push(0.0).transpose() * FIXED
        }
        Hold::None => return -from_prior,
    }
    let mut gradient = information * from_prior;
    // Along a free direction the normals hold only noise, so that part of them is dropped.
    let constrained_part = |normal: Vector| match hold {
        Hold::FreeAlong(along) => normal - along * normal.dot(&along),
        _ => normal,
    };
    for pair in pairs {
        let slope = constrained_part(pair.normal).push(pair.lever.perp(&pair.normal));
        let weight = pair.weight / (NOISE * NOISE);
        information += slope * slope.transpose() * weight;
        gradient += slope * (pair.error * weight);
    }
    information
        .cholesky()
        .map_or_else(Vector3::zeros, |factors| -factors.solve(&gradient))
}
