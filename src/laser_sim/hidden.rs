//! What the laser cannot see.

use std::ops::Range;
use std::str::FromStr;

use crate::plane::{Point, Vector, distance_to_segment};

/// The heights, in metres, of a pallet and of a table's top.
const PALLET: Range<f64> = 0.0..0.12;
const TABLE: Range<f64> = 0.45..0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HiddenKind {
    /// A wall from one corner to the other, which no sensor sees.
    Glass,
    /// A box below the laser.
    Pallet,
    /// The robot falls when its centre is over it.
    Drop,
    /// A top above the laser, which the robot does not fit under.
    Table,
}

/// As text, it is such as `glass=X,Y,X,Y`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hidden {
    pub kind: HiddenKind,
    /// Opposite ones of a box along the axes of the floor's file.
    pub corners: [[f64; 2]; 2],
}

#[derive(Debug, thiserror::Error)]
#[error("expected glass, pallet, drop or table, then = and two corners X,Y,X,Y")]
pub struct HiddenError;

impl FromStr for Hidden {
    type Err = HiddenError;

    fn from_str(text: &str) -> Result<Self, HiddenError> {
        let (kind, corners) = text.split_once('=').ok_or(HiddenError)?;
        let kind = match kind {
            "glass" => HiddenKind::Glass,
            "pallet" => HiddenKind::Pallet,
            "drop" => HiddenKind::Drop,
            "table" => HiddenKind::Table,
            _ => return Err(HiddenError),
        };
        let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.abs() < 1e6);
        match corners
            .split(',')
            .map(number)
            .collect::<Option<Vec<f64>>>()
            .as_deref()
        {
            Some(&[x, y, to_x, to_y]) => Ok(Self {
                kind,
                corners: [[x, y], [to_x, to_y]],
            }),
            _ => Err(HiddenError),
        }
    }
}

impl Hidden {
    fn low_and_high(&self) -> (Point, Point) {
        let [one, other] = self.corners.map(Point::from);
        (one.inf(&other), one.sup(&other))
    }

    pub(super) fn distance_to(&self, point: Point) -> f64 {
        let (low, high) = self.low_and_high();
        match self.kind {
            HiddenKind::Glass => {
                distance_to_segment(point, self.corners[0].into(), self.corners[1].into())
            }
            _ => (point - point.sup(&low).inf(&high)).norm(),
        }
    }

    /// The metres over the floor after which a ray meets it, if it has this `slope`.
    pub(super) fn cast(
        &self,
        (from, height): (Point, f64),
        heading: Vector,
        slope: f64,
    ) -> Option<f64> {
        let heights = match self.kind {
            HiddenKind::Pallet => PALLET,
            HiddenKind::Table => TABLE,
            HiddenKind::Glass | HiddenKind::Drop => return None,
        };
        let (low, high) = self.low_and_high();
        let slabs = [
            [low.x, high.x].map(|x| (x - from.x) / heading.x),
            [low.y, high.y].map(|y| (y - from.y) / heading.y),
            [heights.start, heights.end].map(|z| (z - height) / slope),
        ];
        let enters = slabs.iter().fold(0.0, |last, [a, b]| a.min(*b).max(last));
        slabs
            .iter()
            .all(|[a, b]| a.max(*b) >= enters)
            .then_some(enters)
    }
}

impl HiddenKind {
    /// Whether the robot can only find it by running into it, at the height of its bumper.
    pub(super) fn is_low(self) -> bool {
        matches!(self, Self::Glass | Self::Pallet)
    }
}
