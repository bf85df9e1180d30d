//! What the check has found out about each rule so far.

use std::collections::BTreeMap;

use super::rules::Rule;
use crate::protocol::Observation;

/// The most characters quoted from a message. A ball may be huge, and its beginning is usually
/// enough to find the message again.
const MAX_QUOTE_LENGTH: usize = 2000;

#[derive(Debug)]
pub(super) enum Verdict {
    Pass,
    Fail {
        reason: String,
        /// The offending message, if there was one.
        message: Option<String>,
    },
    Skip(&'static str),
}

/// The verdicts so far. A rule's first failure stands, whatever follows.
#[derive(Default)]
pub(super) struct Findings(BTreeMap<Rule, Verdict>);

impl Findings {
    pub(super) fn pass(&mut self, rule: Rule) {
        self.0.entry(rule).or_insert(Verdict::Pass);
    }

    pub(super) fn fail(&mut self, rule: Rule, reason: &str, message: Option<&Observation>) {
        if !self.has_failed(rule) {
            let (reason, message) = (reason.to_owned(), message.map(quote));
            self.0.insert(rule, Verdict::Fail { reason, message });
        }
    }

    /// Fails the rule if there is a `complaint`, and otherwise passes it. Returns whether it held.
    pub(super) fn judge(
        &mut self,
        rule: Rule,
        complaint: Option<String>,
        message: &Observation,
    ) -> bool {
        match &complaint {
            Some(reason) => self.fail(rule, reason, Some(message)),
            None => self.pass(rule),
        }
        complaint.is_none()
    }

    pub(super) fn has_failed(&self, rule: Rule) -> bool {
        matches!(self.0.get(&rule), Some(Verdict::Fail { .. }))
    }

    /// A verdict on every rule. A rule that was never tried is skipped, with its `skip_reason`.
    pub(super) fn into_verdicts(
        mut self,
        skip_reason: impl Fn(Rule) -> &'static str,
    ) -> Vec<(Rule, Verdict)> {
        let mut verdict = |rule| {
            self.0
                .remove(&rule)
                .unwrap_or(Verdict::Skip(skip_reason(rule)))
        };
        Rule::ALL
            .iter()
            .map(|&rule| (rule, verdict(rule)))
            .collect()
    }
}

fn quote(message: &Observation) -> String {
    let mut text = format!("{message:?}");
    if let Some((end, _)) = text.char_indices().nth(MAX_QUOTE_LENGTH) {
        text.replace_range(end.., " ...");
    }
    text
}
