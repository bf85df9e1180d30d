//! Getting back to a place that has failed the coverage check or the audit.

use super::costmap::Costmap;
use super::linking::may_link;
use super::vicinity::{PLACE_GAP, TIGHT_GAP, Vicinity};
use super::{Step, Surveyor};
use crate::laser::Halt;
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached, SurveyState};
use crate::plane::{Point, frame_at, origin};

/// A place near the robot at which an errand could begin, and the route from there to its goal.
struct Entry {
    first: Reached,
    route: Vec<PlaceId>,
}

impl Entry {
    /// Whether an edge that is new to the explorer leads here. It is added if need be.
    fn open(&self, places: &mut Places, is_open: impl Fn(Point, Point) -> bool) -> bool {
        let (here, first) = (places.here, &self.first);
        !self.route.contains(&here)
            && match places.link_to(here, first.id) {
                Some(link) => places.is_untold(&link) && places.is_open(&link),
                None => {
                    // A door may have shut since that edge was seen open.
                    (places[here].errand_entry == Some(first.id)
                        || is_open(Point::origin(), first.point()))
                        && places.join(here, first.id, first.pose, first.drift)
                }
            }
    }
}

impl Surveyor {
    /// Once no planned place is left, sets out for the nearest place with work to do. Returns the
    /// next step if that is the robot's own.
    pub(super) fn return_to_work(&self, places: &mut Places) -> Result<Option<Step>, Halt> {
        if places.has_unvisited() {
            return Ok(None);
        }
        let routes = places.open_routes(places.here, f64::INFINITY).all;
        let mut ids = routes.iter().map(|reached| reached.id);
        match ids.find(|&id| places[id].survey == SurveyState::Failed) {
            None => Ok(None),
            Some(goal) if goal == places.here => Ok(Some(Step::TestGuesses)),
            Some(goal) => self.set_out(places, goal).map(|()| None).ok_or(Halt::NoWay),
        }
    }

    /// Begins an errand by a new edge, or else plans a place from which there will be one.
    fn set_out(&self, places: &mut Places, goal: PlaceId) -> Option<()> {
        let parameters = &self.parameters;
        let mut nearby = Vicinity::of(places, parameters);
        let costmap = Costmap::fuse(places, &nearby, parameters);
        let from_goal = places.open_routes(goal, f64::INFINITY);
        let entry = |first: &Reached| {
            let onwards = |&id: &PlaceId| Some(from_goal.to(id)?.parent).filter(|_| id != goal);
            let route = std::iter::successors(Some(first.id), onwards).collect();
            Entry {
                first: *first,
                route,
            }
        };
        let linkable = nearby.known.iter().filter(|other| {
            may_link(places, other, parameters) && from_goal.to(other.id).is_some()
        });
        let mut entries: Vec<Entry> = linkable.map(entry).collect();
        let length = |entry: &Entry| entry.first.distance() + from_goal.length_to(entry.first.id);
        entries.sort_by(|a, b| length(a).total_cmp(&length(b)));
        // An errand that passes the dock ends there, and the next needs another new edge.
        let (mut by_dock, direct): (Vec<Entry>, Vec<Entry>) =
            (entries.into_iter()).partition(|entry| goal != DOCK && entry.route.contains(&DOCK));
        by_dock.retain(|_| places.here != DOCK);
        // Behind a door that it only just fits through, the robot has no way back with full margin.
        let rules = [Costmap::is_drivable, Costmap::stays_open];
        let mut tries = [&direct, &by_dock]
            .into_iter()
            .flat_map(|all| rules.map(|rule| (all, rule)));
        tries
            .find_map(|(entries, rule)| {
                let is_open = |from, to| rule(&costmap, from, to);
                if let Some(entry) = entries.iter().find(|entry| entry.open(places, is_open)) {
                    places.begin_errand(&entry.route);
                } else {
                    let (spot, first) =
                        self.spot_to_enter_from(entries, &nearby, &costmap, is_open)?;
                    let planned = nearby.plan_place(places, frame_at(spot));
                    places[planned.id].errand_entry = Some(first);
                }
                Some(())
            })
            .or_else(|| {
                // A door or a person may hide the way back, which the robot has driven all the same.
                let middle = |link: &Link| origin(&link.pose) / 2.0;
                let links = places.links(places.here).iter().filter(|link| {
                    places.is_open(link) && nearby.has_room_at(middle(link), TIGHT_GAP)
                });
                let left = |link: &Link| from_goal.length_to(link.to);
                let link = *links.min_by(|a, b| left(a).total_cmp(&left(b)))?;
                let planned = nearby.plan_place(places, frame_at(middle(&link)));
                places[planned.id].errand_entry = Some(link.to);
                Some(())
            })
    }

    fn spot_to_enter_from(
        &self,
        entries: &[Entry],
        nearby: &Vicinity,
        costmap: &Costmap,
        is_open: impl Fn(Point, Point) -> bool,
    ) -> Option<(Point, PlaceId)> {
        let mut spots = costmap.roomy_spots(self.parameters.place_spacing);
        spots.retain(|&spot| is_open(Point::origin(), spot));
        entries.iter().find_map(|Entry { first, .. }| {
            let cost = |spot: &Point| {
                spot.coords.norm() + (first.point() - spot).norm() - costmap.roominess(*spot)
            };
            [PLACE_GAP, TIGHT_GAP].into_iter().find_map(|gap| {
                let fitting = spots
                    .iter()
                    .copied()
                    .filter(|&spot| nearby.has_room_at(spot, gap) && is_open(spot, first.point()));
                Some((
                    fitting.min_by(|a, b| cost(a).total_cmp(&cost(b)))?,
                    first.id,
                ))
            })
        })
    }
}
