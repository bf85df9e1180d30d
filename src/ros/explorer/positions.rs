//! What a robot may publish with its answers: the positions of its places, which override the
//! explorer's own layout, and what it has left out.

use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::{LeftOut, PlacePositions};
use rustc_hash::FxHashMap;

use super::config::Config;
use super::reporter::add_to_detail;
use crate::explore::{Map, Status};
use crate::ros::convert::position;
use crate::ros::endpoints::Inbox;
use crate::ros::node::Node;
use crate::ros::topics::{LATCHED, LEFT_OUT, PLACE_POSITIONS};

/// How long the final map waits for the positions that go with the last answer.
const POSITIONS_TIMEOUT: Duration = Duration::from_secs(3);
/// How long after a node's start a latched message may still arrive. Fast DDS repeats a lost
/// announcement, and then a lost heartbeat, only every 3 s.
const DISCOVERY_TIME: Duration = Duration::from_secs(8);

pub(super) struct Positions {
    /// `None` without `labels_are_names`, since positions are matched to vertices by their labels.
    inboxes: Option<(Inbox<PlacePositions>, Inbox<LeftOut>)>,
    latest: Option<PlacePositions>,
    left_out: Option<LeftOut>,
    /// Whether the run comes from a journal and can use positions. Such a run may end at once,
    /// before DDS has discovered the robot.
    is_resumed: bool,
    /// When the final map began to wait for newer positions.
    awaited_since: Option<Duration>,
}

impl Positions {
    pub(super) fn new(node: &mut Node, config: &Config, is_resumed: bool) -> Result<Self> {
        let has_names = config.settings.labels_are_names;
        let mut subscribe = || -> Result<_> {
            let positions = node.subscribe(PLACE_POSITIONS, LATCHED)?;
            Ok((positions, node.subscribe(LEFT_OUT, LATCHED)?))
        };
        Ok(Self {
            inboxes: has_names.then(&mut subscribe).transpose()?,
            latest: None,
            left_out: None,
            is_resumed: is_resumed && has_names,
            awaited_since: None,
        })
    }

    /// Takes in the newest messages. Returns whether positions arrived.
    pub(super) fn receive(&mut self) -> bool {
        let Some((positions, left_out)) = &mut self.inboxes else {
            return false;
        };
        self.left_out = left_out.last().or(self.left_out.take());
        let newest = positions.last();
        newest.map(|newest| self.latest = Some(newest)).is_some()
    }

    /// Whether the final map, of a run that ended with `status`, should wait for newer positions.
    /// The last answer may have closed a loop and moved them, and DDS keeps no order between
    /// topics.
    pub(super) fn are_awaited(&mut self, status: &Status, now: Duration) -> bool {
        let Some(latest) = &self.latest else {
            return self.is_resumed && now < DISCOVERY_TIME;
        };
        let is_old = |run_id: u64, step: u64| run_id != status.run_id || step < status.step;
        let mut left_out = self.left_out.iter();
        let are_due = is_old(latest.run_id, latest.step)
            || left_out.any(|last| is_old(last.run_id, last.step));
        are_due && now < *self.awaited_since.get_or_insert(now) + POSITIONS_TIMEOUT
    }

    /// Whether the robot publishes positions, but not for the resumed run. A map that was saved
    /// earlier, with positions, is then better than any that can be saved now.
    pub(super) fn are_gone(&self, run_id: u64) -> bool {
        let is_foreign = |latest: &PlacePositions| latest.run_id != run_id;
        self.is_resumed && self.latest.as_ref().is_some_and(is_foreign)
    }

    /// What the robot says that it has left out in this run, if anything.
    pub(super) fn left_out(&self, run_id: u64) -> Option<&str> {
        let last = self.left_out.as_ref()?;
        (last.run_id == run_id && !last.detail.is_empty()).then_some(&last.detail)
    }

    /// `map` with all that the robot has published for this run.
    pub(super) fn apply_to(&self, mut map: Map) -> Map {
        let run_id = map.status.run_id;
        if let Some(left_out) = self
            .left_out(run_id)
            .filter(|_| map.status.state.is_final())
        {
            add_to_detail(&mut map.status.detail, left_out);
        }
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
