//! Judging the floor that is handed over, after the best rigid fit to the true one.

use super::Ground;
use super::ground::share_of;
use crate::plane::{Clearance, Frame, Grid, Occupancy, Point, Vector, origin};

/// A wall that is farther than this many metres from a true one counts as this far.
const FARTHEST: f64 = 1.0;
/// The wall error is exceeded by this share of the saved walls.
const WORST_SHARE: f64 = 0.05;
/// The fit begins at the best of this many turns to each side about the start, of this many
/// radians.
const START_TURNS: (i32, f64) = (12, 0.03);
/// The fit's first step in metres, and how often it is halved.
const FIRST_STEP: f64 = 0.16;
const HALVINGS: i32 = 6;

/// The wall error of `saved`, and the share of the `reachable` cells that it shows. Its frame is the
/// robot's `start`.
pub(super) fn judge_floor(
    saved: &Grid<Occupancy>,
    ground: &Ground,
    start: &Frame,
    reachable: &[usize],
) -> (f64, f64) {
    let distances = distances_to_faces(&ground.solid);
    let error = |point: Point| match distances.cell_at(point) {
        Some(_) => distances.room_at(point),
        None => FARTHEST,
    };
    let cells = (0..saved.cells().len()).filter(|&cell| saved[cell] == Occupancy::Occupied);
    let walls: Vec<Point> = cells.map(|cell| start * saved.centre(cell)).collect();
    let fit = best_fit(&walls, origin(start), error);
    let mut errors: Vec<f64> = walls.iter().map(|wall| error(fit * wall)).collect();
    errors.sort_by(|a, b| b.total_cmp(a));
    let wall_error = errors.get((WORST_SHARE * errors.len() as f64) as usize);

    let back = (fit * start).inverse();
    let is_shown = |cell| saved.at(back * ground.solid.centre(cell)) == Some(&Occupancy::Free);
    (
        wall_error.copied().unwrap_or_default(),
        share_of(reachable, is_shown),
    )
}

/// For each cell, the distance to the nearest border between a solid cell and a free one.
fn distances_to_faces(solid: &Grid<bool>) -> Grid<f32> {
    let faces_of = |cell: usize| {
        let free = solid.beside(cell).filter(|&next| !solid[next]);
        free.map(move |next| solid.centre(cell).lerp(&solid.centre(next), 0.5))
    };
    let cells = (0..solid.cells().len()).filter(|&cell| solid[cell]);
    solid.distances_to(cells.flat_map(faces_of), FARTHEST)
}

/// The motion of `points` that makes the sum of their `error`s least, by a pattern search.
fn best_fit(points: &[Point], start: Point, error: impl Fn(Point) -> f64) -> Frame {
    let sum: Vector = points.iter().map(|point| point.coords).sum();
    let centre = Point::from(sum / points.len().max(1) as f64);
    let levers = points.iter().map(|point| (point - centre).norm());
    let lever = levers.fold(1.0, f64::max);
    let cost = |fit: &Frame| points.iter().map(|point| error(fit * point)).sum::<f64>();
    let turns = (-START_TURNS.0..=START_TURNS.0).map(|step| f64::from(step) * START_TURNS.1);
    let starts = turns.map(|turn| Frame::rotation_wrt_point(Frame::rotation(turn).rotation, start));
    let starts = starts.map(|fit| (cost(&fit), fit));
    let mut best = starts
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there is a start");
    for step in (0..=HALVINGS).map(|halvings| FIRST_STEP * 0.5_f64.powi(halvings)) {
        let moves = [step, -step].map(|step| {
            let turn = Frame::rotation_wrt_point(Frame::rotation(step / lever).rotation, centre);
            let [x, y] = [Vector::x(), Vector::y()].map(|axis| Frame::new(axis * step, 0.0));
            [x, y, turn]
        });
        loop {
            let tried = moves.iter().flatten().map(|motion| motion * best.1);
            let costs = tried.map(|fit| (cost(&fit), fit));
            match costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(better) if better.0 < best.0 => best = better,
                _ => break,
            }
        }
    }
    best.1
}
