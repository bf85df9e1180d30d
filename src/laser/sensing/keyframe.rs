//! One scan as the map keeps it.

use serde::{Deserialize, Serialize};

use super::{CleanScan, FreeSpace, SEEN_THROUGH, Surfel};
use crate::plane::{Frame, Point};

/// The walls and free floor of one scan, placed in some frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Keyframe {
    pub(crate) free_space: FreeSpace,
    pub(crate) hits: Vec<Point>,
    pub(crate) surfels: Vec<Surfel>,
    /// The laser's field of view, in radians.
    pub(crate) field: f64,
}

impl Keyframe {
    pub(crate) fn of(scan: &CleanScan, frame: &Frame) -> Self {
        let mut keyframe = Self {
            free_space: FreeSpace::of(scan),
            hits: scan.hits.clone(),
            surfels: scan.surfels(),
            field: scan.field,
        };
        keyframe.shift(frame);
        keyframe
    }

    pub(crate) fn shift(&mut self, frame: &Frame) {
        self.free_space.viewpoint = frame * self.free_space.viewpoint;
        self.hits.iter_mut().for_each(|hit| *hit = frame * *hit);
        for surfel in &mut self.surfels {
            *surfel = surfel.moved(frame);
        }
    }

    /// The numbers of this scan's surfels that `other`, placed at `frame`, saw through by
    /// `SEEN_THROUGH` plus `slack` metres, and of the other's that this one saw through.
    pub(crate) fn conflicts(&self, other: &Self, frame: &Frame, slack: f64) -> [usize; 2] {
        [(self, other, frame.inverse()), (other, self, *frame)].map(|(walls, viewer, frame)| {
            let points = walls.surfels.iter().map(|surfel| frame * surfel.point);
            points
                .filter(|&point| viewer.free_space.sees_through(point, SEEN_THROUGH + slack))
                .count()
        })
    }
}
