//! The true floor. Every cell that is not free is a solid square, and so is everything outside.

use super::ScenarioError;
use crate::plane::{Frame, Grid, Occupancy, Point, Spread, Steps, Vector, bounds, frame_at};

/// Floor counts as reachable if a disc with this many metres more radius than the robot gets there.
pub(super) const EXTRA_RADIUS: f64 = 0.15;
/// Cells are split until their side is at most this many metres.
const COARSEST: f64 = 0.05;
const MAX_CELLS: usize = 40_000_000;

pub(super) struct Ground {
    /// The grid lies along the axes, and has a border of solid cells.
    pub(super) solid: Grid<bool>,
    /// The distance from each cell's centre to the nearest solid square, up to a limit.
    pub(super) clearance: Grid<f32>,
}

impl Ground {
    /// Draws `floor` turned by `turn`. Clearances are known up to `limit`.
    pub(super) fn new(
        floor: &Grid<Occupancy>,
        turn: f64,
        limit: f64,
    ) -> Result<Self, ScenarioError> {
        let side = floor.resolution() / (floor.resolution() / COARSEST - 1e-6).ceil().max(1.0);
        let turn = Frame::rotation(turn);
        let (low, high) = bounds(floor.outline().map(|corner| turn * corner)).unwrap_or_default();
        let size = (high - low).map(|metres| (metres / side).round() + 4.0);
        if size.product() > MAX_CELLS as f64 {
            return Err(ScenarioError::TooLarge(MAX_CELLS));
        }
        let corner = frame_at(low - Vector::repeat(2.0 * side));
        let size = (size.x as usize, size.y as usize);
        let cells = Grid::from_fn(size, side, corner, |_, _| ());
        let solid = cells.map(|cell| {
            floor.at(turn.inverse_transform_point(&cells.centre(cell))) != Some(&Occupancy::Free)
        });

        let half = side as f32 / 2.0;
        let mut squares = solid.map(|cell| {
            if solid[cell] {
                0.0
            } else {
                (limit * limit) as f32
            }
        });
        let is_face = |&cell: &usize| solid[cell] && solid.beside(cell).any(|next| !solid[next]);
        for cell in (0..solid.cells().len()).filter(is_face) {
            squares.paint_around(solid.centre(cell), limit + side, |square, x, y| {
                let [x, y] = [x, y].map(|way| (way.abs() - half).max(0.0));
                *square = square.min(x * x + y * y);
            });
        }
        let clearance = squares.map(|cell| squares[cell].sqrt());
        Ok(Self { solid, clearance })
    }

    /// Whether a disc at `centre` overlaps anything solid.
    pub(super) fn touches(&self, centre: Point, radius: f64) -> bool {
        let side = self.solid.resolution();
        let Some(cell) = self.solid.cell_at(centre) else {
            return true;
        };
        if f64::from(self.clearance[cell]) > radius + side {
            return false;
        }
        let cells = self
            .solid
            .around(cell, (radius / side) as isize + 1)
            .map(|(_, cell)| cell);
        cells.filter(|&cell| self.solid[cell]).any(|cell| {
            let way = self.solid.centre(cell) - centre;
            way.map(|x| (x.abs() - side / 2.0).max(0.0)).norm() < radius
        })
    }

    /// Whether a disc can move straight from one point to the other.
    pub(super) fn is_clear(&self, from: Point, to: Point, radius: f64) -> bool {
        let steps = ((to - from).norm() / 0.03) as u32 + 1;
        let mut shares = (0..=steps).map(|step| f64::from(step) / f64::from(steps));
        shares.all(|share| !self.touches(from.lerp(&to, share), radius))
    }

    /// The distance along `heading` to the first solid square, or infinity beyond `reach`.
    pub(super) fn cast(&self, from: Point, heading: Vector, reach: f64) -> f64 {
        let side = self.solid.resolution();
        let (start, per_unit) = (self.solid.in_cells(from), heading.map(|x| 1.0 / x.abs()));
        let mut along = 0.0;
        while along * side < reach {
            let at = start + heading * along;
            let cell = self.solid.index_of(at.x as isize, at.y as isize);
            let clearance = cell.map_or(0.0, |cell| f64::from(self.clearance[cell]));
            if clearance == 0.0 {
                return along * side;
            }
            let to_border = |axis: usize| {
                let inside = at[axis] - (at[axis] as isize) as f64;
                per_unit[axis]
                    * if heading[axis] < 0.0 {
                        inside
                    } else {
                        1.0 - inside
                    }
            };
            along += (to_border(0).min(to_border(1)) + 1e-6).max(clearance / side - 0.71);
        }
        f64::INFINITY
    }

    pub(super) fn fits(&self, cell: usize, radius: f64) -> bool {
        self.clearance[cell] >= radius as f32
    }

    /// The nearest cell to `point` at which a disc fits, if one is close by.
    pub(super) fn snap(&self, point: Point, radius: f64) -> Option<usize> {
        self.solid
            .nearest(point, 0.35, |cell| self.fits(cell, radius))
    }

    /// The shortest drives of a disc from `sources`.
    pub(super) fn drives(
        &self,
        sources: impl IntoIterator<Item = usize>,
        radius: f64,
        search: (Steps, f64),
    ) -> Spread {
        Spread::over(&self.solid, sources, search, |cell| {
            self.fits(cell, radius).then_some(1.0)
        })
    }

    /// The cells that a robot of `radius` can reach from `start`, with room to spare.
    pub(super) fn reachable(&self, start: Point, radius: f64) -> Vec<usize> {
        let radius = radius + EXTRA_RADIUS;
        let everywhere = (Steps::Short, f64::INFINITY);
        let drives = self.drives(self.snap(start, radius), radius, everywhere);
        let cells = 0..self.solid.cells().len();
        cells.filter(|&cell| drives.reaches(cell)).collect()
    }

    /// The connected components of the cells at which a disc fits. The largest comes first.
    pub(super) fn parts(&self, radius: f64) -> Vec<Vec<usize>> {
        let mut parts = self.solid.map(|cell| self.fits(cell, radius)).parts();
        parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
        parts
    }

    pub(super) fn free_area(&self) -> f64 {
        let free = self.solid.cells().iter().filter(|&&is_solid| !is_solid);
        free.count() as f64 * self.solid.resolution().powi(2)
    }
}

/// The share of `cells` that `is_good`, or 1 if there are none.
pub(super) fn share_of(cells: &[usize], is_good: impl Fn(usize) -> bool) -> f64 {
    match cells.len() {
        0 => 1.0,
        all => cells.iter().filter(|&&cell| is_good(cell)).count() as f64 / all as f64,
    }
}
