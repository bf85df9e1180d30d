//! A rectangle of square cells that lies somewhere on the floor.

use std::ops::{Index, IndexMut};

use super::{Frame, Point, Pose, frame_at};

/// What is known of a cell of floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupancy {
    /// Nothing stands here.
    Free,
    /// Something stands here.
    Occupied,
    /// Nobody has seen it.
    Unknown,
}

/// Cells in rows, from the bottom left, as in a `nav_msgs/OccupancyGrid`.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    width: usize,
    height: usize,
    resolution: f64,
    corner: Frame,
    cells: Vec<T>,
}

impl<T> Grid<T> {
    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The side of a cell in metres.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// The pose of the bottom left corner.
    pub fn origin(&self) -> Pose {
        Pose::of(&self.corner)
    }

    /// All cells, row by row.
    pub fn cells(&self) -> &[T] {
        &self.cells
    }

    /// Builds a grid whose values `cell` computes from each column and row.
    pub(crate) fn from_fn(
        (width, height): (usize, usize),
        resolution: f64,
        corner: Frame,
        mut cell: impl FnMut(usize, usize) -> T,
    ) -> Self {
        let mut cells = Vec::with_capacity(width * height);
        for row in 0..height {
            cells.extend((0..width).map(|column| cell(column, row)));
        }
        Self {
            width,
            height,
            resolution,
            corner,
            cells,
        }
    }

    /// A grid along the axes that holds the box from `low` to `high`.
    pub(crate) fn spanning((low, high): (Point, Point), resolution: f64, value: T) -> Self
    where
        T: Copy,
    {
        let size = (high - low).map(|side| (side / resolution) as usize + 1);
        Self::from_fn((size.x, size.y), resolution, frame_at(low), |_, _| value)
    }

    /// A grid of the same size and pose, whose values `value` computes from each cell's index.
    pub(crate) fn map<U>(&self, value: impl FnMut(usize) -> U) -> Grid<U> {
        Grid {
            width: self.width,
            height: self.height,
            resolution: self.resolution,
            corner: self.corner,
            cells: (0..self.cells.len()).map(value).collect(),
        }
    }

    /// The coordinates of `point` in cells from the bottom left corner, with their fractions.
    pub(crate) fn in_cells(&self, point: Point) -> Point {
        self.corner.inverse_transform_point(&point) / self.resolution
    }

    pub(crate) fn index_of(&self, column: isize, row: isize) -> Option<usize> {
        let is_inside = (column as usize) < self.width && (row as usize) < self.height;
        is_inside.then(|| row as usize * self.width + column as usize)
    }

    pub(crate) fn column_and_row(&self, cell: usize) -> (isize, isize) {
        ((cell % self.width) as isize, (cell / self.width) as isize)
    }

    pub(crate) fn cell_at(&self, point: Point) -> Option<usize> {
        let at = self.in_cells(point);
        (at.x >= 0.0 && at.y >= 0.0).then(|| self.index_of(at.x as isize, at.y as isize))?
    }

    pub(crate) fn at(&self, point: Point) -> Option<&T> {
        self.cell_at(point).map(|cell| &self.cells[cell])
    }

    pub(crate) fn centre(&self, cell: usize) -> Point {
        let (column, row) = self.column_and_row(cell);
        self.corner * (Point::new(column as f64 + 0.5, row as f64 + 0.5) * self.resolution)
    }

    /// The four corners of the whole grid, anticlockwise from the bottom left.
    pub(crate) fn outline(&self) -> [Point; 4] {
        let (x, y) = (self.width as f64, self.height as f64);
        [[0.0, 0.0], [x, 0.0], [x, y], [0.0, y]]
            .map(|corner| self.corner * (Point::from(corner) * self.resolution))
    }

    /// The cells up to `reach` columns and rows from `cell`, as pairs of the squared distance in
    /// cells and the index.
    pub(crate) fn around(
        &self,
        cell: usize,
        reach: isize,
    ) -> impl Iterator<Item = (isize, usize)> + '_ {
        let (column, row) = self.column_and_row(cell);
        let square = (-reach..=reach).flat_map(move |x| (-reach..=reach).map(move |y| (x, y)));
        square.filter_map(move |(x, y)| Some((x * x + y * y, self.index_of(column + x, row + y)?)))
    }

    /// The nearest cell to `point` that `suits`, within `reach` metres along the grid's axes.
    pub(crate) fn nearest(
        &self,
        point: Point,
        reach: f64,
        suits: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let cells = self.around(self.cell_at(point)?, (reach / self.resolution) as isize);
        cells
            .filter(|&(_, cell)| suits(cell))
            .min()
            .map(|(_, cell)| cell)
    }

    /// The up to four cells that share a side with `cell`.
    pub(crate) fn beside(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        let (column, row) = self.column_and_row(cell);
        [(1, 0), (0, 1), (-1, 0), (0, -1)]
            .into_iter()
            .filter_map(move |(x, y)| self.index_of(column + x, row + y))
    }
}

impl<T> Index<usize> for Grid<T> {
    type Output = T;

    fn index(&self, cell: usize) -> &T {
        &self.cells[cell]
    }
}

impl<T> IndexMut<usize> for Grid<T> {
    fn index_mut(&mut self, cell: usize) -> &mut T {
        &mut self.cells[cell]
    }
}

impl Grid<bool> {
    /// The connected components of the cells that are true.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        let (mut is_left, mut parts) = (self.cells.clone(), Vec::new());
        for first in 0..is_left.len() {
            let mut part = Vec::from_iter(std::mem::take(&mut is_left[first]).then_some(first));
            let mut next = 0;
            while let Some(&cell) = part.get(next) {
                let beside = self.beside(cell);
                part.extend(beside.filter(|&cell| std::mem::take(&mut is_left[cell])));
                next += 1;
            }
            parts.extend((!part.is_empty()).then_some(part));
        }
        parts
    }
}

impl Grid<f32> {
    /// The value at `point`, interpolated bilinearly from the four nearest cells. It is 0 beyond
    /// the centres of the outermost cells.
    pub(super) fn blend(&self, point: Point) -> f64 {
        let at = self.in_cells(point).map(|x| x - 0.5);
        let (column, row) = (at.x as usize, at.y as usize);
        if !(at.x >= 0.0 && at.y >= 0.0 && column < self.width - 1 && row < self.height - 1) {
            return 0.0;
        }
        let (right, up) = (at.x - column as f64, at.y - row as f64);
        let along =
            |cell: usize| f64::from(self[cell]) * (1.0 - right) + f64::from(self[cell + 1]) * right;
        let cell = row * self.width + column;
        along(cell) * (1.0 - up) + along(cell + self.width) * up
    }
}
