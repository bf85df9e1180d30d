//! Ways over a floor, for a robot that has no edge to follow.

use crate::laser::Parameters;
use crate::laser::barriers::Barriers;
use crate::plane::{Discs, Grid, Occupancy, Point, Spread, Steps};

/// A way keeps at least this share of the margin, as the pilot does.
const LEAST_MARGIN: f64 = 0.6;
/// With less than this many metres beside its margin, a metre costs up to this many times more.
const ROOMY: (f64, f64) = (0.25, 3.0);
/// Within this many metres of the robot, floor may be unseen or tight. The pilot takes care there.
const UNDERFOOT: f64 = 0.5;
/// Lost beams leave slivers unseen. Cells within this many of free floor are left to the pilot too.
const SLIVER: isize = 2;
/// A straight leg may have this many metres less room than the way that it replaces.
const CUT: f64 = 0.03;

/// The cheapest way from the robot to every cell that it can reach.
pub(super) struct Wayfinder {
    /// For each cell, the metres to the nearest one that is not known to be free.
    room: Grid<f32>,
    spread: Spread,
    robot: Parameters,
}

impl Wayfinder {
    /// The robot stands at `start`, and has found something in its way at each of `barred`.
    pub(super) fn new(
        (floor, barriers): (&Grid<Occupancy>, &Barriers),
        start: Point,
        barred: &[Point],
        robot: &Parameters,
    ) -> Self {
        let is_underfoot = |cell| (floor.centre(cell) - start).norm() < UNDERFOOT;
        let is_sliver = |cell| {
            floor
                .around(cell, SLIVER)
                .any(|(_, other)| floor[other] == Occupancy::Free)
        };
        let mut is_free = floor.map(|cell| match floor[cell] {
            Occupancy::Unknown => {
                floor.beside(cell).count() == 4 && (is_underfoot(cell) || is_sliver(cell))
            }
            known => known == Occupancy::Free,
        });
        for &point in barred {
            is_free.paint_around(point, robot.robot_radius / 2.0, |cell, _, _| *cell = false);
        }
        let mut room = is_free.room();
        barriers.narrow(&mut room, robot.clearance() + ROOMY.0);
        let price = |cell: usize| {
            let spare = f64::from(room[cell]) - robot.clearance();
            let fits = spare >= (LEAST_MARGIN - 1.0) * robot.margin
                || (is_free[cell] && is_underfoot(cell));
            fits.then(|| (1.0 + ROOMY.1 * (1.0 - spare / ROOMY.0).max(0.0)) as f32)
        };
        let spread = Spread::over(
            &room,
            room.cell_at(start),
            (Steps::Short, f64::INFINITY),
            price,
        );
        let robot = *robot;
        Self {
            room,
            spread,
            robot,
        }
    }

    /// The spots in reach where the robot has its margin, each with the cost of the way there.
    pub(super) fn spots(&self) -> impl Iterator<Item = (Point, f64)> + '_ {
        let cells = (0..self.room.cells().len()).filter(|&cell| self.spread.reaches(cell));
        let roomy = cells.filter(|&cell| f64::from(self.room[cell]) >= self.robot.clearance());
        roomy.map(|cell| (self.room.centre(cell), self.spread.cost(cell)))
    }

    /// The spot in reach that is nearest to `point`, within `metres`, and the cost of the way there.
    pub(super) fn spot_near(&self, point: Point, metres: f64) -> Option<(Point, f64)> {
        let cell = (self.room).nearest(point, metres, |cell| self.spread.reaches(cell))?;
        Some((self.room.centre(cell), self.spread.cost(cell)))
    }

    /// The ends of the straight legs that lead to `spot`, the last first.
    pub(super) fn legs_to(&self, spot: Point) -> Vec<Point> {
        let goal = self.room.cell_at(spot).into_iter();
        let cells: Vec<usize> = goal.flat_map(|goal| self.spread.way_back(goal)).collect();
        let (mut ends, mut rest) = (Vec::new(), &cells[..]);
        while rest.len() > 1 {
            ends.push(self.room.centre(rest[0]));
            let straight = (2..rest.len()).take_while(|&last| self.may_cut(&rest[..=last]));
            rest = &rest[straight.last().unwrap_or(1)..];
        }
        ends
    }

    /// Whether the straight line between the ends of `way` has about as much room as that has.
    fn may_cut(&self, way: &[usize]) -> bool {
        let [from, to] = [way[0], way[way.len() - 1]].map(|cell| self.room.centre(cell));
        let enough = self.robot.clearance() + ROOMY.0 / 2.0;
        way.iter().enumerate().all(|(index, &cell)| {
            let point = from.lerp(&to, index as f64 / (way.len() - 1) as f64);
            let wanted = f64::from(self.room[cell]).min(enough) - CUT;
            self.room
                .at(point)
                .is_some_and(|&room| f64::from(room) >= wanted)
        })
    }
}
