//! Taking an explorer through the steps that a journal records.

use std::time::Duration;

use super::Explorer;
use crate::explore::exploration::{Conclusion, Ending, Setback};
use crate::explore::partial_map::{Barred, Port};
use crate::explore::{Settings, State};
use crate::protocol::{Command, Observation};

/// An explorer whose past is being restored.
///
/// The explorer plans each move again, which restores the state of its strategy, but the recorded
/// command always wins over the plan. So a release that orders its moves differently can resume the
/// run as well.
pub(crate) struct Replay {
    /// This explorer has no limits, since they must not stop the replay of moves already made.
    explorer: Explorer,
    /// The settings, limits included, that apply once the replay is finished.
    settings: Settings,
    /// Whether the move after the latest answer has yet to be planned.
    is_plan_due: bool,
    /// Set when the record departs from the plan, as on a trip home that these settings would not
    /// make. A new route at each such step would be thrown away, so none is sought until the map
    /// changes.
    has_strayed: bool,
}

impl Replay {
    pub(crate) fn new(settings: Settings, run_id: u64) -> Self {
        let unlimited = Settings {
            max_moves: 0,
            max_vertices: 0,
            ..settings.clone()
        };
        Self {
            explorer: Explorer::new(unlimited, run_id),
            settings,
            is_plan_due: false,
            has_strayed: false,
        }
    }

    /// What the observations so far have established.
    pub(crate) fn conclusion(&self) -> Option<&Conclusion> {
        self.explorer.exploration.conclusion()
    }

    pub(crate) fn is_proven(&self) -> bool {
        self.explorer.exploration.is_proven()
    }

    /// Makes `command` the pending one. False if it cannot be the next command of this run.
    pub(crate) fn command(&mut self, command: Command) -> bool {
        let explorer = &mut self.explorer;
        let next = (explorer.requester.run_id(), explorer.requester.next_step());
        let port = command.port.map(Port);
        let fits = explorer.pending().is_none()
            && explorer.state() != State::Fault
            && (command.run_id, command.step) == next
            && port.map_or(command.look, |port| explorer.exploration.offers(port));
        if fits {
            if std::mem::take(&mut self.is_plan_due) && !self.has_strayed {
                explorer.plan(Duration::ZERO);
            }
            self.has_strayed = explorer.planned.take().map(|planned| planned.port) != Some(port);
            explorer.ending = None;
            explorer.requester.issue(command.port, command.look);
        }
        fits
    }

    pub(crate) fn bar(&mut self, barred: Barred) {
        self.explorer.bar(barred);
    }

    /// Takes in `observation`. False if it does not answer the pending command.
    pub(crate) fn answer(&mut self, observation: &Observation) -> bool {
        let explorer = &mut self.explorer;
        let Some(command) = explorer.requester.accept(observation, Duration::ZERO) else {
            return false;
        };
        match explorer.exploration.absorb(command, observation) {
            Ok(has_changed) => {
                self.is_plan_due = true;
                self.has_strayed &= !has_changed;
            }
            Err(setback) => explorer.give_up(&setback),
        }
        true
    }

    /// Takes in a recorded end, and returns the end that it amounts to. A fault stays in force, and
    /// so does a trip home that was given up. After other ends the run may go on, since doors may
    /// have opened and limits may have been raised.
    pub(crate) fn end(&mut self, recorded: Ending) -> Ending {
        let explorer = &mut self.explorer;
        let ending = match Setback::from_recorded_lost_robot(&recorded) {
            Some(setback) => explorer.exploration.ending_after(&setback),
            None => recorded,
        };
        let is_pending = explorer.pending().is_some();
        match ending.state {
            State::Fault => explorer.end(ending.clone()),
            State::Complete if is_pending || ending.is_of_failed_trip_home() => {
                explorer.end(ending.clone())
            }
            State::Unreachable if !is_pending && explorer.state() != State::Fault => {
                explorer.exploration.forget_doors();
                (explorer.ending, explorer.planned) = (None, None);
                (self.is_plan_due, self.has_strayed) = (true, false);
            }
            _ => {}
        }
        ending
    }

    /// The explorer, ready to go on under its limits.
    pub(crate) fn finish(self) -> Explorer {
        let mut explorer = self.explorer;
        explorer.settings = self.settings;
        if explorer.ending.is_none() {
            if self.is_plan_due {
                explorer.plan(Duration::ZERO);
            } else if explorer.pending().is_some() {
                explorer.exploration.restore_trip_home(&explorer.settings);
            }
        }
        explorer
    }
}
