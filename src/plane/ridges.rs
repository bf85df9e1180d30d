//! The middle of a narrow gap, which seldom runs through the centres of cells.

use super::Grid;

impl Grid<f32> {
    /// For distances to obstacles. Where those peak between two cells, this gives both the peak's
    /// value. Else a gap would seem up to a cell narrower than it is.
    pub(crate) fn with_ridges(&self) -> Self {
        let (mut raised, width, all) = (self.clone(), self.width(), self.cells());
        for stride in [1, width] {
            for cell in stride..all.len().saturating_sub(2 * stride) {
                let (one, other) = (all[cell], all[cell + stride]);
                let rises = [one - all[cell - stride], other - all[cell + 2 * stride]];
                let is_in_row = || stride > 1 || (1..width - 2).contains(&(cell % width));
                if rises[0] > 0.0 && rises[1] > 0.0 && is_in_row() {
                    let peak = (one + other + rises[0].min(rises[1])) / 2.0;
                    for cell in [cell, cell + stride] {
                        raised[cell] = raised[cell].max(peak);
                    }
                }
            }
        }
        raised
    }
}

#[cfg(test)]
mod tests {
    use crate::plane::{Frame, Grid, Point, Spread, Steps, points_along};

    /// Whether cells with `room` lead through a door of 0.64 m at `pose`.
    fn leads_through(pose: Frame, room: f32) -> bool {
        let corner = Point::new(1.0, 1.0);
        let grid = Grid::spanning((-corner, corner), 0.05, ());
        let jamb = |side: f64| [0.32, 2.0].map(|x| pose * Point::new(side * x, 0.0));
        let walls = [-1.0, 1.0].map(|side| points_along(jamb(side), 0.01));
        let field = (grid.distances_to(walls.into_iter().flatten(), 0.6)).with_ridges();
        let [from, to] = [-0.6, 0.6].map(|y| grid.cell_at(pose * Point::new(0.0, y)).unwrap());
        let price = |cell: usize| (field[cell] >= room).then_some(1.0);
        Spread::over(&field, [from], (Steps::Short, 5.0), price).reaches(to)
    }

    #[test]
    fn a_door_has_its_width_however_it_lies_on_the_grid() {
        for step in 0..200 {
            let shift = [f64::from(step % 10) * 0.005, 0.013];
            let pose = Frame::new(shift.into(), f64::from(step / 10) * 0.08);
            assert!(leads_through(pose, 0.315), "{step}");
            assert!(!leads_through(pose, 0.335), "{step}");
        }
    }
}
