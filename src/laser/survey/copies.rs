//! Standing on a copy: testing the guess, carrying it on, and merging what it has proved.

use super::Surveyor;
use super::recognition::{SAME_SPOT, shows_way};
use super::vicinity::reckoning_limit;
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::laser::tracking::{Fit, PoseDoubt, Template};
use crate::plane::{Frame, origin};

const LEAST_SHARED: usize = 15;
/// A copy that differs more from its model is another place.
const MOST_DISPUTED: f64 = 0.08;
/// The same for the dock, on which the proof rests if no sensor tells of it.
const MOST_DISPUTED_AT_DOCK: f64 = 0.03;
/// An edge that makes the way to the dock longer by at most this many metres lies on it.
const ON_THE_WAY: f64 = 2.0;
/// A copy is linked to a place beside it if the route to that is this much longer, in metres.
const ZIP_DETOUR: f64 = 7.0;

impl Surveyor {
    /// Says whether the robot stands on a copy that fits, so that there is nothing to survey.
    pub(super) fn follow_copy(&mut self, places: &mut Places, is_docked: bool) -> bool {
        let here = places.here;
        let Some((model, sight)) = places.model(here).zip(places[here].sight.as_deref()) else {
            return false;
        };
        let fit = places[model].sight.as_deref().map(|model| {
            Template::of(sight).fit(
                model,
                Frame::identity(),
                PoseDoubt::new(0.05, 0.01),
                LEAST_SHARED,
            )
        });
        let holds = match (places.first_original(here), self.parameters.dock_sensor) {
            (DOCK, true) => is_docked && places.merge(here, DOCK),
            (DOCK, false) => {
                let is_dock = |fit: Fit| {
                    fit.shared >= LEAST_SHARED.min(sight.surfels.len() / 2)
                        && fit.is_within(MOST_DISPUTED_AT_DOCK)
                };
                fit.is_some_and(is_dock) && places.merge(here, DOCK)
            }
            _ => fit.is_some_and(|fit| fit.is_within(MOST_DISPUTED)),
        };
        if !holds {
            places.drop_guess(here);
            self.refuted += 1;
        } else if places.here == here {
            self.copy_edges(places, model);
            self.zip(places);
        }
        holds
    }

    /// Gives the robot's place those edges of `model` that its own sight bears out.
    ///
    /// An explorer that has not seen the likeness could wander among copies for long. So once it
    /// has left the way to the dock, copies show it only that way.
    fn copy_edges(&self, places: &mut Places, model: PlaceId) {
        let (here, from_dock) = (places.here, places.routes(DOCK, f64::INFINITY));
        let to_dock = |id: PlaceId| from_dock.length_to(places.first_original(id));
        let via = |link: &Link| link.length() + to_dock(link.to);
        let is_open = |link: &Link| {
            shows_way(
                places,
                here,
                origin(&link.pose),
                self.parameters.robot_radius + 0.03,
            )
        };
        let mut links = places.links(model).to_vec();
        links.retain(is_open);
        let homeward = links.iter().filter(|link| to_dock(link.to) < to_dock(here));
        let shortest = homeward.map(via).reduce(f64::min);
        let is_astray = places[here].is_astray;
        let links = links
            .into_iter()
            .map(|link| (link, via(&link) - shortest.unwrap_or(via(&link))));
        let links: Vec<(Link, f64)> = links
            .filter(|&(_, detour)| !is_astray || detour == 0.0)
            .collect();
        if is_astray {
            for id in places.ids().collect::<Vec<_>>() {
                places[id].is_astray |= places.model(id).is_some();
            }
        }
        let routes = places.routes(here, reckoning_limit(&self.parameters) / 2.0);
        for (link, detour) in links {
            let end = origin(&link.pose);
            if places.link_at(here, link.port).is_some() {
                continue;
            }
            let is_its_copy = |other: &&Reached| {
                places.first_original(other.id) == places.first_original(link.to)
                    && (other.point() - end).norm() < SAME_SPOT
            };
            let known = routes.all.iter().find(is_its_copy).map(|other| other.id);
            let to = known.unwrap_or_else(|| places.add(&link.pose, Some(link.to)));
            if known.is_none() || !places.is_visited(to) {
                places[to].is_astray = is_astray || detour > ON_THE_WAY;
            }
            places.add_link(here, Link { to, ..link });
        }
    }

    /// Where a bare corridor kept a loop from being seen, two rows of places run side by side.
    /// Joining them as the robot passes keeps the old row from being laid a third time.
    fn zip(&self, places: &mut Places) {
        let (here, parameters) = (places.here, &self.parameters);
        let routes = places.routes(here, reckoning_limit(parameters));
        let is_beside = |other: &&Reached| {
            places.is_visited(other.id)
                && places.original(other.id).is_none()
                && other.distance() < parameters.place_spacing
                && other.route > other.distance() + ZIP_DETOUR
                && other.loop_length() <= reckoning_limit(parameters)
                && shows_way(places, here, other.point(), parameters.clearance())
        };
        let beside = routes.all.iter().filter(is_beside);
        if let Some(other) = beside.min_by(|a, b| a.distance().total_cmp(&b.distance())) {
            places.join(here, other.id, other.pose, other.slack);
        }
    }

    /// Merges the copies in the ball whose loops are short enough to trust, and says if any were.
    /// The explorer learns of it by their names, which is why they must be in the ball.
    pub(super) fn merge_short_loops(&mut self, places: &mut Places) -> bool {
        let ball = places.links(places.here).iter().map(|link| link.to);
        let mut has_merged = false;
        for id in ball.chain([places.here]).collect::<Vec<_>>() {
            let Some(original) = places.original(id) else {
                continue;
            };
            let routes = places.routes(id, self.parameters.trusted_loop);
            let Some(reached) = routes.to(original) else {
                continue;
            };
            let is_elsewhere = reached.route <= reckoning_limit(&self.parameters)
                && reached.distance() > SAME_SPOT + 3.0 * reached.slack;
            if !is_elsewhere && places.merge(id, original) {
                has_merged = true;
            } else {
                places.drop_guess(id);
                self.refuted += 1;
            }
        }
        has_merged
    }
}
