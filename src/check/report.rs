//! The outcome of a check, as text for people and as JUnit XML for CI.

use std::fmt;
use std::time::Duration;

use super::findings::Verdict;
use super::junit::{Case, Suite};
use super::rules::Rule;

/// Round-trip times, each from a command's first sending to its answer.
#[derive(Debug, Default)]
pub(super) struct Timings {
    /// The times of STAY commands.
    pub(super) standing: Vec<Duration>,
    /// The times of moves, one for each edge crossed.
    pub(super) moves: Vec<Duration>,
    pub(super) resends: u64,
}

#[derive(Debug)]
pub(crate) struct Report {
    pub(super) verdicts: Vec<(Rule, Verdict)>,
    pub(super) timings: Timings,
    pub(super) took: Duration,
    pub(super) interrupted: bool,
}

impl Report {
    pub(crate) fn passed(&self) -> bool {
        !self.interrupted && self.failures() == 0
    }

    /// Text from the robot is only ever quoted with `{:?}`, which escapes what XML cannot carry.
    pub(crate) fn suite(&self) -> Suite<'_> {
        let cases = self.verdicts.iter().map(|(rule, verdict)| {
            let case = match verdict {
                Verdict::Pass => Case::Passed,
                Verdict::Fail { reason, message } => {
                    Case::Failed(reason, message.as_deref().unwrap_or(rule.demand()))
                }
                Verdict::Skip(reason) => Case::Skipped(reason, rule.demand()),
            };
            (rule.name(), case)
        });
        Suite {
            name: "check_robot",
            cases: cases.collect(),
            took: self.took,
            output: self.timings.to_string(),
        }
    }

    fn failures(&self) -> usize {
        self.count(|verdict| matches!(verdict, Verdict::Fail { .. }))
    }

    fn skips(&self) -> usize {
        self.count(|verdict| matches!(verdict, Verdict::Skip(_)))
    }

    fn count(&self, is_counted: impl Fn(&Verdict) -> bool) -> usize {
        self.verdicts.iter().filter(|(_, v)| is_counted(v)).count()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (rule, verdict) in &self.verdicts {
            let (name, demand) = (rule.name(), rule.demand());
            match verdict {
                Verdict::Pass => writeln!(out, "PASS {name:17} {demand}")?,
                Verdict::Skip(reason) => writeln!(out, "SKIP {name:17} not tried: {reason}")?,
                Verdict::Fail { reason, message } => {
                    writeln!(out, "FAIL {name:17} {demand}\n       {reason}")?;
                    if let Some(message) = message {
                        writeln!(out, "       {message}")?;
                    }
                }
            }
        }
        let (failures, skips) = (self.failures(), self.skips());
        let passes = self.verdicts.len() - failures - skips;
        let note = if self.interrupted {
            " (interrupted)"
        } else {
            ""
        };
        writeln!(out, "\n{}", self.timings)?;
        write!(
            out,
            "{passes} passed, {failures} failed, {skips} skipped{note}"
        )
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, times) in [("standing", &self.standing), ("moving", &self.moves)] {
            let mut times: Vec<f64> = times.iter().map(|t| t.as_secs_f64() * 1e3).collect();
            times.sort_by(f64::total_cmp);
            if let (Some(least), Some(most)) = (times.first(), times.last()) {
                let median = times[times.len() / 2];
                writeln!(
                    out,
                    "round trip, {name}: min {least:.2} ms, median {median:.2} ms, max {most:.2} ms"
                )?;
            }
        }
        write!(out, "{} moves, {} resends", self.moves.len(), self.resends)
    }
}
