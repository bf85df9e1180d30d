//! The floor and the places in one consistent frame, for saving and showing. No decision of the
//! driver depends on them.

mod floor;
mod pose_graph;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::places::{PlaceId, Places, name_of};
use super::sensing::LocalMap;
use crate::explore::Map;
use crate::plane::{Frame, Grid, Occupancy, Point};
use crate::protocol::Position;

/// What the driver has seen, in the frame that the robot had on its dock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    /// The floor, from the scans of all places.
    pub floor: Grid<Occupancy>,
    /// Where the robot has driven, as points `[x, y]`.
    pub path: Vec<[f64; 2]>,
    /// The position of each place, under every name that the place has had.
    pub(crate) positions: FxHashMap<String, Position>,
}

impl Chart {
    pub(super) fn draw(sketch: &Sketch, trail: &[(PlaceId, Point)]) -> Self {
        let path = trail.iter().map(|(id, at)| (sketch.poses[*id] * at).into());
        Self {
            floor: sketch.floor(),
            path: path.collect(),
            positions: sketch.positions().collect(),
        }
    }

    /// Moves the places of the explorer's `map` to where they lie on this floor.
    pub fn place(&self, map: &mut Map) {
        map.move_to(|label| self.positions.get(label).copied());
    }
}

/// The poses and local maps of all places at one moment. A sketch is quick to make, and another
/// thread can do the slow work of drawing the floor from it.
#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    /// Indexed by the place's id.
    pub(super) poses: Vec<Frame>,
    local_maps: Vec<(Arc<LocalMap>, Frame)>,
}

impl Sketch {
    pub(super) fn of(places: &Places) -> Self {
        let poses = pose_graph::optimise(places);
        let placed = |id: PlaceId| Some((places[id].local_map.clone()?, poses[id]));
        let local_maps = places.ids().filter_map(placed).collect();
        Self { poses, local_maps }
    }

    pub(crate) fn floor(&self) -> Grid<Occupancy> {
        floor::fuse(&self.local_maps)
    }

    /// The position of each place, under every name that the place has had.
    pub(crate) fn positions(&self) -> impl Iterator<Item = (String, Position)> {
        let at = |pose: &Frame| [pose.translation.x, pose.translation.y, 0.0];
        let poses = self.poses.iter().enumerate();
        poses.map(move |(id, pose)| (name_of(id), at(pose)))
    }
}
