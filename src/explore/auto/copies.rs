//! The count of places that seem to be copies of earlier ones.

use super::guess::Novelty;
use crate::explore::partial_map::PartialMap;

const COPIES_FOR_ADVICE: u64 = 16;
const FAMILIAR_STREAK_FOR_ADVICE: u64 = 64;
const KNOWN_BALL_STREAK_FOR_ADVICE: u64 = 1024;
const COPIES_FOR_MAJORITY: u64 = 64;
const FAMILIAR_STREAK_FOR_CIRCLING: u64 = 16;

#[derive(Debug, Default)]
pub(super) struct CopyCounter {
    copies: u64,
    /// Visits in a row at which nothing showed the place to be new.
    familiar_streak: u64,
    /// The same without regard to the trail, which a winding walk can vary for a very long time.
    known_ball_streak: u64,
    /// Nothing is deferred until `copies` has passed this.
    defer_after: u64,
}

impl CopyCounter {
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

    /// The copies may be real places after all, so deferring rests, for longer each time.
    pub(super) fn suspend_deferring(&mut self) {
        self.defer_after = 4 * self.copies + COPIES_FOR_ADVICE;
    }

    /// Whether to advise marking the dock.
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
