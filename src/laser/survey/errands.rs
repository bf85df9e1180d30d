//! Keeping the explorer from ending while any floor is not seen to.
//!
//! The explorer ends when no promise is left. Before it hears so, every place is checked once more
//! for wanted floor, so that `complete` does not rest on the passing on of duties. After a wrong
//! guess, too, places need a new survey. The explorer has visited them, and must be led back.

use super::nearby::Nearby;
use super::needs::{Leniency, Needs};
use super::patch::Patch;
use super::{SLACK, Surveyor};
use crate::laser::Halt;
use crate::laser::places::{PlaceId, Places, Reached, Survey};
use crate::plane::Frame;

/// A lure lies at least this far ahead, unless its goal is nearer.
const LEAST_STEP: f64 = 0.3;
/// An audit asks for less than a survey, so that noise in the rim sends the robot nowhere.
const AUDIT: Leniency = Leniency {
    slack: 1.5 * SLACK,
    extra_margin: 0.035,
};

/// A place that fails this many audits has floor beside it for which no place can be laid.
const MOST_FAILURES: u8 = 3;

impl Surveyor {
    /// Says whether the explorer may have its answer. Otherwise this has audited one place, and is
    /// to be called again at the next scan.
    pub(super) fn close_books(&self, places: &mut Places) -> Result<bool, Halt> {
        if places.has_unvisited() {
            return Ok(true);
        }
        // With no promise left, no walk can prove these copies any more.
        for id in places.ids().collect::<Vec<_>>() {
            places.drop_guess(id);
        }
        let is_unchecked = |&id: &PlaceId| {
            places.is_visited(id) && !matches!(places[id].survey, Survey::Audited | Survey::Failed)
        };
        let Some(id) = places.ids().find(is_unchecked) else {
            lay_lure(places);
            return Ok(true);
        };
        if self.has_wanted_floor(places, id) {
            places[id].survey = Survey::Failed;
            places[id].failed_audits += 1;
        } else {
            places[id].survey = Survey::Audited;
        }
        match places[id].failed_audits {
            MOST_FAILURES.. => Err(Halt::NoWay),
            _ => Ok(false),
        }
    }

    fn has_wanted_floor(&self, places: &mut Places, id: PlaceId) -> bool {
        let here = std::mem::replace(&mut places.here, id);
        let nearby = Nearby::of(places, &self.parameters);
        let patch = Patch::fuse(places, &nearby, &self.parameters);
        let needs = Needs::of(places, &nearby, &patch, &self.parameters, AUDIT);
        places.here = here;
        !needs.rim(&patch, &[]).is_empty()
    }
}

/// Lays a promise on the next place along the way to one that has failed its audit.
fn lay_lure(places: &mut Places) {
    let here = places.here;
    let routes = places.routes(here, f64::INFINITY);
    let has_failed = |reached: &&Reached| places[reached.id].survey == Survey::Failed;
    let Some(goal) = routes.all.iter().find(has_failed) else {
        return;
    };
    let mut next = goal;
    while let Some(parent) = routes
        .to(next.parent)
        .filter(|parent| parent.route >= LEAST_STEP)
    {
        next = parent;
    }
    let lure = places.add(&next.pose, None);
    places.join(here, lure, next.pose, next.slack);
    places.join(lure, next.id, Frame::identity(), 0.0);
    // The last lure's survey and audit stand in for the goal's.
    if next.id == goal.id {
        places[goal.id].survey = Survey::Audited;
    }
    places[lure].failed_audits = places[goal.id].failed_audits;
}
