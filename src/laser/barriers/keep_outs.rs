//! The floor that the user forbids: a mask, and fence lines. Both lie in the frame of the floor.

use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::plane::{Frame, Grid, Occupancy, Point, Vector, points_along, square_of};

/// The metres between the points of an outline, and the side of a square that holds only one.
const SPACING: f64 = 0.1;
const GRAIN: f64 = 0.06;
/// No fence lies farther from the start, and no cell of a mask is larger, in metres.
const FARTHEST: f64 = 1000.0;
const LARGEST_CELL: f64 = 10.0;

/// Straight lines that the robot must not cross. As text, a fence is `X,Y,X,Y` with any number of
/// further points, and `;` parts two fences.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Fences(pub(crate) Vec<[Point; 2]>);

/// A text does not describe fences.
#[derive(Debug, thiserror::Error)]
#[error("the fence {0:?} must be two or more points X,Y,X,Y within {FARTHEST} m of the start")]
pub struct FencesError(String);

/// A mask's cells are too large to mean anything.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the mask's cells are {0} m wide, and may be at most {LARGEST_CELL} m")]
pub struct CoarseMask(f64);

impl Fences {
    pub(crate) fn is_in_range(point: Point) -> bool {
        point.coords.norm() <= FARTHEST
    }
}

impl FromStr for Fences {
    type Err = FencesError;

    fn from_str(text: &str) -> Result<Self, FencesError> {
        let mut lines = Vec::new();
        for fence in text.split(';').map(str::trim).filter(|it| !it.is_empty()) {
            let words = fence.split([',', ' ']).filter(|word| !word.is_empty());
            let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
            let numbers = numbers.filter(|all| all.len() % 2 == 0).unwrap_or_default();
            let points: Vec<Point> = numbers.chunks(2).map(Point::from_slice).collect();
            if points.len() < 2 || !points.iter().copied().all(Self::is_in_range) {
                return Err(FencesError(fence.to_owned()));
            }
            lines.extend(points.windows(2).map(|ends| [ends[0], ends[1]]));
        }
        Ok(Self(lines))
    }
}

/// Forbidden cells, in rows from the bottom left.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
struct Mask {
    corner: Frame,
    side: f64,
    width: usize,
    cells: Vec<bool>,
}

impl Mask {
    fn forbids(&self, [column, row]: [f64; 2]) -> bool {
        let is_inside = (0.0..self.width as f64).contains(&column) && row >= 0.0;
        let cell = (row as usize).saturating_mul(self.width);
        is_inside && self.cells.get(cell.saturating_add(column as usize)) == Some(&true)
    }

    /// The sides that part a forbidden cell from an allowed one.
    fn borders(&self) -> impl Iterator<Item = [Point; 2]> + '_ {
        let forbidden = (0..self.cells.len()).filter(|&cell| self.cells[cell] && self.width > 0);
        forbidden.flat_map(move |cell| {
            let centre = Point::new((cell % self.width) as f64, (cell / self.width) as f64);
            let centre = centre + Vector::repeat(0.5);
            let ways = [Vector::x(), Vector::y(), -Vector::x(), -Vector::y()].into_iter();
            let out = ways.filter(move |way| !self.forbids((centre + way).into()));
            out.map(move |way| {
                [0.5, -0.5].map(|aside| {
                    self.corner * ((centre + way / 2.0 + way.yx() * aside) * self.side)
                })
            })
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeepOuts {
    mask: Arc<Mask>,
    fences: Fences,
}

impl KeepOuts {
    /// With the occupied cells of `mask` in place of the last.
    pub(crate) fn with_mask(&self, mask: &Grid<Occupancy>) -> Result<Self, CoarseMask> {
        let cells = mask.cells().iter().map(|&cell| cell == Occupancy::Occupied);
        let mask = Mask {
            corner: mask.origin().frame(),
            side: mask.resolution(),
            width: mask.width(),
            cells: cells.collect(),
        };
        match mask.side <= LARGEST_CELL {
            true => Ok(Self {
                mask: mask.into(),
                fences: self.fences.clone(),
            }),
            false => Err(CoarseMask(mask.side)),
        }
    }

    pub(crate) fn with_fences(mut self, more: &Fences) -> Self {
        for line in &more.0 {
            if !self.fences.0.contains(line) {
                self.fences.0.push(*line);
            }
        }
        self
    }

    pub(crate) fn has_mask_of(&self, other: &Self) -> bool {
        self.mask == other.mask
    }

    /// Whether `point` lies in a forbidden cell.
    pub(crate) fn covers(&self, point: Point) -> bool {
        let mask = &self.mask;
        mask.forbids((mask.corner.inverse_transform_point(&point) / mask.side).into())
    }

    /// Points along all fences, and along the borders of the forbidden cells.
    pub(crate) fn outline(&self) -> Vec<Point> {
        let (lines, mut taken) = (self.fences.0.iter().copied(), FxHashSet::default());
        let points =
            (lines.chain(self.mask.borders())).flat_map(|line| points_along(line, SPACING));
        points
            .filter(|&point| taken.insert(square_of(point, GRAIN)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fence_has_any_number_of_points_and_a_bad_one_is_named() {
        let fences: Fences = "0,0, 1,0 1,-2; 5,5,6,6;".parse().unwrap();
        assert_eq!(fences.0.len(), 3);
        assert_eq!(fences.0[1], [Point::new(1.0, 0.0), Point::new(1.0, -2.0)]);
        for bad in ["1,2", "1,2,3", "1,2,3,x", "0,0,nan,1", "0,0,1e9,1"] {
            let error = format!("0,0,1,1; {bad}").parse::<Fences>().unwrap_err();
            assert!(error.to_string().contains(bad), "{error}");
        }
    }

    #[test]
    fn a_coarse_turned_mask_gets_a_dense_outline_and_unknown_cells_mean_nothing() {
        let cell = |x, _| [Occupancy::Occupied, Occupancy::Unknown][x];
        let corner = Frame::new(Vector::new(3.0, 1.0), std::f64::consts::FRAC_PI_2);
        let mask = Grid::from_fn((2, 1), 1.0, corner, cell);
        let keep_outs = KeepOuts::default().with_mask(&mask).unwrap();
        let [inside, unknown] = [1.5, 2.5].map(|y| keep_outs.covers(Point::new(2.5, y)));
        assert!(inside && !unknown);
        let outline = keep_outs.outline();
        let is_on_border =
            |point: &Point| ((point - Point::new(2.5, 1.5)).amax() - 0.5).abs() < 1e-9;
        assert!(outline.len() >= 38 && outline.iter().all(is_on_border));
    }
}
