//! The circle around the laser, in whole degrees, which is the beam width of the cheap lasers.

use std::f64::consts::TAU;

pub(crate) const DIRECTIONS: usize = 360;
/// The radians from one direction to the next.
pub(super) const STEP: f64 = TAU / DIRECTIONS as f64;

/// The direction that is nearest to `angle`.
pub(crate) fn index_of(angle: f64) -> usize {
    ((angle / STEP).round() as isize).rem_euclid(DIRECTIONS as isize) as usize
}

/// The directions within `spread` steps of `middle`, in order.
pub(crate) fn around(middle: usize, spread: usize) -> impl Iterator<Item = usize> {
    let first = middle + DIRECTIONS - spread;
    (first..=first + 2 * spread).map(|index| index % DIRECTIONS)
}
