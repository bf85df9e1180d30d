//! Adding a copy of an old place, when the robot seems to be back after a long loop.

use super::Surveyor;
use super::recognition::{Comparer, Region, SAME_SPOT, linkable, shows_way};
use super::vicinity::{TIGHT_GAP, Vicinity, reckoning_limit};
use crate::laser::Halt;
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::plane::origin;

/// In choosing the place to copy, a metre of the new edge costs as much as this many metres of the
/// way on to the dock. The explorer goes to the nearest planned place, and a copy that it leaves
/// behind costs a trip of its own. By trial.
const NEARNESS: f64 = 2.5;
/// A planned place is taken over from up to this many `place_spacing`s away: with the default
/// tolerance, that is the floor which it would have covered.
const TAKE_OVER_REACH: f64 = 1.3;
/// A place within this many `place_spacing`s covers the same floor. In a row of places, one is.
const OVERLAP: f64 = 0.6;
/// On this lap of a loop that it cannot recognise, the robot gives up.
const LAST_LAP: u8 = 3;
/// So it does where this many visited places lie within this many metres and are not tied to it,
/// or lie on its very spot. Each guess at the loop has then been refuted.
const CROWD: (usize, f64) = (6, 1.0);

/// Keeps the places on any patch of floor few, so that every run on a finite floor ends.
pub(super) fn refuse_crowd(places: &Places, nearby: &Vicinity) -> Result<(), Halt> {
    let within = |others: &[Reached], metres: f64| {
        let is_close = |other: &&Reached| other.distance() < metres && places.is_visited(other.id);
        others.iter().filter(is_close).count()
    };
    match within(&nearby.unsure, CROWD.1) + within(&nearby.known, TIGHT_GAP / 2.0) < CROWD.0 {
        true => Ok(()),
        false => Err(Halt::UnprovedLoop),
    }
}

impl Surveyor {
    /// Notes whether the robot, which has found no loop, seems to be on old floor all the same.
    pub(super) fn count_laps(&self, places: &mut Places, nearby: &Vicinity) -> Result<(), Halt> {
        let (here, parameters) = (places.here, &self.parameters);
        let is_beside = |old: &&Reached| {
            old.id < here
                && old.distance() < OVERLAP * parameters.place_spacing
                && shows_way(places, here, old.point(), parameters.robot_radius)
        };
        let beside = nearby.candidates.iter().filter(is_beside);
        places[here].laps = beside.map(|old| places[old.id].laps + 1).max().unwrap_or(0);
        match places[here].laps {
            LAST_LAP.. => Err(Halt::UnprovedLoop),
            _ => Ok(()),
        }
    }

    /// Looks for old places around the robot.
    pub(super) fn find_loop(&mut self, comparer: &Comparer) -> Option<Region> {
        (comparer.scouted_region()).or_else(|| self.loop_search.find(comparer))
    }

    /// Adds the old places of `region` to `nearby` as guessed. Returns the copy that will test the
    /// guess.
    pub(super) fn guess_loop(
        &mut self,
        places: &mut Places,
        nearby: &mut Vicinity,
        mut region: Region,
    ) -> Option<PlaceId> {
        let routes = places.routes(places.here, reckoning_limit(&self.parameters) / 2.0);
        let stands_for = |copy: &Reached, old: &Reached| {
            places.twin(copy.id) == Some(old.id) && (copy.point() - old.point()).norm() < SAME_SPOT
        };
        let mut copies = routes.all.iter();
        let earlier = copies.find(|copy| region.iter().any(|old| stands_for(copy, old)));
        region.retain(|old| {
            let has_copy = routes.all.iter().any(|copy| stands_for(copy, old));
            old.distance() <= self.parameters.survey_radius()
                && (places.is_visited(old.id) || !has_copy)
        });
        let copy = match earlier {
            Some(copy) => copy.id,
            None => self.add_copy(places, &mut region)?,
        };
        nearby.guessed = region;
        Some(copy)
    }

    /// Adds a copy of an old place that gives a short way to the dock, and an edge to that copy.
    fn add_copy(&mut self, places: &mut Places, region: &mut Vec<Reached>) -> Option<PlaceId> {
        let (here, from_dock) = (places.here, places.open_routes(DOCK, f64::INFINITY));
        let choices = linkable(places, region, &self.parameters).map(|old| {
            let planned = self.planned_place_to_take_over(places, old);
            // Taking a planned place over spares a drive to it and back.
            let saving = planned.map_or(0.0, |link| 2.0 * link.length());
            (
                NEARNESS * old.distance() + from_dock.length_to(old.id) - saving,
                *old,
                planned,
            )
        });
        let (_, old, planned) = choices.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if let Some(planned) = planned {
            let pose = old.pose * planned.pose;
            let assigned_frontier = std::mem::take(&mut places[planned.to].assigned_frontier);
            places[here]
                .assigned_frontier
                .extend(assigned_frontier.iter().map(|point| pose * point));
            places.shift(planned.to, &pose.inverse());
            places.make_copy_of(here, planned.to);
            region.retain(|other| other.id != planned.to);
        }
        let copy = places.add(&old.pose, Some(old.id));
        places.join(here, copy, old.pose, old.drift).then_some(())?;
        self.guessed += 1;
        Some(copy)
    }

    /// The edge from `old` to a place that was planned for the floor where the robot now stands. If
    /// that place is moved here, it merges with the robot's place once the loop is proved.
    fn planned_place_to_take_over(&self, places: &Places, old: &Reached) -> Option<Link> {
        let (here, parameters) = (places.here, &self.parameters);
        let distance = |link: &Link| origin(&(old.pose * link.pose)).coords.norm();
        // The robot's place becomes a copy of the planned one. So that must be the older of the
        // two, the robot's place must be part of no other guess, and the merge must double no edge.
        let can_move = |link: &&Link| {
            places.is_movable(link.to)
                && link.to < here
                && places.twin(here).is_none()
                && !places[here].is_copied
                && places.equivalent_link(here, old.id).is_none()
                && places.links(link.to).len() == 1
                && distance(link)
                    < old
                        .distance()
                        .min(TAKE_OVER_REACH * parameters.place_spacing)
        };
        let links = places.links(old.id).iter().filter(can_move);
        let nearest = links.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let spot = origin(&old.pose.inverse());
        let link = nearest.filter(|_| shows_way(places, old.id, spot, parameters.clearance()));
        link.copied()
    }
}
