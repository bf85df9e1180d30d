//! What the driver works out while the robot stands on a place.
//!
//! The `Surveyor` takes one `Step` for each scan:
//!
//! 1. `copies` tests the guess if the robot stands on a copy, and merges what is proved. A place
//!    that needs no survey goes on with step 4.
//! 2. `recognition` searches the `Vicinity` for old places, and `loops` adds a copy of one. A new
//!    place that lies on an old one makes a `sidestep` first. In a bare corridor, `scouting` plans
//!    a drive that measures the loop.
//! 3. The nearby local maps are fused into a `Costmap`, on which `frontier` finds the floor that
//!    still needs a place. `linking` adds edges to known places, `planning` adds places towards the
//!    frontier, `pruning` withdraws those that have become needless, and `bends` adds places that
//!    shorten long detours.
//! 4. Once no planned place is left, `coverage_check` searches every place for frontier again, and
//!    `errands` leads the robot back to where work is left.

mod bends;
mod copies;
mod costmap;
mod coverage_check;
mod errands;
mod frontier;
mod linking;
mod loops;
mod planning;
mod pruning;
mod recognition;
mod scouting;
mod sidestep;
mod vicinity;

pub(super) use self::copies::Clues;
use self::costmap::Costmap;
use self::frontier::{Frontier, FrontierRules};
use self::recognition::BestMatch;
pub(crate) use self::recognition::{Comparer, LoopSearch, Region};
pub(super) use self::scouting::{Scouting, unrivalled};
use self::vicinity::Vicinity;
pub(super) use self::vicinity::{PLACE_GAP, TIGHT_GAP, reckoning_error_bound};
use super::places::{PlaceId, Places, SurveyState};
use super::{Halt, Parameters};
use crate::plane::{Point, frame_at};

/// Floor may lie this many metres beyond the coverage without needing another place. By trial: it
/// spares the corners of a room their own.
const COVERAGE_TOLERANCE: f64 = 1.1;
/// The coverage check is more lenient than a survey, so that noise in the frontier causes no trips.
pub(super) const CHECK_TOLERANCE: f64 = 1.35;
/// An edge between existing places may be this many `place_spacing`s long, so that it skips one.
const LINK_REACH: f64 = 2.5;
const SURVEY_RULES: FrontierRules = FrontierRules {
    tolerance: COVERAGE_TOLERANCE,
    extra_margin: 0.0,
    // A new place would get the same errors from there.
    ignores_blind_spots: true,
    adopts: true,
};

/// The steps of the work at an arrival.
#[derive(Debug)]
pub(super) enum Step {
    TestGuesses,
    FindLoop(Vicinity),
    /// The driver must move the place to this spot, and begin again.
    MoveTo(Point),
    /// The driver must measure a loop, and begin again.
    Scout(Scouting),
    /// Holds the state that the place will have after the survey.
    Plan(Vicinity, SurveyState),
    CheckCoverage,
}

/// Extends the graph at each arrival.
#[derive(Debug)]
pub(super) struct Surveyor {
    pub(super) parameters: Parameters,
    pub(super) loop_search: Box<dyn LoopSearch>,
    /// Whether the explorer will hear that a planned place is withdrawn.
    pub(super) may_withdraw: bool,
    /// The planned places that a proved loop may have made needless.
    to_review: Vec<PlaceId>,
    /// The number of long loops that were guessed.
    pub(super) guessed: usize,
    /// The number of guesses that were found wrong.
    pub(super) refuted: usize,
}

impl Surveyor {
    pub(super) fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            loop_search: Box::new(BestMatch),
            may_withdraw: false,
            to_review: Vec::new(),
            guessed: 0,
            refuted: 0,
        }
    }

    /// Brings the graph up to date at an arrival.
    ///
    /// The work is split into steps, one for each scan, so that no scan has to wait long. This
    /// does `step`, and returns the next unless the explorer may have its answer.
    pub(super) fn work(
        &mut self,
        step: Step,
        places: &mut Places,
        clues: Clues,
    ) -> Result<Option<Step>, Halt> {
        let parameters = self.parameters;
        let parameters = &parameters;
        Ok(Some(match step {
            Step::TestGuesses if places.follow_errand() => return Ok(None),
            Step::TestGuesses | Step::MoveTo(_) | Step::Scout(_) => {
                self.merge_short_loops(places);
                match !self.follow_copy(places, clues) && places.is_due_for_survey() {
                    true => match Vicinity::of(places, parameters) {
                        nearby if nearby.candidates.is_empty() => {
                            return self.work(Step::FindLoop(nearby), places, clues);
                        }
                        nearby => Step::FindLoop(nearby),
                    },
                    false => return self.work(Step::CheckCoverage, places, clues),
                }
            }
            Step::FindLoop(mut nearby) => {
                loops::refuse_crowd(places, &nearby)?;
                let comparer = Comparer::of(places, &nearby, parameters);
                let region = comparer
                    .as_ref()
                    .and_then(|comparer| self.find_loop(comparer));
                let may_scout = region.is_none() && !places[places.here].has_scouted;
                let comparer = comparer.filter(|_| may_scout);
                if let Some(plan) = comparer.and_then(|it| self.plan_scouting(places, &it)) {
                    return Ok(Some(Step::Scout(plan)));
                }
                nearby.guessed = region.clone().unwrap_or_default();
                if let Some(spot) = sidestep::out_of_trouble(places, &nearby, parameters) {
                    return Ok(Some(Step::MoveTo(spot)));
                }
                nearby.guessed.clear();
                let here = places.here;
                places[here].scouted = None;
                match region.and_then(|region| self.guess_loop(places, &mut nearby, region)) {
                    Some(_) if self.merge_short_loops(places) => {
                        Step::Plan(Vicinity::of(places, parameters), SurveyState::Done)
                    }
                    Some(copy) => Step::Plan(nearby, SurveyState::Provisional(copy)),
                    None => {
                        self.count_laps(places, &nearby)?;
                        Step::Plan(nearby, SurveyState::Done)
                    }
                }
            }
            Step::Plan(mut nearby, state) => {
                let costmap = Costmap::fuse(places, &nearby, parameters);
                let frontier = Frontier::of(places, &nearby, &costmap, parameters, SURVEY_RULES);
                let relieved = match self.may_withdraw && nearby.guessed.is_empty() {
                    true => pruning::relieve(places, &nearby, (&costmap, &frontier)),
                    false => Vec::new(),
                };
                linking::add_shortcuts(places, &nearby, &costmap, parameters);
                let way_left =
                    planning::plan_places(places, &mut nearby, &costmap, &frontier, parameters);
                if let Some(spot) = sidestep::along(&way_left, places, &nearby, &costmap) {
                    return Ok(Some(Step::MoveTo(spot)));
                }
                pruning::withdraw_needless(places, &mut nearby, &relieved);
                bends::plan_bends(places, &mut nearby, &costmap, parameters);
                let here = places.here;
                let mend = places[here].mend.take();
                if let Some(spot) = mend.filter(|&spot| nearby.has_room_at(spot, TIGHT_GAP)) {
                    nearby.plan_place(places, frame_at(spot));
                }
                (places[here].survey, places[here].assigned_frontier) = (state, Vec::new());
                match places.has_unvisited() {
                    true => return self.work(Step::CheckCoverage, places, clues),
                    false => Step::CheckCoverage,
                }
            }
            Step::CheckCoverage if self.review_next_place(places) => Step::CheckCoverage,
            Step::CheckCoverage if self.check_next_place(places) => Step::CheckCoverage,
            Step::CheckCoverage => return self.return_to_work(places),
        }))
    }

    /// What a survey would find on the visited place `id`, wherever the robot is.
    fn survey_from_afar(
        &self,
        places: &mut Places,
        id: PlaceId,
        rules: FrontierRules,
    ) -> (Vicinity, Costmap, Frontier) {
        let here = std::mem::replace(&mut places.here, id);
        let nearby = Vicinity::of(places, &self.parameters);
        let costmap = Costmap::fuse(places, &nearby, &self.parameters);
        let frontier = Frontier::of(places, &nearby, &costmap, &self.parameters, rules);
        places.here = here;
        (nearby, costmap, frontier)
    }
}

impl Parameters {
    /// The longest edge that may join two existing places.
    fn longest_link(&self) -> f64 {
        LINK_REACH * self.place_spacing
    }

    /// The radius of a survey. A place farther away affects neither its frontier nor its edges.
    fn survey_radius(&self) -> f64 {
        (2.0 * self.place_spacing + CHECK_TOLERANCE).max(self.longest_link() + self.clearance())
    }
}
