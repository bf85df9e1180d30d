//! The floor that still needs a place.
//!
//! The *coverage* is the floor that was seen and lies within a drive of `place_spacing` from a
//! visited place. Floor is *wanted* if the robot could get to it, were the unknown free, and it
//! lies more than a tolerance beyond the coverage. The *frontier* is the near border of the wanted
//! floor. Every way to wanted floor crosses it, so a run is done when no frontier is left.
//!
//! Every frontier point is assigned to a planned place. Coverage only grows, so the way to a new
//! frontier point starts at a new place or crosses the old frontier. In the second case, the place
//! to which the crossed point was assigned inherits the new one.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::costmap::Costmap;
use super::vicinity::Vicinity;
use crate::laser::Parameters;
use crate::laser::places::Places;
use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{Point, Spread, Steps, square_of};

/// The frontier is a band of this many metres: wider than a diagonal step, so no way jumps it.
const FRONTIER_WIDTH: f64 = 0.08;
/// The frontier is thinned to one point in each square of this side, in metres. By trial.
const FRONTIER_GRAIN: f64 = 0.25;
/// A way that comes within this many metres of an assigned frontier point crosses it: the
/// diagonal of such a square.
const CROSSING: f64 = 0.35;
/// Wanted floor is sampled at every this many cells, which bounds the time to score a spot.
const WANTED_STRIDE: isize = 8;

/// Coverage spreads through gaps that lack this many metres of clearance, so that noise does not
/// open and shut them.
const COVERAGE_SQUEEZE: f64 = SURFEL_NOISE;

/// The robot's drive to its own frontier may be this many metres longer than the coverage's way.
/// By trial.
const OWN_DETOUR: f64 = 1.5;
/// Within this many metres of its place the robot needs no extra margin, since it is already there.
/// By trial.
const LEAVING: f64 = 0.2;
/// Wanted floor is followed this many `place_spacing`s beyond the frontier. By trial.
const WANTED_DEPTH: f64 = 0.8;

/// The rules by which uncovered floor is not wanted.
#[derive(Clone, Copy)]
pub(super) struct FrontierRules {
    /// Floor within this many metres of the coverage is not wanted.
    pub(super) tolerance: f64,
    /// Floor is not wanted behind a gap with less than this many metres of clearance to spare.
    pub(super) extra_margin: f64,
    /// Whether to ignore unseen floor in a straight line from the place, if the laser gave only
    /// errors in that direction.
    pub(super) ignores_blind_spots: bool,
    /// Whether the frontier of other places counts as the place's own, if that is in its reach. They
    /// may have taken its door for too narrow.
    pub(super) adopts: bool,
}

struct FrontierPoint {
    point: Point,
    /// Whether the point lies beyond the coverage of the robot's own place, within its reach.
    is_own: bool,
    /// The way back to the coverage, and from there to a visited place that covers it.
    way: Vec<Point>,
}

/// The frontier and the wanted floor on a costmap.
pub(super) struct Frontier {
    points: Vec<FrontierPoint>,
    /// The driving distance from the coverage.
    beyond: Spread,
    tolerance: f64,
}

impl Frontier {
    pub(super) fn of(
        places: &Places,
        nearby: &Vicinity,
        costmap: &Costmap,
        parameters: &Parameters,
        FrontierRules {
            tolerance,
            extra_margin,
            ignores_blind_spots,
            adopts,
        }: FrontierRules,
    ) -> Self {
        let (seen, spacing) = (&costmap.seen, parameters.place_spacing);
        let cells = || 0..seen.cells().len();
        let coverage_of = |points: Vec<Point>| {
            let sources = points
                .into_iter()
                .filter_map(|point| costmap.nearest_passable(point));
            Spread::over(seen, sources, (Steps::Short, spacing), |cell| {
                (seen[cell] && costmap.spare_room(cell) >= -COVERAGE_SQUEEZE).then_some(1.0)
            })
        };
        let own = coverage_of(vec![Point::origin()]);
        let visited = nearby.all().filter(|other| places.is_visited(other.id));
        let others = coverage_of(visited.map(|other| other.point()).collect());
        let is_covered = |cell: usize| own.reaches(cell) || others.reaches(cell);
        let edge = cells().filter(|&cell| is_covered(cell) && !seen.beside(cell).all(is_covered));
        let beyond = Spread::over(
            seen,
            edge,
            (Steps::Short, tolerance + WANTED_DEPTH * spacing),
            |cell| (costmap.spare_room(cell) >= extra_margin && !is_covered(cell)).then_some(1.0),
        );

        // The coverage may have spread through a gap that the robot cannot pass.
        let in_reach = LazyCell::new(|| {
            Spread::over(
                seen,
                costmap.nearest_passable(Point::origin()),
                (Steps::Short, spacing + tolerance + OWN_DETOUR),
                |cell| {
                    let is_leaving = || own.cost(cell) < LEAVING && costmap.is_passable(cell);
                    (costmap.spare_room(cell) >= extra_margin || is_leaving()).then_some(1.0)
                },
            )
        });
        let local_map = places[places.here].local_map.as_deref();
        let mut squares = FxHashSet::default();
        let on_frontier = cells()
            .filter(|&cell| (tolerance..tolerance + FRONTIER_WIDTH).contains(&beyond.cost(cell)));
        let points = on_frontier.filter_map(|cell| {
            let (point, edge) = (seen.centre(cell), beyond.way_back(cell).last()?);
            let is_own = (own.reaches(edge) || adopts) && in_reach.reaches(cell);
            let square = square_of(point, FRONTIER_GRAIN);
            let is_invisible = || {
                !seen[cell]
                    && local_map.is_some_and(|local_map| local_map.is_blind_towards(point))
                    && costmap.may_be_drivable(Point::origin(), point)
            };
            let is_kept = squares.insert((square, is_own))
                && !costmap.is_near_limit(point)
                && !(ignores_blind_spots && is_invisible());
            let home = if others.reaches(edge) { &others } else { &own };
            let way = beyond.way_back(cell).chain(home.way_back(edge));
            is_kept.then(|| FrontierPoint {
                point,
                is_own,
                way: way.step_by(3).map(|cell| seen.centre(cell)).collect(),
            })
        });
        let points = points.collect();
        Self {
            points,
            beyond,
            tolerance,
        }
    }

    /// This frontier, for a place that is not to plan for any of it.
    pub(super) fn disowned(mut self) -> Self {
        (self.points.iter_mut()).for_each(|entry| entry.is_own = false);
        self
    }

    /// The frontier of other places that the robot's place inherits through its `assigned` points.
    /// An assigned point near or beyond the costmap's border cannot be judged, and is kept.
    pub(super) fn inherited(&self, costmap: &Costmap, assigned: &[Point]) -> Vec<Point> {
        let is_inside = |point: &Point| costmap.is_well_inside(*point);
        let (mut inside, outside): (Vec<Point>, Vec<Point>) =
            assigned.iter().copied().partition(is_inside);
        // New walls can lengthen the way to an assigned point, and leave it beyond the frontier.
        // The point where that way crosses the frontier then counts too.
        let cells = inside
            .iter()
            .filter_map(|&point| costmap.seen.cell_at(point));
        let fronts = cells.filter_map(|cell| {
            let mut way = self.beyond.way_back(cell);
            let front =
                way.find(|&cell| self.beyond.cost(cell) < self.tolerance + FRONTIER_WIDTH)?;
            (front != cell).then(|| costmap.seen.centre(front))
        });
        inside.extend(fronts.collect::<Vec<_>>());
        let crosses = |step: &Point| inside.iter().any(|point| (point - step).norm() < CROSSING);
        let inherited = self
            .points
            .iter()
            .filter(|entry| !entry.is_own && entry.way.iter().any(crosses));
        inherited.map(|entry| entry.point).chain(outside).collect()
    }

    /// The frontier points for which the robot's place is responsible: its own and the inherited.
    pub(super) fn points_to_assign(&self, costmap: &Costmap, assigned: &[Point]) -> Vec<Point> {
        let own = self.points.iter().filter(|entry| entry.is_own);
        own.map(|entry| entry.point)
            .chain(self.inherited(costmap, assigned))
            .collect()
    }

    /// A sample of the wanted floor, and whether each point was seen.
    pub(super) fn wanted<'a>(
        &'a self,
        costmap: &'a Costmap,
    ) -> impl Iterator<Item = (Point, bool)> + 'a {
        let seen = &costmap.seen;
        let lattice = |count: usize| (0..count as isize).step_by(WANTED_STRIDE as usize);
        let cells = lattice(seen.height()).flat_map(move |row| {
            lattice(seen.width()).filter_map(move |column| seen.index_of(column, row))
        });
        let is_wanted =
            |&cell: &usize| self.beyond.reaches(cell) && self.beyond.cost(cell) >= self.tolerance;
        cells
            .filter(is_wanted)
            .map(|cell| (seen.centre(cell), seen[cell]))
    }
}
