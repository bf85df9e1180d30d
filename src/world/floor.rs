//! The graph of a floor, which is a grid of free and blocked cells.

use super::error::WorldError;
use super::limits;
use super::model::World;
use crate::graph::Graph;
use crate::plane::Vector;
use crate::protocol::Position;

/// Makes a vertex of each free cell, and joins it to the free cells among the eight around it. A
/// diagonal edge also needs both cells beside it to be free. The result may be disconnected.
///
/// `side` is the vector in metres from a cell to the next in its row. `is_free` and `position` take
/// a column and a row.
pub(super) fn floor(
    (width, height): (u32, u32),
    side: Vector,
    is_free: impl Fn(u32, u32) -> bool,
    position: impl Fn(f64, f64) -> Position,
) -> Result<World, WorldError> {
    let (mut cells, mut edges) = (Vec::new(), Vec::new());
    // The vertex of the latest cell in each column. Left of the current column that cell is in this
    // row, and from there on it is in the previous row.
    let mut latest: Vec<Option<u32>> = vec![None; width as usize];
    for row in 0..height {
        let (mut left, mut corner) = (None, None);
        for (column, slot) in (0..).zip(&mut latest) {
            let here = is_free(column, row).then_some(cells.len() as u32);
            let behind = std::mem::replace(slot, here);
            if let Some(here) = here {
                cells.push((column, row));
                edges.extend([behind, left].into_iter().flatten().map(|v| (v, here)));
                if let (Some(left), Some(behind), Some(corner)) = (left, behind, corner) {
                    edges.extend([(corner, here), (behind, left)]);
                }
                limits::check_size(cells.len() as u64, edges.len() as u64)?;
            }
            (left, corner) = (here, behind);
        }
    }
    if cells.is_empty() {
        return Err(WorldError::new("the floor has no free cell"));
    }
    let mut world = World::bare(Graph::from_edges(cells.len(), &edges));
    drop(edges);
    let positions = cells
        .iter()
        .map(|&(x, y)| position(x.into(), y.into()))
        .collect();
    world.cells = cells;
    world.cell_side = Some(side);
    world.with_positions(positions)
}
