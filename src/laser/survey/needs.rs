//! The floor that still needs a place.
//!
//! A visited place *covers* the floor that was seen and lies within a drive of `place_spacing`.
//! Floor is *wanted* if the robot could get to it, were the unknown free, and it lies more than
//! some slack beyond all cover. Each way to wanted floor crosses the *rim* of that floor, so a run is
//! done when no rim is left.
//!
//! All rim is some promise's duty. Cover only grows, so the way to new rim starts at a new place
//! or crosses old rim. Whoever had the duty there inherits it.

use rustc_hash::FxHashSet;

use super::patch::Patch;
use super::vicinity::Vicinity;
use crate::laser::Parameters;
use crate::laser::places::Places;
use crate::plane::{Point, Spread, Steps};

/// Wider than a diagonal step, so that no way jumps the rim.
const RIM_WIDTH: f64 = 0.08;
const RIM_GRAIN: f64 = 0.25;
/// A way that comes this close to a duty crosses it.
const CROSSING: f64 = 0.35;
/// Wanted floor is sampled at every this many cells.
const WANTED_STRIDE: isize = 8;

/// Cover passes gaps that are this much too tight, so that noise does not open and shut it.
const COVER_SQUEEZE: f64 = 0.03;

/// How much longer the robot's way to its own rim may be than that of the cover.
const DETOUR: f64 = 1.5;
/// Within this distance of its place the robot needs no room to spare, since it is there.
const LEAVING: f64 = 0.2;

/// What floor is not wanted.
#[derive(Clone, Copy)]
pub(super) struct Leniency {
    /// That within this distance of the cover.
    pub(super) slack: f64,
    /// That behind gaps which do not have this much room to spare.
    pub(super) extra_margin: f64,
    /// That at which the laser has looked straight and got only errors, if this is set.
    pub(super) spares_invisible: bool,
}

struct RimPoint {
    point: Point,
    /// Whether it borders the cover of the robot's own place.
    is_own: bool,
    /// From the wanted floor behind it, back to a visited place.
    way: Vec<Point>,
}

pub(super) struct Needs {
    rim: Vec<RimPoint>,
    /// The distance from the cover.
    beyond: Spread,
    slack: f64,
}

impl Needs {
    pub(super) fn of(
        places: &Places,
        nearby: &Vicinity,
        patch: &Patch,
        parameters: &Parameters,
        Leniency {
            slack,
            extra_margin,
            spares_invisible,
        }: Leniency,
    ) -> Self {
        let (seen, spacing) = (&patch.seen, parameters.place_spacing);
        let cells = || 0..seen.cells().len();
        let cover_of = |points: Vec<Point>| {
            let sources = points.into_iter().filter_map(|point| patch.foothold(point));
            Spread::over(seen, sources, (Steps::Short, spacing), |cell| {
                (seen[cell] && patch.spare_room(cell) >= -COVER_SQUEEZE).then_some(1.0)
            })
        };
        let own = cover_of(vec![Point::origin()]);
        let visited = nearby.all().filter(|other| places.is_visited(other.id));
        let others = cover_of(visited.map(|other| other.point()).collect());
        let is_covered = |cell: usize| own.reaches(cell) || others.reaches(cell);
        let edge = cells().filter(|&cell| is_covered(cell) && !seen.beside(cell).all(is_covered));
        let beyond = Spread::over(seen, edge, (Steps::Short, slack + 0.8 * spacing), |cell| {
            (patch.spare_room(cell) >= extra_margin && !is_covered(cell)).then_some(1.0)
        });

        // The cover may have squeezed through a gap that the robot cannot pass.
        let start = patch.foothold(Point::origin());
        let in_reach = Spread::over(
            seen,
            start,
            (Steps::Short, spacing + slack + DETOUR),
            |cell| {
                let is_leaving = || own.cost(cell) < LEAVING && patch.is_passable(cell);
                (patch.spare_room(cell) >= extra_margin || is_leaving()).then_some(1.0)
            },
        );
        let sight = places[places.here].sight.as_deref();
        let mut squares = FxHashSet::default();
        let on_rim =
            cells().filter(|&cell| (slack..slack + RIM_WIDTH).contains(&beyond.cost(cell)));
        let rim = on_rim.filter_map(|cell| {
            let (point, edge) = (seen.centre(cell), beyond.way_back(cell).last()?);
            let is_own = own.reaches(edge) && in_reach.reaches(cell);
            let square = [point.x, point.y].map(|x| (x / RIM_GRAIN).floor() as i32);
            let is_invisible = || {
                !seen[cell]
                    && sight.is_some_and(|sight| sight.is_blind_towards(point))
                    && patch.may_be_drivable(Point::origin(), point)
            };
            let is_kept = squares.insert((square, is_own))
                && parameters.allows(&point, nearby)
                && !(spares_invisible && is_invisible());
            let way = beyond.way_back(cell).chain(others.way_back(edge));
            is_kept.then(|| RimPoint {
                point,
                is_own,
                way: way.step_by(3).map(|cell| seen.centre(cell)).collect(),
            })
        });
        let rim = rim.collect();
        Self { rim, beyond, slack }
    }

    /// The rim of other places that a promise with these duties inherits. A duty that lies off the
    /// patch is its own heir.
    pub(super) fn heirs(&self, patch: &Patch, duties: &[Point]) -> Vec<Point> {
        let is_inside = |duty: &Point| patch.is_well_inside(*duty);
        let (mut inside, outside): (Vec<Point>, Vec<Point>) =
            duties.iter().copied().partition(is_inside);
        // New walls can make the way to a duty longer, and leave it beyond the rim.
        let cells = inside.iter().filter_map(|&duty| patch.seen.cell_at(duty));
        let fronts = cells.filter_map(|cell| {
            let mut way = self.beyond.way_back(cell);
            let front = way.find(|&cell| self.beyond.cost(cell) < self.slack + RIM_WIDTH)?;
            (front != cell).then(|| patch.seen.centre(front))
        });
        inside.extend(fronts.collect::<Vec<_>>());
        let crosses = |step: &Point| inside.iter().any(|duty| (duty - step).norm() < CROSSING);
        let heirs = self
            .rim
            .iter()
            .filter(|rim| !rim.is_own && rim.way.iter().any(crosses));
        heirs.map(|rim| rim.point).chain(outside).collect()
    }

    /// The rim that the robot's place must see to.
    pub(super) fn rim(&self, patch: &Patch, duties: &[Point]) -> Vec<Point> {
        let own = self.rim.iter().filter(|rim| rim.is_own);
        own.map(|rim| rim.point)
            .chain(self.heirs(patch, duties))
            .collect()
    }

    /// A sample of the wanted floor, and whether each point was seen.
    pub(super) fn wanted<'a>(
        &'a self,
        patch: &'a Patch,
    ) -> impl Iterator<Item = (Point, bool)> + 'a {
        let seen = &patch.seen;
        let lattice = |count: usize| (0..count as isize).step_by(WANTED_STRIDE as usize);
        let cells = lattice(seen.height()).flat_map(move |row| {
            lattice(seen.width()).filter_map(move |column| seen.index_of(column, row))
        });
        let is_wanted =
            |&cell: &usize| self.beyond.reaches(cell) && self.beyond.cost(cell) >= self.slack;
        cells
            .filter(is_wanted)
            .map(|cell| (seen.centre(cell), seen[cell]))
    }
}

impl Parameters {
    /// Whether `point` is within `max_distance` of the dock.
    pub(super) fn allows(&self, point: &Point, nearby: &Vicinity) -> bool {
        self.max_distance == 0.0 || (point - nearby.dock).norm() <= self.max_distance
    }
}
