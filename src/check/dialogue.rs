//! The check's end of the exchange: it numbers the steps, and judges what every answer must satisfy.

use std::collections::HashMap;
use std::time::Duration;

use super::answer::{Answer, differs};
use super::rules::Rule;
use super::wire::Wire;
use super::{Leeway, Limits, Link, Stop};
use crate::protocol::{Command, Neighbor, Observation, Outcome};

pub(super) struct Dialogue<'a> {
    pub(super) wire: Wire<'a>,
    pub(super) limits: &'a Limits,
    /// The latest command that was in turn.
    pub(super) last: Command,
    /// What the robot ought to report as its entry port.
    entry_port: Option<u32>,
    /// Each landmark and name under its rule, with the place where the robot first stood on it.
    unique_texts: HashMap<(Rule, String), Answer>,
    pub(super) has_driven: bool,
}

impl<'a> Dialogue<'a> {
    pub(super) fn new(
        link: &'a mut dyn Link,
        limits: &'a Limits,
        leeway: Leeway,
        first_run_id: u64,
    ) -> Self {
        Self {
            wire: Wire::new(link, limits.resend_period, leeway),
            limits,
            last: stay(first_run_id.wrapping_sub(1), 0),
            entry_port: None,
            unique_texts: HashMap::new(),
            has_driven: false,
        }
    }

    /// Sends step 0 of a new run. A refusal or silence breaks `rule`.
    pub(super) fn begin_run(&mut self, rule: Rule) -> Result<Answer, Stop> {
        self.last = stay(self.last.run_id.wrapping_add(1), 0);
        self.entry_port = None;
        let patience = if self.wire.in_contact {
            self.limits.answer_timeout
        } else {
            self.limits.connect_timeout
        };
        self.stand_still(rule, patience)
    }

    /// Stays and looks. A refusal or silence breaks `rule`.
    pub(super) fn look(&mut self, rule: Rule) -> Result<Answer, Stop> {
        self.advance(None, true);
        self.stand_still(rule, self.limits.answer_timeout)
    }

    /// Stays without looking.
    pub(super) fn idle(&mut self) -> Result<Answer, Stop> {
        self.advance(None, false);
        self.stand_still(Rule::NextStep, self.limits.answer_timeout)
    }

    /// Tries to cross `edge`. The answer is OK or BLOCKED.
    pub(super) fn drive(&mut self, edge: &Neighbor, look: bool) -> Result<Answer, Stop> {
        self.advance(Some(edge.port), look);
        self.has_driven = true;
        // An extra copy reaches even a quick robot while it is still driving.
        self.wire.send(&self.last);
        let started = self.wire.now();
        let answer = self.obtain(Rule::NextStep, self.limits.move_timeout)?;
        if !answer.is_blocked() {
            let took = self.wire.now().saturating_sub(started);
            self.wire.timings.moves.push(took);
            self.entry_port = Some(edge.back_port);
        }
        self.judge_entry_port(&answer);
        Ok(answer)
    }

    /// Sends the robot through a port that it does not have.
    pub(super) fn drive_nowhere(&mut self, port: u32) -> Result<Answer, Stop> {
        self.advance(Some(port), false);
        let answer = self.obtain(Rule::UnknownPort, self.limits.move_timeout)?;
        self.judge_entry_port(&answer);
        Ok(answer)
    }

    /// Sends the last step again, now that it has been answered. The wire compares the answers.
    pub(super) fn repeat(&mut self) -> Result<(), Stop> {
        if self.wire.findings.has_failed(Rule::Repeat) {
            return Ok(());
        }
        let patience = self.limits.answer_timeout;
        // An answer to an earlier copy, still on its way, would hide a robot that stays silent.
        self.wire.wait(self.limits.resend_period / 10)?;
        match self.wire.ask(&self.last, patience, |_| true)? {
            None => self.blame_silence(Rule::Repeat, &self.last.clone(), patience),
            Some(answer) => {
                let refused = answer.outcome == Outcome::Lost;
                let complaint = refused.then(|| "the repeated step was answered LOST".to_owned());
                self.wire.findings.judge(Rule::Repeat, complaint, &answer);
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
        answer: &Answer,
        expected: &Answer,
    ) -> Result<(), Stop> {
        if !answer.is_valid || !expected.is_valid {
            return Ok(());
        }
        let difference = answer.differs_as_place(expected);
        let held = self.judge(rule, difference.map(|how| format!("{when}, {how}")), answer);
        held.then_some(()).ok_or(Stop::Derailed)
    }

    pub(super) fn judge(&mut self, rule: Rule, complaint: Option<String>, answer: &Answer) -> bool {
        self.wire.findings.judge(rule, complaint, answer.message())
    }

    pub(super) fn blame_silence(&mut self, rule: Rule, command: &Command, patience: Duration) {
        let reason = format!("no answer within {patience:?} to {command:?}");
        let heard = self.wire.last_heard.take();
        self.wire.findings.fail(rule, &reason, heard.as_ref());
        if let Some(stray) = heard.filter(|_| !self.wire.in_contact) {
            self.wire.blame_echo(&stray);
        }
    }

    fn advance(&mut self, port: Option<u32>, look: bool) {
        self.last.step += 1;
        (self.last.port, self.last.look) = (port, look);
    }

    fn stand_still(&mut self, rule: Rule, patience: Duration) -> Result<Answer, Stop> {
        // The time of the very first answer is mostly the middleware's discovery.
        let started = self.wire.in_contact.then(|| self.wire.now());
        let answer = self.obtain(rule, patience)?;
        let took = started.map(|started| self.wire.now().saturating_sub(started));
        self.wire.timings.standing.extend(took);
        let complaint = differs("the result of STAY", answer.message().outcome, Outcome::Ok);
        self.judge(rule, complaint, &answer);
        self.judge_entry_port(&answer);
        Ok(answer)
    }

    /// The answer to the latest command.
    fn obtain(&mut self, rule: Rule, patience: Duration) -> Result<Answer, Stop> {
        let command = self.last;
        let is_lost = |answer: &Observation| answer.outcome == Outcome::Lost;
        let Some(mut answer) = self.wire.ask(&command, patience, |_| true)? else {
            self.blame_silence(rule, &command, patience);
            return Err(Stop::Derailed);
        };
        if is_lost(&answer) {
            // A robot that refuses only the copies of a move still finishes the move itself.
            let late = match command.port {
                Some(_) => self
                    .wire
                    .ask(&command, self.limits.answer_timeout, |a| !is_lost(a))?,
                None => None,
            };
            let culprit = if late.is_some() { Rule::Repeat } else { rule };
            let reason = format!("LOST in answer to {command:?}");
            self.wire.findings.fail(culprit, &reason, Some(&answer));
            answer = late.ok_or(Stop::Derailed)?;
        }
        // Nothing is learnt from a ball after BLOCKED, so the robot may leave it out.
        if answer.outcome == Outcome::Ok || !command.look {
            let complaint = differs("has_ball", answer.ball.is_some(), command.look);
            self.wire.findings.judge(Rule::Look, complaint, &answer);
        }
        let answer = Answer::new(answer, self.wire.leeway);
        self.judge_unique(Rule::Landmarks, &answer.message().landmark, &answer);
        if self.wire.leeway.labels_are_names {
            self.judge_unique(Rule::Names, &answer.message().label, &answer);
            if let Some(name) = answer.repeated_label() {
                let complaint = format!("{name:?} is on two places of one ball");
                self.judge(Rule::Names, Some(complaint), &answer);
            }
        }
        Ok(answer)
    }

    fn judge_entry_port(&mut self, answer: &Answer) {
        let name = |port: Option<u32>| port.map_or("NO_PORT".to_owned(), |port| port.to_string());
        let (actual, expected) = (name(answer.message().entry_port), name(self.entry_port));
        let complaint =
            (actual != expected).then(|| format!("it is {actual}, expected {expected}"));
        self.judge(Rule::EntryPort, complaint, answer);
    }

    /// Checks that the text `name`, which was read where the robot stands, is on no other place.
    fn judge_unique(&mut self, rule: Rule, name: &str, answer: &Answer) {
        if name.is_empty() || answer.ball().is_none() {
            return;
        }
        let first = self
            .unique_texts
            .entry((rule, name.to_owned()))
            .or_insert_with(|| answer.clone());
        let difference = answer.differs_as_place(first);
        let complaint = difference.map(|how| format!("{name:?} is also on a place where {how}"));
        self.judge(rule, complaint, answer);
    }
}

pub(super) fn stay(run_id: u64, step: u64) -> Command {
    Command {
        run_id,
        step,
        port: None,
        look: true,
    }
}
