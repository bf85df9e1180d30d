//! Shutting and opening ways that a robot or a user knows better than the floor does.

use super::space::{Segment, cells_on, length};
use crate::plane::{Clearance, Grid, Point, Spread, Steps, Vector, left_of};

/// The robot may go this many metres with less than its margin, to a station or on a proved way.
const SQUEEZE: f64 = 1.0;
/// What has turned the robot back lies within the first of these metres ahead of it, and reaches
/// up to the second to each side.
const BARRIER: [f64; 2] = [1.0, 1.5];

/// Draws a wall across the narrowest spot ahead of a robot that was turned back.
pub(super) fn bar(is_free: &mut Grid<bool>, room: &Grid<f32>, [stop, goal]: Segment) {
    let (side, ahead) = (
        room.resolution(),
        (goal - stop).try_normalize(0.0).unwrap_or(Vector::x()),
    );
    let steps = |from: Point, way: Vector, metres: f64| {
        (0..=(metres / side * 2.0) as u32)
            .map(move |step| from + way * f64::from(step) * side / 2.0)
    };
    let spots = steps(stop, ahead, BARRIER[0].min(length([stop, goal])));
    let spots = spots.skip(1);
    let spot = spots.min_by(|a, b| room.room_at(*a).total_cmp(&room.room_at(*b)));
    for across in [left_of(ahead), -left_of(ahead)] {
        let cells =
            steps(spot.unwrap_or(stop), across, BARRIER[1]).map_while(|at| room.cell_at(at));
        (cells.take_while(|&cell| room[cell] > 0.0)).for_each(|cell| is_free[cell] = false);
    }
}

/// Opens ways on which the robot fits, but not its margin.
pub(super) struct Opening<'a> {
    room: &'a Grid<f32>,
    pub(super) is_open: Grid<bool>,
    /// The least room in which the robot fits.
    least: f32,
    need: f32,
}

impl<'a> Opening<'a> {
    pub(super) fn new(room: &'a Grid<f32>, radius: f64, need: f64) -> Self {
        // Rounding must not shut a gap that is exactly wide enough.
        let (least, need) = ((radius - room.resolution()) as f32, need as f32 - 1e-4);
        let is_open = room.map(|cell| room[cell] >= need);
        Self {
            room,
            is_open,
            least: least.max(f32::MIN_POSITIVE),
            need,
        }
    }

    /// The nearest open cell that a robot at `point` gets to.
    pub(super) fn entry(&self, point: Point) -> Option<usize> {
        let way = self.squeeze([point; 2], |cell| self.is_open[cell]);
        way.first().copied()
    }

    /// Returns the cell of `stop`, if the robot fits there.
    pub(super) fn open_stop(&mut self, stop: Point) -> Option<usize> {
        let cell = self
            .room
            .cell_at(stop)
            .filter(|&cell| self.room[cell] >= self.least)?;
        self.open(&self.squeeze([stop; 2], |cell| self.room[cell] >= self.need));
        Some(cell)
    }

    pub(super) fn open_way(&mut self, way: Segment) {
        if let [Some(from), Some(to)] = way.map(|end| self.entry(end))
            && let ends = [from, to].map(|cell| self.room.centre(cell))
            && !cells_on(self.room, ends).all(|cell| self.is_open[cell])
        {
            self.open(&self.squeeze(ends, |cell| cell == to));
        }
    }

    fn open(&mut self, way: &[usize]) {
        for pair in way.windows(2) {
            let step = [pair[0], pair[1]].map(|cell| self.room.centre(cell));
            // Both cells beside a diagonal step are needed, whichever of them a lane passes.
            let corners = [(step[0].x, step[1].y), (step[1].x, step[0].y)];
            let corners = corners.map(|(x, y)| self.room.cell_at(Point::new(x, y)));
            let is_tight = pair.iter().any(|&cell| self.room[cell] < self.need);
            for cell in corners.into_iter().flatten().chain(pair.iter().copied()) {
                self.is_open[cell] |= is_tight;
            }
        }
    }

    /// The roomiest way near `around` from its start to a goal, as cells from the goal back.
    fn squeeze(&self, around: Segment, is_goal: impl Fn(usize) -> bool) -> Vec<usize> {
        let (side, reach) = (self.room.resolution(), Vector::repeat(SQUEEZE));
        let low = (around[0].inf(&around[1]) - reach).map(|x| (x / side).floor() * side);
        let window = Grid::spanning((low, around[0].sup(&around[1]) + reach), side, ());
        let cells = window.map(|cell| self.room.cell_at(window.centre(cell)));
        let price = |cell: usize| {
            let room = self.room[cells[cell]?];
            let lack = (self.need - room).max(0.0) / side as f32;
            (room >= self.least).then_some(1.0 + 100.0 * lack)
        };
        let source = window
            .cell_at(around[0])
            .filter(|&cell| price(cell).is_some());
        let spread = Spread::over(&window, source, (Steps::Short, f64::INFINITY), price);
        let goals = (0..cells.cells().len()).filter(|&cell| cells[cell].is_some_and(&is_goal));
        let goal = goals.min_by(|&a, &b| spread.cost(a).total_cmp(&spread.cost(b)));
        let way = goal.into_iter().flat_map(|goal| spread.way_back(goal));
        way.filter_map(|cell| cells[cell]).collect()
    }
}
