//! Noticing a wheel's slip by things that are too small to hold the heading.
//!
//! A crate or a few legs give the heading less well than the wheels do, so matching leaves it to the
//! wheels. A slip turns the robot by far more than either errs, and shifts all that it sees.

use super::Surface;
use crate::laser::sensing::{RESOLUTION, SEEN_THROUGH, Surfel};
use crate::plane::{Frame, Point, bounds};

/// Turns are tried in steps of this many radians, from the second to this one.
const STEP: f64 = 0.02;
const STEPS: i32 = 15;
/// A turn must put this many more surfels on the surface, and this share of the scan.
const GAIN: (usize, f64) = (2, 0.2);
/// What spans fewer metres than this may be a person who steps aside.
const PERSON: f64 = 0.7;

/// The turn from the `predicted` pose after which `surfels` lie clearly better on the `surface` than
/// they do there, or at the `matched` pose.
pub(super) fn slip(
    surface: &Surface,
    surfels: &[Surfel],
    [predicted, matched]: [Frame; 2],
) -> Option<f64> {
    let fitting = |pose: Frame| -> Vec<Point> {
        let fits = |surfel: &Surfel| {
            let partner = surface.partner(surfel, SEEN_THROUGH);
            partner.is_some_and(|it| (surfel.point - it.point).dot(&it.normal).abs() < RESOLUTION)
        };
        let placed = surfels.iter().map(|surfel| surfel.moved(&pose));
        placed.filter(fits).map(|surfel| surfel.point).collect()
    };
    let gain = GAIN.0.max((GAIN.1 * surfels.len() as f64) as usize);
    let needed = fitting(predicted).len().max(fitting(matched).len()) + gain;
    let turns = (2..=STEPS).filter(|_| needed <= surfels.len());
    let turns = turns
        .flat_map(|step| [step, -step])
        .map(|step| f64::from(step) * STEP);
    let fits = turns.map(|turn| (turn, fitting(predicted * Frame::rotation(turn))));
    // Of equally good turns, the least.
    let (turn, points) = fits.rev().max_by_key(|fit| fit.1.len())?;
    let (low, high) = bounds(points.iter().copied())?;
    (points.len() >= needed && (high - low).norm() > PERSON).then_some(turn)
}
