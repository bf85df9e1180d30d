//! The work on a copy: testing the guess, copying the twin's edges, and merging what is proved.

use super::Surveyor;
use super::recognition::{SAME_SPOT, shows_way};
use super::vicinity::{DRIFTS, reckoning_limit};
use crate::laser::mapper::Agreement;
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::laser::sensing::SURFEL_NOISE;
use crate::laser::tracking::{Fit, MIN_SHARED, PoseUncertainty, Template};
use crate::plane::{Frame, origin};

/// A copy with a larger share of conflicts with its twin is another place. By trial.
const COPY_CONFLICTS: f64 = 0.08;
/// The limit is stricter at the dock, since without a dock sensor the proof rests on this match.
const DOCK_CONFLICTS: f64 = 0.03;
/// Where dead reckoning confirms the guess, people and doors may cause this share.
const CHANGED_CONFLICTS: f64 = 0.25;
/// An edge lies on the way to the dock if it lengthens that way by at most this many metres. By
/// trial.
const HOMEWARD_DETOUR: f64 = 2.0;
/// A copy is linked to a place beside it if that shortens the route by this many metres. By trial.
const PARALLEL_ROW_DETOUR: f64 = 7.0;
/// The robot was aligned with the twin on its way in, so it errs half as much as after any drive.
const ALIGNED: PoseUncertainty = PoseUncertainty::new(0.05, 0.01);

/// What tests a guess, beside the local maps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clues {
    /// What the dock sensor says.
    pub(crate) is_docked: bool,
    /// What dead reckoning says to the robot's place being its twin.
    pub(crate) reckoning: Agreement,
}

impl Surveyor {
    /// If the robot stands on a copy, tests the guess. A copy of the dock that passes is merged,
    /// and any other gets its twin's edges. Returns whether a copy passed, and so needs no survey.
    pub(super) fn follow_copy(&mut self, places: &mut Places, clues: Clues) -> bool {
        let here = places.here;
        let Some((twin, local_map)) = places
            .visited_twin(here)
            .zip(places[here].local_map.as_deref())
        else {
            if let Some(planned) = planned_twin_on_the_way(places) {
                self.copy_edges(places, planned, Agreement::Allows);
            }
            return false;
        };
        let fit = places[twin]
            .local_map
            .as_deref()
            .map(|twin| Template::of(local_map).fit(twin, Frame::identity(), ALIGNED, MIN_SHARED));
        let allowed = |share: f64| match clues.reckoning {
            Agreement::Confirms => CHANGED_CONFLICTS,
            _ => share,
        };
        let is_dock = |fit: Fit| {
            fit.shared >= MIN_SHARED.min(local_map.surfels.len() / 2)
                && fit.is_within(allowed(DOCK_CONFLICTS))
        };
        let passes = match (places.oldest_twin(here), self.parameters.dock_sensor) {
            (DOCK, true) => clues.is_docked && places.merge(here, DOCK),
            (_, false) if clues.reckoning == Agreement::Contradicts => false,
            (DOCK, false) => fit.is_some_and(is_dock) && places.merge(here, DOCK),
            _ => fit.is_some_and(|fit| fit.is_within(allowed(COPY_CONFLICTS))),
        };
        if !passes {
            places.drop_guess(here);
            self.refuted += 1;
        } else if places.here == here {
            self.copy_edges(places, twin, clues.reckoning);
            self.link_parallel_row(places);
        } else {
            self.plan_review(places);
        }
        passes
    }

    /// Gives the robot's place those edges of `twin` that its own local map shows to be open.
    ///
    /// An explorer that has not noticed the likeness could wander among copies for a long time. So
    /// once it has left the way to the dock, each copy gets only the edge that leads there.
    fn copy_edges(&self, places: &mut Places, twin: PlaceId, reckoning: Agreement) {
        let (here, from_dock) = (places.here, places.open_routes(DOCK, f64::INFINITY));
        let to_dock = |id: PlaceId| from_dock.length_to(places.oldest_twin(id));
        let via = |link: &Link| link.length() + to_dock(link.to);
        let is_open = |link: &Link| {
            shows_way(
                places,
                here,
                origin(&link.pose),
                self.parameters.robot_radius + SURFEL_NOISE,
            )
        };
        let mut links = places.links(twin).to_vec();
        links.retain(|link| places.is_open(link));
        let is_homeward = |link: &Link| to_dock(link.to) < to_dock(here);
        // What bars every way on is then a person or a door, which the explorer will wait for.
        let is_barred = reckoning == Agreement::Confirms
            && !links.iter().any(|link| is_homeward(link) && is_open(link));
        links.retain(|link| is_open(link) || (is_barred && is_homeward(link)));
        let homeward = links.iter().filter(|link| is_homeward(link));
        let shortest = homeward.map(via).reduce(f64::min);
        let is_off_route = places[here].is_off_route;
        let links = links
            .into_iter()
            .map(|link| (link, via(&link) - shortest.unwrap_or(via(&link))));
        let links: Vec<(Link, f64)> = links
            .filter(|&(_, detour)| !is_off_route || detour == 0.0)
            .collect();
        // The explorer is following no loop proof, so no other copy may offer it a choice either.
        if is_off_route {
            for id in places.ids().collect::<Vec<_>>() {
                places[id].is_off_route |= places.visited_twin(id).is_some();
            }
        }
        let routes = places.routes(here, reckoning_limit(&self.parameters) / 2.0);
        for (link, detour) in links {
            let end = origin(&link.pose);
            if places.link_at(here, link.port).is_some() {
                continue;
            }
            let is_its_copy = |other: &&Reached| {
                places.oldest_twin(other.id) == places.oldest_twin(link.to)
                    && (other.point() - end).norm() < SAME_SPOT
            };
            let known = routes.all.iter().find(is_its_copy).map(|other| other.id);
            let to = known.unwrap_or_else(|| places.add(&link.pose, Some(link.to)));
            if known.is_none() || !places.is_visited(to) {
                places[to].is_off_route = is_off_route || detour > HOMEWARD_DETOUR;
            }
            places.add_link(here, Link { to, ..link });
        }
    }

    /// Links the robot's place to an ordinary place beside it. Where a bare corridor has hidden a
    /// loop, two rows of places run side by side, and joining them keeps a third from being
    /// planned.
    fn link_parallel_row(&self, places: &mut Places) {
        let (here, parameters) = (places.here, &self.parameters);
        let routes = places.routes(here, reckoning_limit(parameters));
        let is_beside = |other: &&Reached| {
            places.is_visited(other.id)
                && places.twin(other.id).is_none()
                && other.distance() < parameters.place_spacing
                && other.route > other.distance() + PARALLEL_ROW_DETOUR
                && other.loop_length() <= reckoning_limit(parameters)
                && shows_way(places, here, other.point(), parameters.clearance())
        };
        let beside = routes.all.iter().filter(is_beside);
        if let Some(other) = beside.min_by(|a, b| a.distance().total_cmp(&b.distance())) {
            places.join(here, other.id, other.pose, other.drift);
        }
    }

    /// Merges the copies in the ball whose loops are short enough to trust, and says if it did.
    /// Other copies wait, since the explorer learns of a merge only by the names that it sees.
    pub(super) fn merge_short_loops(&mut self, places: &mut Places) -> bool {
        let ball = places.links(places.here).iter().map(|link| link.to);
        let mut has_merged = false;
        for id in ball.chain([places.here]).collect::<Vec<_>>() {
            let Some(twin) = places.twin(id) else {
                continue;
            };
            let routes = places.routes(id, self.parameters.trusted_loop);
            let Some(reached) = routes.to(twin) else {
                continue;
            };
            let is_elsewhere = reached.distance() > SAME_SPOT + DRIFTS * reached.drift;
            // Over a long way dead reckoning may be what errs, so the dock must decide.
            if is_elsewhere && reached.route > reckoning_limit(&self.parameters) {
                continue;
            }
            if !is_elsewhere && places.merge(id, twin) {
                has_merged = true;
            } else {
                places.drop_guess(id);
                self.refuted += 1;
            }
        }
        has_merged
    }
}

/// The planned place that the robot's place is a copy of, if the way to the dock goes on by an edge
/// that only the planned one has. Without that edge the loop proof would end here.
fn planned_twin_on_the_way(places: &Places) -> Option<PlaceId> {
    let here = places.here;
    let twin = places.twin(here).map(|twin| places.oldest_twin(twin))?;
    let from_dock = places.open_routes(DOCK, f64::INFINITY);
    let to_dock = |id: PlaceId| from_dock.length_to(places.oldest_twin(id));
    let mut links = places.links(here).iter();
    (!links.any(|link| to_dock(link.to) < to_dock(twin))).then_some(twin)
}
