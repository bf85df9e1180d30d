//! The floor, the path and the places in one frame, for saving and showing.

use rustc_hash::FxHashMap;

use super::Marks;
use crate::explore::Map;
use crate::lanes::Ways;
use crate::plane::{Grid, Occupancy};
use crate::protocol::Position;

/// The metres between the points of a chart's path, which is a robot's radius or so.
pub(crate) const PATH_STEP: f64 = 0.2;

/// What the driver has seen, in the frame that the robot had on its dock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    /// The floor, from all that the laser has seen.
    pub floor: Grid<Occupancy>,
    /// Where the robot has driven, as points `[x, y]`.
    pub path: Vec<[f64; 2]>,
    /// The position of each place, under every name that the place has had.
    pub(crate) positions: FxHashMap<String, Position>,
    /// What was left out, and the spot in doubt if the driver has halted.
    pub(crate) marks: Marks,
    pub(crate) ways: Ways,
    /// The keep-outs and hazards, on the floor's cells. `None` if there are none.
    pub(crate) mask: Option<Grid<Occupancy>>,
}

impl Chart {
    /// Moves the places of the explorer's `map` to where they lie on this floor, and adds to its
    /// `detail` what was left out.
    pub fn place(&self, map: &mut Map) {
        map.move_to(|label| self.positions.get(label).copied());
        self.marks.add_to(&mut map.status.detail);
    }
}
