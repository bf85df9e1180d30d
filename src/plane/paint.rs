//! Drawing shapes into a grid.

use std::ops::Range;

use super::{Grid, Point};

/// The indices, below `count`, of the cells whose centres lie from `low` up to `high`. Both bounds
/// are measured in cells.
fn centres_between(low: f64, high: f64, count: usize) -> Range<usize> {
    let first_from = |x: f64| ((x - 0.5).ceil() as usize).min(count);
    first_from(low)..first_from(high)
}

impl<T> Grid<T> {
    /// Paints each cell whose centre lies inside the polygon.
    pub(crate) fn paint_polygon(&mut self, corners: &[Point], mut paint: impl FnMut(&mut T)) {
        let corners: Vec<Point> = corners.iter().map(|&point| self.in_cells(point)).collect();
        let mut crossings = Vec::new();
        for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            for row in centres_between(a.y.min(b.y), a.y.max(b.y), self.height()) {
                let x = a.x + (row as f64 + 0.5 - a.y) / (b.y - a.y) * (b.x - a.x);
                let column = centres_between(x, x, self.width()).start;
                crossings.push(row * self.width() + column);
            }
        }
        // Each row is crossed an even number of times, so pairs never span two rows.
        crossings.sort_unstable();
        for pair in crossings.chunks_exact(2) {
            (pair[0]..pair[1]).for_each(|cell| paint(&mut self[cell]));
        }
    }

    /// Paints the square of cells within `reach` of `point` along the grid's axes. `paint` also
    /// gets the offset from `point` to the cell's centre, in metres along those axes.
    pub(crate) fn paint_around(
        &mut self,
        point: Point,
        reach: f64,
        mut paint: impl FnMut(&mut T, f32, f32),
    ) {
        let (at, side) = (self.in_cells(point), self.resolution());
        let (reach, width) = (reach / side, self.width());
        let offset = |index: usize, from: f64| (index as f32 + 0.5 - from as f32) * side as f32;
        let columns = centres_between(at.x - reach, at.x + reach, width);
        for row in centres_between(at.y - reach, at.y + reach, self.height()) {
            let y = offset(row, at.y);
            for column in columns.clone() {
                paint(&mut self[row * width + column], offset(column, at.x), y);
            }
        }
    }

    /// For each cell, the distance to the nearest of `points`, or `limit` if that is less.
    pub(crate) fn distances_to(
        &self,
        points: impl IntoIterator<Item = Point>,
        limit: f64,
    ) -> Grid<f32> {
        let mut squares = self.map(|_| (limit * limit) as f32);
        for point in points {
            squares.paint_around(point, limit, |square, x, y| {
                *square = square.min(x * x + y * y);
            });
        }
        squares.map(|cell| squares[cell].sqrt())
    }
}
