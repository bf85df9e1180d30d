//! The exact distance from each cell to the nearest blocked one, in time linear in the cells.

use super::Grid;

impl Grid<bool> {
    /// For each cell, the metres from its centre to that of the nearest cell that is false. The
    /// cells along the grid's border must be false.
    pub(crate) fn room(&self) -> Grid<f32> {
        let (width, count) = (self.width(), self.cells().len());
        let mut room = self.map(|_| 0.0_f32);
        for cell in (width..count).filter(|&cell| self[cell]) {
            room[cell] = room[cell - width] + 1.0;
        }
        for cell in (0..count - width).rev() {
            room[cell] = room[cell].min(room[cell + width] + 1.0);
        }
        for first in (0..count).step_by(width) {
            let parabolas = lower_envelope(&room.cells()[first..first + width]);
            let mut lowest = 0;
            for column in 0..width {
                let x = column as f64;
                while parabolas.get(lowest + 1).is_some_and(|next| next.from < x) {
                    lowest += 1;
                }
                let Parabola { apex, height, .. } = parabolas[lowest];
                let cells = ((x - apex).powi(2) + height).sqrt();
                room[first + column] = (cells * self.resolution()) as f32;
            }
        }
        room
    }
}

/// The squared distance along a row to the nearest blocked cell of the column `apex`.
#[derive(Clone, Copy)]
struct Parabola {
    apex: f64,
    height: f64,
    /// The column from which this is the lowest.
    from: f64,
}

/// Felzenszwalb and Huttenlocher's method. `gaps` are the distances within each column.
fn lower_envelope(gaps: &[f32]) -> Vec<Parabola> {
    let mut lowest: Vec<Parabola> = Vec::new();
    for (column, &gap) in gaps.iter().enumerate() {
        let (apex, height) = (column as f64, f64::from(gap).powi(2));
        let mut from = f64::NEG_INFINITY;
        while let Some(last) = lowest.last() {
            let rise = height + apex * apex - last.height - last.apex * last.apex;
            from = rise / (2.0 * (apex - last.apex));
            if from > last.from {
                break;
            }
            lowest.pop();
        }
        lowest.push(Parabola { apex, height, from });
    }
    lowest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::Frame;

    #[test]
    fn the_room_is_that_of_a_search_through_all_cells() {
        let is_free = |x: usize, y: usize| {
            (1..39).contains(&x) && (1..29).contains(&y) && (x * 7 + y * y) % 97 != 5
        };
        let grid = Grid::from_fn((40, 30), 0.05, Frame::identity(), is_free);
        let (room, cells) = (grid.room(), 0..grid.cells().len());
        for cell in cells.clone() {
            let blocked = cells.clone().filter(|&other| !grid[other]);
            let distances = blocked.map(|other| (grid.centre(other) - grid.centre(cell)).norm());
            assert!((f64::from(room[cell]) - distances.fold(9.0, f64::min)).abs() < 1e-6);
        }
    }
}
