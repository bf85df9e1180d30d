//! With no landmark in sight: the count of places that seem to be copies of earlier ones.

use crate::explore::atlas::Atlas;

const COPIES_FOR_ADVICE: u64 = 16;
const LOOK_ALIKES_FOR_ADVICE: u64 = 64;

#[derive(Debug, Default)]
pub(super) struct Copies {
    copies: u64,
    /// Visits in a row at which nothing showed the place to be new.
    look_alikes: u64,
    /// Nothing is deferred until `copies` has passed this.
    defer_after: u64,
}

impl Copies {
    pub(super) fn note_visit(&mut self, seems_new: bool) {
        self.look_alikes = if seems_new { 0 } else { self.look_alikes + 1 };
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

    pub(super) fn keep_coming(&self, atlas: &Atlas) -> bool {
        let visited = atlas.counts().visited;
        self.copies >= COPIES_FOR_ADVICE.max(visited / 8)
            || self.look_alikes >= LOOK_ALIKES_FOR_ADVICE.max(visited / 4 * 3)
    }
}
