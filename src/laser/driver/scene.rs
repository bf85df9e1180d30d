//! Telling from two scans in a row that the robot was carried away, or its laser went blind.

use crate::laser::sensing::{Surfel, View};
use crate::plane::Frame;

/// A door comes or goes, and people do both with few surfels. If more than this many have come
/// and as many have gone, the walls have changed.
const MOST_MOVED: usize = 15;
/// A surfel has come or gone if the other scan saw this far past it.
const SEEN_THROUGH: f64 = 0.25;
/// A scan with this many surfels never loses all but this share at once.
const LEAST_LEFT: (usize, f64) = (50, 0.1);

#[derive(Debug)]
pub(super) struct Scene {
    pub(super) view: View,
    pub(super) surfels: Vec<Surfel>,
}

impl Scene {
    pub(super) fn shift(&mut self, frame: &Frame) {
        self.view.eye = frame * self.view.eye;
        for surfel in &mut self.surfels {
            *surfel = surfel.moved(frame);
        }
    }

    pub(super) fn can_follow(&self, last: &Self) -> bool {
        let (before, now) = (last.surfels.len(), self.surfels.len());
        let is_blind = before >= LEAST_LEFT.0 && (now as f64) < LEAST_LEFT.1 * before as f64;
        let has_jumped = last.disputes(self) > MOST_MOVED && self.disputes(last) > MOST_MOVED;
        !is_blind && !has_jumped
    }

    fn disputes(&self, other: &Self) -> usize {
        let points = other.surfels.iter().map(|surfel| surfel.point);
        points
            .filter(|&point| self.view.sees_through(point, SEEN_THROUGH))
            .count()
    }
}
