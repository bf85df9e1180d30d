//! Where a lane may lie, and how well.

use crate::plane::{Clearance, Frame, Grid, Point, Vector, left_of};

/// The ends of a straight way.
pub(super) type Segment = [Point; 2];

/// With this many metres more than it needs, a lane gains nothing from more room.
const AMPLE: f64 = 0.9;
/// What a metre costs beyond its length where the robot only just fits. By trial.
const TIGHT_PRICE: f64 = 8.0;
/// A lane may graze a cell that lacks up to half a cell of room, at this price.
const GRAZING_PRICE: f32 = 60.0;
/// A lane is cramped if it has less than these metres to spare, and a step aside of up to those
/// metres would give it this many times the room.
const CRAMPED: (f64, f64, f64) = (0.2, 0.5, 1.25);

/// The grids share one frame, whose origin is their bottom left corner.
pub(super) struct Space {
    /// The metres to the nearest cell that is not free.
    pub(super) room: Grid<f32>,
    /// Whether the robot can get here.
    pub(super) is_open: Grid<bool>,
    /// The cost of a metre of lane. It is infinite where none may lie.
    pub(super) prices: Grid<f32>,
    pub(super) radius: f64,
    /// The room that a lane needs.
    pub(super) need: f64,
    /// The pose of the grids on the floor.
    corner: Frame,
}

pub(super) fn length([from, to]: Segment) -> f64 {
    (to - from).norm()
}

/// The cells that `segment` passes, from its start. The grid's frame must be its corner, and both
/// ends must lie on it.
pub(super) fn cells_on<T>(
    grid: &Grid<T>,
    segment: Segment,
) -> impl Iterator<Item = usize> + use<T> {
    let [from, to] = segment.map(|end| end.coords / grid.resolution());
    let [first, last] = [from, to].map(|end| end.map(|x| x as isize));
    let (way, strides) = (to - from, [1, grid.width() as isize]);
    let mut left = (last - first).abs();
    let per_cell = way.map(|x| 1.0 / x.abs());
    let mut next_border = Vector::from_fn(|axis, _| {
        let border = first[axis] + isize::from(way[axis] > 0.0);
        (border as f64 - from[axis]).abs() * per_cell[axis]
    });
    let cells = std::iter::successors(Some(first.x + first.y * strides[1]), move |cell| {
        let axis = usize::from(left.x == 0 || (left.y > 0 && next_border.y < next_border.x));
        (left[axis] > 0).then(|| {
            left[axis] -= 1;
            next_border[axis] += per_cell[axis];
            cell + strides[axis] * way[axis].signum() as isize
        })
    });
    cells.map(|cell| cell as usize)
}

impl Space {
    pub(super) fn new(
        room: Grid<f32>,
        is_open: Grid<bool>,
        corner: Frame,
        robot: [f64; 2],
    ) -> Self {
        let [radius, need] = robot;
        let prices = room.map(|cell| {
            let spare = f64::from(room[cell]) - need;
            if is_open[cell] {
                (1.0 + TIGHT_PRICE * (1.0 - spare / AMPLE).max(0.0).powi(3)) as f32
            } else if spare > -room.resolution() / 2.0 && room.beside(cell).any(|it| is_open[it]) {
                GRAZING_PRICE
            } else {
                f32::INFINITY
            }
        });
        Self {
            room,
            is_open,
            prices,
            radius,
            need,
            corner,
        }
    }

    pub(super) fn local(&self, point: Point) -> Point {
        self.corner.inverse_transform_point(&point)
    }

    pub(super) fn global(&self, point: Point) -> Point {
        self.corner * point
    }

    pub(super) fn cell_size(&self) -> f64 {
        self.room.resolution()
    }

    pub(super) fn open_cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.room.cells().len()).filter(|&cell| self.is_open[cell])
    }

    /// The length of `segment`, with more for each metre near a wall. Infinite if it is no lane.
    pub(super) fn cost(&self, segment: Segment) -> f64 {
        if segment.iter().any(|&end| self.room.cell_at(end).is_none()) {
            return f64::INFINITY;
        }
        let (mut sum, mut count) = (0.0, 0.0);
        for cell in cells_on(&self.prices, segment) {
            (sum, count) = (sum + self.prices[cell], count + 1.0);
            if sum.is_infinite() {
                return f64::INFINITY;
            }
        }
        f64::from(sum / count) * length(segment)
    }

    pub(super) fn least_room(&self, segment: Segment) -> f64 {
        let rooms = cells_on(&self.room, segment).map(|cell| self.room[cell]);
        rooms.fold(f32::INFINITY, f32::min).into()
    }

    /// Room is measured to the centres of cells, and a width to their sides, in whole centimetres.
    pub(super) fn width_along(&self, segment: Segment) -> f64 {
        let width = 2.0 * self.least_room(segment) - self.cell_size();
        (100.0 * width + 1e-3).floor() / 100.0
    }

    pub(super) fn cramped_metres(&self, segment @ [from, to]: Segment) -> f64 {
        if self.least_room(segment) >= self.need + CRAMPED.0 + self.cell_size() {
            return 0.0;
        }
        let steps = (length(segment) / self.cell_size()).ceil();
        let across = left_of(to - from) / length(segment);
        let points = (0..steps as u32).map(|step| from.lerp(&to, (f64::from(step) + 0.5) / steps));
        let cramped = points.filter(|&point| self.is_cramped(point, across, 1.0));
        cramped.count() as f64 * length(segment) / steps.max(1.0)
    }

    /// Whether a lane through `point` should lie farther to one side, which `across` points to.
    /// With a `strictness` above 1, so should one that is nearly cramped.
    pub(super) fn is_cramped(&self, point: Point, across: Vector, strictness: f64) -> bool {
        let room = self.room.room_at(point) / strictness;
        let steps = (CRAMPED.1 / self.cell_size()).round() as i32;
        let aside = |step| {
            self.room
                .room_at(point + across * f64::from(step) * self.cell_size())
        };
        room < self.need + CRAMPED.0 && (-steps..=steps).any(|step| aside(step) >= CRAMPED.2 * room)
    }
}
