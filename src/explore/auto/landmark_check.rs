//! Whether the robot can still get to a landmark.
//!
//! Behind a shut door no loop can be proved, and the robot would circle for ever. So when it is in
//! doubt, it drives to a landmark along the map. If it arrives, exploring goes on. If doors turn it
//! back for good, the run ends.

use super::copies::CopyCounter;
use super::guess::Guess;
use crate::explore::partial_map::PartialMap;

/// No walk can test a guess behind a shut door, so this many places in a row must seem to be old
/// ones before the robot acts on it. A poor guess needs twice as many.
const CONVINCING_STREAK: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    #[default]
    None,
    /// A loop could not be proved. The drive waits until only likely copies are left to visit.
    AfterOtherWork,
    /// Little but copies has been coming, so the drive comes first.
    Immediate,
}

#[derive(Debug, Default)]
pub(super) struct LandmarkCheck {
    urgency: Urgency,
    /// The new places in a row that had a twin which could not be proved.
    streak: usize,
    /// The map must have this many visited vertices before the next urgent drive. It doubles, so
    /// that a world that only looks the same everywhere costs few drives.
    next_immediate_at: u64,
}

impl LandmarkCheck {
    pub(super) fn urgency(&self) -> Urgency {
        self.urgency
    }

    /// Notes that the last `places` seem to be old ones, and that closed doors bar every route from
    /// the twin to a landmark. Tells whether to believe that they are.
    pub(super) fn note_impossible_proof(&mut self, guess: Guess, places: usize) -> bool {
        self.streak += places;
        let is_believed =
            self.streak >= CONVINCING_STREAK * if guess.is_convincing() { 1 } else { 2 };
        if is_believed {
            self.urgency = self.urgency.max(Urgency::AfterOtherWork);
        }
        is_believed
    }

    pub(super) fn note_no_twin(&mut self) {
        self.streak = 0;
    }

    /// Standing on a landmark ends all doubt.
    pub(super) fn note_arrival(&mut self, map: &PartialMap) {
        if self.urgency != Urgency::None && map.has_landmark(map.current()) {
            self.cancel();
        }
    }

    pub(super) fn cancel(&mut self) {
        (self.urgency, self.streak) = (Urgency::None, 0);
    }

    /// Raises the doubt if copies prevail and a door may be the reason.
    pub(super) fn hasten_if_mostly_copies(&mut self, map: &PartialMap, copies: &CopyCounter) {
        let visited = map.counts().visited;
        if (map.rules().may_hide_edges() || map.doors.have_been_met())
            && map.landmarks().len() > 0
            && visited >= self.next_immediate_at
            && copies.is_map_mostly_copies(map)
        {
            (self.urgency, self.next_immediate_at) = (Urgency::Immediate, 2 * visited);
        }
        self.note_arrival(map);
    }
}
