//! A coarse graph over the open floor, on which the length of a drive is quick to find.

use super::queue::Queue;
use super::space::{Segment, Space, cells_on, length};
use crate::plane::{Frame, Grid, Point, distance_to_segment};

/// The side of a block in metres.
const BLOCK: f64 = 0.25;
/// Half of the 16 directions of its edges, which make a drive up to 2.7 % too long.
const DIRECTIONS: [(isize, isize); 8] = [
    (1, 0),
    (2, 1),
    (1, 1),
    (1, 2),
    (0, 1),
    (-1, 2),
    (-1, 1),
    (-2, 1),
];

/// Each block with open floor has a vertex, on the open cell that is nearest to its middle.
pub(super) struct Mesh {
    vertices: Grid<Option<u32>>,
    pub(super) points: Vec<Point>,
    /// For each vertex, its neighbours and the metres to them.
    edges: Vec<Vec<(u32, f32)>>,
}

impl Mesh {
    pub(super) fn of(space: &Space) -> Self {
        let (cells, split) = (&space.room, (BLOCK / space.cell_size()).round() as usize);
        let size = (
            cells.width().div_ceil(split),
            cells.height().div_ceil(split),
        );
        let side = split as f64 * space.cell_size();
        let mut points = Vec::new();
        let vertices = Grid::from_fn(size, side, Frame::identity(), |x, y| {
            let middle = Point::new(x as f64 + 0.5, y as f64 + 0.5) * side;
            let within = (0..split).flat_map(|row| (0..split).map(move |column| (column, row)));
            let block = within.filter_map(|(column, row)| {
                cells.index_of((x * split + column) as isize, (y * split + row) as isize)
            });
            let open = block.filter(|&cell| space.is_open[cell]);
            let off = |point: &Point| (point - middle).norm_squared();
            points.push(
                open.map(|cell| cells.centre(cell))
                    .min_by(|a, b| off(a).total_cmp(&off(b)))?,
            );
            Some(points.len() as u32 - 1)
        });
        let spare = |point: &Point| {
            cells
                .at(*point)
                .map_or(0.0, |&it| f64::from(it) - space.need)
        };
        let spares: Vec<f64> = points.iter().map(spare).collect();
        let mut edges = vec![Vec::new(); points.len()];
        for (block, &one) in vertices.cells().iter().enumerate() {
            let (Some(one), (x, y)) = (one, vertices.column_and_row(block)) else {
                continue;
            };
            let others =
                DIRECTIONS.map(|(right, up)| vertices[vertices.index_of(x + right, y + up)?]);
            for other in others.into_iter().flatten() {
                let [a, b] = [one as usize, other as usize];
                let way = [points[a], points[b]];
                if spares[a] + spares[b] >= length(way) || space.cost(way).is_finite() {
                    edges[a].push((other, length(way) as f32));
                    edges[b].push((one, length(way) as f32));
                }
            }
        }
        Self {
            vertices,
            points,
            edges,
        }
    }

    pub(super) fn vertex_at(&self, point: Point) -> Option<usize> {
        self.vertices.at(point)?.map(|vertex| vertex as usize)
    }

    /// The vertices of the blocks that `segment` passes, with their distances from it.
    pub(super) fn along(
        &self,
        segment @ [from, to]: Segment,
    ) -> impl Iterator<Item = (usize, f64)> + '_ {
        let vertices = cells_on(&self.vertices, segment).filter_map(|block| self.vertices[block]);
        vertices.map(move |it| {
            (
                it as usize,
                distance_to_segment(self.points[it as usize], from, to),
            )
        })
    }

    /// The vertices of the block of `point`, and then of those around it.
    pub(super) fn around(&self, point: Point) -> impl Iterator<Item = usize> + '_ {
        let blocks = self
            .vertices
            .cell_at(point)
            .into_iter()
            .flat_map(|it| self.vertices.around(it, 1));
        let others = blocks.filter_map(|(_, block)| Some(self.vertices[block]? as usize));
        self.vertex_at(point).into_iter().chain(others)
    }

    /// Writes into `metres`, which must be infinite, the drives of up to `limit` from `sources`.
    /// Each of those begins with some metres. Returns the vertices that it has reached.
    pub(super) fn drive(
        &self,
        sources: impl IntoIterator<Item = (usize, f64)>,
        limit: f64,
        metres: &mut [f32],
    ) -> Vec<u32> {
        let (mut queue, mut reached) = (Queue::new(BLOCK / 2.0), Vec::new());
        for (vertex, start) in sources {
            reached.extend(metres[vertex].is_infinite().then_some(vertex as u32));
            metres[vertex] = metres[vertex].min(start as f32);
            queue.push(start as f32, vertex);
        }
        while let Some((so_far, vertex)) = queue.pop() {
            if so_far > metres[vertex] {
                continue;
            }
            for &(next, step) in &self.edges[vertex] {
                let (next, total) = (next as usize, so_far + step);
                if total < metres[next] && total <= limit as f32 {
                    reached.extend(metres[next].is_infinite().then_some(next as u32));
                    metres[next] = total;
                    queue.push(total, next);
                }
            }
        }
        reached
    }
}
