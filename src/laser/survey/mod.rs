//! What the driver works out while the robot stands on a place.

mod bends;
mod copies;
mod errands;
mod laying;
mod linking;
mod loops;
mod nearby;
mod needs;
mod patch;

use self::nearby::Nearby;
use self::needs::Needs;
use self::patch::Patch;
use super::Parameters;
use super::places::{Places, Survey};
use crate::plane::Vector;

pub(super) use copies::fit_to_model;
#[cfg(test)]
pub(crate) use loops::{Verdict as LoopVerdict, judge as judge_loop};

/// Floor may lie this far beyond the cover of a place without needing another.
const SLACK: f64 = 0.6;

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
    pub(super) fn arrive(&mut self, places: &mut Places, is_docked: bool) {
        self.merge_short_loops(places);
        if !self.follow_copy(places, is_docked) && places.needs_survey(places.here) {
            self.survey(places);
        }
        errands::keep_explorer_going(places);
    }

    /// Links this place to those around it, and lays new ones until all floor near it is seen to.
    fn survey(&mut self, places: &mut Places) {
        let mut nearby = Nearby::of(places, &self.parameters);
        let mut trusted = self.guess_loop(places, &mut nearby);
        if trusted.is_some() && self.merge_short_loops(places) {
            (nearby, trusted) = (Nearby::of(places, &self.parameters), None);
        }
        let patch = Patch::fuse(places, &nearby, &self.parameters);
        let needs = Needs::of(places, &nearby, &patch, &self.parameters);
        linking::take_over_promises(places, &mut nearby, &patch, &needs);
        linking::add_shortcuts(places, &nearby, &patch, &self.parameters);
        laying::lay_promises(places, &mut nearby, &patch, needs, &self.parameters);
        bends::lay_bends(places, &mut nearby, &patch, &self.parameters);
        let here = places.here;
        places[here].duties = Vec::new();
        places[here].survey = trusted.map_or(Survey::Done, Survey::Trusting);
    }
}

impl Parameters {
    /// The longest edge between two places that were laid apart from each other.
    fn longest_link(&self) -> f64 {
        2.3 * self.place_spacing
    }

    /// Places farther apart than this share no floor that either must see to.
    fn survey_radius(&self) -> f64 {
        2.0 * (self.place_spacing + SLACK)
    }
}
