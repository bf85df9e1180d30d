//! What the robot says on `robot_status` about why it stands, or why it answers `LOST`.

use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::RobotStatus;

use crate::protocol::Observation;
use crate::ros::endpoints::Inbox;
use crate::ros::node::Node;
use crate::ros::topics::{LATCHED, ROBOT_STATUS};

/// DDS keeps no order between topics, so a `LOST` waits this long for its cause.
const CAUSE_WAIT: Duration = Duration::from_secs(1);
/// A cause for standing is passed on once it has lasted this long. Most pass sooner.
const LASTING: Duration = Duration::from_secs(3);

pub(super) struct Causes {
    statuses: Inbox<RobotStatus>,
    /// The robot's last status, and the steady time at which it came.
    latest: Option<(RobotStatus, Duration)>,
    /// A `LOST` that waits for its cause, and the steady time until which it does.
    lost: Option<(Observation, Duration)>,
}

impl Causes {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            statuses: node.subscribe(ROBOT_STATUS, LATCHED)?,
            latest: None,
            lost: None,
        })
    }

    pub(super) fn receive(&mut self, now: Duration) {
        if let Some(status) = self.statuses.by_ref().last() {
            self.latest = Some((status, now));
        }
    }

    /// A robot that has never published a status gets no time to explain itself.
    pub(super) fn hold(&mut self, lost: Observation, now: Duration) {
        let wait = self.latest.as_ref().map_or(Duration::ZERO, |_| CAUSE_WAIT);
        self.lost.get_or_insert((lost, now + wait));
    }

    /// The `LOST` that has waited long enough, with the status of the robot's halt if it gave one.
    pub(super) fn release(&mut self, now: Duration) -> Option<(Observation, Option<RobotStatus>)> {
        let (lost, until) = self.lost.as_ref()?;
        let status = self.latest.as_ref().map(|(status, _)| status);
        let status =
            status.filter(|status| (status.run_id, status.step) == (lost.run_id, lost.step));
        let is_due = status.is_some() || now >= *until;
        let halt = status.filter(|status| status.has_halted && !status.detail.is_empty());
        let halt = halt.cloned();
        Some((self.lost.take_if(|_| is_due)?.0, halt))
    }

    /// Why the robot has been standing for a while, if it says so.
    pub(super) fn lasting(&self, now: Duration) -> Option<&str> {
        let (status, came) = self.latest.as_ref()?;
        (!status.detail.is_empty() && now >= *came + LASTING).then_some(&status.detail)
    }
}
