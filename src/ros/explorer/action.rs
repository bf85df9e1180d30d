//! The `explore` action: a goal resumes the run, a cancellation pauses it, and the end of the run
//! ends the goal.

use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::ExplorationStatus;

use super::action_server::{ActionServer, ClientRequest};
use super::config::Config;
use super::goals::TerminalState;
use super::reporter::{Reporter, add_to_detail};
use super::worker::Delivery;
use crate::explore::{Explorer, Session, State};
use crate::protocol::Command;
use crate::ros::convert::clean_text;
use crate::ros::log::Log;
use crate::ros::node::Node;

/// Feedback is repeated this often, since DDS drops what is sent before it has discovered the client.
const FEEDBACK_PERIOD: Duration = Duration::from_secs(1);

pub(super) struct Action {
    server: ActionServer,
    log: Log,
    /// When feedback is due even if the status has not changed.
    feedback_due: Duration,
}

impl Action {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        Ok(Self {
            server: ActionServer::new(node, config.result_timeout)?,
            log: node.log.clone(),
            feedback_due: Duration::ZERO,
        })
    }

    /// Applies the clients' goals and cancellations to the run.
    pub(super) fn serve(&mut self, session: &mut Session, reporter: &Reporter, now: Duration) {
        while let Some(request) = self.server.next_request(now) {
            match request {
                ClientRequest::Cancel => {
                    self.log.info("the goal was cancelled");
                    session.pause();
                }
                ClientRequest::Start(goal) => {
                    // As in Nav2, a new goal preempts the old one, so a dead client blocks nobody.
                    if !session.explorer().state().is_final() {
                        let status = || reporter.message(session.explorer(), now);
                        self.end_early(|| with_reason("a newer goal took over", status()), now);
                    }
                    self.log.info("accepted a goal");
                    self.server.accept(goal, now);
                    self.feedback_due = now;
                    session.resume();
                }
            }
        }
    }

    /// Ends the active goals if the run has ended or a cancellation has taken effect. Otherwise
    /// publishes feedback if it is due or the status `has_news`.
    pub(super) fn update(
        &mut self,
        explorer: &Explorer,
        reporter: &Reporter,
        delivery: Option<&Delivery>,
        has_news: bool,
        now: Duration,
    ) {
        if !self.server.has_active_goal() {
            return;
        }
        let status = || match delivery.and_then(|delivery| delivery.save_failure.as_ref()) {
            Some(failure) => {
                let reason = clean_text(&failure.to_string());
                with_reason(&reason, reporter.message(explorer, now))
            }
            None => reporter.message(explorer, now),
        };
        // A client that cancels may drive the robot next, so its result waits for the move to end.
        let is_moving = || {
            let is_move = |command: Command| command.port.is_some();
            explorer.pending().is_some_and(is_move) && !reporter.is_robot_silent(explorer, now)
        };
        match explorer.state() {
            state if state.is_final() && delivery.is_none() => {}
            State::Complete => self.server.end_all(TerminalState::Succeeded, status, now),
            state if state.is_final() => self.server.end_all(TerminalState::Aborted, status, now),
            state if self.server.is_cancelling() && (state != State::Paused || !is_moving()) => {
                self.server.end_all(TerminalState::Cancelled, status, now);
            }
            _ if has_news || now >= self.feedback_due => {
                self.feedback_due = now + FEEDBACK_PERIOD;
                self.server.give_feedback(&status());
            }
            _ => {}
        }
    }

    pub(super) fn has_been_used(&self) -> bool {
        self.server.remembers_a_goal()
    }

    /// Ends the active goals, so that no client waits for a node that is gone.
    pub(super) fn close(&mut self, explorer: &Explorer, reporter: &Reporter, now: Duration) {
        let status = || with_reason("the explorer was stopped", reporter.message(explorer, now));
        self.end_early(status, now);
    }

    /// Ends the active goals as cancelled if a client has asked for that, and otherwise as aborted.
    fn end_early(&mut self, status: impl FnOnce() -> ExplorationStatus, now: Duration) {
        let ending = match self.server.is_cancelling() {
            true => TerminalState::Cancelled,
            false => TerminalState::Aborted,
        };
        self.server.end_all(ending, status, now);
    }
}

fn with_reason(reason: &str, mut status: ExplorationStatus) -> ExplorationStatus {
    add_to_detail(&mut status.detail, reason);
    status
}
