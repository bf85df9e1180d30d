//! Pairs each answer with what the robot has `barred` as of that step.

use anyhow::Result;
use r2r::binocular_explorer::msg;

use crate::explore::Barred;
use crate::protocol::Observation;
use crate::ros::endpoints::Inbox;
use crate::ros::node::Node;
use crate::ros::topics::{BARRED, LATCHED};

pub(super) struct Barring {
    messages: Inbox<msg::Barred>,
    latest: Option<msg::Barred>,
    held: Option<Observation>,
}

impl Barring {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            messages: node.subscribe(BARRED, LATCHED)?,
            latest: None,
            held: None,
        })
    }

    pub(super) fn hold(&mut self, answer: Observation) {
        self.held = Some(answer);
    }

    /// The answer, unless an older list might keep the explorer from a way that has opened. DDS keeps
    /// no order between topics. An older list that is empty only costs a refused move.
    pub(super) fn release(&mut self) -> Option<(Observation, Option<Barred>)> {
        self.latest = self.messages.by_ref().last().or(self.latest.take());
        let answer = self.held.as_ref()?;
        let Some(latest) = self.latest.as_ref().filter(|it| it.run_id == answer.run_id) else {
            return Some((self.held.take()?, None));
        };
        let ports = latest.edge_ports.iter().copied();
        let barred = Barred {
            places: latest.places.clone(),
            edges: latest.edge_places.iter().cloned().zip(ports).collect(),
        };
        let is_due = latest.step >= answer.step || barred == Barred::default();
        Some((self.held.take_if(|_| is_due)?, Some(barred)))
    }
}
