//! All that was seen at one place and on the first way there.

use rustc_hash::FxHashMap;

use super::{Surfel, Sweep, View, thin_surfels};
use crate::plane::{Frame, Point, Vector, distance_to_segment, origin};

/// Hits within a square of this side are averaged, which takes out some of their noise.
const WALL_GRAIN: f64 = 0.05;
/// A laser must see this far past a spot to show that nothing stands there.
const SEEN_THROUGH: f64 = 0.15;
/// From farther away, a thin post can hide between two beams.
const SURE_RANGE: f64 = 4.0;

/// What one sweep showed.
#[derive(Clone, Debug)]
pub(crate) struct Glimpse {
    pub(crate) view: View,
    pub(crate) hits: Vec<Point>,
    pub(crate) surfels: Vec<Surfel>,
}

impl Glimpse {
    pub(crate) fn of(sweep: &Sweep, frame: &Frame) -> Self {
        let mut glimpse = Self {
            view: View::of(sweep),
            hits: sweep.hits.clone(),
            surfels: sweep.surfels(),
        };
        glimpse.shift(frame);
        glimpse
    }

    pub(crate) fn shift(&mut self, frame: &Frame) {
        self.view.eye = frame * self.view.eye;
        self.hits.iter_mut().for_each(|hit| *hit = frame * *hit);
        for surfel in &mut self.surfels {
            *surfel = surfel.moved(frame);
        }
    }
}

/// Free floor and what stands on it, without what was seen to come or go.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sight {
    /// The latest comes first.
    pub(crate) views: Vec<View>,
    pub(crate) walls: Vec<Point>,
    pub(crate) surfels: Vec<Surfel>,
}

impl Sight {
    /// Fuses glimpses, of which the last counts most.
    pub(crate) fn of(glimpses: &[Glimpse]) -> Self {
        let latest_first = || glimpses.iter().rev();
        let mut squares: FxHashMap<[i32; 2], (Vector, f64)> = FxHashMap::default();
        for hit in latest_first().flat_map(|glimpse| &glimpse.hits) {
            let square = [hit.x, hit.y].map(|x| (x / WALL_GRAIN).floor() as i32);
            let (sum, count) = squares.entry(square).or_default();
            (*sum, *count) = (*sum + hit.coords, *count + 1.0);
        }
        let means = squares.values().map(|(sum, count)| (sum / *count).into());
        let surfels = latest_first().flat_map(|glimpse| glimpse.surfels.iter().copied());
        let mut sight = Self {
            views: latest_first().map(|glimpse| glimpse.view.clone()).collect(),
            walls: means.collect(),
            surfels: thin_surfels(surfels),
        };
        let views = std::mem::take(&mut sight.views);
        for view in &views {
            sight.forget_what_left(view);
        }
        Self { views, ..sight }
    }

    /// Takes in a later glimpse, as after a door has opened.
    pub(crate) fn update(&mut self, glimpse: Glimpse) {
        self.forget_what_left(&glimpse.view);
        let mut news = Self::of(&[glimpse]);
        self.views
            .iter()
            .for_each(|view| news.forget_what_left(view));
        self.walls.append(&mut news.walls);
        self.surfels = thin_surfels(self.surfels.iter().copied().chain(news.surfels));
        self.views.splice(..0, news.views);
    }

    /// Drops all that `view` shows to be gone.
    pub(crate) fn forget_what_left(&mut self, view: &View) {
        self.walls.retain(|&wall| !has_left(view, wall));
        self.surfels.retain(|surfel| !has_left(view, surfel.point));
        self.walls.shrink_to_fit();
        self.surfels.shrink_to_fit();
    }

    /// The number of surfels that `view` shows to be gone.
    pub(crate) fn count_what_left(&self, view: &View) -> usize {
        let points = self.surfels.iter().map(|surfel| surfel.point);
        points.filter(|&point| has_left(view, point)).count()
    }

    /// Whether no view has a working beam towards `point`.
    pub(crate) fn is_blind_towards(&self, point: Point) -> bool {
        self.views.iter().all(|view| view.is_blind_towards(point))
    }

    pub(crate) fn sees_through(&self, point: Point) -> bool {
        let mut views = self.views.iter();
        views.any(|view| view.sees_through(point, SEEN_THROUGH))
    }

    /// Whether a straight drive from the place to `end` stays on floor that was seen, and
    /// `clearance` from all walls. A place that is closer to a wall itself may be left.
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

    /// At most `count` of the surfels, from all over the sight.
    pub(crate) fn sample(&self, count: usize) -> Vec<Surfel> {
        let stride = self.surfels.len().div_ceil(count).max(1);
        self.surfels.iter().step_by(stride).copied().collect()
    }

    /// The number of `other`'s surfels, at `frame`, that stand where this sight saw free floor.
    pub(crate) fn disputes(&self, other: &Self, frame: &Frame) -> usize {
        let points = other.surfels.iter().map(|surfel| frame * surfel.point);
        points.filter(|&point| self.sees_through(point)).count()
    }
}

fn has_left(view: &View, point: Point) -> bool {
    (point - origin(&view.eye)).norm_squared() < SURE_RANGE * SURE_RANGE
        && view.sees_through(point, SEEN_THROUGH)
}
