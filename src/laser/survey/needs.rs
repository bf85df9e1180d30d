//! The floor that still needs a place.
//!
//! A visited place *covers* the floor that was seen and lies within a drive of `place_spacing`.
//! Floor is *wanted* if the robot could get to it, were the unknown free, and it lies more than
//! `SLACK` beyond all cover. Each way to wanted floor crosses the *rim* of that floor, so a run is
//! done when no rim is left.

use rustc_hash::FxHashSet;

use super::SLACK;
use super::nearby::Nearby;
use super::patch::Patch;
use crate::laser::Parameters;
use crate::laser::places::Places;
use crate::plane::{Point, Spread, Steps};

/// Wider than a diagonal step, so that no way jumps the rim.
const RIM_WIDTH: f64 = 0.08;
const RIM_GRAIN: f64 = 0.25;
/// Wanted floor is sampled at every this many cells.
const WANTED_STRIDE: isize = 8;
/// A duty that has come to lie farther than this from the cover is behind a wall.
const DUTY_REACH: f64 = 1.5;

pub(super) struct Needs {
    /// The part of the rim that the robot's place must see to.
    pub(super) rim: Vec<Point>,
    /// A sample of the wanted floor, and whether each point was seen.
    pub(super) wanted: Vec<(Point, bool)>,
    beyond: Spread,
}

impl Needs {
    pub(super) fn of(
        places: &Places,
        nearby: &Nearby,
        patch: &Patch,
        parameters: &Parameters,
    ) -> Self {
        let (seen, spacing) = (&patch.seen, parameters.place_spacing);
        let cells = || 0..seen.cells().len();
        let cover_of = |points: Vec<Point>| {
            let sources = points.into_iter().filter_map(|point| patch.foothold(point));
            Spread::over(seen, sources, (Steps::Short, spacing), |cell| {
                (seen[cell] && patch.is_passable(cell)).then_some(1.0)
            })
        };
        let own = cover_of(vec![Point::origin()]);
        let visited = nearby.all().filter(|other| places.is_visited(other.id));
        let others = cover_of(visited.map(|other| other.point()).collect());
        let is_covered = |cell: usize| own.reaches(cell) || others.reaches(cell);
        let edge = cells().filter(|&cell| is_covered(cell) && !seen.beside(cell).all(is_covered));
        let beyond = Spread::over(seen, edge, (Steps::Short, spacing), |cell| {
            (patch.is_passable(cell) && !is_covered(cell)).then_some(1.0)
        });

        let is_on_own_rim = |&cell: &usize| {
            (SLACK..SLACK + RIM_WIDTH).contains(&beyond.cost(cell))
                && beyond
                    .way_back(cell)
                    .last()
                    .is_some_and(|from| own.reaches(from))
        };
        let is_sampled = |&cell: &usize| {
            let is_wanted = beyond.reaches(cell) && beyond.cost(cell) >= SLACK;
            is_wanted && {
                let (column, row) = seen.column_and_row(cell);
                column % WANTED_STRIDE == 0 && row % WANTED_STRIDE == 0
            }
        };
        let rim = cells().filter(is_on_own_rim).map(|cell| seen.centre(cell));
        let rim: Vec<Point> = rim.collect();
        let wanted = cells().filter(is_sampled);
        let wanted = wanted.map(|cell| (seen.centre(cell), seen[cell])).collect();
        let mut needs = Self {
            rim: Vec::new(),
            wanted,
            beyond,
        };
        let duties = places[places.here].duties.iter().copied();
        let duties = duties.filter(|&duty| needs.is_open(patch, duty));
        let mut squares = FxHashSet::default();
        let is_kept = |point: &Point| {
            // The laser has looked straight at this and learnt nothing. No other place would.
            let is_invisible = seen.at(*point) == Some(&false)
                && point.coords.norm() < 0.7 * spacing
                && patch.may_be_drivable(Point::origin(), *point);
            !is_invisible
                && parameters.allows(point, nearby)
                && squares.insert([point.x, point.y].map(|x| (x / RIM_GRAIN).floor() as i32))
        };
        needs.rim = rim.into_iter().chain(duties).filter(is_kept).collect();
        needs
    }

    /// Whether a duty is still wanted floor. One that lies off the patch may be.
    pub(super) fn is_open(&self, patch: &Patch, duty: Point) -> bool {
        let cell = patch.seen.cell_at(duty);
        cell.is_none_or(|cell| (SLACK - RIM_WIDTH..DUTY_REACH).contains(&self.beyond.cost(cell)))
    }
}

impl Parameters {
    /// Whether `point` is within `max_distance` of the dock.
    pub(super) fn allows(&self, point: &Point, nearby: &Nearby) -> bool {
        self.max_distance == 0.0 || (point - nearby.dock).norm() <= self.max_distance
    }
}
