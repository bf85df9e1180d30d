//! Judges a finished map afresh, by the floor that all scans give at their optimised poses. It
//! knows nothing of how the map was built.
//!
//! `flaws` looks for what cannot be taken back: a false merge, a false edge, or twins. On the
//! `terrain`, `lost` looks for floor that the robot could reach and has not covered, and `openings`
//! for the ways on that it cannot or may not take. What bars a way may be one of the `bystanders`.

mod bystanders;
mod flaws;
mod lost;
mod openings;
mod terrain;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use self::bystanders::bystanders;
pub(super) use self::flaws::{first_flaw, possible_twins};
pub(super) use self::lost::LostFloor;
pub(super) use self::terrain::Terrain;
use super::places::PlaceId;
use crate::plane::{Frame, Point, origin};

/// The graph in the frame of the floor, whose origin is the dock.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub(super) places: BTreeMap<PlaceId, Spot>,
    pub(super) edges: Vec<[PlaceId; 2]>,
    /// The places on which the robot has stopped, in their order.
    pub(super) walk: Vec<PlaceId>,
    /// Whether the robot has turned to see all round.
    pub(super) is_stitched: bool,
}

impl Layout {
    /// Of the places that `suit`.
    pub(super) fn nearest_place(
        &self,
        point: Point,
        suit: impl Fn(PlaceId, Point) -> bool,
    ) -> Option<(PlaceId, Frame)> {
        let distance = |place: &Spot| (place.stand() - point).norm();
        let suitable = (self.places.iter()).filter(|&(&id, place)| suit(id, place.stand()));
        let nearest = suitable.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        nearest.map(|(&id, place)| (id, place.pose))
    }

    fn are_within_hops(&self, [one, other]: [PlaceId; 2], hops: usize) -> bool {
        let mut reached = BTreeSet::from([one]);
        for _ in 0..hops {
            let touches = |edge: &&[PlaceId; 2]| edge.iter().any(|end| reached.contains(end));
            let ends: Vec<PlaceId> = self
                .edges
                .iter()
                .filter(touches)
                .flatten()
                .copied()
                .collect();
            reached.extend(ends);
        }
        reached.contains(&other)
    }

    /// Whether the walk between the first stops on two places has at most `hops` edges, once every
    /// stretch is left out that the robot has retraced. A loop of more edges stays in.
    fn are_within_net_hops(&self, ends: [PlaceId; 2], hops: usize) -> bool {
        let firsts = ends.map(|end| self.walk.iter().position(|&id| id == end));
        let [Some(one), Some(other)] = firsts else {
            return false;
        };
        let mut net: Vec<PlaceId> = Vec::new();
        for &id in &self.walk[one.min(other)..=one.max(other)] {
            match net.iter().rev().take(hops + 1).position(|&old| old == id) {
                Some(back) => net.truncate(net.len() - back),
                None => net.push(id),
            }
        }
        net.len() <= hops + 1
    }
}

/// Where a visited place lies.
#[derive(Clone, Debug)]
pub(super) struct Spot {
    pub(super) pose: Frame,
    /// Where the robot has stood when it took itself to be on this place.
    pub(super) stops: Vec<Point>,
    /// Whether the robot turns here to see all round, with no wall to show how it creeps meanwhile.
    pub(super) is_adrift: bool,
}

impl Spot {
    fn point(&self) -> Point {
        origin(&self.pose)
    }

    /// The mean of the stops.
    pub(super) fn stand(&self) -> Point {
        let sum = self
            .stops
            .iter()
            .map(|stop| stop.coords)
            .reduce(|a, b| a + b);
        sum.map_or(self.point(), |sum| (sum / self.stops.len() as f64).into())
    }
}
