//! The `explorer` node: carries messages between ROS and a [`Session`].
//!
//! [`Run`] sends the session's commands and feeds it the robot's answers. Around that exchange:
//!
//! - `services` and `action` let an operator pause and resume the run. `action_server` and `goals`
//!   implement the action protocol for `action`.
//! - `ahead` tells the robot of the next ports, and `barring` pairs each answer with what it has ruled out.
//! - `snapshots` copies the map now and then, applies the robot's `positions`, and hands the copy
//!   to the `worker` thread, which publishes and saves it.
//! - `reporter` publishes the status and the `diagnostics`, and writes the log. `causes` adds what
//!   the robot says of a halt or a standstill.
//!
//! A run ends in a fixed order: the worker saves and publishes the final map, and only then do the
//! final status and the action's result go out.

mod action;
mod action_server;
mod ahead;
mod barring;
mod causes;
mod config;
mod diagnostics;
mod goals;
mod positions;
mod reporter;
mod services;
mod snapshots;
mod worker;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use r2r::binocular_explorer::msg;

use self::action::Action;
use self::ahead::Ahead;
use self::barring::Barring;
use self::causes::Causes;
pub(super) use self::config::Config;
use self::reporter::Reporter;
use self::services::Services;
use self::snapshots::Snapshots;
use super::answers::Answers;
use super::convert::{command_message, observation_from};
use super::endpoints::{Headers, Inbox, Outbox};
use super::node::Node;
use super::program::Program;
use super::topics::{LATCHED, LATEST_ONLY, MOVE_COMMAND, POSTPONED_PLACES};
use crate::explore::{Session, State};
use crate::protocol::Outcome;
use crate::view;

/// After a signal, an action client has this long to request its result and to receive it.
const LAST_RESULT_TIME: Duration = Duration::from_millis(500);

/// Runs the `explorer` executable.
pub fn explorer_main() -> ExitCode {
    let program = Program {
        name: "explorer",
        about: "Drives a robot until it has an exact map.",
        read: Config::read,
        run,
    };
    program.main()
}

fn run(node: &mut Node, config: Config) -> Result<bool> {
    config.settings.validate()?;
    for output in &config.outputs {
        view::check_writable(output).context("parameter `output`")?;
    }
    let mut run = Run::new(node, &config)?;
    // With `exit_when_done`, the time by which subscribers should have the last messages.
    let mut exit_at = None;
    while !node.is_stopping() && exit_at.is_none_or(|at| node.now() < at) {
        run.spin_once(node)?;
        if config.exit_when_done && exit_at.is_none() {
            exit_at = run.delivery_time().map(|wait| node.now() + wait);
        }
    }
    let complete = run.session.explorer().state() == State::Complete;
    let saved = run.close(node);
    Ok(saved && (complete || node.is_stopping()))
}

/// The session and all its connections to ROS.
struct Run {
    session: Session,
    commands: Outbox<msg::MoveCommand>,
    ahead: Ahead,
    answers: Answers,
    postponed: Inbox<msg::PostponedPlaces>,
    barring: Barring,
    causes: Causes,
    services: Services,
    action: Action,
    snapshots: Snapshots,
    reporter: Reporter,
    headers: Headers,
    /// Sending this step again means that its answer is overdue.
    last_sent_step: Option<u64>,
}

impl Run {
    fn new(node: &mut Node, config: &Config) -> Result<Self> {
        let journal = config.journal.as_deref();
        let session = Session::open(config.settings.clone(), journal, rand::random())?;
        let status = session.explorer().status();
        let verb = if session.resumed() {
            "resuming"
        } else {
            "starting"
        };
        node.log.info(format_args!(
            "{verb} run {} at step {} with strategy {}",
            status.run_id, status.step, config.settings.strategy
        ));
        let commands = node.advertise(MOVE_COMMAND, LATEST_ONLY)?;
        Ok(Self {
            snapshots: Snapshots::new(node, config, session.resumed())?,
            session,
            commands,
            ahead: Ahead::new(node)?,
            answers: Answers::new(node)?,
            postponed: node.subscribe(POSTPONED_PLACES, LATCHED)?,
            barring: Barring::new(node)?,
            causes: Causes::new(node)?,
            services: Services::new(node)?,
            action: Action::new(node, config)?,
            reporter: Reporter::new(node, config)?,
            headers: node.headers(&config.frame_id),
            last_sent_step: None,
        })
    }

    /// Sends what is due, then waits for messages and handles them. The command goes out first, so
    /// that all other work is done while the robot drives.
    fn spin_once(&mut self, node: &mut Node) -> Result<()> {
        let command = self.session.poll_command(node.now());
        if let Some(command) = command {
            self.commands
                .send(&command_message(&command, self.headers.now()));
            node.log.command(&command);
            if self.last_sent_step.replace(command.step) == Some(command.step) {
                self.answers.note_silence(node)?;
            }
        }
        (self.ahead).tell(self.session.explorer(), command.is_some(), &self.headers);
        self.publish(node.now());

        let resend = self.session.explorer().poll_timeout();
        let report = self.reporter.next_report();
        node.spin_until(Some(resend.map_or(report, |resend| resend.min(report))));
        // Requests go first, so that a pause which arrives with an answer stops the next command.
        self.action
            .serve(&mut self.session, &self.reporter, node.now());
        self.services.serve(&mut self.session, &self.snapshots);
        self.causes.receive(node.now());
        if let Some(message) = self.postponed.by_ref().last() {
            self.session.postpone(message.labels);
        }
        while let Some(message) = self.answers.next() {
            self.handle_answer(message, node);
            self.take_in_answer(node.now());
        }
        self.take_in_answer(node.now());
        match self.causes.release(node.now()) {
            Some((lost, Some(halt))) => {
                let reason = format!("step {}: {}", lost.step, halt.detail);
                match halt.doubts_map {
                    true => self.session.refute(&reason),
                    false => self.session.abort(&reason),
                }
            }
            Some((lost, None)) => self.session.handle_observation(&lost, node.now()),
            None => self.reporter.note_cause(self.causes.lasting(node.now())),
        }
        Ok(())
    }

    fn publish(&mut self, now: Duration) {
        let explorer = self.session.explorer();
        self.snapshots.update(explorer, now);
        if explorer.state().is_final() && self.snapshots.delivery().is_none() {
            self.reporter
                .note_left_out(self.snapshots.left_out(explorer));
        }
        // Whoever sees a final status must find the final map, on its topic and in its file.
        let delivery = self.snapshots.delivery();
        let has_news = self.reporter.update(explorer, delivery.is_some(), now);
        self.action
            .update(explorer, &self.reporter, delivery, has_news, now);
    }

    fn handle_answer(&mut self, message: msg::Observation, node: &Node) {
        let (run_id, step) = (message.run_id, message.step);
        let pending = self.session.explorer().pending();
        if pending.is_none_or(|pending| (pending.run_id, pending.step) != (run_id, step)) {
            return;
        }
        match observation_from(message) {
            Ok(observation) => {
                node.log.answer(&observation);
                match observation.outcome {
                    Outcome::Lost => self.causes.hold(observation, node.now()),
                    _ => self.barring.hold(observation),
                }
            }
            Err(problem) => self.session.abort(&format!("step {step}: {problem}")),
        }
    }

    fn take_in_answer(&mut self, now: Duration) {
        if let Some((answer, barred)) = self.barring.release() {
            barred.inspect(|barred| self.session.bar(barred));
            self.session.handle_observation(&answer, now);
        }
    }

    /// How long the node should stay for the final map and status to reach their subscribers.
    /// `None` until the final map is published.
    fn delivery_time(&self) -> Option<Duration> {
        Some(self.snapshots.delivery()?.delivery_time)
    }

    /// Saves the map if the run is unfinished, and ends any active goal. Returns whether the last
    /// map was saved without a failure.
    fn close(mut self, node: &mut Node) -> bool {
        let explorer = self.session.explorer();
        if !explorer.state().is_final() {
            node.log
                .info(format_args!("stopped at step {}", explorer.status().step));
        }
        let saved = self.snapshots.close(explorer);
        self.publish(node.now());
        // Action clients get time to fetch their results. Commands are no longer sent, so a goal
        // that arrives now cannot move the robot.
        let leave_at = node.now() + LAST_RESULT_TIME;
        while self.action.has_been_used() && node.is_stopping() && node.now() < leave_at {
            self.action
                .close(self.session.explorer(), &self.reporter, node.now());
            node.spin_until(Some(leave_at));
            self.action
                .serve(&mut self.session, &self.reporter, node.now());
            self.publish(node.now());
        }
        self.action
            .close(self.session.explorer(), &self.reporter, node.now());
        saved
    }
}
