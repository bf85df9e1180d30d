//! Edges from the robot's place to the places that it knows around it.

use super::nearby::{Nearby, reckoning_limit};
use super::needs::Needs;
use super::patch::Patch;
use crate::laser::Parameters;
use crate::laser::places::{Places, Reached};
use crate::plane::Point;

/// An edge is added if the route that it replaces is longer by this factor and these metres.
const DETOUR: (f64, f64) = (1.08, 0.2);
/// The longest edge to a promise, in `place_spacing`s.
const PROMISE_LINK: f64 = 1.5;

/// Moves each promise that has nothing left to do onto the robot's place, and merges the two.
///
/// The explorer insists on visiting all that it has been shown. Seeing the promise's own port lead
/// here tells it that this visit was that one, and spares the trip.
pub(super) fn take_over_promises(
    places: &mut Places,
    nearby: &mut Nearby,
    patch: &Patch,
    needs: &Needs,
) {
    for promise in nearby.known.clone() {
        let (here, id) = (places.here, promise.id);
        let is_free = !places.is_visited(id)
            && !places[id].is_copied
            && [id, here].iter().all(|&id| places.original(id).is_none());
        // A promise with no duty is a bend, which is there for the sake of an edge.
        let duties = &places[id].duties;
        let is_idle = !duties.is_empty()
            && !duties
                .iter()
                .any(|duty| needs.is_open(patch, promise.pose * duty));
        let anchors = places.links(id).iter().map(|link| {
            let anchor = nearby.known.iter().find(|known| known.id == link.to)?;
            let can_link = places.is_visited(anchor.id)
                && places.link_to(here, anchor.id).is_none()
                && places.link_at(here, link.port).is_none()
                && patch.is_drivable(Point::origin(), anchor.point());
            can_link.then_some((*link, anchor.pose))
        });
        let anchors = (is_free && is_idle).then(|| anchors.collect::<Option<Vec<_>>>());
        let reckoned = places[here].reckoned;
        if let Some(anchors) = anchors.flatten()
            && places.merge(id, here)
        {
            let here = places.here;
            for (mut link, pose) in anchors {
                link.pose = pose;
                places.remeasure(here, link);
            }
            (places[here].reckoned, places[here].duties) = (reckoned, Vec::new());
            nearby.known.retain(|known| known.id != id);
        }
    }
}

pub(super) fn add_shortcuts(
    places: &mut Places,
    nearby: &Nearby,
    patch: &Patch,
    parameters: &Parameters,
) {
    let is_in_reach = |other: &&Reached| match places.is_visited(other.id) {
        true => other.distance() <= parameters.longest_link(),
        false => {
            !places[other.id].is_copied
                && other.distance() <= PROMISE_LINK * parameters.place_spacing
        }
    };
    let mut others: Vec<&Reached> = nearby.known.iter().filter(is_in_reach).collect();
    others.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
    let (here, limit) = (places.here, reckoning_limit(parameters));
    let mut routes = places.routes(here, limit);
    for other in others {
        if routes.length_to(other.id) > DETOUR.0 * other.distance() + DETOUR.1
            && patch.is_drivable(Point::origin(), other.point())
            && places.join(here, other.id, other.pose)
        {
            routes = places.routes(here, limit);
        }
    }
}
