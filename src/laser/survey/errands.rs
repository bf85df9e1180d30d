//! Getting back to a place that has failed the coverage check or the audit.

use super::costmap::Costmap;
use super::linking::may_link;
use super::vicinity::{PLACE_GAP, TIGHT_GAP, Vicinity};
use super::{Step, Surveyor};
use crate::laser::Halt;
use crate::laser::places::{DOCK, PlaceId, Places, Reached, SurveyState};
use crate::plane::{Point, frame_at};

/// An errand that passes the dock ends there, and the next needs a new edge. That counts as this
/// many metres.
const PAST_THE_DOCK: f64 = 100.0;

impl Surveyor {
    /// Once no planned place is left, sets out for the nearest place with work to do. Returns the
    /// next step if that is the robot's own.
    pub(super) fn return_to_work(&self, places: &mut Places) -> Result<Option<Step>, Halt> {
        if places.has_unvisited() {
            return Ok(None);
        }
        let routes = places.routes(places.here, f64::INFINITY).all;
        let mut ids = routes.iter().map(|reached| reached.id);
        match ids.find(|&id| places[id].survey == SurveyState::Failed) {
            None => Ok(None),
            Some(goal) if goal == places.here => Ok(Some(Step::TestGuesses)),
            Some(goal) => self.set_out(places, goal).map(|()| None).ok_or(Halt::NoWay),
        }
    }

    /// Begins an errand by a new edge, or else plans a place from which there will be one.
    fn set_out(&self, places: &mut Places, goal: PlaceId) -> Option<()> {
        let (here, parameters) = (places.here, &self.parameters);
        let mut nearby = Vicinity::of(places, parameters);
        let costmap = Costmap::fuse(places, &nearby, parameters);
        let from_goal = places.routes(goal, f64::INFINITY);
        let route_from = |first: PlaceId| -> Vec<PlaceId> {
            let onwards = |&id: &PlaceId| Some(from_goal.to(id)?.parent).filter(|_| id != goal);
            std::iter::successors(Some(first), onwards).collect()
        };
        let mut firsts: Vec<(f64, Reached, Vec<PlaceId>)> = Vec::new();
        for other in nearby.known.iter().filter(|other| may_link(places, other, parameters)) {
            let route = route_from(other.id);
            let detour = PAST_THE_DOCK * f64::from(goal != DOCK && route.contains(&DOCK));
            let cost = other.distance() + from_goal.length_to(other.id) + detour;
            firsts.push((cost, *other, route));
        }
        firsts.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Going back to a dock that the robot has just left would get it no further.
        let is_dock_avoidable = firsts.first()?.0 < PAST_THE_DOCK;
        firsts.retain(|first| first.0 < PAST_THE_DOCK || !is_dock_avoidable);

        for (_, first, route) in firsts.iter().filter(|first| !first.2.contains(&here)) {
            let is_new = match places.link_to(here, first.id) {
                Some(link) => places.is_untold(&link),
                None => {
                    costmap.is_drivable(Point::origin(), first.point())
                        && places.join(here, first.id, first.pose, first.drift)
                }
            };
            if is_new {
                places.begin_errand(route);
                return Some(());
            }
        }
        let spots = costmap.spots(parameters.place_spacing);
        let spot = firsts.iter().find_map(|(_, first, _)| {
            let cost = |spot: &Point| {
                spot.coords.norm() + (first.point() - spot).norm() - costmap.roominess(*spot)
            };
            [PLACE_GAP, TIGHT_GAP].into_iter().find_map(|gap| {
                let fitting = spots.iter().copied().filter(|&spot| {
                    nearby.has_room_at(spot, gap) && costmap.is_drivable(spot, first.point())
                });
                fitting.min_by(|a, b| cost(a).total_cmp(&cost(b)))
            })
        })?;
        nearby.plan_place(places, frame_at(spot));
        Some(())
    }
}
