//! The occupancy grid that all keyframes add up to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::passers_by::passers_by;
use crate::laser::sensing::{
    Keyframe, RESOLUTION, SEEN_THROUGH, SURE_RANGE, SURFEL_NOISE, posts_among,
};
use crate::plane::{Frame, Grid, Occupancy, Point, Vector, bounds, distance_to_segment, origin};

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
/// A cell is lone with no wall within this many cells. The hits on a far wall lie closer together.
const LONE: isize = 4;
/// It is thin if those that do lie within this many metres.
const THIN: f64 = 0.12;
/// It takes this many keyframes to show a post.
const WITNESSES: u8 = 2;
/// A leg of 2.5 cm is met by one in three scans from 4 m, and by fewer if beams are lost.
const CLEARS_PER_POST: u8 = 6;
/// A scan that shows a shut door has no say on walls within this many metres of where it was open.
const HALF_A_DOOR: f64 = 0.5;
/// A scan that is merely misplaced seems to see past a wall too, but by fewer metres than this.
const PAST_A_DOOR: f64 = 0.45;
/// Within the first of these metres even a dark door returns a beam. A bright one does within both.
const SILENT_RANGES: [f64; 2] = [1.5, 3.2];
/// Between keyframes that are less than this many metres apart, the robot has driven straight.
const STRAIGHT_STEP: f64 = 0.7;

/// Keyframes at their poses in one frame. This is quick to make, and another thread can do the
/// slow work of drawing the floor from it.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlacedKeyframes(pub(super) Vec<(Arc<Keyframe>, Frame)>);

#[derive(Clone, Copy, Default)]
struct Votes {
    points: i32,
    /// The last keyframe that hit the cell, counted from 1, or 0. It does not vote there again.
    last_hit: u32,
    /// How many keyframes saw a post in the cell.
    posts: u8,
    /// How many saw through it beyond doubt, and how many of those would have met even a leg.
    clears: u8,
    near_clears: u8,
    /// Whether one saw well past it.
    was_open: bool,
    /// Whether one got no return from it, from near and from farther off.
    was_silent: [bool; 2],
    /// Whether one hit it from that far.
    is_bright: bool,
    is_seen: bool,
}

impl Votes {
    fn is_post(&self) -> bool {
        self.posts >= WITNESSES
            && self.posts > self.near_clears
            && self.posts >= self.clears / CLEARS_PER_POST
    }

    /// A dark wall is silent too, but only from farther than it was ever hit.
    fn was_seen_through(&self) -> bool {
        let [near, far] = self.was_silent;
        (self.was_open || near || (far && self.is_bright)) && !self.is_post()
    }

    /// Whether the passes leave less than one hit standing, or less than two if the cell `is_lone`.
    fn is_disputed(&self, is_lone: bool) -> bool {
        self.points < HIT * (1 + i32::from(is_lone)) && !self.is_post()
    }

    fn occupancy(&self) -> Occupancy {
        match (
            self.is_post() || (self.last_hit > 0 && self.points >= 0),
            self.is_seen,
        ) {
            (true, _) => Occupancy::Occupied,
            (false, true) => Occupancy::Free,
            (false, false) => Occupancy::Unknown,
        }
    }
}

impl PlacedKeyframes {
    pub(crate) fn extend(&mut self, others: Self) {
        self.0.extend(others.0);
    }

    /// The floor without the doors that the robot has driven through.
    pub(crate) fn floor(&self) -> Grid<Occupancy> {
        self.with_open_floor(&self.votes(&self.driven(), &[]))
    }

    /// The floor with every door open that was ever seen open, and with nobody in the way.
    pub(crate) fn floor_with_doors_open(&self) -> Grid<Occupancy> {
        self.with_open_floor(&self.votes_and_with_doors_open().1)
    }

    /// That floor with all the legs of the plain one, and that floor without its disputed walls.
    /// A leg that scans place a little apart looks like a door that has opened, and one skewed scan can
    /// paint a wall into a passage that few have seen.
    pub(crate) fn floors_to_audit(&self) -> [Grid<Occupancy>; 2] {
        let (plain, votes) = self.votes_and_with_doors_open();
        let floor = self.with_open_floor(&votes);
        let is_plain_wall = |cell: usize| plain[cell].occupancy() == Occupancy::Occupied;
        let is_thin = |cell| {
            let mut walls = floor
                .around(cell, LONE)
                .filter(|near| is_plain_wall(near.1));
            walls.all(|(_, other)| (floor.centre(other) - floor.centre(cell)).norm() < THIN)
        };
        // What is left of a passer-by may be thin too, but was never seen as a post.
        let is_leg =
            |cell| is_thin(cell) && floor.around(cell, 1).any(|near| plain[near.1].posts > 0);
        let with_legs = floor.map(|cell| match is_plain_wall(cell) && is_leg(cell) {
            true => Occupancy::Occupied,
            false => floor[cell],
        });
        let is_lone = |cell| {
            let mut others = floor.around(cell, LONE).filter(|near| near.1 != cell);
            others.all(|(_, other)| floor[other] != Occupancy::Occupied)
        };
        let undisputed = floor.map(|cell| match floor[cell] {
            Occupancy::Occupied if votes[cell].is_disputed(is_lone(cell)) => Occupancy::Free,
            other => other,
        });
        [with_legs, undisputed]
    }

    /// For each wall cell of `floor`, the mean of the hits in it and in those around it. Unlike the
    /// cells, these points do not thicken with noise. They recede from a corner, so a gap between
    /// them is rather too wide than too narrow.
    pub(crate) fn surfaces(&self, floor: &Grid<Occupancy>) -> Vec<Point> {
        let is_wall = |cell: &usize| floor[*cell] == Occupancy::Occupied;
        let mut sums: FxHashMap<usize, (Vector, f64)> = FxHashMap::default();
        for (keyframe, pose) in &self.0 {
            for hit in keyframe.hits.iter().map(|hit| pose * hit) {
                if let Some(cell) = floor.cell_at(hit).filter(is_wall) {
                    let (sum, count) = sums.entry(cell).or_default();
                    (*sum, *count) = (*sum + hit.coords, *count + 1.0);
                }
            }
        }
        let surface = |cell| {
            let near = floor.around(cell, 1).filter_map(|near| sums.get(&near.1));
            let all = near.copied().reduce(|a, b| (a.0 + b.0, a.1 + b.1));
            all.map_or(floor.centre(cell), |(sum, count)| (sum / count).into())
        };
        (0..floor.cells().len())
            .filter(is_wall)
            .map(surface)
            .collect()
    }

    fn votes_and_with_doors_open(&self) -> (Grid<Votes>, Grid<Votes>) {
        let driven = self.driven();
        let votes = self.votes(&driven, &[]);
        let is_open = |cell| driven[cell] || votes[cell].was_seen_through();
        let opened = self.votes(&driven.map(is_open), &passers_by(&self.0));
        (votes, opened)
    }

    /// The cells that the robot's centre has crossed, and those beside them.
    fn driven(&self) -> Grid<bool> {
        let mut driven = self.empty_grid();
        let stop = |(keyframe, pose): &(Arc<Keyframe>, Frame)| pose * keyframe.free_space.robot();
        for [from, to] in self.0.windows(2).map(|pair| [&pair[0], &pair[1]].map(stop)) {
            let steps = ((to - from).norm() / RESOLUTION).ceil().max(1.0);
            for step in (0..=steps as u32).filter(|_| (to - from).norm() < STRAIGHT_STEP) {
                let point = from.lerp(&to, f64::from(step) / steps);
                driven.paint_around(point, RESOLUTION, |cell, _, _| *cell = true);
            }
        }
        driven
    }

    fn with_open_floor(&self, votes: &Grid<Votes>) -> Grid<Occupancy> {
        let mut floor = votes.map(|cell| votes[cell].occupancy());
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

    /// The votes of the beams that returned. Whatever a scan met on an `open` cell has moved since,
    /// and so has what it met at its `passers_by`.
    fn votes(&self, open: &Grid<bool>, passers_by: &[Vec<Point>]) -> Grid<Votes> {
        let mut votes = open.map(|_| Votes::default());
        for (voter, (keyframe, pose)) in (1..).zip(&self.0) {
            let space = &keyframe.free_space;
            for post in posts_among(&keyframe.hits, origin(&space.viewpoint)) {
                if let Some(cell) = votes.cell_at(pose * post) {
                    votes[cell].posts = votes[cell].posts.saturating_add(1);
                }
            }
            let eye = pose * origin(&space.viewpoint);
            let hits: Vec<Point> = wall_points(&keyframe.hits).map(|hit| pose * hit).collect();
            let moved = hits.iter().filter(|&&hit| open.at(hit) == Some(&true));
            let moved: Vec<&Point> = moved
                .chain(passers_by.get(voter as usize - 1).into_iter().flatten())
                .collect();
            let stays = |hit: &&Point| moved.iter().all(|gone| (*gone - *hit).norm() > HALF_A_DOOR);
            for &hit in hits.iter().filter(stays) {
                if let Some(cell) = votes
                    .cell_at(hit)
                    .filter(|&cell| votes[cell].last_hit != voter)
                {
                    votes[cell].points += HIT;
                    votes[cell].last_hit = voter;
                    votes[cell].is_bright |= (hit - eye).norm() > SILENT_RANGES[0];
                }
            }
            let passed = space.outline_by(pose, |ray| match ray.has_returned {
                true => ray.depth - SURFEL_NOISE,
                false => 0.0,
            });
            votes.paint_polygon(&passed, |votes| {
                votes.points += if votes.last_hit == voter { 0 } else { PASS };
                votes.is_seen = true;
            });
            let cleared = space.cleared(SEEN_THROUGH);
            let within = |range: f64| cleared.outline_by(pose, |ray| ray.depth.min(range));
            votes.paint_polygon(&within(SURE_RANGE), |votes| {
                votes.points += if votes.last_hit == voter {
                    0
                } else {
                    CLEAR_PASS
                };
                votes.clears = votes.clears.saturating_add(1);
            });
            let open = cleared.outline_by(pose, |ray| (ray.depth - PAST_A_DOOR).min(SURE_RANGE));
            votes.paint_polygon(&open, |votes| votes.was_open = true);
            let silent = space.cleared_with_silence(SEEN_THROUGH);
            for (index, range) in SILENT_RANGES.into_iter().enumerate() {
                let open = silent.outline_by(pose, |ray| (ray.depth - PAST_A_DOOR).min(range));
                votes.paint_polygon(&open, |votes| votes.was_silent[index] = true);
            }
            votes.paint_polygon(&within(space.leg_range()), |votes| {
                votes.near_clears = votes.near_clears.saturating_add(1);
            });
        }
        votes
    }

    fn empty_grid(&self) -> Grid<bool> {
        let outlines = self
            .0
            .iter()
            .flat_map(|(keyframe, pose)| keyframe.free_space.outline(pose));
        let (low, high) = bounds(outlines).unwrap_or_default();
        let (low, high) = (low - Vector::repeat(BORDER), high + Vector::repeat(BORDER));
        let least = ((high - low).product() / MAX_CELLS).sqrt();
        let side = (least / RESOLUTION).ceil().max(1.0) * RESOLUTION;
        let low = low.map(|x| (x / side).floor() * side);
        Grid::spanning((low, high), side, false)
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
