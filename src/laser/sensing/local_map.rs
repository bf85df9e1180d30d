//! The local map of a place: what the laser saw there, and on the first drive there.

use rustc_hash::FxHashMap;

use super::{Surfel, Sweep, View, thin_surfels};
use crate::plane::{Frame, Point, Vector, distance_to_segment, origin};

/// Hits within a square of this side, in metres, are averaged to reduce their noise.
const WALL_GRAIN: f64 = 0.05;
/// The laser must see this many metres past a spot to show that nothing stands there.
const SEEN_THROUGH: f64 = 0.15;
/// A view clears obstacles only within this many metres. Farther away, a thin post can hide between
/// two beams.
const SURE_RANGE: f64 = 4.0;

/// The walls and free floor of one sweep, placed in some frame.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub(crate) view: View,
    pub(crate) hits: Vec<Point>,
    pub(crate) surfels: Vec<Surfel>,
}

impl Snapshot {
    pub(crate) fn of(sweep: &Sweep, frame: &Frame) -> Self {
        let mut snapshot = Self {
            view: View::of(sweep),
            hits: sweep.hits.clone(),
            surfels: sweep.surfels(),
        };
        snapshot.shift(frame);
        snapshot
    }

    pub(crate) fn shift(&mut self, frame: &Frame) {
        self.view.viewpoint = frame * self.view.viewpoint;
        self.hits.iter_mut().for_each(|hit| *hit = frame * *hit);
        for surfel in &mut self.surfels {
            *surfel = surfel.moved(frame);
        }
    }
}

/// The free floor and the walls around a place, in its frame. Whatever one of its views saw through
/// has moved, and is left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct LocalMap {
    /// The latest view comes first.
    pub(crate) views: Vec<View>,
    /// The averaged hits, which serve to check clearance.
    pub(crate) walls: Vec<Point>,
    pub(crate) surfels: Vec<Surfel>,
}

impl LocalMap {
    /// Fuses snapshots. Where surfels overlap, those of the later snapshot are kept.
    pub(crate) fn of(snapshots: &[Snapshot]) -> Self {
        let latest_first = || snapshots.iter().rev();
        let mut squares: FxHashMap<[i32; 2], (Vector, f64)> = FxHashMap::default();
        for hit in latest_first().flat_map(|snapshot| &snapshot.hits) {
            let square = [hit.x, hit.y].map(|x| (x / WALL_GRAIN).floor() as i32);
            let (sum, count) = squares.entry(square).or_default();
            (*sum, *count) = (*sum + hit.coords, *count + 1.0);
        }
        let means = squares.values().map(|(sum, count)| (sum / *count).into());
        let surfels = latest_first().flat_map(|snapshot| snapshot.surfels.iter().copied());
        let mut local_map = Self {
            views: latest_first()
                .map(|snapshot| snapshot.view.clone())
                .collect(),
            walls: means.collect(),
            surfels: thin_surfels(surfels),
        };
        let views = std::mem::take(&mut local_map.views);
        for view in &views {
            local_map.remove_vanished(view);
        }
        Self { views, ..local_map }
    }

    /// Takes in a later snapshot, as after a door has opened. It adds no obstacle where an earlier
    /// view saw free floor, so a door that shuts again does not hide the way.
    pub(crate) fn update(&mut self, snapshot: Snapshot) {
        self.remove_vanished(&snapshot.view);
        let mut added = Self::of(&[snapshot]);
        self.views
            .iter()
            .for_each(|view| added.remove_vanished(view));
        self.walls.append(&mut added.walls);
        self.surfels = thin_surfels(self.surfels.iter().copied().chain(added.surfels));
        self.views.splice(..0, added.views);
    }

    /// Drops the walls and surfels that `view` sees through.
    pub(crate) fn remove_vanished(&mut self, view: &View) {
        self.walls.retain(|&wall| !has_vanished(view, wall));
        self.surfels
            .retain(|surfel| !has_vanished(view, surfel.point));
        self.walls.shrink_to_fit();
        self.surfels.shrink_to_fit();
    }

    /// The number of surfels that `view` sees through.
    pub(crate) fn count_vanished(&self, view: &View) -> usize {
        let points = self.surfels.iter().map(|surfel| surfel.point);
        points.filter(|&point| has_vanished(view, point)).count()
    }

    /// Whether no view has a working beam towards `point`.
    pub(crate) fn is_blind_towards(&self, point: Point) -> bool {
        self.views.iter().all(|view| view.is_blind_towards(point))
    }

    pub(crate) fn sees_through(&self, point: Point) -> bool {
        let mut views = self.views.iter();
        views.any(|view| view.sees_through(point, SEEN_THROUGH))
    }

    /// Whether a straight drive from the place to `end` stays on floor that was seen, and keeps
    /// `clearance` from all walls. A wall that is closer than that to an end, as at a dock, only
    /// must not get closer on the way.
    pub(crate) fn shows_way_to(&self, end: Point, clearance: f64) -> bool {
        let (start, length) = (Point::origin(), end.coords.norm());
        let is_clear = |&wall: &Point| {
            let at_ends = wall.coords.norm().min((wall - end).norm());
            distance_to_segment(wall, start, end) >= clearance.min(at_ends - 0.02)
        };
        let steps = (length / clearance) as usize;
        let is_seen = |step: usize| {
            let point = end * (1.0 - step as f64 * clearance / length);
            self.views.iter().any(|view| view.shows(point))
        };
        self.walls.iter().all(is_clear) && (0..steps).all(is_seen)
    }

    /// At most `count` of the surfels, from all over the local map.
    pub(crate) fn sample(&self, count: usize) -> Vec<Surfel> {
        let stride = self.surfels.len().div_ceil(count).max(1);
        self.surfels.iter().step_by(stride).copied().collect()
    }

    /// The number of `other`'s surfels, placed at `frame`, that stand where this map saw free
    /// floor.
    pub(crate) fn count_conflicts(&self, other: &Self, frame: &Frame) -> usize {
        let points = other.surfels.iter().map(|surfel| frame * surfel.point);
        points.filter(|&point| self.sees_through(point)).count()
    }
}

/// Whether `view` shows that an obstacle at `point` has gone.
fn has_vanished(view: &View, point: Point) -> bool {
    (point - origin(&view.viewpoint)).norm_squared() < SURE_RANGE * SURE_RANGE
        && view.sees_through(point, SEEN_THROUGH)
}
