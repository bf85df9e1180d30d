//! What the driver works out while the robot stands on a place.

mod bends;
mod copies;
mod errands;
mod laying;
mod linking;
mod loops;
mod needs;
mod patch;
mod recognition;
mod vicinity;

use self::needs::{Leniency, Needs};
use self::patch::Patch;
use self::vicinity::Vicinity;
use super::places::{Places, Survey};
use super::{Halt, Parameters};
use crate::plane::Vector;

/// Floor may lie this far beyond the cover of a place without needing another.
const SLACK: f64 = 0.9;
const SURVEY: Leniency = Leniency {
    slack: SLACK,
    extra_margin: 0.0,
    // No other place would show it.
    spares_invisible: true,
};

/// The steps of the work at an arrival.
#[derive(Debug)]
pub(super) enum Step {
    TestGuesses,
    FindLoop(Vicinity),
    /// With what the survey will be worth.
    Lay(Vicinity, Survey),
    Audit,
}

#[derive(Debug)]
pub(super) struct Surveyor {
    pub(super) parameters: Parameters,
    /// A simulated fault: the next long loop that fits when shifted by this, in the dock's frame,
    /// is guessed so.
    pub(super) misjudgement: Option<Vector>,
    /// The long loops that were guessed, and those of them that were found wrong.
    pub(super) guessed: usize,
    pub(super) refuted: usize,
}

impl Surveyor {
    pub(super) fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            misjudgement: None,
            guessed: 0,
            refuted: 0,
        }
    }

    /// Brings the graph up to date at an arrival. `is_docked` is what the dock sensor says.
    ///
    /// The work is split into steps, one for each scan, so that no scan has to wait long. This
    /// does `step`, and returns the next unless the explorer may have its answer.
    pub(super) fn work(
        &mut self,
        step: Step,
        places: &mut Places,
        is_docked: bool,
    ) -> Result<Option<Step>, Halt> {
        let parameters = self.parameters;
        let parameters = &parameters;
        Ok(Some(match step {
            Step::TestGuesses => {
                self.merge_short_loops(places);
                match !self.follow_copy(places, is_docked) && places.is_due_for_survey() {
                    true => Step::FindLoop(Vicinity::of(places, parameters)),
                    false => return self.work(Step::Audit, places, is_docked),
                }
            }
            Step::FindLoop(mut nearby) => match self.guess_loop(places, &mut nearby) {
                Some(_) if self.merge_short_loops(places) => {
                    Step::Lay(Vicinity::of(places, parameters), Survey::Done)
                }
                copy => Step::Lay(nearby, copy.map_or(Survey::Done, Survey::Trusting)),
            },
            Step::Lay(mut nearby, standing) => {
                let patch = Patch::fuse(places, &nearby, parameters);
                let needs = Needs::of(places, &nearby, &patch, parameters, SURVEY);
                linking::add_shortcuts(places, &nearby, &patch, parameters);
                laying::lay_promises(places, &mut nearby, &patch, &needs, parameters);
                bends::lay_bends(places, &mut nearby, &patch, parameters);
                let here = places.here;
                (places[here].survey, places[here].duties) = (standing, Vec::new());
                Step::Audit
            }
            Step::Audit if self.close_books(places)? => return Ok(None),
            Step::Audit => Step::Audit,
        }))
    }
}

impl Parameters {
    /// The longest edge between two places that were laid apart from each other.
    fn longest_link(&self) -> f64 {
        2.5 * self.place_spacing
    }

    /// Places farther apart than this share no floor that either must see to.
    fn survey_radius(&self) -> f64 {
        (2.0 * self.place_spacing + 1.5 * SLACK).max(self.longest_link() + self.clearance())
    }
}
