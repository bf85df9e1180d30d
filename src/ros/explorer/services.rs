//! The operator's services: `~/pause`, `~/resume` and `~/save_map`.

use anyhow::{Context, Result};
use r2r::std_srvs::srv::Trigger;
use r2r::{QosProfile, ServiceRequest};

use super::snapshots::Snapshots;
use crate::explore::Session;
use crate::ros::convert::clean_text;
use crate::ros::endpoints::Inbox;
use crate::ros::log::Log;
use crate::ros::node::Node;

pub(super) type Request = ServiceRequest<Trigger::Service>;

pub(super) struct Services {
    pause: Inbox<Request>,
    resume: Inbox<Request>,
    save_map: Inbox<Request>,
    log: Log,
}

impl Services {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        let mut offer = |name: &'static str| {
            let requests = node
                .ros
                .create_service(name, QosProfile::services_default());
            requests
                .map(Inbox::new)
                .with_context(|| format!("cannot offer {name}"))
        };
        Ok(Self {
            pause: offer("~/pause")?,
            resume: offer("~/resume")?,
            save_map: offer("~/save_map")?,
            log: node.log.clone(),
        })
    }

    pub(super) fn serve(&mut self, session: &mut Session, snapshots: &Snapshots) {
        let unless_ended = |accepted: bool, text: &str| match accepted {
            true => Ok(text.to_owned()),
            false => Err("the run has ended".to_owned()),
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

pub(super) fn respond(request: Request, outcome: Result<String, String>, log: &Log) {
    let success = outcome.is_ok();
    let (Ok(text) | Err(text)) = outcome;
    let message = clean_text(&text);
    if let Err(problem) = request.respond(Trigger::Response { success, message }) {
        log.warn(format_args!("cannot answer a service call: {problem}"));
    }
}
