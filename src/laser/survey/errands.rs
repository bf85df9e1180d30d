//! Keeping the explorer from ending while a place still needs its survey.
//!
//! After a wrong guess, the places that relied on it must be surveyed again. The explorer has
//! visited them, and goes only to what it has not.

use crate::laser::places::{Places, Survey};
use crate::plane::Frame;

/// The survey of a place stands in for that of one this close on the graph.
const STAND_IN: f64 = 0.3;

/// If no promise is left, lays one on the next place along the way to where a survey is due.
pub(super) fn keep_explorer_going(places: &mut Places) {
    if places.ids().any(|id| !places.is_visited(id)) {
        return;
    }
    // With no promise left, no walk can prove these copies any more.
    for id in places.ids().collect::<Vec<_>>() {
        places.drop_guess(id);
    }
    let here = places.here;
    let routes = places.routes(here, f64::INFINITY);
    for due in &routes.all {
        if !places.needs_survey(due.id) {
            continue;
        }
        if due.route < STAND_IN && !places.needs_survey(here) {
            places[due.id].survey = Survey::Done;
            continue;
        }
        let mut next = due;
        while let Some(parent) = routes.to(next.parent).filter(|p| p.route >= STAND_IN) {
            next = parent;
        }
        let lure = places.add(&next.pose, None);
        places.join(here, lure, next.pose);
        places.join(lure, next.id, Frame::identity());
        return;
    }
}
