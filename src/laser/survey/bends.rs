//! Bends: places that are planned only to join two places between which no straight edge fits.

use super::costmap::Costmap;
use super::linking::MAX_DRIFT;
use super::planning::ON_THE_WAY;
use super::vicinity::{PLACE_GAP, Vicinity, reckoning_limit};
use crate::laser::Parameters;
use crate::laser::places::{Places, Reached};
use crate::plane::{Point, frame_at};

/// A bend is planned if the route that it replaces is longer by this factor and these metres. The
/// factor is that of a way round one square corner.
const WORTH_A_BEND: (f64, f64) = (1.4, 2.0);

/// Plans a bend towards each nearby place that the graph reaches only by a long detour. The survey
/// at the bend then adds the remaining edge, or the next bend.
pub(super) fn plan_bends(
    places: &mut Places,
    nearby: &mut Vicinity,
    costmap: &Costmap,
    parameters: &Parameters,
) {
    let (here, reach) = (places.here, parameters.place_spacing);
    let routes = places.open_routes(here, reckoning_limit(parameters));
    let is_far_round = |other: &Reached, metres: f64| {
        routes.length_to(other.id) > WORTH_A_BEND.0 * metres + WORTH_A_BEND.1
    };
    let mut goals: Vec<(f64, Reached, Vec<Point>)> = Vec::new();
    for other in &nearby.known {
        if places.is_visited(other.id)
            && other.drift <= MAX_DRIFT
            && is_far_round(other, other.distance())
        {
            let way = costmap.way_from(other.point());
            let metres = way.windows(2).map(|step| (step[1] - step[0]).norm()).sum();
            let is_seen = way
                .iter()
                .all(|&point| costmap.seen.at(point) == Some(&true));
            if !way.is_empty() && is_seen && is_far_round(other, metres) {
                goals.push((metres, *other, way));
            }
        }
    }
    goals.sort_by(|a, b| b.0.total_cmp(&a.0));
    while let Some((_, goal, way)) = goals.pop() {
        // The places behind this one are served by the same bend.
        let behind = places.open_routes(goal.id, parameters.neighbourhood());
        goals.retain(|(_, other, _)| behind.to(other.id).is_none());

        let will_link = |other: &Reached| {
            let is_close = |point: &Point| (point - other.point()).norm() < ON_THE_WAY;
            places.awaits_survey(other.id)
                && (way.iter().any(is_close)
                    || (other.parent == here && costmap.is_drivable(other.point(), goal.point())))
        };
        if nearby.known.iter().any(will_link) {
            continue;
        }
        // The cost is the way to the goal through the bend, plus the drive to visit the bend.
        let cost = |spot: &Point| {
            spot.coords.norm() + (goal.point() - spot).norm() + spot.coords.norm()
                - costmap.roominess(*spot)
        };
        let mut spots = costmap.spots(reach);
        spots.retain(|&spot| {
            nearby.has_room_at(spot, PLACE_GAP) && costmap.is_drivable(spot, goal.point())
        });
        let best = spots.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let stop = || costmap.next_stop(&way, nearby, reach);
        if let Some(bend) = best.or_else(|| stop().filter(|&at| nearby.has_room_at(at, PLACE_GAP)))
        {
            nearby.plan_place(places, frame_at(bend));
        }
    }
}
