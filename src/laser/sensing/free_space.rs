//! The floor that one scan showed to be free.

use serde::{Deserialize, Serialize};

use super::clean_scan::Beam;
use super::directions::{DIRECTIONS, STEP, around, index_of};
use super::{CleanScan, RESOLUTION, SURFEL_NOISE};
use crate::plane::{Frame, Point, Vector, bearing, direction, frame_at, origin};

/// The laser must see this many metres past a spot to show that nothing stands there.
pub(crate) const SEEN_THROUGH: f64 = 5.0 * SURFEL_NOISE;
/// A scan clears obstacles only within this many metres. Farther away, a post of 7 cm can hide
/// between two beams.
pub(crate) const SURE_RANGE: f64 = 4.0;

/// The leg of a table, of 2.5 cm, is sure to be met only within this share of the sure range.
const LEG_SHARE: f64 = 0.35;

/// A beam without a return shows free floor for this share of the laser's reach. Towards the end of
/// it, real lasers miss most walls.
const SILENT_REACH: f64 = 0.8;

/// Up to this many directions in a row without a hit are lost beams, not an opening. By trial.
const LONGEST_DROPOUT: usize = 6;
/// Anywhere in a blind zone, a leg hides more directions than this.
const NARROWER_THAN_A_LEG: usize = 1;
/// This many directions at each side of an opening count as wall, since they may be lost beams.
const OPENING_FRINGE: usize = LONGEST_DROPOUT / 3;
/// A direction is well within a scan if those this many steps to each side are known too. By trial.
const OVERLAP: usize = 25;

/// How far the floor is free in each direction from the laser.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FreeSpace {
    /// The laser's position, with the robot's axes.
    pub(crate) viewpoint: Frame,
    /// The laser's position on the robot.
    laser: Vector,
    /// The metres of free floor in each direction, or 0 where nothing is known.
    depths: Box<[f32]>,
    /// Whether a beam came back in each direction.
    has_return: Box<[bool]>,
    /// The depth of a direction in which nothing came back.
    reach: f32,
    /// `SURE_RANGE`, or less if the beams are few.
    pub(crate) sure_range: f64,
}

/// The free floor in one direction.
pub(crate) struct Ray {
    pub(crate) start: Point,
    pub(crate) heading: Vector,
    pub(crate) depth: f64,
    /// Whether a wall ends it.
    pub(crate) has_returned: bool,
}

impl FreeSpace {
    pub(crate) fn of(scan: &CleanScan) -> Self {
        let mut nearest = [f64::INFINITY; DIRECTIONS];
        let mut depths = Box::new([0.0; DIRECTIONS]);
        let mut has_return = Box::new([false; DIRECTIONS]);
        let reach = (SILENT_REACH * scan.reach) as f32;
        let spread = (scan.beam_width / STEP).ceil() as usize;
        for beam in &scan.beams {
            let index = index_of(beam.angle);
            nearest[index] = nearest[index].min(beam.range);
            (index..=index + spread).for_each(|at| depths[at % DIRECTIONS] = reach);
            (index..index + spread).for_each(|at| has_return[at % DIRECTIONS] |= !beam.is_silent());
        }
        let hit: Vec<usize> = (0..DIRECTIONS)
            .filter(|&index| nearest[index].is_finite())
            .collect();
        let narrowest_opening = 2.0 * scan.body + RESOLUTION;
        for (&first, &next) in hit.iter().zip(hit.iter().cycle().skip(1)) {
            depths[first] = nearest[first] as f32;
            let missing = (next + DIRECTIONS - first - 1) % DIRECTIONS;
            let end = |index: usize| direction(index as f64 * STEP) * nearest[index];
            // With a blind zone, a longer gap may be the shadow of something that stands in it.
            let longest = scan
                .blind_range
                .map_or(LONGEST_DROPOUT, |_| NARROWER_THAN_A_LEG);
            let is_closed = missing <= longest.max(spread)
                || (scan.blind_range.is_none()
                    && missing < DIRECTIONS / 8
                    && (end(first) - end(next)).norm() < narrowest_opening);
            for gap in 0..missing {
                if is_closed || gap.min(missing - 1 - gap) < OPENING_FRINGE {
                    depths[(first + 1 + gap) % DIRECTIONS] =
                        nearest[first].min(nearest[next]) as f32;
                }
            }
        }
        let viewpoint = frame_at(scan.laser);
        Self {
            viewpoint,
            laser: scan.laser.coords,
            depths,
            has_return,
            reach,
            sure_range: sure_range(scan),
        }
    }

    /// Where the robot's centre was.
    pub(crate) fn robot(&self) -> Point {
        self.viewpoint * Point::from(-self.laser)
    }

    /// How far past `point` the laser saw, at the least, within `spread` directions to each side.
    fn depth_behind(&self, point: Point, spread: usize) -> f64 {
        let way = self.viewpoint.inverse_transform_point(&point).coords;
        let depths = around(index_of(bearing(way)), spread).map(|index| self.depths[index]);
        f64::from(depths.fold(f32::INFINITY, f32::min)) - way.norm()
    }

    /// Whether `point` lies on the free floor.
    pub(crate) fn shows(&self, point: Point) -> bool {
        self.depth_behind(point, 0) > 0.0
    }

    /// Whether the one beam towards `point` went well past it.
    pub(crate) fn passes(&self, point: Point) -> bool {
        self.depth_behind(point, 0) > SEEN_THROUGH
    }

    /// Whether the beams towards `point` ended on something well behind it, and near enough to trust.
    pub(crate) fn returns_from_behind(&self, point: Point) -> bool {
        let way = self.viewpoint.inverse_transform_point(&point).coords;
        let range = way.norm();
        let ends_behind =
            |depth: f32| depth != self.reach && f64::from(depth) > range + SEEN_THROUGH;
        range < SURE_RANGE
            && ends_behind(self.depths[index_of(bearing(way))])
            && self.depth_behind(point, spread_of(RESOLUTION, range)) > SEEN_THROUGH
    }

    /// Whether every beam towards `point` came back from behind it. The floor is also taken for free
    /// where beams were lost, but those may have met something thin.
    pub(crate) fn rules_out_post(&self, point: Point) -> bool {
        let way = self.viewpoint.inverse_transform_point(&point).coords;
        let (range, spread) = (way.norm(), spread_of(RESOLUTION, way.norm()));
        let passes = |index: usize| self.has_return[index] && f64::from(self.depths[index]) > range;
        range < self.sure_range && around(index_of(bearing(way)), spread).all(passes)
    }

    /// The range within which the beams meet even the leg of a table.
    pub(crate) fn leg_range(&self) -> f64 {
        LEG_SHARE * self.sure_range
    }

    pub(crate) fn rules_out_leg(&self, point: Point) -> bool {
        self.range_of(point) < self.leg_range() && self.sees_through(point, SEEN_THROUGH)
    }

    /// The distance of `point` from the laser.
    pub(crate) fn range_of(&self, point: Point) -> f64 {
        (point - origin(&self.viewpoint)).norm()
    }

    pub(crate) fn is_blind_towards(&self, point: Point) -> bool {
        let way = self.viewpoint.inverse_transform_point(&point).coords;
        self.depths[index_of(bearing(way))] == 0.0
    }

    /// Whether the laser saw past all that lies within about `room` of `point`.
    pub(crate) fn sees_through(&self, point: Point, room: f64) -> bool {
        self.depth_behind(point, 0) > room
            && self.depth_behind(point, spread_of(room, self.range_of(point))) > room
    }

    /// The directions that lie well within the scan, as seen in the frame that holds it. A laser
    /// that is off centre leaves a strip unseen between two scans that only just meet.
    pub(crate) fn known_directions(&self) -> impl Iterator<Item = usize> + '_ {
        let turn = index_of(self.viewpoint.rotation.angle());
        let is_known = |&index: &usize| {
            [0, OVERLAP, DIRECTIONS - OVERLAP]
                .iter()
                .all(|offset| self.depths[(index + offset) % DIRECTIONS] > 0.0)
        };
        (0..DIRECTIONS)
            .filter(is_known)
            .map(move |index| (index + turn) % DIRECTIONS)
    }

    /// The polygon of the free floor, moved by `frame`.
    pub(crate) fn outline(&self, frame: &Frame) -> Vec<Point> {
        self.outline_by(frame, |ray| ray.depth)
    }

    /// Like `outline`, with each corner as far along its ray as `length` says.
    pub(crate) fn outline_by(&self, frame: &Frame, length: impl Fn(&Ray) -> f64) -> Vec<Point> {
        let (viewpoint, turn) = (frame * self.viewpoint, Frame::rotation(STEP));
        let mut heading = direction(0.0);
        let corner = |&depth: &f32| {
            let ray = Ray {
                start: origin(&viewpoint),
                heading: viewpoint * heading,
                depth: depth.into(),
                has_returned: depth != self.reach,
            };
            let way = heading * length(&ray).max(0.0);
            heading = turn * heading;
            viewpoint * Point::from(way)
        };
        self.depths.iter().map(corner).collect()
    }

    /// The floor that lies `room` clear of all walls, in front of beams that returned.
    pub(crate) fn cleared(&self, room: f64) -> Self {
        let mut returned = self.clone();
        let silent = returned
            .depths
            .iter_mut()
            .filter(|depth| **depth == self.reach);
        silent.for_each(|depth| *depth = 0.0);
        returned.cleared_with_silence(room)
    }

    /// Like `cleared`, but a beam without a return shows free floor too.
    pub(crate) fn cleared_with_silence(&self, room: f64) -> Self {
        let mut cleared = self.clone();
        for (index, &depth) in self.depths.iter().enumerate() {
            let spread = if depth > 0.0 {
                spread_of(room, depth.into())
            } else {
                1
            };
            for other in index + DIRECTIONS - spread..=index + DIRECTIONS + spread {
                let other = &mut cleared.depths[other % DIRECTIONS];
                *other = other.min(depth - room as f32);
            }
        }
        cleared
    }
}

/// The range within which two returns, on average, are no farther apart than beams 1° apart are at
/// `SURE_RANGE`.
fn sure_range(scan: &CleanScan) -> f64 {
    let runs = scan.beams.chunk_by(|a, b| a.is_silent() == b.is_silent());
    let is_lost = |run: &&[Beam]| {
        run[0].is_silent() && run.len() as f64 * scan.beam_width <= LONGEST_DROPOUT as f64 * STEP
    };
    let lost: usize = runs.filter(is_lost).map(<[Beam]>::len).sum();
    let returned = scan.hits.len() as f64 / (scan.hits.len() + lost).max(1) as f64;
    SURE_RANGE * (returned * STEP / scan.beam_width).min(1.0)
}

/// The directions to each side that `room` metres take up at `range`, up to an eighth of a turn.
fn spread_of(room: f64, range: f64) -> usize {
    ((room / (range * STEP)).ceil() as usize).clamp(1, DIRECTIONS / 8)
}
