//! Where the robot fits on the finished floor, and how much of that its places cover.

use super::Layout;
use super::bystanders::Bystander;
use crate::laser::Parameters;
use crate::laser::barriers::Barriers;
use crate::plane::{Disc, Discs, Grid, Occupancy, Point, Spread, Steps};

/// Clearances are known up to this many metres more than the robot needs.
pub(super) const AMPLE: f64 = 0.2;
/// A gap must be passed if it leaves this many metres to each side beyond the margin. The manual
/// promises 3.5 cm, and the rest allows for the errors of the floor.
const TO_SPARE: f64 = 0.02;
/// Those errors are this many metres larger on a floor that is stitched from narrow views.
const SEAM_WIDTH: f64 = 0.05;

pub(crate) struct Terrain<'a> {
    pub(in crate::laser) floor: &'a Grid<Occupancy>,
    walls: Vec<Point>,
    pub(in crate::laser) layout: &'a Layout,
    pub(super) parameters: &'a Parameters,
    pub(super) barriers: &'a Barriers,
    /// The distance to the nearest wall or barrier.
    pub(super) clearance: Grid<f32>,
}

impl<'a> Terrain<'a> {
    /// The `walls` are the surfaces of those on the `floor`.
    pub(crate) fn of(
        (floor, walls, barriers): (&'a Grid<Occupancy>, Vec<Point>, &'a Barriers),
        layout: &'a Layout,
        parameters: &'a Parameters,
    ) -> Self {
        let mut clearance =
            floor.distances_to(walls.iter().copied(), parameters.clearance() + AMPLE);
        barriers.narrow(&mut clearance, parameters.clearance() + AMPLE);
        Self {
            clearance: clearance.with_ridges(),
            barriers,
            floor,
            walls,
            layout,
            parameters,
        }
    }

    /// This terrain, if these `things` were gone. One that may be part of a wall opens no unseen floor.
    pub(crate) fn without(&self, things: &[Bystander]) -> Self {
        let [mut opened, cautious] = [true, false].map(|takes_all| {
            let gone = things.iter().filter(|it| takes_all || it.stands_free);
            let gone: Vec<Disc> = gone.map(|it| it.disc).collect();
            let stays = |wall: &Point| gone.iter().all(|it| (wall - it.centre).norm() > it.radius);
            let walls = self.walls.iter().copied().filter(stays).collect();
            Self::of(
                (self.floor, walls, self.barriers),
                self.layout,
                self.parameters,
            )
        });
        for cell in self.cells().filter(|&cell| !self.is_free(cell)) {
            opened.clearance[cell] = cautious.clearance[cell];
        }
        opened
    }

    /// How much farther from walls a cell is than the robot needs.
    pub(super) fn spare_room(&self, cell: usize) -> f64 {
        f64::from(self.clearance[cell]) - self.parameters.clearance()
    }

    /// Whether the robot fits here, if the unknown is free.
    pub(super) fn is_passable(&self, cell: usize) -> bool {
        self.spare_room(cell) > TO_SPARE - SEAM_WIDTH * f64::from(self.layout.is_stitched)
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
