//! Shortest paths from some cells of a grid to all others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Grid;

/// The steps that a search may take. A long step can jump over two cells, so it needs obstacles
/// that are thicker than that.
#[derive(Clone, Copy)]
pub(crate) enum Steps {
    /// Steps to the 8 neighbours, which make a path up to 8 % too long.
    Short,
    /// Steps in 32 directions, which make a path up to 1.3 % too long.
    Long,
}

impl Steps {
    fn offsets(self) -> Vec<(isize, isize)> {
        let reach: isize = match self {
            Self::Short => 1,
            Self::Long => 3,
        };
        let all = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (x, y)));
        // A step that is a multiple of a shorter one adds no direction.
        all.filter(|(x, y)| [2, 3].iter().all(|n| x % n != 0 || y % n != 0))
            .collect()
    }
}

/// The cheapest path to each cell from any of the source cells.
pub(crate) struct Spread {
    /// The cost of each cell, which is infinite if the search did not reach it.
    costs: Vec<f32>,
    /// The previous cell on each path. A source is its own parent.
    parents: Vec<u32>,
}

impl Spread {
    /// Dijkstra's search up to the cost `limit`. `price` is the cost of a metre in a cell, or
    /// `None` if the cell cannot be entered.
    pub(crate) fn over<T>(
        grid: &Grid<T>,
        sources: impl IntoIterator<Item = usize>,
        (steps, limit): (Steps, f64),
        price: impl Fn(usize) -> Option<f32>,
    ) -> Self {
        let length = |x: isize, y: isize| ((x as f64).hypot(y as f64) * grid.resolution()) as f32;
        let offsets = steps.offsets().into_iter();
        let moves: Vec<_> = offsets.map(|(x, y)| (x, y, length(x, y))).collect();
        let mut costs = vec![f32::INFINITY; grid.cells().len()];
        let mut parents = vec![0; costs.len()];
        // An entry packs the cost above the cell, since non-negative floats sort as their bits do.
        let entry = |cost: f32, cell: usize| Reverse(u64::from(cost.to_bits()) << 32 | cell as u64);
        let mut queue = BinaryHeap::new();
        for cell in sources {
            (costs[cell], parents[cell]) = (0.0, cell as u32);
            queue.push(entry(0.0, cell));
        }
        while let Some(first) = queue.pop() {
            let cell = first.0 as u32 as usize;
            let cost = costs[cell];
            if first != entry(cost, cell) {
                continue;
            }
            let (column, row) = grid.column_and_row(cell);
            for &(x, y, length) in &moves {
                let next = grid.index_of(column + x, row + y);
                let Some(next) = next.filter(|&next| costs[next] > cost) else {
                    continue;
                };
                let total = price(next).map_or(f32::INFINITY, |price| cost + price * length);
                if total < costs[next] && total <= limit as f32 {
                    (costs[next], parents[next]) = (total, cell as u32);
                    queue.push(entry(total, next));
                }
            }
        }
        Self { costs, parents }
    }

    pub(crate) fn cost(&self, cell: usize) -> f64 {
        self.costs[cell].into()
    }

    pub(crate) fn reaches(&self, cell: usize) -> bool {
        self.costs[cell].is_finite()
    }

    /// The cells from `cell` back to its source. Empty if the search did not get there.
    pub(crate) fn way_back(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.reaches(cell).then_some(cell), |&cell| {
            Some(self.parents[cell] as usize).filter(|&parent| parent != cell)
        })
    }
}
