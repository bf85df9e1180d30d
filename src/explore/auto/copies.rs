//! The count of places that seem to be copies of earlier ones.

use super::guess::Novelty;
use crate::explore::partial_map::PartialMap;

const COPIES_FOR_ADVICE: u64 = 16;
const LOOK_ALIKES_FOR_ADVICE: u64 = 64;
const OLD_BALLS_FOR_ADVICE: u64 = 1024;
const COPIES_TO_PREVAIL: u64 = 64;
const LOOK_ALIKES_FOR_MONOTONY: u64 = 16;

#[derive(Debug, Default)]
pub(super) struct Copies {
    copies: u64,
    /// Visits in a row at which nothing showed the place to be new.
    look_alikes: u64,
    /// The same without regard to the trail, which a winding walk can vary for a very long time.
    old_balls: u64,
    /// Nothing is deferred until `copies` has passed this.
    defer_after: u64,
}

impl Copies {
    pub(super) fn note_visit(&mut self, novelty: Novelty, positions_vouch: bool) {
        let streak = |count: u64, goes_on: bool| {
            if goes_on && !positions_vouch {
                count + 1
            } else {
                0
            }
        };
        self.look_alikes = streak(self.look_alikes, novelty == Novelty::Nothing);
        self.old_balls = streak(self.old_balls, novelty != Novelty::Ball);
    }

    /// Whether the robot may be walking the same few places over and over.
    pub(super) fn is_monotonous(&self) -> bool {
        self.look_alikes >= LOOK_ALIKES_FOR_MONOTONY
    }

    /// Counts a copy, and says whether to defer what lies beyond it.
    pub(super) fn note_copy(&mut self) -> bool {
        self.copies += 1;
        self.copies > self.defer_after
    }

    /// The copies may be real places after all, so deferring rests, for longer each time.
    pub(super) fn note_nothing_else_left(&mut self) {
        self.defer_after = 4 * self.copies + COPIES_FOR_ADVICE;
    }

    /// Whether to advise marking the dock.
    pub(super) fn keep_coming(&self, map: &PartialMap) -> bool {
        let visited = map.counts().visited;
        self.copies >= COPIES_FOR_ADVICE.max(visited / 8) || self.nothing_is_new(visited)
    }

    /// Whether most of the map seems to be copies, so that going on would only add more.
    pub(super) fn prevail(&self, map: &PartialMap) -> bool {
        let visited = map.counts().visited;
        self.copies >= COPIES_TO_PREVAIL.max(visited / 2) || self.nothing_is_new(visited)
    }

    fn nothing_is_new(&self, visited: u64) -> bool {
        self.look_alikes >= LOOK_ALIKES_FOR_ADVICE.max(visited / 4 * 3)
            || self.old_balls >= OLD_BALLS_FOR_ADVICE.max(visited / 16 * 15)
    }
}
