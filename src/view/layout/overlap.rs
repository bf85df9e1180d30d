//! Separates vertices that a drawing has put on top of each other.

use rustc_hash::FxHashMap;

use super::{Point, direction_of};

/// The least distance wanted between two vertices. A grid is spaced wider, so it stays as it is.
const MIN_GAP: f64 = 0.5;
/// The most vertex updates over all sweeps, so that a larger drawing gets fewer sweeps.
const SWEEP_BUDGET: usize = 400_000;
/// The most vertices of one cell that push on a vertex, which bounds the work in a dense cluster.
const MAX_PER_CELL: usize = 12;

/// `points`, pushed apart where they are closer than the gap.
pub(super) fn separate(points: &[Point]) -> Vec<Point> {
    let mut points = points.to_vec();
    let cell_of = |point: &Point| [point.x, point.y].map(|value| (value / MIN_GAP).floor() as i64);
    for _ in 0..(SWEEP_BUDGET / points.len()).min(40) {
        let mut cells: FxHashMap<[i64; 2], Vec<usize>> = FxHashMap::default();
        for (vertex, point) in points.iter().enumerate() {
            cells.entry(cell_of(point)).or_default().push(vertex);
        }
        let push_on = |vertex: usize| {
            let [column, row] = cell_of(&points[vertex]);
            let near = (0..9).filter_map(|i| cells.get(&[column + i % 3 - 1, row + i / 3 - 1]));
            let others = near.flat_map(|cell| cell.iter().take(MAX_PER_CELL));
            let pushes = others.filter(|&&other| other != vertex).map(|&other| {
                let away = points[vertex] - points[other];
                let overlap = (MIN_GAP - away.norm()).max(0.0);
                let direction = away.try_normalize(1e-9);
                direction.unwrap_or_else(|| direction_of(vertex)) * overlap / 2.0
            });
            pushes.sum::<Point>().cap_magnitude(MIN_GAP / 2.0)
        };
        let pushes: Vec<Point> = (0..points.len()).map(push_on).collect();
        if pushes.iter().all(|push| push.amax() < 0.01 * MIN_GAP) {
            break;
        }
        for (point, push) in points.iter_mut().zip(pushes) {
            *point += push;
        }
    }
    points
}
