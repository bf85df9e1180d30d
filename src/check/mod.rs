//! Checks that a robot's driver keeps the protocol and reports truthfully what it sees.
//!
//! The check is a script of commands in two parts. `walk` drives a short round trip, and
//! `out_of_turn` sends commands that the robot must refuse. Both work through these layers:
//!
//! - `checker` numbers the steps, and applies the rules that hold for every answer.
//! - `exchange` resends each command until it is answered, and matches answers to commands.
//! - A [`Transport`] is the only access to the robot and the clock, so tests run in virtual time.
//!
//! `comparison` finds where two observations contradict each other. `findings` keeps a verdict on
//! each of the `rules`, and `report` prints those verdicts, also as `junit`.

mod checker;
mod comparison;
mod exchange;
mod findings;
pub(crate) mod junit;
mod out_of_turn;
mod report;
mod rules;
#[cfg(test)]
mod tests;
mod walk;

use std::time::Duration;

use crate::protocol::{Command, Observation};
use checker::Checker;
pub(crate) use report::Report;
use rules::Rule;

/// Carries messages to and from the robot, and tells the time. It may lose, repeat and reorder
/// messages.
pub(crate) trait Transport {
    fn now(&self) -> Duration;

    fn send(&mut self, command: &Command);

    /// Waits for the next message, at most until `deadline`.
    fn receive(&mut self, deadline: Duration) -> Received;
}

/// How a wait for a message ended.
pub(crate) enum Received {
    Observation(Observation),
    /// A message came that cannot be read as an observation, for the given reason.
    Undecodable(String),
    /// No message came. The wait may have ended before its deadline.
    Nothing,
    /// The check has to end now.
    Interrupted,
}

/// How far the check may drive, and how long it waits.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    /// The most edges that the robot is sent across, the way home included.
    pub(crate) max_moves: u64,
    pub(crate) resend_period: Duration,
    /// How long the very first answer may take.
    pub(crate) connect_timeout: Duration,
    /// How long an answer may take when the robot has nowhere to drive.
    pub(crate) answer_timeout: Duration,
    pub(crate) move_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_moves: 24,
            resend_period: Duration::from_millis(250),
            connect_timeout: Duration::from_secs(20),
            answer_timeout: Duration::from_secs(10),
            move_timeout: Duration::from_secs(60),
        }
    }
}

/// The explorer's settings that ask less of a robot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Relaxations {
    /// A place may change its label, but no two places may share one.
    pub(crate) labels_are_names: bool,
    /// A ball may lack edges.
    pub(crate) changing_world: bool,
}

/// Why the script ends early.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Abort {
    /// A rule has failed in a way that leaves the robot's place or step in doubt.
    OutOfSync,
    Interrupted,
}

/// Checks the robot behind `transport`. The check's runs are numbered upwards from `first_run_id`,
/// and their ids must be new to the robot.
pub(crate) fn check(
    transport: &mut dyn Transport,
    limits: &Limits,
    relaxations: Relaxations,
    first_run_id: u64,
) -> Report {
    let started = transport.now();
    let mut checker = Checker::new(transport, limits, relaxations, first_run_id);
    let abort = script(&mut checker).err();
    let mut exchange = checker.exchange;
    if abort.is_some() && checker.has_driven {
        let reason = "the check stopped early, so the robot may not be where it began";
        exchange.findings.fail(Rule::EndsHome, reason, None);
    }
    let no_ball =
        exchange.findings.has_failed(Rule::Valid) || exchange.findings.has_failed(Rule::Look);
    let took = exchange.now().saturating_sub(started);
    let mut verdicts = exchange.findings.into_verdicts(|rule| match abort {
        Some(Abort::Interrupted) => "the check was interrupted",
        Some(Abort::OutOfSync) => "a failure ended the check early",
        None if no_ball => "it needs valid balls",
        None => rule.skip_reason(),
    });
    verdicts.retain(|&(rule, _)| rule != Rule::Names || relaxations.labels_are_names);
    Report {
        took,
        verdicts,
        timings: exchange.timings,
        interrupted: abort == Some(Abort::Interrupted),
    }
}

fn script(checker: &mut Checker) -> Result<(), Abort> {
    let home = checker.begin_run(Rule::FirstStep)?;
    let open_port = walk::round_trip(checker, &home)?;
    out_of_turn::expect_refusals(checker, &home, open_port)?;
    let end = checker.begin_run(Rule::NewRun)?;
    checker.expect_place(Rule::EndsHome, "at the end", &end, &home)
}
