//! Where the robot fits on the finished floor, and how much of that its places cover.

use super::Layout;
use crate::laser::Parameters;
use crate::laser::barriers::Barriers;
use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{Discs, Grid, Occupancy, Point, Spread, Steps};

/// Clearances are known up to this many metres more than the robot needs.
pub(super) const AMPLE: f64 = 0.2;
/// A gap may seem this many metres narrower on each side than it is, since noise thickens walls.
const THICKENING: f64 = SURFEL_NOISE / 3.0;

pub(crate) struct Terrain<'a> {
    pub(super) floor: &'a Grid<Occupancy>,
    pub(super) layout: &'a Layout,
    pub(super) parameters: &'a Parameters,
    pub(super) barriers: &'a Barriers,
    /// The distance to the nearest wall or barrier.
    pub(super) clearance: Grid<f32>,
}

impl<'a> Terrain<'a> {
    pub(crate) fn of(
        (floor, barriers): (&'a Grid<Occupancy>, &'a Barriers),
        layout: &'a Layout,
        parameters: &'a Parameters,
    ) -> Self {
        let walls = (0..floor.cells().len()).filter(|&cell| floor[cell] == Occupancy::Occupied);
        let walls = walls.map(|cell| floor.centre(cell));
        let mut clearance = floor.distances_to(walls, parameters.clearance() + AMPLE);
        barriers.narrow(&mut clearance, parameters.clearance() + AMPLE);
        Self {
            clearance,
            barriers,
            floor,
            layout,
            parameters,
        }
    }

    /// How much farther from walls a cell is than the robot needs.
    pub(super) fn spare_room(&self, cell: usize) -> f64 {
        f64::from(self.clearance[cell]) - self.parameters.clearance()
    }

    /// Whether the robot fits here, if the unknown is free.
    pub(super) fn is_passable(&self, cell: usize) -> bool {
        self.spare_room(cell) > -THICKENING
    }

    pub(super) fn is_free(&self, cell: usize) -> bool {
        self.floor[cell] == Occupancy::Free
    }

    /// How far beyond `max_distance` a cell lies.
    pub(super) fn beyond_limit(&self, cell: usize) -> f64 {
        match self.parameters.limit() {
            f64::INFINITY => f64::NEG_INFINITY,
            limit => self.floor.centre(cell).coords.norm() - limit,
        }
    }

    pub(super) fn cells(&self) -> std::ops::Range<usize> {
        0..self.floor.cells().len()
    }

    /// The drives of up to `limit` metres from all places, over cells that have a `price`.
    pub(super) fn drives(&self, limit: f64, price: impl Fn(usize) -> Option<f32>) -> Spread {
        let snap = |at: Point| {
            let reach = self.parameters.clearance();
            self.floor.nearest(at, reach, |cell| price(cell).is_some())
        };
        let sources = self
            .layout
            .places
            .values()
            .filter_map(|spot| snap(spot.stand()));
        Spread::over(self.floor, sources, (Steps::Short, limit), &price)
    }
}
