//! The floor with all that lies on it, and how that is shown in rviz.

use anyhow::Result;

use super::lanes::LanesOutput;
use crate::explore::Status;
use crate::lanes::{Lanes, Ways};
use crate::laser::{Grid, Marks, Masker, Occupancy, PlacedKeyframes};
use crate::plane::Point;
use crate::view::markers::{FloorScene, Marker};

/// What a drawing is made from. The driver can hand this over between two scans.
pub(super) struct Sketch {
    pub(super) keyframes: PlacedKeyframes,
    pub(super) ways: Ways,
    pub(super) masker: Masker,
    pub(super) marks: Marks,
}

pub(super) struct Drawing {
    pub(super) floor: Grid<Occupancy>,
    pub(super) mask: Option<Grid<Occupancy>>,
    hazards: Vec<Point>,
    ways: Ways,
    marks: Marks,
    /// Lanes take long to lay, so that waits until they are asked for.
    pub(super) lanes: Option<Result<Lanes>>,
}

impl Drawing {
    pub(super) fn of(sketch: Sketch) -> Self {
        let floor = sketch.keyframes.floor();
        Self {
            mask: sketch.masker.mask(&floor),
            floor,
            hazards: sketch.masker.hazards(),
            ways: sketch.ways,
            marks: sketch.marks,
            lanes: None,
        }
    }

    pub(super) fn mask_with(&mut self, masker: &Masker) {
        (self.mask, self.hazards) = (masker.mask(&self.floor), masker.hazards());
        self.lanes = None;
    }

    /// The lanes, or why there are none, and their floor.
    pub(super) fn lay_lanes(&mut self, output: &LanesOutput) -> (&Result<Lanes>, &Grid<Occupancy>) {
        let lay = || output.lay((&self.floor, self.mask.as_ref()), &self.ways);
        (self.lanes.get_or_insert_with(lay), &self.floor)
    }

    pub(super) fn markers(
        &self,
        status: Option<&Status>,
        in_doubt: Option<[f64; 2]>,
    ) -> Vec<Marker> {
        let marks = &Marks {
            in_doubt,
            ..self.marks.clone()
        };
        let scene = FloorScene {
            floor: &self.floor,
            mask: self.mask.as_ref(),
            hazards: &self.hazards,
            marks,
            lanes: self.lanes.iter().flatten().next(),
            status,
        };
        scene.markers()
    }
}
