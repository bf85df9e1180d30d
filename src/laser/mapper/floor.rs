//! The occupancy grid that all keyframes add up to.

use std::sync::Arc;

use crate::laser::sensing::{Keyframe, RESOLUTION, SEEN_THROUGH, SURE_RANGE, SURFEL_NOISE};
use crate::plane::{Frame, Grid, Occupancy, Point, Vector, bounds, distance_to_segment};

/// The metres of unknown cells around all that was seen, as a frame for pictures.
const BORDER: f64 = 0.5;
/// A floor has at most this many cells, which is 350 m square and takes 500 MB to draw. A larger
/// one gets larger cells.
const MAX_CELLS: f64 = 5e7;
/// Hits in a line are joined across gaps of up to this many metres, through which no robot fits.
const JOINED_GAP: f64 = 0.3;
// What one keyframe says about a cell, in points for a wall. Its beams graze a wall's cells about
// as often as they end there, so a pass counts for little unless it is clear of all doubt.
const HIT: i32 = 3;
const PASS: i32 = -1;
const CLEAR_PASS: i32 = -5;

/// Keyframes at their poses in one frame. This is quick to make, and another thread can do the
/// slow work of drawing the floor from it.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlacedKeyframes(pub(super) Vec<(Arc<Keyframe>, Frame)>);

#[derive(Clone, Copy, Default)]
struct Votes {
    points: i32,
    /// The last keyframe that hit the cell, counted from 1, or 0. It does not vote there again.
    last_hit: u32,
    is_seen: bool,
}

impl PlacedKeyframes {
    pub(crate) fn floor(&self) -> Grid<Occupancy> {
        let mut floor = self.walls_and_passes();
        // A beam with no return may have met glass or a dark wall. So it takes no wall away, and
        // shows free floor only up to the first one.
        for (keyframe, pose) in &self.0 {
            let outline = keyframe
                .free_space
                .outline_by(pose, |ray| match ray.has_returned {
                    true => 0.0,
                    false => free_length(&floor, ray.start, ray.heading, ray.depth),
                });
            floor.paint_polygon(&outline, |cell| {
                if *cell == Occupancy::Unknown {
                    *cell = Occupancy::Free;
                }
            });
        }
        floor
    }

    /// The floor by the beams that returned.
    fn walls_and_passes(&self) -> Grid<Occupancy> {
        let mut votes = self.empty_grid();
        for (voter, (keyframe, pose)) in (1..).zip(&self.0) {
            for hit in wall_points(&keyframe.hits) {
                if let Some(cell) = votes
                    .cell_at(pose * hit)
                    .filter(|&cell| votes[cell].last_hit != voter)
                {
                    votes[cell].points += HIT;
                    votes[cell].last_hit = voter;
                }
            }
            let space = &keyframe.free_space;
            let passed = space.outline_by(pose, |ray| match ray.has_returned {
                true => ray.depth - SURFEL_NOISE,
                false => 0.0,
            });
            let cleared = space
                .cleared(SEEN_THROUGH)
                .outline_by(pose, |ray| ray.depth.min(SURE_RANGE));
            for (outline, points) in [(passed, PASS), (cleared, CLEAR_PASS)] {
                votes.paint_polygon(&outline, |votes| {
                    votes.points += if votes.last_hit == voter { 0 } else { points };
                    votes.is_seen = true;
                });
            }
        }
        votes.map(|cell| match votes[cell] {
            Votes {
                last_hit: 1..,
                points: 0..,
                ..
            } => Occupancy::Occupied,
            Votes { is_seen: true, .. } => Occupancy::Free,
            _ => Occupancy::Unknown,
        })
    }

    fn empty_grid(&self) -> Grid<Votes> {
        let outlines = self
            .0
            .iter()
            .flat_map(|(keyframe, pose)| keyframe.free_space.outline(pose));
        let (low, high) = bounds(outlines).unwrap_or_default();
        let (low, high) = (low - Vector::repeat(BORDER), high + Vector::repeat(BORDER));
        let least = ((high - low).product() / MAX_CELLS).sqrt();
        let side = (least / RESOLUTION).ceil().max(1.0) * RESOLUTION;
        let low = low.map(|x| (x / side).floor() * side);
        Grid::spanning((low, high), side, Votes::default())
    }
}

/// The hits of one scan, and points between those that lie in a line. Far walls then have no holes.
fn wall_points(hits: &[Point]) -> impl Iterator<Item = Point> + '_ {
    let is_wall = |three: &&[Point]| {
        three
            .windows(2)
            .all(|ends| (ends[1] - ends[0]).norm() < JOINED_GAP)
            && distance_to_segment(three[1], three[0], three[2]) < SURFEL_NOISE
    };
    let gaps = hits
        .windows(3)
        .filter(is_wall)
        .flat_map(|three| three.windows(2));
    let between = gaps.flat_map(|ends| {
        let steps = ((ends[1] - ends[0]).norm() / RESOLUTION).ceil();
        (1..steps as u32).map(move |step| ends[0].lerp(&ends[1], f64::from(step) / steps))
    });
    hits.iter().copied().chain(between)
}

/// How far a ray gets, up to `depth`, before it comes beside a wall's cell.
fn free_length(floor: &Grid<Occupancy>, start: Point, heading: Vector, depth: f64) -> f64 {
    let is_wall = |cell: usize| floor[cell] == Occupancy::Occupied;
    let lengths = (0..).map(|step| f64::from(step) * floor.resolution());
    let mut lengths = lengths.take_while(|&length| length < depth);
    let blocked = lengths.find(|&length| {
        let cell = floor.cell_at(start + heading * length);
        cell.is_some_and(|cell| floor.beside(cell).any(is_wall))
    });
    blocked.unwrap_or(depth)
}
