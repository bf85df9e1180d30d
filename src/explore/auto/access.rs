//! Whether the robot can still get to a landmark.
//!
//! Behind a shut door no loop can be proved, and the robot would circle for ever. So when it is in
//! doubt, it drives to a landmark along the map. If it arrives, exploring goes on. If doors turn it
//! back for good, the run ends.

use super::copies::Copies;
use crate::explore::partial_map::PartialMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    #[default]
    None,
    /// A loop could not be proved. The drive waits until only likely copies are left to visit.
    AfterOtherWork,
    /// Little but copies has been coming, so the drive comes first.
    Urgent,
}

#[derive(Debug, Default)]
pub(super) struct LandmarkAccess {
    doubt: Doubt,
    /// The map must have this many visited vertices before the next urgent drive. It doubles, so
    /// that a world that only looks the same everywhere costs few drives.
    next_urgent_at: u64,
}

impl LandmarkAccess {
    pub(super) fn doubt(&self) -> Doubt {
        self.doubt
    }

    /// Closed doors bar every route from a likely twin to a landmark.
    pub(super) fn note_barred_proof(&mut self) {
        self.doubt = self.doubt.max(Doubt::AfterOtherWork);
    }

    /// Standing on a landmark ends all doubt.
    pub(super) fn note_arrival(&mut self, map: &PartialMap) {
        if self.doubt != Doubt::None && map.has_landmark(map.current()) {
            self.doubt = Doubt::None;
        }
    }

    /// Raises the doubt if copies prevail and a door may be the reason.
    pub(super) fn review(&mut self, map: &PartialMap, copies: &Copies) {
        let visited = map.counts().visited;
        if (map.rules().may_hide_edges() || map.doors.have_been_met())
            && map.landmarks().len() > 0
            && visited >= self.next_urgent_at
            && copies.prevail(map)
        {
            (self.doubt, self.next_urgent_at) = (Doubt::Urgent, 2 * visited);
        }
        self.note_arrival(map);
    }
}
