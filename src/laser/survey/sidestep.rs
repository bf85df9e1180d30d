//! Moving a new place before the explorer has stood on it: off an old place that it turns out to
//! lie on, aside until its edges clear a leg that was seen only on the way, or on to a corner that
//! is too near for a place of its own.

use super::costmap::Costmap;
use super::vicinity::{PLACE_GAP, TIGHT_GAP, Vicinity};
use crate::laser::Parameters;
use crate::laser::places::{DOCK, Places, Reached};
use crate::plane::{Point, Way, origin};

/// Spots off an old place are sampled up to these many metres away, which gives two sets of rings.
const LONGEST_STEPS: [f64; 2] = [1.3, 1.15];
/// Likewise for spots in a corner.
const CORNER_STEPS: [f64; 4] = [0.75, 0.66, 0.57, 0.49];
/// From there, every this many points of the way on are tried, up to this many metres away.
const WAY_STRIDE: usize = 3;
const NEXT_STOP: f64 = 2.0;
/// The edge to the next place must fit for this many metres.
const SHORTEST_EDGE: f64 = 0.9;
/// A step of fewer metres than this would not move the robot.
const SHORTEST_STEP: f64 = 0.13;
const MAX_SIDESTEPS: u8 = 2;

/// `None` if the robot's place is well where it is, or cannot move.
pub(super) fn out_of_trouble(
    places: &Places,
    nearby: &Vicinity,
    parameters: &Parameters,
) -> Option<Point> {
    let is_too_close = |other: &Reached| {
        let own = [Point::origin(), places[places.here].first_stop];
        !places.is_movable(other.id)
            && !own
                .iter()
                .all(|&at| nearby.is_clear_of(other, at, TIGHT_GAP))
    };
    let is_in_trouble = || nearby.all().any(is_too_close) || has_post_on_edge(places, parameters);
    if !may_move(places) || !is_in_trouble() {
        return None;
    }
    let costmap = Costmap::fuse(places, nearby, parameters);
    let mut spots = LONGEST_STEPS.map(|reach| costmap.spots(reach)).concat();
    spots.retain(|spot| spot.coords.norm() >= SHORTEST_STEP);
    spots.sort_by(|a, b| a.coords.norm().total_cmp(&b.coords.norm()));
    first_fitting(&spots, places, nearby, &costmap)
}

/// The spot near the robot's place from which a straight edge leads farthest along `way`, which
/// runs from its goal to that place.
pub(super) fn along(
    way: &[Point],
    places: &Places,
    nearby: &Vicinity,
    costmap: &Costmap,
) -> Option<Point> {
    if way.is_empty() || !may_move(places) {
        return None;
    }
    let mut spots = CORNER_STEPS.map(|reach| costmap.spots(reach)).concat();
    spots.retain(|spot| spot.coords.norm() >= SHORTEST_STEP);
    spots.sort_by(|a, b| costmap.roominess(*b).total_cmp(&costmap.roominess(*a)));
    let mut goals = way
        .iter()
        .step_by(WAY_STRIDE)
        .filter(|goal| goal.coords.norm() < NEXT_STOP);
    goals.find_map(|&goal| {
        let leads_on = |spot: &Point| {
            // The way may bend into the unknown sooner than a next place could lie.
            let end = spot + (goal - spot) * (SHORTEST_EDGE / (goal - spot).norm()).max(1.0);
            costmap.may_be_drivable(*spot, end) && !costmap.may_be_drivable(Point::origin(), end)
        };
        let spots: Vec<Point> = spots.iter().copied().filter(leads_on).collect();
        first_fitting(&spots, places, nearby, costmap)
    })
}

fn has_post_on_edge(places: &Places, parameters: &Parameters) -> bool {
    let local_map = places[places.here].local_map.iter();
    local_map
        .flat_map(|local_map| &local_map.posts)
        .any(|&post| {
            let mut ends = places
                .links(places.here)
                .iter()
                .map(|link| origin(&link.pose));
            let way_to = |end| Way::between(Point::origin(), end, parameters.robot_radius);
            ends.any(|end| way_to(end).meets(post.into()).is_some())
        })
}

fn may_move(places: &Places) -> bool {
    let place = &places[places.here];
    places.here != DOCK
        && !place.is_settled
        && !place.is_copied
        && place.sidesteps < MAX_SIDESTEPS
        && places.twin(places.here).is_none()
}

/// The first of `spots` that keeps its gap, and from which the place's edges are still open.
fn first_fitting(
    spots: &[Point],
    places: &Places,
    nearby: &Vicinity,
    costmap: &Costmap,
) -> Option<Point> {
    [PLACE_GAP, TIGHT_GAP].into_iter().find_map(|gap| {
        spots.iter().copied().find(|&spot| {
            let mut ends = places
                .links(places.here)
                .iter()
                .filter(|link| places.is_open(link))
                .map(|link| origin(&link.pose));
            nearby.is_clear_of_others(spot, gap) && ends.all(|end| costmap.stays_open(spot, end))
        })
    })
}
