//! Keeping the explorer from ending while any floor is not seen to.
//!
//! The explorer ends when no promise is left. Before it hears so, every place is checked once more
//! for wanted floor, so that `complete` does not rest on the passing on of duties. After a wrong
//! guess, too, places need a new survey. The explorer has visited them, and must be led back.

use super::nearby::Nearby;
use super::needs::{Leniency, Needs};
use super::patch::Patch;
use super::{SLACK, Surveyor};
use crate::laser::places::{PlaceId, Places, Survey};
use crate::plane::Frame;

/// The survey of a place stands in for that of one this close on the graph.
const STAND_IN: f64 = 0.3;
/// An audit asks for less than a survey, so that noise in the rim sends the robot nowhere.
const AUDIT: Leniency = Leniency {
    slack: 1.5 * SLACK,
    extra_margin: 0.035,
};

impl Surveyor {
    /// Says whether the explorer may have its answer. Otherwise this has audited one place, and is
    /// to be called again at the next scan.
    pub(super) fn close_books(&self, places: &mut Places) -> bool {
        if places.has_unvisited() {
            return true;
        }
        // With no promise left, no walk can prove these copies any more.
        for id in places.ids().collect::<Vec<_>>() {
            places.drop_guess(id);
        }
        let is_unchecked = |&id: &PlaceId| {
            let place = &places[id];
            let has_failed = place.is_past_audit && places.needs_survey(id);
            places.is_visited(id) && place.survey != Survey::Audited && !has_failed
        };
        let unchecked = places.ids().find(is_unchecked);
        match unchecked {
            Some(id) => self.audit(places, id),
            None => lay_lure(places),
        }
        unchecked.is_none()
    }

    fn audit(&self, places: &mut Places, id: PlaceId) {
        let here = std::mem::replace(&mut places.here, id);
        let nearby = Nearby::of(places, &self.parameters);
        let patch = Patch::fuse(places, &nearby, &self.parameters);
        let needs = Needs::of(places, &nearby, &patch, &self.parameters, AUDIT);
        let is_done = places[id].is_past_audit || needs.rim(&patch, &[]).is_empty();
        if !is_done && std::env::var("T").is_ok() { eprintln!("audit {id} at {:.1?} {:.1?}", crate::plane::origin(&places[id].reckoned), places[id].reckoned * needs.rim(&patch, &[])[0]); } // DBG
        places[id].is_past_audit |= !is_done;
        places[id].survey = if is_done { Survey::Audited } else { Survey::Due };
        places.here = here;
    }
}

/// Lays a promise on the next place along the way to where a survey is due.
fn lay_lure(places: &mut Places) {
    let here = places.here;
    let routes = places.routes(here, f64::INFINITY);
    let has_just_surveyed = !places.needs_survey(here);
    for due in &routes.all {
        if !places.needs_survey(due.id) {
            continue;
        }
        if due.route < STAND_IN && has_just_surveyed {
            places[due.id].survey = Survey::Audited;
            continue;
        }
        let mut next = due;
        while let Some(parent) = routes.to(next.parent).filter(|p| p.route >= STAND_IN) {
            next = parent;
        }
        let lure = places.add(&next.pose, None);
        places[lure].is_past_audit = true;
        places.join(here, lure, next.pose, next.slack);
        places.join(lure, next.id, Frame::identity(), 0.0);
        return;
    }
}
