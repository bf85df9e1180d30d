//! The explorer's state machine. It wraps an `Exploration`, and numbers, resends and times its
//! commands.

mod replay;

use std::time::Duration;

pub(super) use self::replay::Replay;
use super::exploration::{Ending, Exploration, Plan, Setback};
use super::partial_map::{Barred, Port};
use super::{Map, Settings, State, Status};
use crate::protocol::{Command, LinkStats, Observation, PortsAhead, Requester};

/// How the detail begins while the robot drives home with a proven map. The manual promises it.
const MAP_IS_COMPLETE: &str = "the map is complete";
const AT_A_DOOR: &str = "waiting for a closed edge to open";
/// The robot is told at most this many of the ports ahead.
const PORTS_AHEAD: usize = 8;

/// Explores and maps. It does no I/O and reads no clock.
///
/// Send what [`poll_command`](Self::poll_command) returns, hand every answer to
/// [`handle_observation`](Self::handle_observation), and poll again after each answer and at
/// [`poll_timeout`](Self::poll_timeout). `now` is the time since any fixed origin. The
/// [crate documentation](crate) has an example.
#[derive(Debug)]
pub struct Explorer {
    settings: Settings,
    exploration: Exploration,
    requester: Requester,
    /// The next move, until it becomes the pending command.
    planned: Option<PlannedMove>,
    paused: bool,
    ending: Option<Ending>,
}

#[derive(Clone, Copy, Debug)]
struct PlannedMove {
    port: Option<Port>,
    look: bool,
    /// The start and the length of the wait before another attempt at a closed door.
    wait: Option<(Duration, Duration)>,
}

impl Explorer {
    /// Starts a run. `run_id` should be random, since a robot refuses one that it has seen before.
    ///
    /// With settings that fail [`Settings::validate`], the run is in [`State::Fault`] at once.
    pub fn new(settings: Settings, run_id: u64) -> Self {
        let mut explorer = Self {
            exploration: Exploration::new(&settings),
            requester: Requester::new(run_id, settings.resend_period),
            planned: None,
            paused: !settings.autostart,
            ending: None,
            settings,
        };
        match explorer.settings.validate() {
            Ok(()) => explorer.plan(Duration::ZERO),
            Err(error) => explorer.abort(&error.to_string()),
        }
        explorer
    }

    /// Takes in the answer to the pending command, and ignores every other observation.
    ///
    /// An answer that is malformed or contradicts the map ends the run in [`State::Fault`]. On the
    /// way home with a complete map, only a contradiction does: see [`abort`](Self::abort).
    pub fn handle_observation(&mut self, observation: &Observation, now: Duration) {
        self.take_in(observation, now);
    }

    /// The command to send now: a new one, or the pending one when its resend is due.
    pub fn poll_command(&mut self, now: Duration) -> Option<Command> {
        let is_due = |planned: &mut PlannedMove| {
            planned
                .wait
                .is_none_or(|(since, length)| now < since || now - since >= length)
        };
        if !self.paused
            && let Some(planned) = self.planned.take_if(is_due)
        {
            self.requester
                .issue(planned.port.map(|port| port.0), planned.look);
        }
        self.requester.poll(now)
    }

    /// When to poll again if no observation arrives first.
    pub fn poll_timeout(&self) -> Option<Duration> {
        let wait = self
            .planned
            .filter(|_| !self.paused)
            .and_then(|planned| planned.wait);
        wait.map(|(since, length)| since.saturating_add(length))
            .or(self.requester.resend_time())
    }

    /// The command that waits for its answer.
    pub fn pending(&self) -> Option<Command> {
        self.requester.pending()
    }

    /// What is to follow the pending command. In a pause, nothing is.
    pub(crate) fn ports_ahead(&self) -> Option<PortsAhead> {
        let command = self.pending()?;
        let most = PORTS_AHEAD * usize::from(command.port.is_some() && !self.paused);
        let ports = self.exploration.ports_ahead(most, &self.settings);
        Some(PortsAhead {
            run_id: command.run_id,
            step: command.step,
            ports: ports.into_iter().map(|port| port.0).collect(),
        })
    }

    /// Leaves the places with these labels for later, where there is a choice. Each call replaces
    /// the last. This changes only the order of the visits.
    pub(crate) fn postpone(&mut self, labels: Vec<String>) {
        self.exploration.postpone(labels);
    }

    /// Takes the robot's word on what is `barred`, from the next answer on. Each call replaces the
    /// last. Returns whether it differs.
    pub(crate) fn bar(&mut self, barred: Barred) -> bool {
        std::mem::replace(&mut self.exploration.barred, barred) != self.exploration.barred
    }

    /// Lets the pending command finish and sends no new one. False if the run has ended.
    pub fn pause(&mut self) -> bool {
        self.paused = true;
        self.ending.is_none()
    }

    /// Continues a paused run, or starts one without `autostart`. False if the run has ended.
    pub fn resume(&mut self) -> bool {
        self.paused = false;
        self.ending.is_none()
    }

    /// Ends the run in [`State::Fault`], unless it has ended already.
    ///
    /// If the map is complete and only the trip home is left, the run ends in [`State::Complete`],
    /// and its detail says why the robot is not home.
    pub fn abort(&mut self, reason: &str) {
        self.give_up(&Setback::Breakdown(reason.into()));
    }

    /// Ends the run in [`State::Fault`] even on the trip home, unless it has ended already. It is for
    /// a robot that has found a reason to doubt the map.
    pub fn refute(&mut self, reason: &str) {
        self.give_up(&Setback::Contradiction(reason.into()));
    }

    /// Where the run stands.
    pub fn state(&self) -> State {
        match &self.ending {
            Some(ending) => ending.state,
            None if self.paused => State::Paused,
            None if self.exploration.is_returning() => State::Returning,
            None if self.exploration.with_counters(Status::default()).vertices == 0 => {
                State::Waiting
            }
            None => State::Exploring,
        }
    }

    /// The state with its reason, and the counters.
    pub fn status(&self) -> Status {
        let is_proven = self.exploration.is_proven();
        let is_at_door = self.planned.is_some_and(|planned| planned.wait.is_some());
        let detail = match (&self.ending, is_proven, is_at_door) {
            (Some(ending), ..) => ending.detail.clone(),
            (None, true, true) => format!("{MAP_IS_COMPLETE}; {AT_A_DOOR}"),
            (None, true, false) => MAP_IS_COMPLETE.into(),
            (None, false, true) => AT_A_DOOR.into(),
            (None, false, false) => self.exploration.advice().unwrap_or_default().into(),
        };
        self.exploration.with_counters(Status {
            run_id: self.requester.run_id(),
            step: self.requester.next_step().saturating_sub(1),
            state: self.state(),
            detail,
            ..Status::default()
        })
    }

    /// A snapshot of the map so far. It takes time in proportion to the map's size.
    pub fn map(&self) -> Map {
        self.exploration.map(self.status())
    }

    /// How the link to the robot is doing.
    pub fn link(&self) -> LinkStats {
        self.requester.stats()
    }

    /// Whether the map is proved complete. That can be so while the robot still drives home.
    #[cfg(feature = "ros")]
    pub(crate) fn is_proven(&self) -> bool {
        let ending = self.ending.as_ref();
        ending.map_or(self.exploration.is_proven(), |ending| {
            ending.state == State::Complete
        })
    }

    /// The map to save now. A proven map is marked complete even while the robot drives home.
    pub(crate) fn map_to_save(&self) -> Map {
        let mut status = self.status();
        if self.ending.is_none()
            && let Some(ending) = self.exploration.ending_away_from_home()
        {
            (status.state, status.detail) = (ending.state, ending.detail);
        }
        self.exploration.map(status)
    }

    /// Like `handle_observation`, and tells whether the observation has become part of the run.
    pub(super) fn take_in(&mut self, observation: &Observation, now: Duration) -> bool {
        let Some(command) = self.requester.accept(observation, now) else {
            return false;
        };
        let outcome = self.exploration.absorb(command, observation);
        match &outcome {
            Ok(_) => self.plan(now),
            Err(setback) => self.give_up(setback),
        }
        outcome.is_ok()
    }

    /// Takes up a run that has stopped at closed doors, as if they had never been tried.
    pub(super) fn try_doors_again(&mut self) {
        if self.pending().is_none() && self.state() != State::Fault {
            self.ending = None;
            self.exploration.forget_doors();
            self.plan(Duration::ZERO);
        }
    }

    pub(super) fn awaits(&self, observation: &Observation) -> bool {
        self.requester.is_answered_by(observation)
    }

    fn give_up(&mut self, setback: &Setback) {
        if self.ending.is_none() {
            self.end(self.exploration.ending_after(setback));
        }
    }

    pub(super) fn end(&mut self, ending: Ending) {
        self.requester.withdraw();
        self.planned = None;
        self.ending = Some(ending);
    }

    fn plan(&mut self, now: Duration) {
        match self.exploration.plan(&self.settings) {
            Plan::Move {
                port,
                look,
                refusals,
            } => {
                let wait = (refusals > 0)
                    .then(|| (now, self.settings.resend_period.saturating_mul(refusals)));
                self.planned = Some(PlannedMove { port, look, wait });
            }
            Plan::End(ending) => self.end(ending),
        }
    }
}
