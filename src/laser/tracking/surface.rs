//! Surfels sorted into squares, to find the nearest one that faces the right way.

use std::ops::Range;

use crate::laser::sensing::{SAME_FACING, Surfel};
use crate::plane::{Grid, Point, bounds};

/// The side of a square of the index, in metres. It is the narrowest search, and affects only
/// speed.
const SQUARE: f64 = 0.3;

/// The surfels that a scan is matched against, indexed for nearest-neighbour search.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    /// Sorted by square, so that the squares of a row are one run.
    surfels: Vec<Surfel>,
    /// For each square, the index in `surfels` at which its run ends.
    ends: Grid<u32>,
}

impl Surface {
    pub(crate) fn new(surfels: &[Surfel]) -> Self {
        let points = surfels.iter().map(|surfel| surfel.point);
        let mut ends = Grid::spanning(bounds(points).unwrap_or_default(), SQUARE, 0);
        let mut sorted: Vec<(usize, Surfel)> = surfels
            .iter()
            .filter_map(|&surfel| Some((ends.cell_at(surfel.point)?, surfel)))
            .collect();
        sorted.sort_by_key(|entry| entry.0);
        sorted.iter().for_each(|entry| ends[entry.0] += 1);
        (1..ends.cells().len()).for_each(|square| ends[square] += ends[square - 1]);
        let surfels = sorted.into_iter().map(|entry| entry.1).collect();
        Self { surfels, ends }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.surfels.is_empty()
    }

    /// The nearest surfel within `radius` that faces as `surfel` does.
    pub(super) fn partner(&self, surfel: &Surfel, radius: f64) -> Option<&Surfel> {
        // Most surfels have a partner close by, which spares the wide search.
        let close = radius.min(SQUARE / 2.0);
        self.nearest(surfel, close)
            .or_else(|| self.nearest(surfel, radius))
    }

    fn nearest(&self, surfel: &Surfel, radius: f64) -> Option<&Surfel> {
        let (mut best, mut least) = (None, radius * radius);
        for run in self.runs_around(surfel.point, radius) {
            for other in &self.surfels[run] {
                let square = (other.point - surfel.point).norm_squared();
                if square < least && other.normal.dot(&surfel.normal) > SAME_FACING {
                    (best, least) = (Some(other), square);
                }
            }
        }
        best
    }

    fn runs_around(&self, point: Point, radius: f64) -> impl Iterator<Item = Range<usize>> {
        let (at, reach) = (self.ends.in_cells(point), radius / SQUARE);
        let span = |x: f64, count: usize| {
            ((x - reach) as usize).min(count)..((x + reach + 1.0) as usize).min(count)
        };
        let (width, columns) = (self.ends.width(), span(at.x, self.ends.width()));
        let before = |square: usize| square.checked_sub(1).map_or(0, |last| self.ends[last]);
        span(at.y, self.ends.height()).map(move |row| {
            before(row * width + columns.start) as usize..before(row * width + columns.end) as usize
        })
    }
}
