//! Moving a new place before the explorer has stood on it: off an old place that it turns out to
//! lie on, or on to a corner that is too near for a place of its own.

use super::costmap::Costmap;
use super::vicinity::{PLACE_GAP, TIGHT_GAP, Vicinity};
use crate::laser::Parameters;
use crate::laser::places::{DOCK, Places, Reached};
use crate::plane::{Point, origin};

/// Spots off an old place are sampled up to these many metres away, which gives two sets of rings.
const LONGEST_STEPS: [f64; 2] = [1.3, 1.15];
/// A step of fewer metres than this would not move the robot.
const SHORTEST_STEP: f64 = 0.13;
const MAX_SIDESTEPS: u8 = 2;

/// `None` if the robot's place lies on no other, or cannot move.
pub(super) fn off_old_places(
    places: &Places,
    nearby: &Vicinity,
    parameters: &Parameters,
) -> Option<Point> {
    let is_too_close = |other: &Reached| other.distance() < TIGHT_GAP && !places.is_movable(other.id);
    if !may_move(places) || !nearby.all().any(is_too_close) {
        return None;
    }
    let costmap = Costmap::fuse(places, nearby, parameters);
    let mut spots = LONGEST_STEPS.map(|reach| costmap.spots(reach)).concat();
    spots.sort_by(|a, b| a.coords.norm().total_cmp(&b.coords.norm()));
    first_fitting(&spots, places, nearby, &costmap)
}

/// The point of `way`, nearest to its goal, to which the robot's place can move.
pub(super) fn along(
    way: &[Point],
    places: &Places,
    nearby: &Vicinity,
    costmap: &Costmap,
) -> Option<Point> {
    let is_near = |spot: &Point| {
        (SHORTEST_STEP..PLACE_GAP).contains(&spot.coords.norm())
            && costmap.has_room(*spot)
            && costmap.is_drivable(Point::origin(), *spot)
    };
    let spots: Vec<Point> = way.iter().copied().filter(is_near).collect();
    first_fitting(&spots, places, nearby, costmap).filter(|_| may_move(places))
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
            let mut ends = places.links(places.here).iter().map(|link| origin(&link.pose));
            nearby.is_clear_of_others(spot, gap) && ends.all(|end| costmap.is_drivable(spot, end))
        })
    })
}
