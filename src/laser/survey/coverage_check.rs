//! The coverage check, which keeps the explorer from ending while any floor is still wanted.
//!
//! The explorer ends when no planned place is left. Before it hears so, every place is checked once
//! more for frontier, so that `complete` does not rest on the bookkeeping of assigned points. The
//! explorer has no reason to return to a visited place that fails, so the driver leads it back by
//! *waypoints*: new planned places on top of the old ones along the route.

use super::costmap::Costmap;
use super::frontier::{Frontier, FrontierRules};
use super::vicinity::{PLACE_GAP, Vicinity};
use super::{CHECK_TOLERANCE, Surveyor};
use crate::laser::Halt;
use crate::laser::places::{PlaceId, Places, Reached, SurveyState};
use crate::plane::Frame;

const CHECK_RULES: FrontierRules = FrontierRules {
    tolerance: CHECK_TOLERANCE,
    // A cell's centre is up to half its diagonal from where the survey saw room.
    extra_margin: 0.035,
    // Errors may hide a wall or a way on, so the run must not end `complete`.
    ignores_blind_spots: false,
};

/// A place that fails this many checks has floor beside it for which no place can be planned.
const MAX_FAILURES: u8 = 3;

impl Surveyor {
    /// Returns whether the explorer may have its answer. If not, this has checked one place, and
    /// must be called again at the next scan.
    pub(super) fn check_coverage(&self, places: &mut Places) -> Result<bool, Halt> {
        if places.has_unvisited() {
            return Ok(true);
        }
        // With no planned place left, no walk can prove the remaining copies.
        let copies = places.ids().filter(|&id| places.twin(id).is_some());
        for id in copies.collect::<Vec<_>>() {
            places.drop_guess(id);
        }
        let is_unchecked = |&id: &PlaceId| {
            places.is_visited(id)
                && !matches!(
                    places[id].survey,
                    SurveyState::Checked | SurveyState::Failed
                )
        };
        let Some(id) = places.ids().find(is_unchecked) else {
            plan_waypoint(places);
            return Ok(true);
        };
        if self.has_wanted_floor(places, id) {
            places[id].survey = SurveyState::Failed;
            places[id].failed_checks += 1;
        } else {
            places[id].survey = SurveyState::Checked;
        }
        match places[id].failed_checks {
            MAX_FAILURES.. => Err(Halt::NoWay),
            _ => Ok(false),
        }
    }

    fn has_wanted_floor(&self, places: &mut Places, id: PlaceId) -> bool {
        let here = std::mem::replace(&mut places.here, id);
        let nearby = Vicinity::of(places, &self.parameters);
        let costmap = Costmap::fuse(places, &nearby, &self.parameters);
        let frontier = Frontier::of(places, &nearby, &costmap, &self.parameters, CHECK_RULES);
        places.here = here;
        !frontier.points_to_assign(&costmap, &[]).is_empty()
    }
}

/// Plans a waypoint on the next place of the route to the nearest place that has failed its check.
fn plan_waypoint(places: &mut Places) {
    let here = places.here;
    let routes = places.routes(here, f64::INFINITY);
    let has_failed = |reached: &&Reached| places[reached.id].survey == SurveyState::Failed;
    let Some(goal) = routes.all.iter().find(has_failed) else {
        return;
    };
    let mut next = goal;
    while let Some(parent) = routes
        .to(next.parent)
        .filter(|parent| parent.route >= PLACE_GAP)
    {
        next = parent;
    }
    let waypoint = places.add(&next.pose, None);
    places.join(here, waypoint, next.pose, next.drift);
    places.join(waypoint, next.id, Frame::identity(), 0.0);
    // The last waypoint lies on the goal, so its survey and check replace the goal's.
    if next.id == goal.id {
        places[goal.id].survey = SurveyState::Checked;
    }
    places[waypoint].failed_checks = places[goal.id].failed_checks;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser::places::DOCK;
    use crate::laser::sensing::{CleanScan, Keyframe, LocalMap};
    use crate::laser::{Parameters, Pose};
    use crate::laser_sim::{LaserRobot, Scenario};
    use crate::world::{LoadOptions, load_floor};

    /// Checks the coverage of a dock whose survey planned nothing, and says if that adds a
    /// waypoint.
    fn adds_waypoint(spec: &str, failed_checks: u8) -> Result<bool, Halt> {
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
        let scan = CleanScan::of(&robot.scan(), None, 0.2);
        let mut places = Places::new();
        places[DOCK].local_map =
            Some(LocalMap::of(&[Keyframe::of(&scan, &Frame::identity())]).into());
        (places[DOCK].survey, places[DOCK].failed_checks) = (SurveyState::Done, failed_checks);
        let surveyor = Surveyor::new(Parameters::default());
        while !surveyor.check_coverage(&mut places)? {}
        Ok(places.has_unvisited())
    }

    #[test]
    fn floor_that_a_survey_has_lost_keeps_the_run_from_ending_complete() {
        assert_eq!(adds_waypoint("rooms:3,3", 0), Ok(false));
        assert_eq!(adds_waypoint("corridors:20,20", 0), Ok(true));
        assert_eq!(
            adds_waypoint("corridors:20,20", MAX_FAILURES - 1),
            Err(Halt::NoWay)
        );
    }
}
