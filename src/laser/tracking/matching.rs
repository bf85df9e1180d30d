//! Point-to-line ICP. In any direction that the walls do not constrain, the pose keeps its prior.

use nalgebra::{Matrix2, Matrix3, Vector3};

use super::Surface;
use super::hold::{Hold, Pair, hold_of, main_axis};
use crate::laser::sensing::{RESOLUTION, SURFEL_NOISE, Surfel};
use crate::plane::{Frame, UncertainPose, Vector, left_of, origin};

/// A pair within this many metres along the normal counts as one piece of wall: about three
/// times the noise of a surfel.
const MATCHED: f64 = 0.1;
/// The search for a partner reaches at least this many metres, to bridge gaps between surfels.
const MIN_SEARCH: f64 = 0.3;
/// It reaches at most this many metres, beyond which the nearest wall is seldom the right one.
const MAX_SEARCH: f64 = 1.5;
/// Noise and uncertainty count for up to this many standard deviations, which is 99 % of errors.
const DEVIATIONS: f64 = 2.5;
/// This bounds the time for a match. `NARROWING` takes the widest search to the noise in 8 rounds.
const MAX_ROUNDS: usize = 25;
/// A round's movement is that of a wall this many metres away, as in an ordinary room.
const LEVER: f64 = 3.0;
/// The rounds end below this movement in metres, which is what a good match's own error is.
const CONVERGED: f64 = 0.002;
/// The least standard deviation of a prior, in metres or radians. It keeps the weights finite.
const LEAST_PRIOR: f64 = 1e-3;
/// The weight of a prior that the walls must not move.
pub(crate) const FIXED: f64 = 1e9;
/// The standard deviation, in metres and radians, of what the walls leave free. It is as good as
/// infinite beside odometry, and keeps the covariance finite.
const UNKNOWN: (f64, f64) = (3.0, 1.0);
/// Each round scales the uncertainty by this, which narrows the search and the robust kernel. A
/// pose that still moves by more than a cell needs the wide search for longer. Both by trial.
const NARROWING: f64 = 0.6;
const SLOW_NARROWING: f64 = 0.9;

/// The standard deviation of a pose's error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PoseUncertainty {
    pub(crate) position: f64,
    pub(crate) heading: f64,
    /// Extra uncertainty of the position along one direction, such as that of a corridor.
    pub(crate) slide: Vector,
}

impl PoseUncertainty {
    /// Of a pose that was tracked along one edge: a few times the noise of a match.
    pub(crate) const TRACKED: Self = Self::new(0.1, 0.02);
    /// Of a pose that was reckoned round a loop. ICP bridges three times as much.
    pub(crate) const LOOP: Self = Self::new(0.3, 0.04);

    pub(crate) const fn new(position: f64, heading: f64) -> Self {
        let slide = Vector::new(0.0, 0.0);
        Self {
            position,
            heading,
            slide,
        }
    }

    /// The uncertainty of `estimate`, in the frame that holds it.
    pub(crate) fn of(estimate: &UncertainPose) -> Self {
        let position: Matrix2<f64> = estimate.covariance.fixed_view::<2, 2>(0, 0).into();
        let widest = main_axis(&position);
        let [along, across] =
            [widest, left_of(widest)].map(|axis| axis.dot(&(position * axis)).sqrt());
        Self {
            position: across,
            heading: estimate.heading_error(),
            slide: estimate.pose * widest * (along - across),
        }
    }

    /// How far a surfel at the end of `lever` may lie off along its normal.
    fn across(&self, lever: Vector, normal: Vector) -> f64 {
        self.position + self.slide.dot(&normal).abs() + self.heading * lever.perp(&normal).abs()
    }
}

/// The result of an alignment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    pub(crate) pose: Frame,
    pub(crate) hold: Hold,
    pub(crate) constrains_heading: bool,
    /// The number of surfels that lie on the surface.
    pub(crate) matched: usize,
    /// What the walls say of `x`, `y` and `yaw`, along the surface's axes.
    information: Matrix3<f64>,
}

impl Match {
    /// The pose with the covariance that the walls give it, which is wide where they hold nothing.
    pub(crate) fn measurement(&self) -> UncertainPose {
        let axes = self.pose.rotation.to_homogeneous();
        let unknown = UncertainPose::new(self.pose, UNKNOWN.0, UNKNOWN.1);
        let information = axes.transpose() * self.information * axes + unknown.information();
        UncertainPose {
            pose: self.pose,
            covariance: information.try_inverse().unwrap_or(unknown.covariance),
        }
    }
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
            (hold, constrains_heading) = hold_of(&pairs);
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
                < SURFEL_NOISE;
            let movement = step.xy().norm() + LEVER * step.z.abs();
            if is_narrow && movement < CONVERGED {
                break;
            }
            scale *= if movement > RESOLUTION {
                SLOW_NARROWING
            } else {
                NARROWING
            };
        }
        let is_matched = |pair: &&Pair| pair.error.abs() < MATCHED;
        let matched = pairs.iter().filter(is_matched).count();
        Match {
            pose,
            hold,
            constrains_heading,
            matched,
            information: information_of(&pairs, hold, constrains_heading),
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
            let partner =
                self.partner(&surfel, (MIN_SEARCH + DEVIATIONS * leeway).min(MAX_SEARCH))?;
            let normal = (partner.normal + surfel.normal).normalize();
            let error = (surfel.point - partner.point).dot(&normal);
            // The Geman-McClure kernel all but ignores a distant partner, which is another object.
            let weight =
                (1.0 + (error / (DEVIATIONS * SURFEL_NOISE + 2.0 * leeway)).powi(2)).powi(-2);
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

/// The information of `pairs`. If they do not constrain the heading, they say of the position only
/// what holds at any heading.
fn information_of(pairs: &[Pair], hold: Hold, constrains_heading: bool) -> Matrix3<f64> {
    let of_pair = |pair: &Pair| {
        let slope = pair.slope(hold);
        slope * slope.transpose() * (pair.weight / SURFEL_NOISE.powi(2))
    };
    let all: Matrix3<f64> = pairs.iter().map(of_pair).sum();
    match constrains_heading || all.m33 == 0.0 {
        true => all,
        false => all - all.column(2) * all.row(2) / all.m33,
    }
}

/// One Gauss-Newton step, for a pose that is `from_prior` away from the prior.
fn solve(
    pairs: &[Pair],
    (hold, constrains_heading): (Hold, bool),
    from_prior: Vector3<f64>,
    uncertainty: PoseUncertainty,
) -> Vector3<f64> {
    let position = (uncertainty.position + uncertainty.slide.norm())
        .max(LEAST_PRIOR)
        .powi(-2);
    let heading = if constrains_heading {
        uncertainty.heading.max(LEAST_PRIOR).powi(-2)
    } else {
        FIXED
    };
    let mut information = Matrix3::from_diagonal(&Vector3::new(position, position, heading));
    match hold {
        Hold::Full => {}
        Hold::FreeAlong(along, _) => {
            information += along.push(0.0) * along.push(0.0).transpose() * FIXED
        }
        Hold::None => return -from_prior,
    }
    let mut gradient = information * from_prior;
    for pair in pairs {
        let slope = pair.slope(hold);
        let weight = pair.weight / (SURFEL_NOISE * SURFEL_NOISE);
        information += slope * slope.transpose() * weight;
        gradient += slope * (pair.error * weight);
    }
    information
        .cholesky()
        .map_or_else(Vector3::zeros, |factors| -factors.solve(&gradient))
}
