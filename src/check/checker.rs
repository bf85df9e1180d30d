//! Numbers the steps of the check, and applies the rules that every answer must keep.

use std::collections::HashMap;
use std::time::Duration;

use super::comparison::{SortedObservation, differs};
use super::exchange::Exchange;
use super::rules::Rule;
use super::{Abort, Limits, Relaxations, Transport};
use crate::protocol::{Command, Neighbor, Observation, Outcome};

/// Commands the robot one step at a time, and keeps track of what it must answer.
pub(super) struct Checker<'a> {
    pub(super) exchange: Exchange<'a>,
    pub(super) limits: &'a Limits,
    /// The latest command that was in turn.
    pub(super) last: Command,
    /// What the robot ought to report as its entry port.
    entry_port: Option<u32>,
    /// For each landmark and name, the first observation with a ball that was made on it. The rule
    /// in the key keeps landmarks and names apart.
    first_seen_with: HashMap<(Rule, String), SortedObservation>,
    /// Whether the robot has been sent along an edge, and so may have left its start.
    pub(super) has_driven: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        transport: &'a mut dyn Transport,
        limits: &'a Limits,
        relaxations: Relaxations,
        first_run_id: u64,
    ) -> Self {
        Self {
            exchange: Exchange::new(transport, limits.resend_period, relaxations),
            limits,
            last: stay(first_run_id.wrapping_sub(1), 0),
            entry_port: None,
            first_seen_with: HashMap::new(),
            has_driven: false,
        }
    }

    /// Sends step 0 of a new run. If the robot answers LOST or not at all, `rule` fails.
    pub(super) fn begin_run(&mut self, rule: Rule) -> Result<SortedObservation, Abort> {
        self.last = stay(self.last.run_id.wrapping_add(1), 0);
        self.entry_port = None;
        let timeout = if self.exchange.has_answered {
            self.limits.answer_timeout
        } else {
            self.limits.connect_timeout
        };
        self.stand_still(rule, timeout)
    }

    /// Sends STAY with a look. If the robot answers LOST or not at all, `rule` fails.
    pub(super) fn look(&mut self, rule: Rule) -> Result<SortedObservation, Abort> {
        self.advance(None, true);
        self.stand_still(rule, self.limits.answer_timeout)
    }

    /// Sends STAY without a look.
    pub(super) fn idle(&mut self) -> Result<SortedObservation, Abort> {
        self.advance(None, false);
        self.stand_still(Rule::NextStep, self.limits.answer_timeout)
    }

    /// Tries to cross `edge`. The answer is OK or BLOCKED.
    pub(super) fn drive(
        &mut self,
        edge: &Neighbor,
        look: bool,
    ) -> Result<SortedObservation, Abort> {
        self.advance(Some(edge.port), look);
        self.has_driven = true;
        // Sending the command twice tests a repeat in mid-move, even on a quick robot.
        self.exchange.send(&self.last);
        let started = self.exchange.now();
        let answer = self.await_answer(Rule::NextStep, self.limits.move_timeout)?;
        if !answer.is_blocked() {
            let took = self.exchange.now().saturating_sub(started);
            self.exchange.timings.moves.push(took);
            self.entry_port = Some(edge.back_port);
        }
        self.judge_entry_port(&answer);
        Ok(answer)
    }

    /// Sends the robot through a port that it does not have.
    pub(super) fn drive_through_unknown_port(
        &mut self,
        port: u32,
    ) -> Result<SortedObservation, Abort> {
        self.advance(Some(port), false);
        let answer = self.await_answer(Rule::UnknownPort, self.limits.move_timeout)?;
        self.judge_entry_port(&answer);
        Ok(answer)
    }

    /// Sends the last step again, now that it has been answered. `Exchange` compares the new answer
    /// with the first.
    pub(super) fn repeat(&mut self) -> Result<(), Abort> {
        if self.exchange.findings.has_failed(Rule::Repeat) {
            return Ok(());
        }
        let timeout = self.limits.answer_timeout;
        // Late answers to earlier sendings would hide a robot that ignores the repeat, so they are
        // given time to arrive first.
        self.exchange.wait(self.limits.resend_period / 10)?;
        match self.exchange.ask(&self.last, timeout, |_| true)? {
            None => self.fail_unanswered(Rule::Repeat, &self.last.clone(), timeout),
            Some(answer) => {
                let refused = answer.outcome == Outcome::Lost;
                let complaint = refused.then(|| "the repeated step was answered LOST".to_owned());
                self.exchange
                    .findings
                    .judge(Rule::Repeat, complaint, &answer);
            }
        }
        Ok(())
    }

    /// Stops the check unless `answer` shows the `expected` place: a robot whose whereabouts are
    /// in doubt must not be driven any further.
    pub(super) fn expect_place(
        &mut self,
        rule: Rule,
        when: &str,
        answer: &SortedObservation,
        expected: &SortedObservation,
    ) -> Result<(), Abort> {
        if !answer.is_valid || !expected.is_valid {
            return Ok(());
        }
        let difference = answer.differs_as_place(expected);
        let held = self.judge(rule, difference.map(|how| format!("{when}, {how}")), answer);
        held.then_some(()).ok_or(Abort::OutOfSync)
    }

    /// Fails `rule` if there is a `complaint`, and otherwise passes it. Returns whether it held.
    pub(super) fn judge(
        &mut self,
        rule: Rule,
        complaint: Option<String>,
        answer: &SortedObservation,
    ) -> bool {
        self.exchange
            .findings
            .judge(rule, complaint, answer.message())
    }

    /// Fails `rule` because `command` went unanswered. If the robot has so far sent only messages
    /// with a wrong run or step, the echo rule fails too.
    pub(super) fn fail_unanswered(&mut self, rule: Rule, command: &Command, timeout: Duration) {
        let reason = format!("no answer within {timeout:?} to {command:?}");
        let received = self.exchange.last_received.take();
        self.exchange
            .findings
            .fail(rule, &reason, received.as_ref());
        if let Some(stray) = received.filter(|_| !self.exchange.has_answered) {
            self.exchange.fail_echo(&stray);
        }
    }

    fn advance(&mut self, port: Option<u32>, look: bool) {
        self.last.step += 1;
        (self.last.port, self.last.look) = (port, look);
    }

    fn stand_still(&mut self, rule: Rule, timeout: Duration) -> Result<SortedObservation, Abort> {
        // The time of the very first answer is mostly the middleware's discovery.
        let started = self.exchange.has_answered.then(|| self.exchange.now());
        let answer = self.await_answer(rule, timeout)?;
        let took = started.map(|started| self.exchange.now().saturating_sub(started));
        self.exchange.timings.standing.extend(took);
        let complaint = differs("the result of STAY", answer.message().outcome, Outcome::Ok);
        self.judge(rule, complaint, &answer);
        self.judge_entry_port(&answer);
        Ok(answer)
    }

    /// Sends the latest command until it is answered. If the robot answers LOST or not at all,
    /// `rule` fails.
    fn await_answer(&mut self, rule: Rule, timeout: Duration) -> Result<SortedObservation, Abort> {
        let command = self.last;
        let is_lost = |answer: &Observation| answer.outcome == Outcome::Lost;
        let Some(mut answer) = self.exchange.ask(&command, timeout, |_| true)? else {
            self.fail_unanswered(rule, &command, timeout);
            return Err(Abort::OutOfSync);
        };
        if is_lost(&answer) {
            // A robot that refuses only the repeats of a move still finishes the move itself.
            let late = match command.port {
                Some(_) => self
                    .exchange
                    .ask(&command, self.limits.answer_timeout, |a| !is_lost(a))?,
                None => None,
            };
            let broken_rule = if late.is_some() { Rule::Repeat } else { rule };
            let reason = format!("LOST in answer to {command:?}");
            self.exchange
                .findings
                .fail(broken_rule, &reason, Some(&answer));
            answer = late.ok_or(Abort::OutOfSync)?;
        }
        // Nothing is learnt from a ball after BLOCKED, so the robot may leave it out.
        if answer.outcome == Outcome::Ok || !command.look {
            let complaint = differs("has_ball", answer.ball.is_some(), command.look);
            self.exchange.findings.judge(Rule::Look, complaint, &answer);
        }
        let answer = SortedObservation::new(answer, self.exchange.relaxations);
        self.judge_unique(Rule::Landmarks, &answer.message().landmark, &answer);
        if self.exchange.relaxations.labels_are_names {
            self.judge_unique(Rule::Names, &answer.message().label, &answer);
            if let Some(name) = answer.repeated_label() {
                let complaint = format!("{name:?} is on two places of one ball");
                self.judge(Rule::Names, Some(complaint), &answer);
            }
        }
        Ok(answer)
    }

    fn judge_entry_port(&mut self, answer: &SortedObservation) {
        let name = |port: Option<u32>| port.map_or("NO_PORT".to_owned(), |port| port.to_string());
        let (actual, expected) = (name(answer.message().entry_port), name(self.entry_port));
        let complaint =
            (actual != expected).then(|| format!("it is {actual}, expected {expected}"));
        self.judge(Rule::EntryPort, complaint, answer);
    }

    /// Checks that the text `name`, which was read where the robot stands, is on no other place.
    fn judge_unique(&mut self, rule: Rule, name: &str, answer: &SortedObservation) {
        if name.is_empty() || answer.ball().is_none() {
            return;
        }
        let first = self
            .first_seen_with
            .entry((rule, name.to_owned()))
            .or_insert_with(|| answer.clone());
        let difference = answer.differs_as_place(first);
        let complaint = difference.map(|how| format!("{name:?} is also on a place where {how}"));
        self.judge(rule, complaint, answer);
    }
}

/// A STAY command with a look.
pub(super) fn stay(run_id: u64, step: u64) -> Command {
    Command {
        run_id,
        step,
        port: None,
        look: true,
    }
}
