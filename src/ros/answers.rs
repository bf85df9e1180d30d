//! Hearing a robot, whether it publishes reliably or best-effort.

use anyhow::Result;
use r2r::binocular_explorer::msg::Observation;

use super::endpoints::Inbox;
use super::node::Node;
use super::topics::{OBSERVATION, VOLATILE};

/// After this many reliable messages with no silence between them, the robot counts as reliable.
const PROOF_OF_RELIABILITY: u32 = 100;

/// The messages on `observation`, some of them twice.
///
/// A reliable subscription cannot hear a best-effort publisher. A best-effort one hears both kinds,
/// but loses a large ball with any one of its fragments. So we hold both, and since that doubles
/// the work for a reliable robot, drop the second for as long as the first is doing well.
pub(super) struct Answers {
    reliable: Inbox<Observation>,
    best_effort: Option<Inbox<Observation>>,
    streak: u32,
}

impl Answers {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        let mut answers = Self {
            reliable: node.subscribe(OBSERVATION, VOLATILE)?,
            best_effort: None,
            streak: 0,
        };
        answers.note_silence(node)?;
        Ok(answers)
    }

    /// To be called when an answer is overdue: the robot may be back with another publisher.
    pub(super) fn note_silence(&mut self, node: &mut Node) -> Result<()> {
        self.streak = 0;
        if self.best_effort.is_none() {
            self.best_effort = Some(node.subscribe(OBSERVATION, VOLATILE.best_effort())?);
        }
        Ok(())
    }
}

impl Iterator for Answers {
    type Item = Observation;

    fn next(&mut self) -> Option<Observation> {
        let Some(message) = self.reliable.next() else {
            return self.best_effort.as_mut()?.next();
        };
        self.streak = self.streak.saturating_add(1);
        if self.streak == PROOF_OF_RELIABILITY {
            self.best_effort = None;
        }
        Some(message)
    }
}
