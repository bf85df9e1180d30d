//! Dropping the planned places whose floor other places have since covered.
//!
//! A mistake here costs a trip and no floor, since the coverage check and the audit know nothing of it.

use super::costmap::Costmap;
use super::frontier::Frontier;
use super::vicinity::Vicinity;
use super::{SURVEY_RULES, Surveyor};
use crate::laser::places::{Link, PlaceId, Places, Reached, SurveyState};
use crate::plane::Point;

/// A place stays if a route between two of its neighbours would be longer without it by this factor
/// and these metres.
const DETOUR: (f64, f64) = (1.2, 0.5);

impl Surveyor {
    /// After a loop proof, notes the planned places where the loop has closed. Each side of it may cover
    /// floor that the other has planned for, and the robot is now far from there.
    pub(super) fn plan_review(&mut self, places: &Places) {
        let is_seam = |&id: &PlaceId| match places[id].survey {
            SurveyState::Provisional(copy) => places.twin(places.find(copy)).is_none(),
            _ => false,
        };
        let seams = places
            .visited()
            .filter(|id| self.may_withdraw && is_seam(id));
        let near = seams.flat_map(|id| places.routes(id, self.parameters.neighbourhood()).all);
        self.to_review = near.map(|reached| reached.id).collect();
        self.to_review.sort_unstable();
        self.to_review.dedup();
    }

    /// Withdraws one of those if it is needless, and returns whether one was due.
    pub(super) fn review_next_place(&mut self, places: &mut Places) -> bool {
        self.to_review
            .retain(|&id| id < places.id_bound() && has_frontier(places, id));
        let Some(id) = self.to_review.pop() else {
            return false;
        };
        if let Some(planner) = planner_of(places, id).filter(|&it| places.is_visited(it)) {
            let (mut nearby, costmap, frontier) =
                self.survey_from_afar(places, planner, SURVEY_RULES);
            nearby.known.retain(|other| other.id == id);
            let relieved = relieve(places, &nearby, (&costmap, &frontier.disowned()));
            withdraw_needless(places, &mut nearby, &relieved);
        }
        true
    }
}

fn has_frontier(places: &Places, id: PlaceId) -> bool {
    places.is_movable(id) && !places[id].assigned_frontier.is_empty()
}

/// The place whose survey has planned `id`.
fn planner_of(places: &Places, id: PlaceId) -> Option<PlaceId> {
    places.links(id).first().map(|link| link.to)
}

/// Takes from the planned places nearby the points that no longer lead to frontier. Returns the places
/// that this leaves with none.
pub(super) fn relieve(
    places: &mut Places,
    nearby: &Vicinity,
    (costmap, frontier): (&Costmap, &Frontier),
) -> Vec<PlaceId> {
    let mut relieved = Vec::new();
    let is_inside = |id: PlaceId| {
        let is_it = |other: &Reached| other.id == id && costmap.is_well_inside(other.point());
        id == nearby.here || nearby.known.iter().any(is_it)
    };
    for planned in &nearby.known {
        // Without the place that has planned it, the costmap may show no way to its frontier at all.
        if has_frontier(places, planned.id) && planner_of(places, planned.id).is_some_and(is_inside)
        {
            let leads_on = |point: &Point| {
                let heirs = frontier.inherited(costmap, &[planned.pose * point]);
                !heirs.is_empty()
            };
            let points = &mut places[planned.id].assigned_frontier;
            points.retain(leads_on);
            relieved.extend(points.is_empty().then_some(planned.id));
        }
    }
    relieved
}

/// Withdraws those of the `relieved` places that have got no new frontier, and shorten no route.
pub(super) fn withdraw_needless(places: &mut Places, nearby: &mut Vicinity, relieved: &[PlaceId]) {
    for &id in relieved {
        if places[id].assigned_frontier.is_empty() && !is_shortcut(places, id) {
            places[id].is_withdrawn = true;
            nearby.known.retain(|other| other.id != id);
        }
    }
}

fn is_shortcut(places: &Places, id: PlaceId) -> bool {
    let links = places.links(id).iter().filter(|link| places.is_open(link));
    let links: Vec<&Link> = links.collect();
    let longest = links.iter().map(|link| link.length()).fold(0.0, f64::max);
    let allowed = |length: f64| DETOUR.0 * length + DETOUR.1;
    links.iter().enumerate().skip(1).any(|(index, one)| {
        let is_usable = |link: &Link| link.to != id && places.is_open(link);
        let routes = places.routes_by(one.to, allowed(2.0 * longest), is_usable);
        (links[..index].iter())
            .any(|other| routes.length_to(other.to) > allowed(one.length() + other.length()))
    })
}
