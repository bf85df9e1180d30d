//! Tells a robot that listens which ports are to follow the pending command.

use anyhow::Result;
use r2r::binocular_explorer::msg;

use crate::explore::Explorer;
use crate::protocol::PortsAhead;
use crate::ros::endpoints::{Headers, Outbox};
use crate::ros::node::Node;
use crate::ros::topics::{LATEST_ONLY, PORTS_AHEAD};

pub(super) struct Ahead {
    outbox: Outbox<msg::PortsAhead>,
    last: Option<PortsAhead>,
}

impl Ahead {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        let outbox = node.advertise(PORTS_AHEAD, LATEST_ONLY)?;
        Ok(Self { outbox, last: None })
    }

    /// Publishes them if they have changed, or if the command `goes_out`.
    pub(super) fn tell(&mut self, explorer: &Explorer, goes_out: bool, headers: &Headers) {
        let ahead = explorer.ports_ahead();
        if let Some(now) = ahead.as_ref().filter(|_| goes_out || ahead != self.last)
            && self.outbox.has_subscribers()
        {
            self.outbox.send(&msg::PortsAhead {
                header: headers.now(),
                run_id: now.run_id,
                step: now.step,
                ports: now.ports.clone(),
            });
        }
        self.last = ahead;
    }
}
