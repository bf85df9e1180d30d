//! What the finished floor shows to be false in the graph.

use super::{Layout, Spot};
use crate::laser::Halt;
use crate::laser::places::PlaceId;
use crate::plane::{Grid, Occupancy, Point, Way, points_along};

/// An edge is false if a wall lies within this share of the robot's radius. The rest of the radius,
/// and the margin, allow for the floor's own errors.
const TOUCHING: f64 = 0.75;
/// Two stops on one place may lie this many metres apart. The manual promises 0.6 m, and the rest
/// allows for the errors of the optimised poses.
const SAME_SPOT: f64 = 0.45;
/// Two places must lie this many metres apart, as the manual promises.
const TWINS: f64 = 0.4;
/// The distance between two places errs by at most this many standard deviations.
const WORST_ERROR: f64 = 3.0;
/// The local maps of `TIED` ones were aligned too, which the mapper does not know. They err by at
/// most this many, and this many metres.
const TIED_ERROR: (f64, f64) = (1.5, 0.15);
/// Where two rows of places lie on one floor, some pair is within this many metres.
const BESIDE: f64 = 1.6;
/// Places that this many edges join were planned in view of each other.
const TIED: usize = 3;
/// On a way that the robot retraces, the wheels' bias cancels. Their noise is left, which is about a
/// third of what the mapper allows for.
const RETRACED_ERROR: f64 = WORST_ERROR / 3.0;

/// Returns the flaw as the halt that it calls for, and its position.
pub(crate) fn first_flaw(
    layout: &Layout,
    floor: &Grid<Occupancy>,
    radius: f64,
) -> Option<(Halt, Point)> {
    let spots = || layout.places.values();
    let is_two_spots = |spot: &&Spot| {
        let mut pairs = spot
            .stops
            .iter()
            .flat_map(|a| spot.stops.iter().map(move |b| a - b));
        pairs.any(|apart| apart.norm() > SAME_SPOT)
    };
    let ends: Vec<[Point; 2]> = spots().map(|spot| [spot.point(), spot.stand()]).collect();
    let has_twin = |&index: &usize| {
        let is_on =
            |other: &[Point; 2]| (0..2).any(|by| (other[by] - ends[index][by]).norm() < TWINS);
        ends[..index].iter().any(is_on)
    };
    let obstacle_on = |edge: &[usize; 2]| {
        let ends = edge.map(|id| &layout.places[&id]);
        obstacle_between(floor, ends.map(Spot::point), radius)
            .or_else(|| obstacle_between(floor, ends.map(Spot::stand), radius))
    };
    let merge = spots().find(is_two_spots).map(Spot::point);
    let twins = || (0..ends.len()).find(has_twin).map(|index| ends[index][0]);
    let edge = || layout.edges.iter().find_map(obstacle_on);
    merge
        .map(|at| (Halt::FalseMerge, at))
        .or_else(|| twins().map(|at| (Halt::Twins, at)))
        .or_else(|| edge().map(|at| (Halt::FalseEdge, at)))
}

/// Where two places lie so close for the error between them that they may be on one spot.
pub(crate) fn possible_twins(
    layout: &Layout,
    floor: &Grid<Occupancy>,
    radius: f64,
    error_between: impl Fn([PlaceId; 2]) -> f64,
) -> Option<Point> {
    layout.places.iter().find_map(|(&id, spot)| {
        let may_be_on_it = |(&other_id, other): (&PlaceId, &Spot)| {
            let ends = [spot.point(), other.point()];
            let apart = (ends[0] - ends[1])
                .norm()
                .min((spot.stand() - other.stand()).norm());
            let may_overlap = || {
                let error = || error_between([id, other_id]);
                let are_held = !spot.is_adrift && !other.is_adrift;
                let spare = apart - TWINS;
                if are_held && layout.are_within_hops([id, other_id], TIED) {
                    spare < TIED_ERROR.1 && spare < TIED_ERROR.0 * error()
                } else if layout.are_within_net_hops([id, other_id], TIED) {
                    spare < RETRACED_ERROR * error()
                } else {
                    spare < WORST_ERROR * error()
                }
            };
            apart < BESIDE && obstacle_between(floor, ends, radius).is_none() && may_overlap()
        };
        let mut older = layout.places.range(..id);
        older.any(may_be_on_it).then(|| spot.point())
    })
}

/// The robot, of `radius`, has stood on both ends, so what lies there is no obstacle. A leg at its rim
/// is one, though the floor may show it a little within.
fn obstacle_between(floor: &Grid<Occupancy>, [from, to]: [Point; 2], radius: f64) -> Option<Point> {
    let berth = TOUCHING * radius;
    let way = Way::between(from, to, berth);
    let is_in_the_way = |cell: usize| {
        let wall = floor.centre(cell);
        floor[cell] == Occupancy::Occupied
            && way.meets(wall.into()).is_some()
            && (wall - from).norm().min((wall - to).norm()) > berth
    };
    points_along([from, to], radius)
        .find_map(|point| Some(floor.centre(floor.nearest(point, radius, is_in_the_way)?)))
}
