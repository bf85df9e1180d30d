//! Telling from two scans in a row that the robot was carried away, or its laser went blind.

use crate::laser::sensing::{FreeSpace, Surfel};
use crate::plane::Frame;

/// If more than this many surfels have appeared and as many have vanished, the robot has been
/// moved. A door does only one of the two, and a person has fewer surfels.
const MAX_CHANGED: usize = 15;
/// A surfel has appeared or vanished if the other scan saw this many metres past it.
const SEEN_THROUGH: f64 = 0.25;
/// The laser has gone blind if a scan with at least this many surfels is followed by one with less
/// than this share of them.
const BLINDNESS: (usize, f64) = (50, 0.1);

/// The free floor and the walls of one scan.
#[derive(Debug)]
pub(super) struct ScanGeometry {
    pub(super) free_space: FreeSpace,
    pub(super) surfels: Vec<Surfel>,
}

impl ScanGeometry {
    pub(super) fn shift(&mut self, frame: &Frame) {
        self.free_space.viewpoint = frame * self.free_space.viewpoint;
        for surfel in &mut self.surfels {
            *surfel = surfel.moved(frame);
        }
    }

    /// Whether a working laser on a robot that was not carried could show this right after `last`.
    pub(super) fn can_follow(&self, last: &Self) -> bool {
        let (before, now) = (last.surfels.len(), self.surfels.len());
        let is_blind = before >= BLINDNESS.0 && (now as f64) < BLINDNESS.1 * before as f64;
        let has_jumped =
            last.count_conflicts(self) > MAX_CHANGED && self.count_conflicts(last) > MAX_CHANGED;
        !is_blind && !has_jumped
    }

    /// The number of `other`'s surfels that this scan saw through.
    fn count_conflicts(&self, other: &Self) -> usize {
        let points = other.surfels.iter().map(|surfel| surfel.point);
        points
            .filter(|&point| self.free_space.sees_through(point, SEEN_THROUGH))
            .count()
    }
}
