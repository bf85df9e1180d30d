//! Reports on `/diagnostics` and in the log whether the robot drives, and if not, why.

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};

use super::freshness::Freshness;
use crate::laser::{Halt, Timing};
use crate::ros::diagnostics::{DIAGNOSTICS_PERIOD, key_values, seconds, status_name};
use crate::ros::endpoints::{Headers, Outbox};
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::topics::{DIAGNOSTICS, VOLATILE};

/// The least time between two logged changes, so that a flickering sensor cannot flood the log.
const MIN_LOG_PERIOD: Duration = Duration::from_millis(500);

/// What the node is doing. In every condition but `Driving`, it brakes.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Condition {
    /// No command is waiting for its answer.
    Idle,
    Driving,
    /// With `map_only`, all that mapping needs is there.
    Mapping,
    /// Something that driving needs is missing. The text names it.
    Waiting(String),
    /// The robot stands for the given reason, and drives on by itself once that has passed.
    Standing(String),
    /// An operator has stopped the robot. The text is the full name of `~/resume`.
    Stopped(String),
    /// The driver has given up for good.
    Halted(Halt),
}

impl Condition {
    fn name(&self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Driving => "driving",
            Self::Mapping => "mapping",
            Self::Waiting(_) => "waiting",
            Self::Standing(_) => "standing",
            Self::Stopped(_) => "stopped",
            Self::Halted(_) => "halted",
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())?;
        match self {
            Self::Idle | Self::Driving | Self::Mapping => Ok(()),
            Self::Waiting(what) => write!(out, " for {what}"),
            Self::Standing(why) => write!(out, ": {why}"),
            Self::Stopped(service) => write!(out, " until a call to {service}"),
            Self::Halted(why) => write!(out, ": {why}"),
        }
    }
}

pub(super) struct Reporter {
    diagnostics: Outbox<DiagnosticArray>,
    headers: Headers,
    log: Log,
    node_name: String,
    /// The condition that was last logged. `Driving` counts as `Idle`, since the two alternate at
    /// every move.
    logged: Option<Condition>,
    /// The laser's timing, once it is known.
    timing: Option<Timing>,
    next_news: Duration,
    next_diagnostics: Duration,
}

impl Reporter {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            diagnostics: node.advertise(DIAGNOSTICS, VOLATILE)?,
            headers: node.headers(""),
            log: node.log.clone(),
            node_name: node.ros.fully_qualified_name()?,
            logged: None,
            timing: None,
            next_news: Duration::ZERO,
            next_diagnostics: Duration::ZERO,
        })
    }

    /// Logs the laser's timing when it becomes known.
    pub(super) fn note_timing(&mut self, timing: Option<Timing>) {
        if let (None, Some(timing)) = (std::mem::replace(&mut self.timing, timing), timing) {
            self.log.info(format_args!("the laser {timing}"));
        }
    }

    pub(super) fn update(&mut self, condition: &Condition, freshness: &Freshness, now: Duration) {
        let gist = match condition {
            Condition::Driving => &Condition::Idle,
            other => other,
        };
        let is_news = self.logged.as_ref() != Some(gist) && now >= self.next_news;
        if is_news {
            (self.logged, self.next_news) = (Some(gist.clone()), now + MIN_LOG_PERIOD);
            match condition {
                Condition::Idle | Condition::Driving => self.log.info("ready to drive"),
                Condition::Waiting(_) | Condition::Mapping => self.log.info(condition),
                Condition::Standing(_) | Condition::Stopped(_) => self.log.warn(condition),
                Condition::Halted(_) => self.log.error(condition),
            }
        }
        if is_news || now >= self.next_diagnostics {
            self.next_diagnostics = now + DIAGNOSTICS_PERIOD;
            self.diagnostics.send(&DiagnosticArray {
                header: self.headers.now(),
                status: vec![self.diagnose(condition, freshness, now)],
            });
        }
    }

    fn diagnose(
        &self,
        condition: &Condition,
        freshness: &Freshness,
        now: Duration,
    ) -> DiagnosticStatus {
        DiagnosticStatus {
            level: match condition {
                Condition::Idle | Condition::Driving | Condition::Mapping => {
                    DiagnosticStatus::OK as u8
                }
                Condition::Halted(_) => DiagnosticStatus::ERROR as u8,
                _ => DiagnosticStatus::WARN as u8,
            },
            name: status_name(&self.node_name, "driving"),
            message: condition.to_string(),
            hardware_id: self.node_name.clone(),
            values: key_values([
                ("state", condition.name().to_owned()),
                (
                    "laser_timing",
                    self.timing
                        .map_or("unknown".to_owned(), |timing| timing.to_string()),
                ),
                ("seconds_since_last_scan", seconds(freshness.scan_age(now))),
                (
                    "seconds_since_last_odometry",
                    seconds(freshness.odometry_age(now)),
                ),
            ]),
        }
    }
}
