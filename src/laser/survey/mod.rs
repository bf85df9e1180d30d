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
use self::needs::{Leniency, Needs};
use self::patch::Patch;
use super::Parameters;
use super::places::{Places, Survey};
use crate::plane::Vector;

pub(super) use copies::fit_to_model;
#[cfg(test)]
pub(crate) use loops::{Verdict as LoopVerdict, judge as judge_loop};

/// Floor may lie this far beyond the cover of a place without needing another.
const SLACK: f64 = 0.9;
const SURVEY: Leniency = Leniency {
    slack: SLACK,
    extra_margin: 0.0,
};

#[derive(Debug)]
pub(super) struct Surveyor {
    pub(super) parameters: Parameters,
    /// A simulated fault: the next long loop that fits when shifted by this, in the dock's frame,
    /// is guessed so.
    pub(super) misjudgement: Option<Vector>,
    /// The long loops that were guessed, and those of them that were found wrong.
    pub(super) guessed: usize,
    pub(super) refuted: usize,
    /// If the last place was a copy, how far its original is from the dock.
    left_to_dock: Option<f64>,
}

impl Surveyor {
    pub(super) fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            misjudgement: None,
            guessed: 0,
            refuted: 0,
            left_to_dock: None,
        }
    }

    /// Brings the graph up to date at an arrival. `is_docked` is what the dock sensor says.
    pub(super) fn arrive(&mut self, places: &mut Places, is_docked: bool) {
        self.merge_short_loops(places);
        if self.follow_copy(places, is_docked) {
            return;
        }
        // A place whose guess has been proved can now be linked to the places beyond it.
        let is_due = match places[places.here].survey {
            Survey::Due => true,
            Survey::Trusting(_) => !places.needs_survey(places.here),
            Survey::Done | Survey::Audited => false,
        };
        if is_due {
            self.survey(places);
        }
    }

    /// Links this place to those around it, and lays new ones until all floor near it is seen to.
    fn survey(&mut self, places: &mut Places) {
        let mut nearby = Nearby::of(places, &self.parameters);
        let mut trusted = self.guess_loop(places, &mut nearby);
        if trusted.is_some() && self.merge_short_loops(places) {
            (nearby, trusted) = (Nearby::of(places, &self.parameters), None);
        }
        let patch = Patch::fuse(places, &nearby, &self.parameters);
        let needs = Needs::of(places, &nearby, &patch, &self.parameters, SURVEY);
        if std::env::var("T").is_ok() { eprintln!("survey {} at {:.1?} rim {} trusted {:?} strangers {}", places.here, crate::plane::origin(&places[places.here].reckoned), needs.rim(&patch, &places[places.here].duties).len(), trusted, nearby.strangers.len()); } // DBG
        linking::add_shortcuts(places, &nearby, &patch, &self.parameters);
        laying::lay_promises(places, &mut nearby, &patch, &needs, &self.parameters);
        bends::lay_bends(places, &mut nearby, &patch, &self.parameters);
        let here = places.here;
        places[here].duties = Vec::new();
        places[here].survey = trusted.map_or(Survey::Done, Survey::Trusting);
    }
}

impl Parameters {
    /// The longest edge between two places that were laid apart from each other.
    fn longest_link(&self) -> f64 {
        knob("LL", 2.5) * self.place_spacing
    }

    /// Places farther apart than this share no floor that either must see to.
    fn survey_radius(&self) -> f64 {
        (2.0 * self.place_spacing + 1.5 * SLACK).max(self.longest_link()+0.4)
    }
}

pub(crate) fn knob(name: &str, default: f64) -> f64 { static K: std::sync::OnceLock<Vec<(String,f64)>> = std::sync::OnceLock::new(); K.get_or_init(|| std::env::vars().filter_map(|(k,v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?))).collect()).iter().find(|k| k.0==name).map_or(default,|k|k.1) } // DBG
