//! The one part of the driver with a global frame: the floor and the places, for saving and showing.

mod floor;
mod pose_graph;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::places::{PlaceId, Places, name_of};
use super::sensing::Sight;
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
    /// By every name that a place has gone by.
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

/// The poses of all places at one moment. It is quick to make, and the slow work of drawing the
/// floor from it can be left to another thread.
#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    /// By the place's id.
    pub(super) poses: Vec<Frame>,
    sights: Vec<(Arc<Sight>, Frame)>,
}

impl Sketch {
    pub(super) fn of(places: &Places) -> Self {
        let poses = pose_graph::optimise(places);
        let placed = |id: PlaceId| Some((places[id].sight.clone()?, poses[id]));
        let sights = places.ids().filter_map(placed).collect();
        Self { poses, sights }
    }

    pub(crate) fn floor(&self) -> Grid<Occupancy> {
        floor::fuse(&self.sights)
    }

    /// By every name that a place has gone by.
    pub(crate) fn positions(&self) -> impl Iterator<Item = (String, Position)> {
        let at = |pose: &Frame| [pose.translation.x, pose.translation.y, 0.0];
        let poses = self.poses.iter().enumerate();
        poses.map(move |(id, pose)| (name_of(id), at(pose)))
    }
}
