//! The operator's services: `~/pause`, `~/resume` and `~/save_map`.

use anyhow::{Result, anyhow};

use super::snapshots::Snapshots;
use crate::explore::Session;
use crate::ros::endpoints::{Inbox, TriggerRequest, respond};
use crate::ros::log::Log;
use crate::ros::node::Node;

pub(super) struct Services {
    pause: Inbox<TriggerRequest>,
    resume: Inbox<TriggerRequest>,
    save_map: Inbox<TriggerRequest>,
    log: Log,
}

impl Services {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            pause: node.offer("~/pause")?,
            resume: node.offer("~/resume")?,
            save_map: node.offer("~/save_map")?,
            log: node.log.clone(),
        })
    }

    pub(super) fn serve(&mut self, session: &mut Session, snapshots: &Snapshots) {
        let unless_ended = |accepted: bool, text: &str| match accepted {
            true => Ok(text.to_owned()),
            false => Err(anyhow!("the run has ended")),
        };
        for request in &mut self.pause {
            let outcome = unless_ended(session.pause(), "paused; a move under way will finish");
            respond(request, outcome, &self.log);
        }
        for request in &mut self.resume {
            respond(
                request,
                unless_ended(session.resume(), "resumed"),
                &self.log,
            );
        }
        for request in &mut self.save_map {
            snapshots.save(session.explorer(), request);
        }
    }
}
