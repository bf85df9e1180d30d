//! Holding the finished graph against the finished floor.
//!
//! With a narrow view, odometry joins the scans of a local map, and an edge that was planned on it
//! may turn out to meet a wall. Where it shows no wall, the robot may have taken another spot for an
//! old place. Neither can be taken back, so the run must not end `complete`.

use super::{Driver, Halt};
use crate::laser::places::DOCK;
use crate::laser::sensing::LocalMap;
use crate::plane::{Grid, Occupancy, Point, distance_to_segment};

/// An edge is false if a wall lies within this share of the robot's radius. The rest of the radius,
/// and the margin, allow for the floor's own errors.
const TOUCHING: f64 = 0.75;
/// Two stops on one place may lie this many metres apart. The manual promises 0.6 m, and the rest
/// allows for the errors of the optimised poses.
const SAME_SPOT: f64 = 0.4;

impl Driver {
    /// Checks the graph once no planned place is left. This is slow, and the robot must stand.
    pub(super) fn audit(&mut self) -> Result<(), Halt> {
        let places = &self.places;
        let is_narrow = places[DOCK]
            .local_map
            .as_deref()
            .is_some_and(LocalMap::is_stitched);
        if !is_narrow || places.has_unvisited() || self.audited_ids == places.id_bound() {
            return Ok(());
        }
        self.audited_ids = places.id_bound();
        let solution = self.mapper.refine();
        if self.anchors.widest_place(places, &solution) > SAME_SPOT {
            return Err(Halt::FalseMerge);
        }
        let floor = self.place_keyframes(&solution).floor();
        let positions = self.positions(&solution);
        let point_of = |id: usize| Point::new(positions[id].1[0], positions[id].1[1]);
        let mut edges = places.ids().flat_map(|id| {
            let onwards = places.links(id).iter().filter(move |link| link.to > id);
            onwards.map(move |link| [id, link.to].map(point_of))
        });
        match edges.any(|ends| meets_wall(&floor, ends, self.robot.robot_radius)) {
            true => Err(Halt::FalseEdge),
            false => Ok(()),
        }
    }
}

/// The robot, of `radius`, has stood on both ends, so what lies there is no wall.
fn meets_wall(floor: &Grid<Occupancy>, [from, to]: [Point; 2], radius: f64) -> bool {
    let is_in_the_way = |cell: usize| {
        let wall = floor.centre(cell);
        floor[cell] == Occupancy::Occupied
            && distance_to_segment(wall, from, to) < TOUCHING * radius
            && (wall - from).norm().min((wall - to).norm()) > radius
    };
    let steps = ((to - from).norm() / radius).ceil().max(1.0);
    (0..=steps as u32).any(|step| {
        let point = from.lerp(&to, f64::from(step) / steps);
        floor.nearest(point, radius, is_in_the_way).is_some()
    })
}
