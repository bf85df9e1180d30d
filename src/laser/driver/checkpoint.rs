//! The job as it stood at an answer, which is where it goes on after the robot was lost or switched
//! off.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Driver;
use super::anchors::{AnchorChanges, Anchors};
use super::auditing::Auditing;
use super::headway::Effort;
use super::layer::Layer;
use crate::laser::barriers::{HazardChanges, Hazards, KeepOuts};
use crate::laser::mapper::{GraphChanges, Mapper, PoseGraph, Whereabouts};
use crate::laser::places::{PlaceChanges, Places};
use crate::laser::{ParameterError, Parameters};

/// It shares all scans with the driver, so it is quick to make.
#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    graph: PoseGraph,
    places: Places,
    anchors: Anchors,
    hazards: Hazards,
    keep_outs: Arc<KeepOuts>,
    notes: Notes,
}

/// All that is small enough to store anew each time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Notes {
    robot_radius: f64,
    /// The parameters that decide which floor is wanted: `margin`, `place_spacing`, `max_distance`.
    demands: [f64; 3],
    /// How many places had been made when the map last passed the audit.
    passed_with: usize,
    loops_guessed: usize,
    loops_refuted: usize,
    effort: Effort,
    /// Whether a search may since have led the robot off the map.
    #[serde(default)]
    has_wandered: bool,
}

/// What leads from one checkpoint to a later one.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Changes {
    graph: GraphChanges,
    places: PlaceChanges,
    anchors: AnchorChanges,
    hazards: Option<HazardChanges>,
    /// `None` if they are as before.
    keep_outs: Option<Arc<KeepOuts>>,
    notes: Notes,
}

fn demands_of(robot: &Parameters) -> [f64; 3] {
    [robot.margin, robot.place_spacing, robot.max_distance]
}

impl Checkpoint {
    /// The changes since `old`, or since the job began.
    pub(crate) fn changes_since(&self, old: Option<&Self>) -> Changes {
        let (no_graph, no_anchors, no_hazards) = Default::default();
        Changes {
            graph: (self.graph).changes_since(old.map_or(&no_graph, |old| &old.graph)),
            places: self.places.changes_since(old.map(|old| &old.places)),
            anchors: (self.anchors).changes_since(old.map_or(&no_anchors, |old| &old.anchors)),
            hazards: Some(
                self.hazards
                    .changes_since(old.map_or(&no_hazards, |old| &old.hazards)),
            ),
            keep_outs: Some(self.keep_outs.clone())
                .filter(|new| old.is_none_or(|old| !Arc::ptr_eq(&old.keep_outs, new))),
            notes: self.notes,
        }
    }

    /// The checkpoint to which `changes` lead from `old`, or `None` if they cannot follow it.
    pub(crate) fn after(old: Option<Self>, changes: Changes) -> Option<Self> {
        let (mut places, (mut graph, mut anchors, mut hazards, keep_outs)) = match old {
            Some(old) => (
                old.places,
                (old.graph, old.anchors, old.hazards, old.keep_outs),
            ),
            None => (Places::new(), Default::default()),
        };
        changes.hazards.map_or(Some(()), |it| hazards.apply(it))?;
        graph.apply(changes.graph)?;
        places.apply(changes.places)?;
        anchors.apply(changes.anchors)?;
        (places.are_whole() && anchors.fit(&places, &graph)).then_some(Self {
            graph,
            places,
            anchors,
            hazards,
            keep_outs: changes.keep_outs.unwrap_or(keep_outs),
            notes: changes.notes,
        })
    }

    /// The parameters of the job, as far as they are stored.
    pub(crate) fn parameters(&self) -> Parameters {
        let [margin, place_spacing, max_distance] = self.notes.demands;
        Parameters {
            robot_radius: self.notes.robot_radius,
            margin,
            place_spacing,
            max_distance,
            trusted_loop: f64::INFINITY,
            ..Parameters::default()
        }
    }
}

impl Driver {
    /// A driver that shows an explorer the `stored` job, with no robot.
    pub(crate) fn of_stored(stored: Arc<Checkpoint>) -> Result<Self, ParameterError> {
        let mut driver = Self::new(stored.parameters())?;
        driver.keep_job(Some(stored));
        driver.search = None;
        Ok(driver)
    }

    /// Makes the job outlast an explorer: each new one is shown all places so far, from the dock on.
    /// The job goes on from `stored`, if there is one, once the robot has found itself.
    pub(crate) fn keep_job(&mut self, stored: Option<Arc<Checkpoint>>) {
        self.recall.is_wanted = true;
        if let Some(stored) = stored {
            let notes = stored.notes;
            self.surveyor.guessed = notes.loops_guessed;
            self.surveyor.refuted = notes.loops_refuted;
            self.keep_outs = (stored.keep_outs.clone(), stored.keep_outs.outline());
            (self.effort, self.checkpoint) = (notes.effort, Some(stored));
            self.roll_back();
            self.recall.postponed = self.places.planned().collect();
            self.begin_search(None);
        }
    }

    /// The last checkpoint. There is none before the first answer.
    pub(crate) fn checkpoint(&self) -> Option<&Arc<Checkpoint>> {
        self.checkpoint.as_ref()
    }

    pub(super) fn make_checkpoint(&mut self) {
        let checkpoint = Checkpoint {
            graph: self.mapper.graph().clone(),
            places: self.places.clone(),
            anchors: self.anchors.clone(),
            hazards: self.layer.hazards.clone(),
            keep_outs: self.keep_outs().clone(),
            notes: Notes {
                robot_radius: self.robot.robot_radius,
                demands: demands_of(&self.robot),
                passed_with: self.auditing.passed_with,
                loops_guessed: self.surveyor.guessed,
                loops_refuted: self.surveyor.refuted,
                effort: self.effort,
                has_wandered: false,
            },
        };
        self.checkpoint = Some(checkpoint.into());
    }

    /// New keep-outs do not wait for the next answer.
    pub(super) fn store_keep_outs(&mut self) {
        if let Some(last) = self.checkpoint.as_mut().map(Arc::make_mut) {
            (last.keep_outs, last.notes.passed_with) = (self.keep_outs.0.clone(), 0);
        }
    }

    /// A job that goes on after a halt must not rest on an audit from before it.
    pub(super) fn revoke_stored_audit(&mut self) {
        let has_passed = |last: &&mut Arc<Checkpoint>| last.notes.passed_with != 0;
        if let Some(last) = self.checkpoint.as_mut().filter(has_passed) {
            Arc::make_mut(last).notes.passed_with = 0;
        }
    }

    pub(super) fn note_wandering(&mut self, has_wandered: bool) {
        let differs = |last: &&mut Arc<Checkpoint>| last.notes.has_wandered != has_wandered;
        if let Some(last) = self.checkpoint.as_mut().filter(differs) {
            Arc::make_mut(last).notes.has_wandered = has_wandered;
        }
    }

    pub(super) fn whereabouts(&self) -> Whereabouts {
        let has_wandered = (self.checkpoint.as_ref()).is_some_and(|last| last.notes.has_wandered);
        match (self.is_audit_passed(), has_wandered) {
            (true, _) => Whereabouts::OnMap,
            (false, false) => Whereabouts::InSightOfMap,
            (false, true) => Whereabouts::Anywhere,
        }
    }

    /// Drops all that was mapped since the last checkpoint, since it may lie in the wrong spot.
    pub(super) fn roll_back(&mut self) {
        let Some(checkpoint) = self.checkpoint.as_deref().cloned() else {
            return;
        };
        self.mapper = Mapper::of(checkpoint.graph);
        self.mapper.become_cautious(self.robot.trusted_loop);
        (self.places, self.anchors) = (checkpoint.places, checkpoint.anchors);
        (self.auditing, self.layer) = (Auditing::default(), Layer::default());
        self.layer.hazards = checkpoint.hazards;
        self.place_keep_outs();
        if checkpoint.notes.demands == demands_of(&self.robot) {
            self.auditing.passed_with = checkpoint.notes.passed_with;
        }
        self.keyframes.clear();
        self.vigils.clear();
    }
}
