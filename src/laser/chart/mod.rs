//! The one part of the driver with a global frame: the floor and the places, for saving and showing.

mod floor;
mod pose_graph;

use rustc_hash::FxHashMap;

use super::driver::name_of;
use super::places::{PlaceId, Places};
use crate::explore::Map;
use crate::plane::{Grid, Occupancy, Point, origin};

/// What the driver has seen, in the frame that the robot had on its dock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    /// The floor, from the scans of all places.
    pub floor: Grid<Occupancy>,
    /// Where the robot has driven, as points `[x, y]`.
    pub path: Vec<[f64; 2]>,
    /// By every name that a place has gone by.
    positions: FxHashMap<String, Point>,
}

impl Chart {
    pub(super) fn draw(places: &Places, trail: &[(PlaceId, Point)]) -> Self {
        let poses = pose_graph::optimise(places);
        let sights: Vec<_> = places
            .ids()
            .filter_map(|id| Some((places[id].sight.as_ref()?, poses[id])))
            .collect();
        let named = poses.iter().enumerate();
        Self {
            floor: floor::fuse(&sights),
            path: trail
                .iter()
                .map(|(id, at)| (poses[*id] * at).into())
                .collect(),
            positions: named
                .map(|(id, pose)| (name_of(id), origin(pose)))
                .collect(),
        }
    }

    /// Moves the places of the explorer's `map` to where they lie on this floor.
    pub fn place(&self, map: &mut Map) {
        for vertex in &mut map.vertices {
            if let Some(point) = self.positions.get(&vertex.label) {
                vertex.position = Some([point.x, point.y, 0.0]);
            }
        }
        // The positions are final, so no layout must correct them by the edges' own measurements.
        map.edges.iter_mut().for_each(|edge| edge.offset = None);
    }
}
