//! Sends a command until it is answered, and judges each message as it comes in.
//!
//! The link may lose, repeat and reorder messages, so an answer is matched to its command by run
//! and step alone, and a late LOST for a step that has since been passed is in order.

use std::collections::HashMap;
use std::time::Duration;

use super::answer::Answer;
use super::findings::Findings;
use super::report::Timings;
use super::rules::Rule;
use super::{Heard, Leeway, Link, Stop};
use crate::protocol::{Command, Observation, Outcome, Validator};

pub(super) struct Wire<'a> {
    link: &'a mut dyn Link,
    resend_period: Duration,
    pub(super) leeway: Leeway,
    records: HashMap<(u64, u64), Record>,
    /// The latest message heard during the current wait, to quote if the wait is in vain.
    pub(super) last_heard: Option<Observation>,
    /// Until then, a message with a strange run or step may be left over from someone else's run.
    pub(super) in_contact: bool,
    pub(super) findings: Findings,
    pub(super) timings: Timings,
}

#[derive(Default)]
struct Record {
    sends: u32,
    /// The first answer other than LOST, which all others must equal.
    answer: Option<Answer>,
    /// The step has been sent out of turn on purpose, so its answers have a rule of their own.
    out_of_turn: bool,
}

impl<'a> Wire<'a> {
    pub(super) fn new(link: &'a mut dyn Link, resend_period: Duration, leeway: Leeway) -> Self {
        Self {
            link,
            resend_period,
            leeway,
            records: HashMap::new(),
            last_heard: None,
            in_contact: false,
            findings: Findings::default(),
            timings: Timings::default(),
        }
    }

    pub(super) fn now(&self) -> Duration {
        self.link.now()
    }

    pub(super) fn send(&mut self, command: &Command) {
        self.record(command).sends += 1;
        self.link.send(command);
    }

    /// Declares that `command` is about to be sent out of turn. Returns how often it was sent.
    pub(super) fn take_out_of_turn(&mut self, command: &Command) -> u32 {
        let record = self.record(command);
        record.out_of_turn = true;
        record.sends
    }

    /// Sends `command` again and again, until an answer to it is `wanted` or `patience` runs out.
    pub(super) fn ask(
        &mut self,
        command: &Command,
        patience: Duration,
        mut wanted: impl FnMut(&Observation) -> bool,
    ) -> Result<Option<Observation>, Stop> {
        self.last_heard = None;
        let deadline = self.now().saturating_add(patience);
        loop {
            self.send(command);
            let resend_at = deadline.min(self.now().saturating_add(self.resend_period));
            while let Some(answer) = self.next_message(resend_at)? {
                let id = (answer.run_id, answer.step);
                if id == (command.run_id, command.step) && wanted(&answer) {
                    return Ok(Some(answer));
                }
            }
            if self.now() >= deadline {
                return Ok(None);
            }
            self.timings.resends += u64::from(self.in_contact);
        }
    }

    /// Only listens, for a while.
    pub(super) fn wait(&mut self, time: Duration) -> Result<(), Stop> {
        let deadline = self.now().saturating_add(time);
        while self.next_message(deadline)?.is_some() {}
        Ok(())
    }

    fn next_message(&mut self, deadline: Duration) -> Result<Option<Observation>, Stop> {
        // The clock is read here too, so that a robot that never stops talking cannot hold us.
        while self.now() < deadline {
            match self.link.receive(deadline) {
                Heard::Observation(message) => {
                    self.judge(&message);
                    self.last_heard = Some(message.clone());
                    return Ok(Some(message));
                }
                Heard::Garbled(reason) => self.findings.fail(Rule::Valid, &reason, None),
                Heard::Nothing => {}
                Heard::Interrupted => return Err(Stop::Interrupted),
            }
        }
        Ok(None)
    }

    fn judge(&mut self, message: &Observation) {
        let Some(record) = self.records.get_mut(&(message.run_id, message.step)) else {
            if self.in_contact {
                self.blame_echo(message);
            }
            return;
        };
        self.in_contact = true;
        self.findings.pass(Rule::Echo);
        if message.outcome == Outcome::Lost || record.out_of_turn {
            return;
        }
        let validity = match self.leeway.changing_world {
            true => Validator::default().check_partial(message),
            false => message.validate(),
        };
        let flaw = validity.err().map(|flaw| flaw.to_string());
        self.findings.judge(Rule::Valid, flaw, message);
        let answer = Answer::new(message.clone(), self.leeway);
        match &record.answer {
            None => record.answer = Some(answer),
            Some(first) => {
                if let Some(difference) = answer.differs_as_answer(first) {
                    let reason = format!("in a second answer to one step, {difference}");
                    self.findings.fail(Rule::Repeat, &reason, Some(message));
                }
            }
        }
    }

    pub(super) fn blame_echo(&mut self, message: &Observation) {
        let (run_id, step) = (message.run_id, message.step);
        let reason = format!("the check sent no command with run_id {run_id} and step {step}");
        self.findings.fail(Rule::Echo, &reason, Some(message));
    }

    fn record(&mut self, command: &Command) -> &mut Record {
        let id = (command.run_id, command.step);
        self.records.entry(id).or_default()
    }
}
