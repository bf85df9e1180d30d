//! Answering from memory, so that the explorer may walk over visited places while the robot does
//! not.
//!
//! A new explorer learns the whole job in this way, from the dock on. The robot is sent for only
//! when a move needs its laser.

use rustc_hash::FxHashSet;

use super::{Driver, answer};
use crate::laser::places::{DOCK, PlaceId, SurveyState, name_of};
use crate::protocol::{Command, Outcome};

#[derive(Debug, Default)]
pub(super) struct Recall {
    /// Whether a new explorer begins on the dock, and not on the robot's place.
    pub(super) is_wanted: bool,
    /// The place on which the explorer takes the robot to be, and the port by which it came there.
    pub(super) place: PlaceId,
    entry_port: Option<u32>,
    /// Whether it was told of that place from memory.
    pub(super) was_from_memory: bool,
    /// The goal of the open command, if the robot has had to leave it before its survey was done.
    pub(super) unsurveyed: Option<PlaceId>,
    /// The visited places on which this explorer has yet to stand.
    unshown: FxHashSet<PlaceId>,
    /// The planned places that it had better leave for later.
    pub(super) postponed: Vec<PlaceId>,
}

impl Recall {
    /// Whether a new explorer is still learning the job.
    pub(super) fn is_under_way(&self) -> bool {
        !self.unshown.is_empty()
    }
}

impl Driver {
    pub(super) fn begin_run(&mut self, command: Command) {
        self.mapper.become_cautious(self.robot.trusted_loop);
        (self.recall.place, self.recall.entry_port) = (self.places.here, None);
        if self.recall.is_wanted {
            self.places.drop_errand();
            (self.recall.place, self.recall.unshown) = (DOCK, self.places.visited().collect());
            self.recall.postponed = self.places.planned().collect();
        }
        self.take_up(command);
    }

    /// Answers `command` from memory if it can, and else leaves it to the robot.
    pub(super) fn take_up(&mut self, command: Command) {
        self.command = Some(command);
        let Some(goal) = self.goal_of(&command) else {
            return self.answer(Outcome::Blocked, None);
        };
        let is_recalling = self.recall.is_under_way();
        let link = (command.port).and_then(|port| self.places.link_at(self.recall.place, port));
        let is_barred = link.is_some_and(|link| !self.places.is_open(&link));
        // In memory, the explorer may cross any edge to a visited place.
        let is_in_memory = is_recalling || self.is_explorer_cut_off();
        let is_look_again = command.port.is_none() && self.recall.was_from_memory;
        if is_barred && !(is_in_memory && self.places.is_visited(goal)) {
            self.answer(Outcome::Blocked, None);
        } else if is_recalling && !self.places.is_visited(goal) {
            // A merge could hide from the explorer the edges of a place that it was never shown.
            self.answer(Outcome::Blocked, None);
        } else if (is_recalling || is_look_again || self.is_apart()) && !self.needs_robot_on(goal) {
            if is_recalling && self.has_shown_all_but(goal) && !self.steer_to_nearest_work() {
                return;
            }
            self.answer(Outcome::Ok, Some(goal));
            self.recall.was_from_memory = true;
        }
    }

    /// The place to which `command` leads, unless it names a port that is not there.
    pub(super) fn goal_of(&self, command: &Command) -> Option<PlaceId> {
        match command.port {
            Some(port) => Some(self.places.link_at(self.recall.place, port)?.to),
            None => Some(self.recall.place),
        }
    }

    /// Whether the robot is not where the explorer takes it to be.
    pub(super) fn is_apart(&self) -> bool {
        self.search.is_some() || self.places.here != self.recall.place
    }

    /// The place on which the robot stands with no task, if the explorer takes it to be there.
    pub(crate) fn told_place(&self) -> Option<PlaceId> {
        (!self.is_apart() && (self.task.is_none() || self.is_rolling())).then_some(self.places.here)
    }

    /// The names of the places that the explorer should visit only if no other is left. A new one
    /// that is not told of them takes longer to learn the job, and sends the robot farther.
    pub(crate) fn postponed(&self) -> Vec<String> {
        self.recall.postponed.iter().copied().map(name_of).collect()
    }

    fn has_shown_all_but(&self, place: PlaceId) -> bool {
        self.recall.unshown.iter().all(|&id| id == place)
    }

    /// Has the explorer go on with the planned place that is nearest to the robot. Returns false if
    /// that must wait until the robot has found itself.
    fn steer_to_nearest_work(&mut self) -> bool {
        if self.search.is_some() {
            return self.recall.postponed.is_empty();
        }
        let routes = self.places.open_routes(self.places.here, f64::INFINITY).all;
        let nearest = routes.iter().find(|it| !self.places.is_visited(it.id));
        (self.recall.postponed).retain(|&id| nearest.is_none_or(|it| it.id != id));
        true
    }

    fn needs_robot_on(&self, goal: PlaceId) -> bool {
        let places = &self.places;
        let may_end_run = !places.has_unvisited() && self.has_shown_all_but(goal);
        let has_failed = |id: PlaceId| places[id].survey == SurveyState::Failed;
        let goes_home = goal == DOCK && places.here != DOCK;
        !places.is_visited(goal)
            || self.recall.unsurveyed == Some(goal)
            || places.is_on_errand()
            || (may_end_run && (goes_home || self.is_audit_due() || places.ids().any(has_failed)))
    }

    /// Answers the open command. The explorer is then on the place `reached`, or else stays.
    pub(super) fn answer(&mut self, outcome: Outcome, reached: Option<PlaceId>) {
        let Some(command) = self.command.take() else {
            return;
        };
        let recall = &mut self.recall;
        if let Some(place) = reached {
            let port = command.port.filter(|_| outcome == Outcome::Ok);
            (recall.place, recall.entry_port) = (place, port.or(recall.entry_port));
            recall.unshown.remove(&place);
        }
        let answer = answer::describe(
            &self.places,
            recall.place,
            &command,
            outcome,
            recall.entry_port,
        );
        self.outbox.push_back(answer.clone());
        self.last_answer = Some(answer);
    }
}
