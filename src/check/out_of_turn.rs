//! Commands out of turn, which the robot must answer with LOST and otherwise ignore.

use super::Abort;
use super::checker::{Checker, stay};
use super::comparison::SortedObservation;
use super::rules::Rule;
use crate::protocol::{Command, Neighbor, Outcome};

/// Each run is taken to this step before its command out of turn is sent.
const LAST_STEP: u64 = 2;
/// A step, or an offset to a run id, far beyond those that the check sends in turn.
const FAR_AHEAD: u64 = 1000;

/// Tries each kind of command in a run of its own, so that one failure does not spoil the next.
///
/// The commands that can never come into turn order a move through `open_port`, to see whether the
/// robot drives off. The others are STAY: they reuse the number of a STAY step, or the transport
/// might delay them until their step is in turn.
pub(super) fn expect_refusals(
    checker: &mut Checker,
    home: &SortedObservation,
    open_port: Option<u32>,
) -> Result<(), Abort> {
    // Each case has a rule, a run as an offset from the current one, a step and a port.
    let cases: [(Rule, i64, u64, Option<u32>); 7] = [
        (Rule::OldStep, 0, LAST_STEP - 1, None),
        (Rule::OldStep, 0, 0, None),
        (Rule::LeftRun, -1, LAST_STEP + 2, None),
        (Rule::LeftRun, -2, 0, None),
        (Rule::SkippedStep, 0, LAST_STEP + 2, None),
        (Rule::SkippedStep, 0, FAR_AHEAD, open_port),
        (Rule::UnknownRun, FAR_AHEAD as i64, LAST_STEP + 1, open_port),
    ];
    for (rule, run_offset, step, port) in cases {
        if checker.exchange.findings.has_failed(rule) {
            continue;
        }
        let start = checker.begin_run(Rule::NewRun)?;
        checker.expect_place(Rule::NewRun, "at the start of a new run", &start, home)?;
        while checker.last.step < LAST_STEP {
            checker.look(Rule::NextStep)?;
        }
        let run_id = checker.last.run_id.wrapping_add_signed(run_offset);
        let command = Command {
            port,
            ..stay(run_id, step)
        };
        if expect_lost(checker, rule, &command)? {
            // A look would advance the run by one step, and a delayed duplicate of this command
            // would then be in turn.
            if (run_offset, step) != (0, LAST_STEP + 2) {
                expect_no_change(checker, rule, home)?;
            }
        } else if let Some(edge) = port.and_then(|port| home.neighbor(port)) {
            bring_home(checker, edge, home)?;
        }
    }
    Ok(())
}

/// Sends `command` out of turn. Returns whether the robot answered LOST.
fn expect_lost(checker: &mut Checker, rule: Rule, command: &Command) -> Result<bool, Abort> {
    // Answers from when the step was in turn may still arrive. Each sending can cause eight: the
    // command may be doubled, each answer may be doubled, and `check_robot` hears each on both its
    // reliable and its best-effort subscription.
    let mut stale_answers = 8 * checker.exchange.mark_out_of_turn(command);
    let timeout = checker.limits.answer_timeout;
    let mut accepted = None;
    let answer = checker.exchange.ask(command, timeout, |answer| {
        if answer.outcome == Outcome::Lost || stale_answers == 0 {
            return true;
        }
        stale_answers -= 1;
        accepted = Some(answer.clone());
        false
    })?;
    let Some(answer) = answer.or(accepted) else {
        checker.fail_unanswered(rule, command, timeout);
        return Ok(false);
    };
    let complaint = (answer.outcome != Outcome::Lost).then(|| {
        let (run_id, step) = (checker.last.run_id, checker.last.step);
        format!("the robot accepted {command:?} when it was at step {step} of run {run_id}")
    });
    Ok(checker.exchange.findings.judge(rule, complaint, &answer))
}

fn expect_no_change(
    checker: &mut Checker,
    rule: Rule,
    home: &SortedObservation,
) -> Result<(), Abort> {
    match checker.look(rule) {
        Ok(after) => checker.expect_place(rule, "after LOST", &after, home),
        // The robot has dropped its run. That failure is recorded, and the next case begins a new
        // run.
        Err(Abort::OutOfSync) => Ok(()),
        Err(Abort::Interrupted) => Err(Abort::Interrupted),
    }
}

/// Brings the robot home if it crossed `edge` when it should not have.
fn bring_home(
    checker: &mut Checker,
    edge: &Neighbor,
    home: &SortedObservation,
) -> Result<(), Abort> {
    let here = checker.begin_run(Rule::NewRun)?;
    if here.differs_as_place(home).is_some()
        && here.disagrees_with(home, edge).is_none()
        && let Some(back) = here.neighbor(edge.back_port)
    {
        checker.drive(back, false)?;
    }
    Ok(())
}
