//! Checks that a robot keeps the rules of the exchange and sees truthfully.
//!
//! The check is a script of commands. It reaches the robot and the clock only through a [`Link`],
//! so the tests run it in virtual time.

mod answer;
mod dialogue;
mod findings;
mod refusals;
mod report;
mod rules;
#[cfg(test)]
mod tests;
mod walk;
mod wire;

use std::time::Duration;

use crate::protocol::{Command, Observation};
use dialogue::Dialogue;
pub(crate) use report::Report;
use rules::Rule;

/// The way to the robot, and the clock.
pub(crate) trait Link {
    fn now(&self) -> Duration;

    fn send(&mut self, command: &Command);

    /// Waits for the next message, at most until `deadline`.
    fn receive(&mut self, deadline: Duration) -> Heard;
}

pub(crate) enum Heard {
    Observation(Observation),
    /// A message that is no observation at all, with the reason.
    Garbled(String),
    Nothing,
    /// The check has to end now.
    Interrupted,
}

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
pub(crate) struct Leeway {
    /// A place may change its label, but no two places may share one.
    pub(crate) labels_are_names: bool,
    /// A ball may lack edges.
    pub(crate) changing_world: bool,
}

/// Why the script ends early.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    /// A rule has failed in a way that leaves the robot's place or step in doubt.
    Derailed,
    Interrupted,
}

/// Checks the robot behind `link`. The check's runs are numbered upwards from `first_run_id`,
/// which must be new to the robot.
pub(crate) fn check(
    link: &mut dyn Link,
    limits: &Limits,
    leeway: Leeway,
    first_run_id: u64,
) -> Report {
    let started = link.now();
    let mut dialogue = Dialogue::new(link, limits, leeway, first_run_id);
    let stop = script(&mut dialogue).err();
    let mut wire = dialogue.wire;
    if stop.is_some() && dialogue.has_driven {
        let reason = "the check stopped early, so the robot may not be where it began";
        wire.findings.fail(Rule::EndsHome, reason, None);
    }
    let no_ball = wire.findings.has_failed(Rule::Valid) || wire.findings.has_failed(Rule::Look);
    let took = wire.now().saturating_sub(started);
    let mut verdicts = wire.findings.close(|rule| match stop {
        Some(Stop::Interrupted) => "the check was interrupted",
        Some(Stop::Derailed) => "a failure ended the check early",
        None if no_ball => "it needs valid balls",
        None => rule.obstacle(),
    });
    verdicts.retain(|&(rule, _)| rule != Rule::Names || leeway.labels_are_names);
    Report {
        took,
        verdicts,
        timings: wire.timings,
        interrupted: stop == Some(Stop::Interrupted),
    }
}

fn script(dialogue: &mut Dialogue) -> Result<(), Stop> {
    let home = dialogue.begin_run(Rule::FirstStep)?;
    let open_port = walk::round_trip(dialogue, &home)?;
    refusals::provoke(dialogue, &home, open_port)?;
    let end = dialogue.begin_run(Rule::NewRun)?;
    dialogue.expect_place(Rule::EndsHome, "at the end", &end, &home)
}
