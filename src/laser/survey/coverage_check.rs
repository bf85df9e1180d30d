//! The coverage check, which keeps the explorer from ending while any floor is still wanted.
//!
//! The explorer ends when no planned place is left. Before it hears so, every place is checked once
//! more for frontier, so that `complete` does not rest on the bookkeeping of assigned points.

use super::frontier::FrontierRules;
use super::{CHECK_TOLERANCE, Surveyor};
use crate::laser::places::{PlaceId, Places, SurveyState};

const CHECK_RULES: FrontierRules = FrontierRules {
    tolerance: CHECK_TOLERANCE,
    // A cell's centre is up to half its diagonal from where the survey saw room.
    extra_margin: 0.035,
    // Errors may hide a wall or a way on, so the run must not end `complete`.
    ignores_blind_spots: false,
    adopts: false,
};

/// A place that fails this many checks has floor beside it for which its survey plans no place.
/// That floor is left to the audit, which knows all scans.
const MAX_FAILURES: u8 = 2;

impl Surveyor {
    /// Checks one place, and returns whether one was due.
    pub(super) fn check_next_place(&self, places: &mut Places) -> bool {
        places.withdraw_cut_off();
        if places.has_unvisited() {
            return false;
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
            return false;
        };
        let fails = places[id].failed_checks < MAX_FAILURES && self.has_wanted_floor(places, id);
        places[id].failed_checks += u8::from(fails);
        places[id].survey = match fails || places[id].mend.is_some() {
            true => SurveyState::Failed,
            false => SurveyState::Checked,
        };
        true
    }

    fn has_wanted_floor(&self, places: &mut Places, id: PlaceId) -> bool {
        let (_, costmap, frontier) = self.survey_from_afar(places, id, CHECK_RULES);
        !frontier.points_to_assign(&costmap, &[]).is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser::places::DOCK;
    use crate::laser::sensing::{CleanScan, Keyframe, LocalMap};
    use crate::laser::{Parameters, Pose};
    use crate::laser_sim::{LaserRobot, Scenario};
    use crate::plane::Frame;
    use crate::world::{LoadOptions, load_floor};

    /// Checks the coverage of a dock whose survey planned nothing.
    fn checked(spec: &str) -> SurveyState {
        let (floor, _) = load_floor(spec, &LoadOptions::default()).unwrap();
        let start = Some(Pose {
            x: 1.0,
            y: 1.0,
            yaw: 0.0,
        });
        let scenario = Scenario {
            start,
            ..Scenario::default()
        };
        let scan = CleanScan::of(
            &LaserRobot::new(&floor, &scenario).unwrap().scan(),
            None,
            0.2,
        );
        let mut places = Places::new();
        places[DOCK].local_map =
            Some(LocalMap::of(&[Keyframe::of(&scan, &Frame::identity())]).into());
        places[DOCK].survey = SurveyState::Done;
        while Surveyor::new(Parameters::default()).check_next_place(&mut places) {}
        places[DOCK].survey
    }

    #[test]
    fn floor_that_a_survey_has_lost_fails_the_check() {
        assert_eq!(checked("rooms:3,3"), SurveyState::Checked);
        assert_eq!(checked("corridors:20,20"), SurveyState::Failed);
    }
}
