//! Lattices whose neighbours in a row are one metre apart.

use super::{at_least, collect};
use crate::plane::Vector;
use crate::world::floor::floor;
use crate::world::{World, WorldError, limits};

/// A grid without diagonals, in which every square is a hole.
pub(super) fn square(width: u32, height: u32) -> Result<World, WorldError> {
    check_sides(width, height, 1)?;
    let sides = cells(width, height).flat_map(|(x, y)| {
        let here = y * width + x;
        let right = (x + 1 < width).then_some((here, here + 1));
        right
            .into_iter()
            .chain((y + 1 < height).then_some((here, here + width)))
    });
    let positions = cells(width, height).map(|(x, y)| [x.into(), y.into(), 0.0]);
    collect(width * height, sides)?.with_positions(positions.collect())
}

/// An empty floor, whose cells are joined as a chess king moves.
pub(super) fn king(width: u32, height: u32) -> Result<World, WorldError> {
    check_sides(width, height, 1)?;
    floor(
        (width, height),
        Vector::x(),
        |_, _| true,
        |x, y| [x, y, 0.0],
    )
}

/// A king grid with one blocked cell every `spacing` cells. No such pillar touches the outer wall,
/// so each makes a hole.
pub(super) fn pillars(width: u32, height: u32, spacing: u32) -> Result<World, WorldError> {
    check_sides(width, height, 1)?;
    at_least("SPACING", spacing, 2)?;
    let in_line = |index: u32, side: u32| index % spacing == spacing / 2 && index + 1 < side;
    let is_free = |x, y| !(in_line(x, width) && in_line(y, height));
    floor((width, height), Vector::x(), is_free, |x, y| [x, y, 0.0])
}

/// A parallelogram of equilateral triangles.
pub(super) fn triangular(width: u32, height: u32) -> Result<World, WorldError> {
    check_sides(width, height, 1)?;
    let vertex = |x, y| (x < width && y < height).then(|| y * width + x);
    let row_height = 0.75_f64.sqrt();
    let positions = cells(width, height).map(|(x, y)| {
        let (x, y) = (f64::from(x), f64::from(y));
        [x + y / 2.0, y * row_height, 0.0]
    });
    triangles(width, height, vertex)?.with_positions(positions.collect())
}

/// A triangular grid whose opposite sides are joined. Each side needs four vertices, since the way
/// around a side of three would itself be a triangle.
pub(super) fn torus(width: u32, height: u32) -> Result<World, WorldError> {
    check_sides(width, height, 4)?;
    triangles(width, height, |x, y| Some(y % height * width + x % width))
}

/// Joins each cell, the cell to its right and the cell above it into a triangle. `vertex` gives the
/// vertex of a cell, or `None` outside the grid, where the edges are left out.
fn triangles(
    width: u32,
    height: u32,
    vertex: impl Fn(u32, u32) -> Option<u32>,
) -> Result<World, WorldError> {
    let sides = cells(width, height).flat_map(|(x, y)| {
        let (here, right, above) = (vertex(x, y), vertex(x + 1, y), vertex(x, y + 1));
        [here.zip(right), here.zip(above), right.zip(above)]
    });
    collect(width * height, sides.flatten())
}

fn cells(width: u32, height: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

fn check_sides(width: u32, height: u32, minimum: u32) -> Result<(), WorldError> {
    at_least("W", width, minimum)?;
    at_least("H", height, minimum)?;
    limits::check_size(u64::from(width) * u64::from(height), 0)
}
