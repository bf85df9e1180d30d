//! The outcome of a check, as text for people and as JUnit XML for CI.

use std::fmt;
use std::io;
use std::time::Duration;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::findings::Verdict;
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

    pub(crate) fn write_junit(&self, sink: impl io::Write) -> io::Result<()> {
        let mut xml = Writer::new_with_indent(sink, b' ', 2);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let totals = [
            ("name", "check_robot".to_owned()),
            ("tests", self.verdicts.len().to_string()),
            ("failures", self.failures().to_string()),
            ("errors", "0".to_owned()),
            ("skipped", self.skips().to_string()),
            ("time", format!("{:.3}", self.took.as_secs_f64())),
        ];
        xml.create_element("testsuite")
            .with_attributes(totals.iter().map(|(name, value)| (*name, value.as_str())))
            .write_inner_content(|xml| {
                for (rule, verdict) in &self.verdicts {
                    write_case(xml, *rule, verdict)?;
                }
                let timings = self.timings.to_string();
                let output = xml.create_element("system-out");
                output
                    .write_text_content(BytesText::new(&timings))
                    .map(drop)
            })?;
        writeln!(xml.get_mut())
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

/// Text from the robot is only ever quoted with `{:?}`, which escapes what XML cannot carry.
fn write_case(xml: &mut Writer<impl io::Write>, rule: Rule, verdict: &Verdict) -> io::Result<()> {
    let names = [("classname", "check_robot"), ("name", rule.name())];
    let case = xml.create_element("testcase").with_attributes(names);
    let (tag, reason, text) = match verdict {
        Verdict::Pass => return case.write_empty().map(drop),
        Verdict::Fail { reason, message } => ("failure", reason.as_str(), message.as_deref()),
        Verdict::Skip(reason) => ("skipped", *reason, None),
    };
    let content = |xml: &mut Writer<_>| {
        let element = xml.create_element(tag).with_attribute(("message", reason));
        let text = BytesText::new(text.unwrap_or(rule.demand()));
        element.write_text_content(text).map(drop)
    };
    case.write_inner_content(content).map(drop)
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
