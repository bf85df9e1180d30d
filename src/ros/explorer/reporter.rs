//! Reports the state of the run on `exploration_status` and `map_proof`, on `/diagnostics` and in
//! the log.

use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::{ExplorationStatus, MapProof};
use r2r::diagnostic_msgs::msg::DiagnosticArray;

use super::config::Config;
use super::diagnostics::{diagnose, is_silent};
use crate::explore::{Explorer, State, Status};
use crate::ros::diagnostics::DIAGNOSTICS_PERIOD;
use crate::ros::endpoints::{Headers, Outbox};
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::reports::status_message;
use crate::ros::topics::{
    DIAGNOSTICS, EXPLORATION_STATUS, EXPLORE, LATCHED, MAP_PROOF, MOVE_COMMAND, OBSERVATION,
    VOLATILE,
};

/// A changed status is published at least this soon, however long `publish_period` is.
const MAX_STATUS_PERIOD: Duration = Duration::from_secs(1);
/// The time between progress lines in the log grows with the node's age, up to this limit.
const MAX_PROGRESS_PERIOD: Duration = Duration::from_secs(30);

pub(super) struct Reporter {
    statuses: Outbox<ExplorationStatus>,
    proofs: Outbox<MapProof>,
    diagnostics: Outbox<DiagnosticArray>,
    headers: Headers,
    log: Log,
    node_name: String,
    /// What the explorer waits for when the robot has not answered, with the full topic names.
    awaited: String,
    /// What a paused explorer waits for, with the full names of the service and the action.
    awaited_in_pause: String,
    period: Duration,
    patience: Duration,
    published: Option<Status>,
    /// Whether the last proof that was published says that the map is complete.
    is_proven: bool,
    /// Why the robot stands, in its own words.
    cause: Option<String>,
    /// What the robot has left out of a run that has ended, in its own words.
    left_out: Option<String>,
    next_status: Duration,
    next_diagnostics: Duration,
    next_progress: Duration,
}

impl Reporter {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        let (answers, commands) = (node.resolve(OBSERVATION)?, node.resolve(MOVE_COMMAND)?);
        let (resume, action) = (node.resolve("~/resume")?, node.resolve(EXPLORE)?);
        Ok(Self {
            statuses: node.advertise(EXPLORATION_STATUS, LATCHED)?,
            proofs: node.advertise(MAP_PROOF, LATCHED)?,
            diagnostics: node.advertise(DIAGNOSTICS, VOLATILE)?,
            headers: node.headers(&config.frame_id),
            log: node.log.clone(),
            node_name: node.ros.fully_qualified_name()?,
            awaited: format!("an answer on {answers} to the command on {commands}"),
            awaited_in_pause: format!("a call to {resume} or a goal on {action}"),
            period: config.publish_period.min(MAX_STATUS_PERIOD),
            patience: config.patience,
            published: None,
            is_proven: false,
            cause: None,
            left_out: None,
            next_status: Duration::ZERO,
            next_diagnostics: Duration::ZERO,
            next_progress: Duration::ZERO,
        })
    }

    pub(super) fn next_report(&self) -> Duration {
        self.next_status
    }

    pub(super) fn note_cause(&mut self, cause: Option<&str>) {
        self.cause = cause.map(str::to_owned);
    }

    pub(super) fn note_left_out(&mut self, left_out: Option<&str>) {
        self.left_out = left_out.map(str::to_owned);
    }

    /// Reports a new state at once, and other changes when they are due. A final state is withheld
    /// until `may_end`. Returns whether a status was published.
    pub(super) fn update(&mut self, explorer: &Explorer, may_end: bool, now: Duration) -> bool {
        let state = explorer.state();
        if state.is_final() && !may_end {
            // The worker cannot wake the node when the final map is out, so the node polls.
            self.next_status = now + Duration::from_millis(10);
            return false;
        }
        if std::mem::replace(&mut self.is_proven, explorer.is_proven()) != self.is_proven {
            self.proofs.send(&MapProof {
                header: self.headers.now(),
                run_id: explorer.status().run_id,
                is_complete: self.is_proven,
            });
        }
        let is_new_state = self
            .published
            .as_ref()
            .is_none_or(|last| last.state != state);
        if !is_new_state && now < self.next_status {
            return false;
        }
        self.next_status = now + self.period;

        let link = explorer.link();
        let silent = self.is_robot_silent(explorer, now);
        let status = self.explain(explorer, silent);
        if is_new_state || self.next_diagnostics <= now {
            self.next_diagnostics = now + DIAGNOSTICS_PERIOD;
            self.diagnostics.send(&DiagnosticArray {
                header: self.headers.now(),
                status: vec![diagnose(&self.node_name, &status, &link, silent, now)],
            });
        }
        let has_news = self.published.as_ref() != Some(&status);
        if has_news {
            self.write_log(&status, is_new_state, now);
            self.statuses
                .send(&status_message(&status, self.headers.now()));
            self.published = Some(status);
        }
        has_news
    }

    /// The status as it would be published now.
    pub(super) fn message(&self, explorer: &Explorer, now: Duration) -> ExplorationStatus {
        let status = self.explain(explorer, self.is_robot_silent(explorer, now));
        status_message(&status, self.headers.now())
    }

    pub(super) fn is_robot_silent(&self, explorer: &Explorer, now: Duration) -> bool {
        explorer.pending().is_some() && is_silent(&explorer.link(), self.patience, now)
    }

    /// The explorer's status, with what only the node knows: the names of topics and services.
    fn explain(&self, explorer: &Explorer, silent: bool) -> Status {
        let mut status = explorer.status();
        if let Some(cause) = self.cause.as_ref().filter(|_| explorer.pending().is_some()) {
            add_to_detail(&mut status.detail, &format!("the robot reports: {cause}"));
        }
        if let Some(left_out) = &self.left_out {
            add_to_detail(&mut status.detail, left_out);
        }
        let awaited = &self.awaited;
        let addition = match status.state {
            _ if silent => format!(
                "the robot is silent at step {}; waiting for {awaited}",
                status.step
            ),
            State::Waiting if explorer.pending().is_some() => format!("waiting for {awaited}"),
            State::Waiting | State::Paused => {
                format!("waiting for {}", self.awaited_in_pause)
            }
            _ => return status,
        };
        add_to_detail(&mut status.detail, &addition);
        status
    }

    fn write_log(&mut self, status: &Status, is_new_state: bool, now: Duration) {
        let is_new_detail = self
            .published
            .as_ref()
            .is_none_or(|last| last.detail != status.detail);
        if !is_new_state && !is_new_detail && now < self.next_progress {
            return;
        }
        self.next_progress = now + (now / 4).min(MAX_PROGRESS_PERIOD);
        let Status {
            state,
            moves,
            visited,
            vertices,
            edges,
            detail,
            ..
        } = status;
        let mut line = format!(
            "{state}: {vertices} vertices, {edges} edges, {visited} visited, {moves} moves"
        );
        let has_news = !detail.is_empty() && (is_new_state || is_new_detail);
        if has_news {
            line += &format!(" ({detail})");
        }
        match state {
            State::Fault => self.log.error(line),
            State::LimitReached | State::OutsideClass | State::Unreachable => self.log.warn(line),
            _ if has_news && !is_new_state => self.log.warn(line),
            _ => self.log.info(line),
        }
    }
}

/// Appends to a status's detail. Its beginning stays, since the manual promises that.
pub(super) fn add_to_detail(detail: &mut String, addition: &str) {
    if !detail.is_empty() {
        *detail += "; ";
    }
    *detail += addition;
}
