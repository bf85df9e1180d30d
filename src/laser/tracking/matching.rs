//! Point-to-line ICP, with a prior that holds what the walls do not.

use nalgebra::{Matrix2, Matrix3, Vector3};

use super::Surface;
use crate::laser::sensing::Surfel;
use crate::plane::{Frame, Vector, direction, left_of, origin};

/// How far a surfel lies from its wall, by noise alone.
const NOISE: f64 = 0.03;
/// A pair this close along the normal counts as one piece of wall.
const MATCHED: f64 = 0.1;
/// The search for a partner reaches at least this far, to bridge the gaps between surfels.
const LEAST_SEARCH: f64 = 0.3;
const MOST_SEARCH: f64 = 1.5;
const MOST_ROUNDS: usize = 25;
/// The weight of a prior that the walls must not move.
const FIXED: f64 = 1e9;
/// The doubt that is left for the next round.
const COOLING: f64 = 0.6;
/// The weight of the surfels that must face along a direction to hold it. Normals are noisy, so
/// even a bare corridor seems to hold its length a little, and would drag the pose.
const LEAST_SUPPORT: f64 = 2.0;
/// The cosine up to which a surfel faces along a direction.
const FACING: f64 = 0.5;

/// In square metres, how widely the surfels must be spread to hold the heading. One pillar turns
/// the pose by its changing outline, and odometry does better.
const LEAST_SPREAD: f64 = 3.0;

/// The standard deviation of a pose's error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PoseDoubt {
    pub(crate) position: f64,
    pub(crate) heading: f64,
    /// Added to `position` along one direction, such as that of a corridor.
    pub(crate) slide: Vector,
}

impl PoseDoubt {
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

/// What the walls say about the position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hold {
    Firm,
    /// They say nothing along this direction.
    Slides(Vector),
    None,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    pub(crate) pose: Frame,
    pub(crate) hold: Hold,
    pub(crate) holds_heading: bool,
    /// The number of surfels that lie on the surface.
    pub(crate) matched: usize,
}

struct Pair {
    /// From the pose to the surfel.
    lever: Vector,
    normal: Vector,
    error: f64,
    weight: f64,
}

impl Surface {
    /// Finds the pose near `prior` that lays `surfels` on this surface.
    pub(crate) fn align(&self, surfels: &[Surfel], prior: Frame, doubt: PoseDoubt) -> Match {
        let mut pairs = Vec::with_capacity(surfels.len());
        let (mut pose, mut hold, mut heat) = (prior, Hold::None, 1.0);
        let mut holds_heading = false;
        for _ in 0..MOST_ROUNDS {
            self.pair_up(surfels, &pose, (doubt, heat), &mut pairs);
            hold = hold_of(&pairs);
            holds_heading = hold != Hold::None && spread(&pairs) >= LEAST_SPREAD;
            let step = solve(&pairs, (hold, holds_heading), offset(&pose, &prior), doubt);
            let position = pose.translation.vector + step.xy();
            pose = Frame::new(position, pose.rotation.angle() + step.z);
            let is_cool = heat * (doubt.position + doubt.slide.norm() + doubt.heading) < NOISE;
            let movement = step.xy().norm() + 3.0 * step.z.abs();
            if is_cool && movement < 0.002 {
                break;
            }
            // A pose that is still on its way needs the wide search for longer.
            heat *= if movement > 0.05 { 0.9 } else { COOLING };
        }
        let is_matched = |pair: &&Pair| pair.error.abs() < MATCHED;
        let matched = pairs.iter().filter(is_matched).count();
        Match {
            pose,
            hold,
            holds_heading,
            matched,
        }
    }

    fn pair_up(
        &self,
        surfels: &[Surfel],
        pose: &Frame,
        (doubt, heat): (PoseDoubt, f64),
        pairs: &mut Vec<Pair>,
    ) {
        pairs.clear();
        pairs.extend(surfels.iter().filter_map(|surfel| {
            let surfel = surfel.moved(pose);
            let lever = surfel.point - origin(pose);
            let leeway = heat * doubt.across(lever, surfel.normal);
            let partner = self.partner(&surfel, (LEAST_SEARCH + 2.5 * leeway).min(MOST_SEARCH))?;
            let normal = (partner.normal + surfel.normal).normalize();
            let error = (surfel.point - partner.point).dot(&normal);
            // Geman and McClure's weight: what lies far off is another thing altogether.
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
    let firmest = direction(0.5 * (2.0 * normals.m12).atan2(normals.m11 - normals.m22));
    let is_held = |along: Vector| {
        let is_facing = |pair: &&Pair| pair.normal.dot(&along).abs() > FACING;
        let support: f64 = pairs.iter().filter(is_facing).map(|pair| pair.weight).sum();
        support >= LEAST_SUPPORT
    };
    match (is_held(firmest), is_held(left_of(firmest))) {
        (true, true) => Hold::Firm,
        (true, false) => Hold::Slides(left_of(firmest)),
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

/// One step of Gauss and Newton, for a pose that is `from_prior` away from the prior.
fn solve(
    pairs: &[Pair],
    (hold, holds_heading): (Hold, bool),
    from_prior: Vector3<f64>,
    doubt: PoseDoubt,
) -> Vector3<f64> {
    let position = (doubt.position + doubt.slide.norm()).max(1e-3).powi(-2);
    let heading = if holds_heading {
        doubt.heading.max(1e-3).powi(-2)
    } else {
        FIXED
    };
    let mut information = Matrix3::from_diagonal(&Vector3::new(position, position, heading));
    match hold {
        Hold::Firm => {}
        Hold::Slides(along) => information += along.push(0.0) * along.push(0.0).transpose() * FIXED,
        Hold::None => return -from_prior,
    }
    let mut gradient = information * from_prior;
    // Where the pose slides, only the few surfels that face that way can be wrong about it.
    let firm_part = |normal: Vector| match hold {
        Hold::Slides(along) => normal - along * normal.dot(&along),
        _ => normal,
    };
    for pair in pairs {
        let slope = firm_part(pair.normal).push(pair.lever.perp(&pair.normal));
        let weight = pair.weight / (NOISE * NOISE);
        information += slope * slope.transpose() * weight;
        gradient += slope * (pair.error * weight);
    }
    information
        .cholesky()
        .map_or_else(Vector3::zeros, |factors| -factors.solve(&gradient))
}
