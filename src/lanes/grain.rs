//! The directions in which a building's walls run. A wing may have its own.

use std::f64::consts::FRAC_PI_2;

use super::space::Space;
use crate::plane::{Clearance, Grid, Point, Vector, bearing, direction, left_of};

/// The direction of a wall is read from the room within this many metres of the open floor's edge.
const RIM: f64 = 0.15;
/// Walls within this many radians of a direction, or of one square to it, run along it.
const ALONG: f64 = 0.1;
/// A wing has this many metres of wall more than chance would give its direction.
const WING: f64 = 30.0;
/// A square of the first of these metres takes the grain of the walls within the second.
const SQUARE: [f64; 2] = [1.0, 4.0];
/// The main grain's walls count this many times, so that furniture does not turn the lanes.
const MAIN_WEIGHT: f64 = 1.5;
/// The rough direction of a grain is refined in steps of these radians, up to this many to each side.
const REFINING: (f64, i32) = (0.001, 12);

pub(super) struct Grain {
    /// The main one comes first. Each stands for the direction square to it too.
    pub(super) angles: Vec<f64>,
    /// For each square, the index of its angle.
    squares: Grid<usize>,
}

/// The angle from the nearest of the four directions of `grain` to `angle`.
fn skew(angle: f64, grain: f64) -> f64 {
    angle - grain - ((angle - grain) / FRAC_PI_2).round() * FRAC_PI_2
}

impl Grain {
    pub(super) fn of(space: &Space) -> Self {
        let walls = wall_directions(space);
        let metres_each = space.cell_size().powi(2) / RIM;
        let mut left: Vec<f64> = walls.iter().map(|wall| wall.1).collect();
        let mut angles = Vec::new();
        loop {
            let (angle, excess) = commonest(&left);
            if !angles.is_empty() && excess * metres_each < WING {
                break;
            }
            angles.push(refined(angle, &walls, space.cell_size()));
            left.retain(|&other| skew(other, angle).abs() > ALONG);
        }
        let blank = Grid::spanning((Point::origin(), space.room.outline()[2]), SQUARE[0], 0.0);
        let votes_for = |&angle: &f64| {
            let mut votes = blank.clone();
            let along = walls
                .iter()
                .filter(|wall| skew(wall.1, angle).abs() < ALONG);
            (along.filter_map(|wall| blank.cell_at(wall.0)))
                .for_each(|square| votes[square] += 1.0);
            votes
        };
        let votes: Vec<Grid<f64>> = angles.iter().map(votes_for).collect();
        let squares = blank.map(|square| {
            let support = |&index: &usize| {
                let around = blank.around(square, (SQUARE[1] / SQUARE[0]) as isize);
                let sum: f64 = around.map(|(_, other)| votes[index][other]).sum();
                if index == 0 {
                    MAIN_WEIGHT * sum + RIM.recip() / metres_each
                } else {
                    sum
                }
            };
            let best = (0..angles.len()).max_by(|a, b| support(a).total_cmp(&support(b)));
            best.unwrap_or_default()
        });
        Self { angles, squares }
    }

    pub(super) fn angle_at(&self, point: Point) -> f64 {
        self.angles[self.squares.at(point).copied().unwrap_or_default()]
    }

    /// The radians by which the way from `from` to `to` is off the grain at either end.
    pub(super) fn skew_of(&self, [from, to]: [Point; 2]) -> f64 {
        let angle = bearing(to - from);
        let [one, other] = [from, to].map(|end| skew(angle, self.angle_at(end)).abs());
        one.min(other)
    }
}

/// Points on walls, each with its wall's direction.
fn wall_directions(space: &Space) -> Vec<(Point, f64)> {
    let step = 2.0 * space.cell_size();
    let rim = (space.open_cells()).filter(|&cell| f64::from(space.room[cell]) < space.need + RIM);
    let wall_beside = |cell| {
        let at = space.room.centre(cell);
        let rise =
            |way: Vector| space.room.room_at(at + step * way) - space.room.room_at(at - step * way);
        let slope = Vector::new(rise(Vector::x()), rise(Vector::y())) / (2.0 * step);
        // Midway between two walls, the room does not rise as fast as one walks.
        (slope.norm() > 0.9).then(|| {
            (
                at - slope.normalize() * f64::from(space.room[cell]),
                skew(bearing(slope), 0.0),
            )
        })
    };
    rim.filter_map(wall_beside).collect()
}

/// The grain that most of `angles` have, and by how many they exceed those that lie just beside it.
fn commonest(angles: &[f64]) -> (f64, f64) {
    const BINS: usize = 45;
    let width = FRAC_PI_2 / BINS as f64;
    let mut counts = [0_usize; BINS];
    for angle in angles {
        counts[((angle / width).round() as isize).rem_euclid(BINS as isize) as usize] += 1;
    }
    let near = |bin: &usize| {
        (BINS - 1..=BINS + 1)
            .map(|by| counts[(bin + by) % BINS])
            .sum::<usize>()
    };
    let mut grain = (0..BINS).rev().max_by_key(near).unwrap_or_default() as f64 * width;
    let within = |grain: f64, reach: f64| {
        let skews = angles.iter().map(move |&angle| skew(angle, grain));
        skews.filter(move |skew| skew.abs() < reach)
    };
    // The steps of a slanting wall scatter its directions about the true one.
    for _ in 0..4 {
        let count = within(grain, 1.5 * ALONG).count().max(1);
        grain += within(grain, 1.5 * ALONG).sum::<f64>() / count as f64;
    }
    let [inner, both] = [ALONG, 2.0 * ALONG].map(|reach| within(grain, reach).count() as f64);
    (skew(grain, 0.0), 2.0 * inner - both)
}

/// The angle near `rough` at which the walls line up best, which long ones show exactly.
fn refined(rough: f64, walls: &[(Point, f64)], side: f64) -> f64 {
    let along = walls
        .iter()
        .filter(|wall| skew(wall.1, rough).abs() < ALONG);
    let points: Vec<Vector> = along.map(|wall| wall.0.coords / side).collect();
    let reach = points.iter().map(|point| point.norm()).fold(0.0, f64::max) + 1.0;
    let sharpness = |angle: f64| -> f64 {
        let of_rows = |across: Vector| {
            let mut rows = vec![0.0; 2 * reach as usize + 3];
            for at in points.iter().map(|point| point.dot(&across) + reach) {
                rows[at as usize] += 1.0 - at.fract();
                rows[at as usize + 1] += at.fract();
            }
            rows.windows(2)
                .map(|pair| (pair[0] + pair[1]).powi(2))
                .sum::<f64>()
        };
        of_rows(direction(angle)) + of_rows(left_of(direction(angle)))
    };
    let nearest = (rough / REFINING.0).round() as i32;
    let steps = nearest - REFINING.1..=nearest + REFINING.1;
    // On a small floor several angles are about as sharp. The grid's own then has the benefit.
    let rated = steps.map(|step| {
        (
            step,
            sharpness(f64::from(step) * REFINING.0) * if step == 0 { 1.02 } else { 1.0 },
        )
    });
    rated
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(rough, |(step, _)| f64::from(step) * REFINING.0)
}
