//! Receives a robot's observations, whether it publishes them reliably or best-effort.

use anyhow::Result;
use r2r::binocular_explorer::msg::Observation;

use super::endpoints::Inbox;
use super::node::Node;
use super::topics::{OBSERVATION, VOLATILE};

/// After this many reliable messages with no silence between them, the robot counts as reliable.
const RELIABLE_STREAK: u32 = 100;

/// The messages on `observation`. A message may be yielded twice.
///
/// A reliable subscription cannot receive from a best-effort publisher. A best-effort subscription
/// receives from both kinds, but loses a large ball if any one fragment is lost. So we start with
/// both. That doubles the work for a reliable robot, so the best-effort subscription is dropped for
/// as long as the reliable one keeps delivering.
pub(super) struct Answers {
    reliable: Inbox<Observation>,
    best_effort: Option<Inbox<Observation>>,
    /// The number of reliable messages since an answer was last overdue.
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

    /// Subscribes best-effort again. Call this when an answer is overdue, since the robot may have
    /// restarted with a publisher of the other kind.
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
        if self.streak == RELIABLE_STREAK {
            self.best_effort = None;
        }
        Some(message)
    }
}
