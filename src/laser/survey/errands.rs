//! Keeping the explorer from ending while any floor is not seen to.
//!
//! The explorer ends when no promise is left. Before it hears so, every place is checked once more
//! for wanted floor, so that `complete` does not rest on the passing on of duties. The explorer has
//! visited a place that fails, and so must be led back by new promises, called lures.

use super::needs::{Leniency, Needs};
use super::patch::Patch;
use super::vicinity::Vicinity;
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
    // Errors may hide a wall or a way on, so the run must not end `complete`.
    spares_invisible: false,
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
        let nearby = Vicinity::of(places, &self.parameters);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser::places::DOCK;
    use crate::laser::sensing::{Glimpse, Sight, Sweep};
    use crate::laser::{Parameters, Pose};
    use crate::laser_sim::{LaserRobot, Scenario};
    use crate::world::{LoadOptions, load_floor};

    /// Closes the books of a dock whose survey has laid nothing, and says if a promise came of it.
    fn leads_on(spec: &str, failed_audits: u8) -> Result<bool, Halt> {
        let (floor, _) = load_floor(spec, &LoadOptions::default()).unwrap();
        let start = Some(Pose {
            x: 1.0,
            y: 1.0,
            yaw: 0.0,
        });
        let mut robot = LaserRobot::new(
            &floor,
            &Scenario {
                start,
                ..Scenario::default()
            },
        )
        .unwrap();
        let sweep = Sweep::of(&robot.scan(), Pose::default(), 0.2).unwrap();
        let mut places = Places::new();
        places[DOCK].sight = Some(Sight::of(&[Glimpse::of(&sweep, &Frame::identity())]).into());
        (places[DOCK].survey, places[DOCK].failed_audits) = (Survey::Done, failed_audits);
        let surveyor = Surveyor::new(Parameters::default());
        while !surveyor.close_books(&mut places)? {}
        Ok(places.has_unvisited())
    }

    #[test]
    fn floor_that_a_survey_has_lost_keeps_the_run_from_ending_complete() {
        assert_eq!(leads_on("rooms:3,3", 0), Ok(false));
        assert_eq!(leads_on("corridors:20,20", 0), Ok(true));
        assert_eq!(
            leads_on("corridors:20,20", MOST_FAILURES - 1),
            Err(Halt::NoWay)
        );
    }
}
