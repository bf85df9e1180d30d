//! Finding out whether the robot can still get to a landmark.
//!
//! If closed doors cut the robot off from every landmark, no loop can be proved, and it would
//! circle for ever. So when that seems to be the case, the robot makes a *landmark check*: it
//! drives to a landmark along the map. If it arrives, exploring goes on. If doors turn it back for
//! good, the run ends in `unreachable`.

use super::copies::CopyCounter;
use super::guess::Guess;
use crate::explore::partial_map::PartialMap;

/// No loop proof can test a guess behind a closed door, so this many new vertices in a row must
/// seem to be copies before the robot acts on it. A weak clue needs twice as many.
const CONVINCING_STREAK: usize = 3;

/// How soon the robot must drive to a landmark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    #[default]
    None,
    /// A loop could not be proved. The drive waits until only deferred vertices are left to visit.
    AfterOtherWork,
    /// Most of the map seems to be copies, so the drive comes before any further visit.
    Immediate,
}

/// Decides when a landmark check is due.
#[derive(Debug, Default)]
pub(super) struct LandmarkCheck {
    urgency: Urgency,
    /// The number of new vertices in a row whose guessed twin could not be tested.
    streak: usize,
    /// The map must have this many visited vertices before the next immediate check. The number
    /// doubles, so that a world that merely looks the same everywhere costs few drives.
    next_immediate_at: u64,
}

impl LandmarkCheck {
    pub(super) fn urgency(&self) -> Urgency {
        self.urgency
    }

    /// Notes that the last `vertices` vertices seem to be copies, and that closed doors block every
    /// route from the twin to a landmark. Tells whether the streak is long enough to believe it.
    pub(super) fn note_impossible_proof(&mut self, guess: Guess, vertices: usize) -> bool {
        self.streak += vertices;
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

    /// An arrival at a landmark answers the question, so no check is needed any more.
    pub(super) fn note_arrival(&mut self, map: &PartialMap) {
        if self.urgency != Urgency::None && map.has_landmark(map.current()) {
            self.cancel();
        }
    }

    pub(super) fn cancel(&mut self) {
        (self.urgency, self.streak) = (Urgency::None, 0);
    }

    /// Calls for an immediate check if the map is mostly copies and a closed door may be the
    /// reason.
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
