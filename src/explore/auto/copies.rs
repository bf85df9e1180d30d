//! Counting the vertices that seem to be copies, while no loop proof can test them.
//!
//! The counts decide when to defer, when to advise marking the dock, and when to make a landmark
//! check. Where they are compared with the size of the map, the constants are lower limits, so that
//! a small world raises no false alarm.

use super::guess::Novelty;
use crate::explore::partial_map::PartialMap;

const COPIES_FOR_ADVICE: u64 = 16;
const FAMILIAR_STREAK_FOR_ADVICE: u64 = 64;
const KNOWN_BALL_STREAK_FOR_ADVICE: u64 = 1024;
const COPIES_FOR_MAJORITY: u64 = 64;
const FAMILIAR_STREAK_FOR_CIRCLING: u64 = 16;

#[derive(Debug, Default)]
pub(super) struct CopyCounter {
    /// The guesses that were believed without a loop proof.
    copies: u64,
    /// The visits in a row that showed neither a new ball nor a new sequence of balls.
    familiar_streak: u64,
    /// The visits in a row that showed no new ball. A winding walk can produce new sequences of old
    /// balls for a very long time, which resets `familiar_streak` but not this count.
    known_ball_streak: u64,
    /// Nothing is deferred until `copies` has passed this.
    defer_after: u64,
}

impl CopyCounter {
    /// Extends or resets the streaks. Reliable positions reset them, since they would give a copy
    /// away however alike the balls are.
    pub(super) fn note_visit(&mut self, novelty: Novelty, has_reliable_positions: bool) {
        let streak = |count: u64, goes_on: bool| {
            if goes_on && !has_reliable_positions {
                count + 1
            } else {
                0
            }
        };
        self.familiar_streak = streak(self.familiar_streak, novelty == Novelty::Nothing);
        self.known_ball_streak = streak(self.known_ball_streak, novelty != Novelty::Ball);
    }

    /// Whether the robot may be walking the same few places over and over.
    pub(super) fn may_be_circling(&self) -> bool {
        self.familiar_streak >= FAMILIAR_STREAK_FOR_CIRCLING
    }

    /// Counts a copy, and says whether to defer what lies beyond it.
    pub(super) fn note_copy(&mut self) -> bool {
        self.copies += 1;
        self.copies > self.defer_after
    }

    /// Called when only deferred vertices were left. The supposed copies may then be new places
    /// after all, so nothing is deferred until the count of copies has grown fourfold.
    pub(super) fn suspend_deferring(&mut self) {
        self.defer_after = 4 * self.copies + COPIES_FOR_ADVICE;
    }

    /// Whether copies are so common that the operator should be advised to mark the dock.
    pub(super) fn suggests_loop(&self, map: &PartialMap) -> bool {
        let visited = map.counts().visited;
        self.copies >= COPIES_FOR_ADVICE.max(visited / 8) || self.nothing_is_new(visited)
    }

    /// Whether most of the map seems to be copies, so that going on would only add more.
    pub(super) fn is_map_mostly_copies(&self, map: &PartialMap) -> bool {
        let visited = map.counts().visited;
        self.copies >= COPIES_FOR_MAJORITY.max(visited / 2) || self.nothing_is_new(visited)
    }

    fn nothing_is_new(&self, visited: u64) -> bool {
        self.familiar_streak >= FAMILIAR_STREAK_FOR_ADVICE.max(visited / 4 * 3)
            || self.known_ball_streak >= KNOWN_BALL_STREAK_FOR_ADVICE.max(visited / 16 * 15)
    }
}
