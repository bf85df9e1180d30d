//! Sends a command until it is answered, and judges each message as it comes in.
//!
//! The transport may lose, repeat and reorder messages. An answer is therefore matched to its
//! command by run and step alone, and a late LOST for an earlier step breaks no rule.

use std::collections::HashMap;
use std::time::Duration;

use super::comparison::SortedObservation;
use super::findings::Findings;
use super::report::Timings;
use super::rules::Rule;
use super::{Abort, Received, Relaxations, Transport};
use crate::protocol::{Command, Observation, Outcome, Validator};

pub(super) struct Exchange<'a> {
    transport: &'a mut dyn Transport,
    resend_period: Duration,
    pub(super) relaxations: Relaxations,
    /// What has been sent and answered, by run id and step.
    records: HashMap<(u64, u64), StepRecord>,
    /// The latest message of the current wait, which is quoted if no answer comes.
    pub(super) last_received: Option<Observation>,
    /// Whether the robot has answered any command of the check. Before it has, a message with an
    /// unknown run or step may be left over from someone else's run.
    pub(super) has_answered: bool,
    pub(super) findings: Findings,
    pub(super) timings: Timings,
}

#[derive(Default)]
struct StepRecord {
    sends: u32,
    /// The first answer other than LOST, which all others must equal.
    answer: Option<SortedObservation>,
    /// Whether the step was sent out of turn on purpose. `out_of_turn` then judges its answers.
    out_of_turn: bool,
}

impl<'a> Exchange<'a> {
    pub(super) fn new(
        transport: &'a mut dyn Transport,
        resend_period: Duration,
        relaxations: Relaxations,
    ) -> Self {
        Self {
            transport,
            resend_period,
            relaxations,
            records: HashMap::new(),
            last_received: None,
            has_answered: false,
            findings: Findings::default(),
            timings: Timings::default(),
        }
    }

    pub(super) fn now(&self) -> Duration {
        self.transport.now()
    }

    pub(super) fn send(&mut self, command: &Command) {
        self.record(command).sends += 1;
        self.transport.send(command);
    }

    /// Notes that `command` is about to be sent out of turn. Returns how often its step has been
    /// sent so far.
    pub(super) fn mark_out_of_turn(&mut self, command: &Command) -> u32 {
        let record = self.record(command);
        record.out_of_turn = true;
        record.sends
    }

    /// Sends `command` repeatedly, until an answer to it is `wanted` or `timeout` runs out.
    pub(super) fn ask(
        &mut self,
        command: &Command,
        timeout: Duration,
        mut wanted: impl FnMut(&Observation) -> bool,
    ) -> Result<Option<Observation>, Abort> {
        self.last_received = None;
        let deadline = self.now().saturating_add(timeout);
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
            self.timings.resends += u64::from(self.has_answered);
        }
    }

    /// Receives and judges messages for `time`, and sends nothing.
    pub(super) fn wait(&mut self, time: Duration) -> Result<(), Abort> {
        let deadline = self.now().saturating_add(time);
        while self.next_message(deadline)?.is_some() {}
        Ok(())
    }

    fn next_message(&mut self, deadline: Duration) -> Result<Option<Observation>, Abort> {
        // The deadline is checked here too, or an endless stream of messages would stall the check.
        while self.now() < deadline {
            match self.transport.receive(deadline) {
                Received::Observation(message) => {
                    self.judge(&message);
                    self.last_received = Some(message.clone());
                    return Ok(Some(message));
                }
                Received::Undecodable(reason) => self.findings.fail(Rule::Valid, &reason, None),
                Received::Nothing => {}
                Received::Interrupted => return Err(Abort::Interrupted),
            }
        }
        Ok(None)
    }

    fn judge(&mut self, message: &Observation) {
        let Some(record) = self.records.get_mut(&(message.run_id, message.step)) else {
            if self.has_answered {
                self.fail_echo(message);
            }
            return;
        };
        self.has_answered = true;
        self.findings.pass(Rule::Echo);
        if message.outcome == Outcome::Lost || record.out_of_turn {
            return;
        }
        let validity = match self.relaxations.changing_world {
            true => Validator::default().check_partial(message),
            false => message.validate(),
        };
        let flaw = validity.err().map(|flaw| flaw.to_string());
        self.findings.judge(Rule::Valid, flaw, message);
        let answer = SortedObservation::new(message.clone(), self.relaxations);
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

    /// Fails the echo rule for a `message` whose run and step belong to no command.
    pub(super) fn fail_echo(&mut self, message: &Observation) {
        let (run_id, step) = (message.run_id, message.step);
        let reason = format!("the check sent no command with run_id {run_id} and step {step}");
        self.findings.fail(Rule::Echo, &reason, Some(message));
    }

    fn record(&mut self, command: &Command) -> &mut StepRecord {
        let id = (command.run_id, command.step);
        self.records.entry(id).or_default()
    }
}
