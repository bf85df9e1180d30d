//! The floor that one scan showed to be free.

use std::f64::consts::TAU;

use super::CleanScan;
use crate::plane::{Frame, Point, bearing, direction, frame_at};

/// A view has one depth for each degree.
pub(crate) const DIRECTIONS: usize = 360;
const STEP: f64 = TAU / DIRECTIONS as f64;
/// Up to this many directions in a row without a hit are lost beams, not an opening.
const LONGEST_DROPOUT: usize = 6;
/// A gap between two hits is no opening if it is narrower than this many metres.
const NARROWEST_OPENING: f64 = 0.45;
/// This many directions at each side of an opening count as wall, since they may be lost beams.
const OPENING_FRINGE: usize = 2;
/// A direction is well within a view if those this many steps to each side are known too.
const OVERLAP: usize = 25;

/// How far the floor is free in each direction from the laser.
#[derive(Clone, Debug)]
pub(crate) struct FreeSpace {
    /// The laser's position, with the robot's axes.
    pub(crate) viewpoint: Frame,
    /// The metres of free floor in each direction, or 0 where nothing is known.
    depths: Box<[f32; DIRECTIONS]>,
}

fn index_of(angle: f64) -> usize {
    ((angle / STEP).round() as isize).rem_euclid(DIRECTIONS as isize) as usize
}

impl FreeSpace {
    pub(crate) fn of(scan: &CleanScan) -> Self {
        let mut nearest = [f64::INFINITY; DIRECTIONS];
        let mut depths = Box::new([0.0; DIRECTIONS]);
        let spread = (scan.beam_width / STEP).ceil() as usize;
        for beam in &scan.beams {
            let index = index_of(beam.angle);
            nearest[index] = nearest[index].min(beam.range);
            (index..=index + spread).for_each(|at| depths[at % DIRECTIONS] = scan.reach as f32);
        }
        let hit: Vec<usize> = (0..DIRECTIONS)
            .filter(|&index| nearest[index].is_finite())
            .collect();
        for (&first, &next) in hit.iter().zip(hit.iter().cycle().skip(1)) {
            depths[first] = nearest[first] as f32;
            let missing = (next + DIRECTIONS - first - 1) % DIRECTIONS;
            let end = |index: usize| direction(index as f64 * STEP) * nearest[index];
            let is_closed = missing <= LONGEST_DROPOUT.max(spread)
                || (missing < DIRECTIONS / 8
                    && (end(first) - end(next)).norm() < NARROWEST_OPENING);
            for gap in 0..missing {
                if is_closed || gap.min(missing - 1 - gap) < OPENING_FRINGE {
                    depths[(first + 1 + gap) % DIRECTIONS] =
                        nearest[first].min(nearest[next]) as f32;
                }
            }
        }
        let viewpoint = frame_at(scan.laser);
        Self { viewpoint, depths }
    }

    /// How far past `point` the laser saw, at the least, within `spread` directions to each side.
    fn depth_behind(&self, point: Point, spread: usize) -> f64 {
        let way = self.viewpoint.inverse_transform_point(&point).coords;
        let first = index_of(bearing(way)) + DIRECTIONS - spread;
        let depths = (first..=first + 2 * spread).map(|index| self.depths[index % DIRECTIONS]);
        f64::from(depths.fold(f32::INFINITY, f32::min)) - way.norm()
    }

    /// Whether `point` lies on the free floor.
    pub(crate) fn shows(&self, point: Point) -> bool {
        self.depth_behind(point, 0) > 0.0
    }

    pub(crate) fn is_blind_towards(&self, point: Point) -> bool {
        let way = self.viewpoint.inverse_transform_point(&point).coords;
        self.depths[index_of(bearing(way))] == 0.0
    }

    /// Whether the laser saw past all that lies within about `room` of `point`.
    pub(crate) fn sees_through(&self, point: Point, room: f64) -> bool {
        let range = (point.coords - self.viewpoint.translation.vector).norm();
        let spread = (room / (range * STEP)).ceil().clamp(1.0, 45.0);
        self.depth_behind(point, 0) > room && self.depth_behind(point, spread as usize) > room
    }

    /// The directions that lie well within the view, as seen in the frame that holds it. A laser
    /// that is off centre leaves a strip unseen between two views that only just meet.
    pub(crate) fn known_directions(&self) -> impl Iterator<Item = usize> + '_ {
        let turn = index_of(self.viewpoint.rotation.angle());
        let is_known = |&index: &usize| {
            let around = [0, OVERLAP, DIRECTIONS - OVERLAP];
            around
                .iter()
                .all(|offset| self.depths[(index + offset) % DIRECTIONS] > 0.0)
        };
        (0..DIRECTIONS)
            .filter(is_known)
            .map(move |index| (index + turn) % DIRECTIONS)
    }

    /// The polygon of the free floor, with each corner pulled `inset` towards the laser, moved by
    /// `frame`.
    pub(crate) fn outline(&self, frame: &Frame, inset: f64) -> Vec<Point> {
        let (viewpoint, turn) = (frame * self.viewpoint, Frame::rotation(STEP));
        let mut heading = direction(0.0);
        let corner = |&depth: &f32| {
            let way = heading * (f64::from(depth) - inset).max(0.0);
            heading = turn * heading;
            viewpoint * Point::from(way)
        };
        self.depths.iter().map(corner).collect()
    }
}
