//! The local map of a place: what the laser saw there, and on the first drive there.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{DIRECTIONS, FreeSpace, Keyframe, RESOLUTION, SEEN_THROUGH, Surfel, thin_surfels};
use crate::plane::{Disc, Discs, Frame, Point, Vector, square_of};

/// The metres at each side of something that has gone which may still pass for wall.
const EDGE: f64 = 0.35;
/// An obstacle is a post if no wall lies at these metres from it. A person is wider.
const POST: Range<f64> = 0.2..0.35;

/// The free floor and the walls around a place, in its frame. Whatever one of its scans saw through
/// has moved, and is left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LocalMap {
    /// The latest scan comes first.
    pub(crate) free_spaces: Vec<FreeSpace>,
    /// The averaged hits, which serve to check clearance.
    pub(crate) walls: Vec<Point>,
    /// Obstacles so thin that most scans miss them. Only a scan from near by takes one away.
    pub(crate) posts: Vec<Point>,
    pub(crate) surfels: Vec<Surfel>,
}

impl Discs for LocalMap {
    fn discs(&self) -> impl Iterator<Item = Disc> {
        self.obstacles().copied().map(Disc::from)
    }
}

impl LocalMap {
    /// Fuses `keyframes` in the frame of `pose`, which is given in theirs.
    pub(crate) fn around(pose: &Frame, mut keyframes: Vec<Keyframe>) -> Self {
        for keyframe in &mut keyframes {
            keyframe.shift(&pose.inverse());
        }
        Self::of(&keyframes)
    }

    /// Fuses keyframes. Where surfels overlap, those of the later keyframe are kept.
    pub(crate) fn of(keyframes: &[Keyframe]) -> Self {
        let latest_first = || keyframes.iter().rev();
        let mut squares: FxHashMap<[i32; 2], (Vector, f64)> = FxHashMap::default();
        for hit in latest_first().flat_map(|keyframe| &keyframe.hits) {
            let square = square_of(*hit, RESOLUTION);
            let (sum, count) = squares.entry(square).or_default();
            (*sum, *count) = (*sum + hit.coords, *count + 1.0);
        }
        let means = squares.values().map(|(sum, count)| (sum / *count).into());
        let surfels = latest_first().flat_map(|keyframe| keyframe.surfels.iter().copied());
        let mut local_map = Self {
            free_spaces: latest_first()
                .map(|keyframe| keyframe.free_space.clone())
                .collect(),
            walls: means.collect(),
            posts: Vec::new(),
            surfels: thin_surfels(surfels),
        };
        for free_space in &local_map.free_spaces.clone() {
            local_map.remove_vanished(free_space);
        }
        local_map
    }

    /// The same surroundings, in the frame in which this map's lies at `pose`.
    pub(crate) fn moved(&self, pose: &Frame) -> Self {
        let mut moved = self.clone();
        for free_space in &mut moved.free_spaces {
            free_space.viewpoint = pose * free_space.viewpoint;
        }
        (moved.walls.iter_mut().chain(&mut moved.posts)).for_each(|point| *point = pose * *point);
        (moved.surfels.iter_mut()).for_each(|surfel| *surfel = surfel.moved(pose));
        moved
    }

    /// Takes in a later keyframe, as after a door has opened. It adds no obstacle where an earlier
    /// scan saw free floor, so a door that shuts again does not hide the way.
    pub(crate) fn update(&mut self, keyframe: Keyframe) {
        self.remove_vanished(&keyframe.free_space);
        let mut added = Self::of(&[keyframe]);
        self.free_spaces
            .iter()
            .for_each(|free_space| added.remove_vanished(free_space));
        self.walls.append(&mut added.walls);
        self.surfels = thin_surfels(self.surfels.iter().copied().chain(added.surfels));
        self.free_spaces.splice(..0, added.free_spaces);
    }

    /// Drops the walls and surfels that `free_space` sees through.
    pub(crate) fn remove_vanished(&mut self, free_space: &FreeSpace) {
        let stays = |point: Point| !self.has_vanished(point, free_space);
        let (walls, gone): (Vec<Point>, Vec<Point>) =
            self.walls.iter().partition(|&&wall| stays(wall));
        // No scan sees through the edges of a door or a person beyond doubt, but they go with it.
        let is_edge = |wall: &Point| {
            gone.iter().any(|other| (other - wall).norm() < EDGE) && free_space.passes(*wall)
        };
        let walls = walls.into_iter().filter(|wall| !is_edge(wall));
        let surfels = self.surfels.iter().filter(|surfel| stays(surfel.point));
        (self.walls, self.surfels) = (walls.collect(), surfels.copied().collect());
        self.posts.retain(|&post| !free_space.rules_out_leg(post));
        self.walls.shrink_to_fit();
        self.surfels.shrink_to_fit();
    }

    /// The number of surfels that `free_space` sees through.
    pub(crate) fn count_vanished(&self, free_space: &FreeSpace) -> usize {
        let points = self.surfels.iter().map(|surfel| surfel.point);
        points
            .filter(|&point| self.has_vanished(point, free_space))
            .count()
    }

    /// Whether `free_space` shows that the obstacle at `point` has gone.
    fn has_vanished(&self, point: Point, free_space: &FreeSpace) -> bool {
        free_space.range_of(point) < free_space.sure_range
            && free_space.sees_through(point, SEEN_THROUGH)
            && (free_space.rules_out_post(point) || !self.is_post(point))
    }

    /// Whether the obstacle at `point` is so thin that a scan may lose all beams that meet it.
    pub(crate) fn is_post(&self, point: Point) -> bool {
        let widens_it = |wall: &Point| POST.contains(&(wall - point).norm());
        !self.walls.iter().any(widens_it)
    }

    pub(crate) fn rules_out_post(&self, point: Point) -> bool {
        let mut free_spaces = self.free_spaces.iter();
        free_spaces.any(|free_space| free_space.rules_out_post(point))
    }

    pub(crate) fn rules_out_leg(&self, point: Point) -> bool {
        let mut free_spaces = self.free_spaces.iter();
        free_spaces.any(|free_space| free_space.rules_out_leg(point))
    }

    pub(crate) fn obstacles(&self) -> impl Iterator<Item = &Point> {
        self.walls.iter().chain(&self.posts)
    }

    /// Whether no scan has a working beam towards `point`.
    pub(crate) fn is_blind_towards(&self, point: Point) -> bool {
        self.free_spaces
            .iter()
            .all(|free_space| free_space.is_blind_towards(point))
    }

    pub(crate) fn sees_through(&self, point: Point) -> bool {
        let mut free_spaces = self.free_spaces.iter();
        free_spaces.any(|free_space| free_space.sees_through(point, SEEN_THROUGH))
    }

    /// Whether the line from the place to `end` was seen, at every `spacing` metres from that end.
    pub(crate) fn shows_floor_to(&self, end: Point, spacing: f64) -> bool {
        let length = end.coords.norm();
        (0..(length / spacing) as usize).all(|step| {
            let point = end * (1.0 - step as f64 * spacing / length);
            (self.free_spaces.iter()).any(|free_space| free_space.shows(point))
        })
    }

    /// Whether its scans each show less than a quarter of the circle, so that odometry has joined
    /// them.
    pub(crate) fn is_stitched(&self) -> bool {
        let is_narrow = |scan: &FreeSpace| scan.known_directions().count() < DIRECTIONS / 4;
        self.free_spaces.iter().all(is_narrow)
    }

    /// The range within which the latest scan shows every obstacle.
    pub(crate) fn sure_range(&self) -> f64 {
        self.free_spaces
            .first()
            .map_or(0.0, |latest| latest.sure_range)
    }

    /// At most `count` of the surfels, from all over the local map.
    pub(crate) fn sample(&self, count: usize) -> Vec<Surfel> {
        let stride = self.surfels.len().div_ceil(count).max(1);
        self.surfels.iter().step_by(stride).copied().collect()
    }

    /// The number of `other`'s surfels, placed at `frame`, that stand where this map saw free
    /// floor.
    pub(crate) fn count_conflicts(&self, other: &Self, frame: &Frame) -> usize {
        self.conflicts(other, frame).count()
    }

    /// Where those surfels stand, in this map's frame.
    pub(crate) fn conflicts(&self, other: &Self, frame: &Frame) -> impl Iterator<Item = Point> {
        let points = other.surfels.iter().map(move |surfel| frame * surfel.point);
        points.filter(|&point| self.sees_through(point))
    }
}
