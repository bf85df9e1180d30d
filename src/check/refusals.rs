//! Commands out of turn, which the robot must answer with LOST and otherwise ignore.

use super::Stop;
use super::answer::Answer;
use super::dialogue::{Dialogue, stay};
use super::rules::Rule;
use crate::protocol::{Command, Neighbor, Outcome};

/// The last step in turn of each run, before the command out of turn is sent.
const LAST_STEP: u64 = 2;
/// Far from any step or run that the check really uses.
const FAR: u64 = 1000;

/// Tries each kind of command in a run of its own, so that one failure does not spoil the next.
///
/// `open_port` makes some of them orders to move. The others are STAY, because the link may hold
/// one back until its step is in turn, or they repeat a step that was STAY.
pub(super) fn provoke(
    dialogue: &mut Dialogue,
    home: &Answer,
    open_port: Option<u32>,
) -> Result<(), Stop> {
    // The run as an offset from the current one, the step, and the port.
    let cases: [(Rule, i64, u64, Option<u32>); 7] = [
        (Rule::OldStep, 0, LAST_STEP - 1, None),
        (Rule::OldStep, 0, 0, None),
        (Rule::LeftRun, -1, LAST_STEP + 2, None),
        (Rule::LeftRun, -2, 0, None),
        (Rule::SkippedStep, 0, LAST_STEP + 2, None),
        (Rule::SkippedStep, 0, FAR, open_port),
        (Rule::UnknownRun, FAR as i64, LAST_STEP + 1, open_port),
    ];
    for (rule, run_offset, step, port) in cases {
        if dialogue.wire.findings.has_failed(rule) {
            continue;
        }
        let start = dialogue.begin_run(Rule::NewRun)?;
        dialogue.expect_place(Rule::NewRun, "at the start of a new run", &start, home)?;
        while dialogue.last.step < LAST_STEP {
            dialogue.look(Rule::NextStep)?;
        }
        let run_id = dialogue.last.run_id.wrapping_add_signed(run_offset);
        let command = Command {
            port,
            ..stay(run_id, step)
        };
        if expect_lost(dialogue, rule, &command)? {
            // One more step would put a held-back copy of that command in turn.
            if (run_offset, step) != (0, LAST_STEP + 2) {
                expect_no_change(dialogue, rule, home)?;
            }
        } else if let Some(edge) = port.and_then(|port| home.neighbor(port)) {
            fetch_back(dialogue, edge, home)?;
        }
    }
    Ok(())
}

/// Returns whether the robot answered LOST.
fn expect_lost(dialogue: &mut Dialogue, rule: Rule, command: &Command) -> Result<bool, Stop> {
    // Answers from when the step was in turn may still arrive, doubled on each of their two legs
    // and once more by our two subscriptions.
    let mut excusable = 8 * dialogue.wire.take_out_of_turn(command);
    let patience = dialogue.limits.answer_timeout;
    let mut accepted = None;
    let answer = dialogue.wire.ask(command, patience, |answer| {
        if answer.outcome == Outcome::Lost || excusable == 0 {
            return true;
        }
        excusable -= 1;
        accepted = Some(answer.clone());
        false
    })?;
    let Some(answer) = answer.or(accepted) else {
        dialogue.blame_silence(rule, command, patience);
        return Ok(false);
    };
    let complaint = (answer.outcome != Outcome::Lost).then(|| {
        let (run_id, step) = (dialogue.last.run_id, dialogue.last.step);
        format!("the robot accepted {command:?} when it was at step {step} of run {run_id}")
    });
    Ok(dialogue.wire.findings.judge(rule, complaint, &answer))
}

fn expect_no_change(dialogue: &mut Dialogue, rule: Rule, home: &Answer) -> Result<(), Stop> {
    match dialogue.look(rule) {
        Ok(after) => dialogue.expect_place(rule, "after LOST", &after, home),
        // The robot has dropped its run. That is on record, and the next case begins a new one.
        Err(Stop::Derailed) => Ok(()),
        Err(Stop::Interrupted) => Err(Stop::Interrupted),
    }
}

/// Brings the robot home if it crossed `edge` when it should not have.
fn fetch_back(dialogue: &mut Dialogue, edge: &Neighbor, home: &Answer) -> Result<(), Stop> {
    let here = dialogue.begin_run(Rule::NewRun)?;
    if here.differs_as_place(home).is_some()
        && here.disagrees_with(home, edge).is_none()
        && let Some(back) = here.neighbor(edge.back_port)
    {
        dialogue.drive(back, false)?;
    }
    Ok(())
}
