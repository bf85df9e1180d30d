//! Hanging a copy of an old place, when the robot seems to be back after a long loop.

use super::Surveyor;
use super::recognition::{SAME_SPOT, shows_way};
use super::vicinity::{Vicinity, reckoning_limit};
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::plane::origin;

/// In choosing the copy, a metre of its own edge counts this many times. The explorer goes to the
/// nearest promise, and a copy that it leaves behind costs a trip of its own.
const NEARNESS: f64 = 2.5;

impl Surveyor {
    /// Looks for old places around the robot. If they are found, they join `nearby` as guessed,
    /// and the copy that will put the guess to the test is returned.
    pub(super) fn guess_loop(
        &mut self,
        places: &mut Places,
        nearby: &mut Vicinity,
    ) -> Option<PlaceId> {
        let mut sheet = self.find_old_places(places, nearby)?;
        let routes = places.routes(places.here, reckoning_limit(&self.parameters) / 2.0);
        let stands_for = |copy: &Reached, old: &Reached| {
            places.original(copy.id) == Some(old.id)
                && (copy.point() - old.point()).norm() < SAME_SPOT
        };
        let mut copies = routes.all.iter();
        let earlier = copies.find(|copy| sheet.iter().any(|old| stands_for(copy, old)));
        sheet.retain(|old| {
            let has_copy = routes.all.iter().any(|copy| stands_for(copy, old));
            old.distance() <= self.parameters.survey_radius()
                && (places.is_visited(old.id) || !has_copy)
        });
        let copy = match earlier {
            Some(copy) => copy.id,
            None => self.hang_copy(places, &mut sheet)?,
        };
        nearby.guessed = sheet;
        Some(copy)
    }

    /// Hangs the copy of an old place from here, on the shortest way to the dock.
    fn hang_copy(&mut self, places: &mut Places, sheet: &mut Vec<Reached>) -> Option<PlaceId> {
        let (here, from_dock) = (places.here, places.routes(DOCK, f64::INFINITY));
        let offers = self.linkable(places, sheet).map(|old| {
            let promise = self.promise_to_take_over(places, old);
            // Taking a promise over spares a drive to it and back.
            let saving = promise.map_or(0.0, |link| 2.0 * link.length());
            (
                NEARNESS * old.distance() + from_dock.length_to(old.id) - saving,
                *old,
                promise,
            )
        });
        let (_, old, promise) = offers.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if let Some(promise) = promise {
            let pose = old.pose * promise.pose;
            let duties = std::mem::take(&mut places[promise.to].duties);
            places[here]
                .duties
                .extend(duties.iter().map(|duty| pose * duty));
            places.shift(promise.to, &pose.inverse());
            places.stand_for(here, promise.to);
            sheet.retain(|other| other.id != promise.to);
        }
        let copy = places.add(&old.pose, Some(old.id));
        places.join(here, copy, old.pose, old.slack).then_some(())?;
        self.guessed += 1;
        Some(copy)
    }

    /// The edge from `old` to a promise that was laid for the floor where the robot now stands.
    /// Moved here, it folds into this place once the loop is proved.
    fn promise_to_take_over(&self, places: &Places, old: &Reached) -> Option<Link> {
        let (here, parameters) = (places.here, &self.parameters);
        let distance = |link: &Link| origin(&(old.pose * link.pose)).coords.norm();
        let can_move = |link: &&Link| {
            places.is_movable(link.to)
                && link.to < here
                && places.original(here).is_none()
                && !places[here].is_copied
                && places.twin_link(here, old.id).is_none()
                && places.links(link.to).len() == 1
                && distance(link) < old.distance().min(1.3 * parameters.place_spacing)
        };
        let links = places.links(old.id).iter().filter(can_move);
        let nearest = links.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let spot = origin(&old.pose.inverse());
        let link = nearest.filter(|_| shows_way(places, old.id, spot, parameters.clearance()));
        link.copied()
    }
}
