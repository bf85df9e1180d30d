//! Edges from the robot's place to the places that it knows around it.

use super::costmap::Costmap;
use super::vicinity::{Vicinity, reckoning_limit};
use crate::laser::Parameters;
use crate::laser::places::{Places, Reached};
use crate::laser::sensing::LocalMap;
use crate::plane::Point;

/// An edge is added if the route that it replaces is longer by this factor and these metres. A
/// route that is straight but for noise is not.
const WORTH_AN_EDGE: (f64, f64) = (1.03, 0.1);
/// No edge is added to a place whose pose has more drift than this, in metres. By trial.
pub(super) const MAX_DRIFT: f64 = 0.4;
/// A local map that is stitched from narrow views may misplace a wall by this many metres: the
/// wheels' error in half a turn, at 2.5 m.
const STITCHING_ERROR: f64 = 0.25;

/// Whether `other` is near enough, and its pose sure enough, for an edge from the robot's place.
pub(super) fn may_link(places: &Places, other: &Reached, parameters: &Parameters) -> bool {
    (places.is_visited(other.id) || !places[other.id].is_copied)
        && other.drift <= MAX_DRIFT
        && other.distance() <= parameters.longest_link()
}

/// Adds each drivable edge that shortens a route. Near places come first, so that their edges can
/// make longer ones needless.
pub(super) fn add_shortcuts(
    places: &mut Places,
    nearby: &Vicinity,
    costmap: &Costmap,
    parameters: &Parameters,
) {
    let is_in_reach = |other: &&Reached| may_link(places, other, parameters);
    let mut others: Vec<&Reached> = nearby.known.iter().filter(is_in_reach).collect();
    others.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
    let (here, limit) = (places.here, reckoning_limit(parameters));
    let mut routes = places.open_routes(here, limit);
    let is_stitched = places[here]
        .local_map
        .as_deref()
        .is_some_and(LocalMap::is_stitched);
    for other in others {
        if routes.length_to(other.id) > WORTH_AN_EDGE.0 * other.distance() + WORTH_AN_EDGE.1
            && costmap.is_drivable(Point::origin(), other.point())
            && !(is_stitched && costmap.grazes(other.point(), STITCHING_ERROR))
            && places.join(here, other.id, other.pose, other.drift)
        {
            routes = places.open_routes(here, limit);
        }
    }
}
