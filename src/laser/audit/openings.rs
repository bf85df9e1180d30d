//! The openings to floor that the robot has seen, and cannot or may not enter.

use super::terrain::Terrain;
use crate::plane::{Clearance, Point, Spread, Steps};

/// A gap is an opening if it leaves this many metres to each side, so that a person could pass.
const LEAST_CLEARANCE: f32 = 0.17;
/// The floor behind it counts if the robot's centre could move over this many square metres there.
const LEAST_AREA: f64 = 0.3;
/// It is looked for up to this many metres from the floor that the robot can reach.
const LONGEST_PASSAGE: f64 = 6.0;
/// Openings within this many metres of each other are one.
const SAME_OPENING: f64 = 0.7;

impl Terrain<'_> {
    /// The openings that are too narrow, and those at `max_distance`.
    pub(crate) fn openings(&self) -> [Vec<Point>; 2] {
        let is_open = |cell| self.is_free(cell) && self.is_passable(cell);
        let is_allowed = |cell| self.beyond_limit(cell) < 0.0;
        let reached = self.drives(f64::INFINITY, |cell| {
            (is_open(cell) && is_allowed(cell)).then_some(1.0)
        });
        let sources = self.cells().filter(|&cell| reached.reaches(cell));
        let search = (Steps::Short, LONGEST_PASSAGE);
        let squeezes = Spread::over(self.floor, sources, search, |cell| {
            (self.is_free(cell) && self.clearance[cell] >= LEAST_CLEARANCE).then_some(1.0)
        });
        let (mut narrow, mut at_limit) = (Vec::new(), Vec::new());
        let left = self
            .floor
            .map(|cell| is_open(cell) && !reached.reaches(cell));
        for part in left.parts() {
            let by_cost =
                |a: &&usize, b: &&usize| squeezes.cost(**a).total_cmp(&squeezes.cost(**b));
            let entry = *part.iter().min_by(by_cost).expect("a part has a cell");
            let by_clearance =
                |a: &usize, b: &usize| self.clearance[*a].total_cmp(&self.clearance[*b]);
            let area = part.len() as f64 * self.floor.resolution().powi(2);
            let tightest = squeezes.way_back(entry).min_by(by_clearance);
            let Some(gap) = tightest.filter(|_| area >= LEAST_AREA) else {
                continue;
            };
            let at = self.floor.centre(gap);
            let is_at_barrier = self.barriers.room_at(at) < self.parameters.clearance();
            let openings = match (self.is_passable(gap), is_allowed(gap)) {
                (true, _) if !is_allowed(entry) => &mut at_limit,
                (false, true) if !is_at_barrier => &mut narrow,
                _ => continue,
            };
            let is_new = openings
                .iter()
                .all(|other: &Point| (other - at).norm() > SAME_OPENING);
            openings.extend(is_new.then_some(at));
        }
        [narrow, at_limit]
    }
}
