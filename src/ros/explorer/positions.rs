//! The positions that a robot may publish for its places. They override the explorer's own layout.

use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::PlacePositions;
use rustc_hash::FxHashMap;

use super::config::Config;
use crate::explore::{Map, Status};
use crate::ros::convert::position;
use crate::ros::endpoints::Inbox;
use crate::ros::node::Node;
use crate::ros::topics::{LATCHED, PLACE_POSITIONS};

/// How long the final map waits for the positions that go with the last answer.
const POSITIONS_TIMEOUT: Duration = Duration::from_secs(3);
/// How long after a node's start a latched message may still arrive. Fast DDS repeats a lost
/// announcement, and then a lost heartbeat, only every 3 s.
const DISCOVERY_TIME: Duration = Duration::from_secs(8);

pub(super) struct Positions {
    /// `None` without `labels_are_names`, since positions are matched to vertices by their labels.
    inbox: Option<Inbox<PlacePositions>>,
    latest: Option<PlacePositions>,
    /// Whether the run comes from a journal and can use positions. Such a run may end at once,
    /// before DDS has discovered the robot.
    is_resumed: bool,
    /// When the final map began to wait for newer positions.
    awaited_since: Option<Duration>,
}

impl Positions {
    pub(super) fn new(node: &mut Node, config: &Config, is_resumed: bool) -> Result<Self> {
        let has_names = config.settings.labels_are_names;
        let inbox = has_names.then(|| node.subscribe(PLACE_POSITIONS, LATCHED));
        Ok(Self {
            inbox: inbox.transpose()?,
            latest: None,
            is_resumed: is_resumed && has_names,
            awaited_since: None,
        })
    }

    /// Takes in the newest positions. Returns whether any arrived.
    pub(super) fn receive(&mut self) -> bool {
        let newest = self.inbox.as_mut().and_then(Iterator::last);
        newest.map(|newest| self.latest = Some(newest)).is_some()
    }

    /// Whether the final map, of a run that ended with `status`, should wait for newer positions.
    /// The last answer may have closed a loop and moved them, and DDS keeps no order between
    /// topics.
    pub(super) fn are_awaited(&mut self, status: &Status, now: Duration) -> bool {
        let Some(latest) = &self.latest else {
            return self.is_resumed && now < DISCOVERY_TIME;
        };
        let are_due = latest.run_id != status.run_id || latest.step < status.step;
        are_due && now < *self.awaited_since.get_or_insert(now) + POSITIONS_TIMEOUT
    }

    /// Whether the robot publishes positions, but not for the resumed run. A map that was saved
    /// earlier, with positions, is then better than any that can be saved now.
    pub(super) fn are_gone(&self, run_id: u64) -> bool {
        let is_foreign = |latest: &PlacePositions| latest.run_id != run_id;
        self.is_resumed && self.latest.as_ref().is_some_and(is_foreign)
    }

    /// `map` with the robot's positions, if it has published any for this run.
    pub(super) fn apply_to(&self, mut map: Map) -> Map {
        let run_id = map.status.run_id;
        if let Some(latest) = self
            .latest
            .as_ref()
            .filter(|latest| latest.run_id == run_id)
        {
            let labels = latest.labels.iter().map(String::as_str);
            let by_label: FxHashMap<_, _> = labels.zip(&latest.positions).collect();
            map.move_to(|label| by_label.get(label).copied().map(position));
        }
        map
    }
}
