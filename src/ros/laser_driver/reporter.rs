//! Reports whether the robot drives, and if not, why: in the log, on `/diagnostics`, and to the
//! explorer. The first two also get the findings on the set-up, and how far the job has come.

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::RobotStatus;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};

use super::freshness::Freshness;
use crate::laser::{Driver, Finding, Headway, Timing, Verdict};
use crate::protocol::Command;
use crate::ros::convert::clean_text;
use crate::ros::diagnostics::{DIAGNOSTICS_PERIOD, key_values, seconds, status_name};
use crate::ros::endpoints::{Headers, Outbox};
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::topics::{DIAGNOSTICS, LATCHED, ROBOT_STATUS, VOLATILE};

/// The least time between two logged changes, so that a flickering sensor cannot flood the log.
const MIN_LOG_PERIOD: Duration = Duration::from_millis(500);
/// The least time between two lines on how far the job has come.
const HEADWAY_PERIOD: Duration = Duration::from_secs(30);

/// What the node is doing. Unless it `is_driving`, it brakes.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Condition {
    /// No command is waiting for its answer.
    Idle,
    Driving,
    /// The robot drives until it can tell where on its map it is.
    Searching,
    /// The robot drives to its start.
    Returning,
    /// It stands there, and waits for what the text names.
    Home(String),
    /// With `map_only`, all that mapping needs is there.
    Mapping,
    /// Something that driving needs is missing. The text names it.
    Waiting(String),
    /// The robot stands for the given reason, and drives on by itself once that has passed.
    Standing(String),
    /// An operator has stopped the robot. The text is the full name of `~/resume`.
    Stopped(String),
    /// The driver has given up for good.
    Halted {
        cause: String,
        doubts_map: bool,
    },
}

impl Condition {
    pub(super) fn of_halted(driver: &Driver) -> Option<Self> {
        Some(Self::Halted {
            cause: driver.cause_of_halt()?,
            doubts_map: driver.halt()?.doubts_map(),
        })
    }

    pub(super) fn is_driving(&self) -> bool {
        matches!(self, Self::Driving | Self::Searching | Self::Returning)
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Driving => "driving",
            Self::Searching => "searching",
            Self::Returning => "returning",
            Self::Home(_) => "home",
            Self::Mapping => "mapping",
            Self::Waiting(_) => "waiting",
            Self::Standing(_) => "standing",
            Self::Stopped(_) => "stopped",
            Self::Halted { .. } => "halted",
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())?;
        match self {
            Self::Idle | Self::Driving | Self::Mapping => Ok(()),
            Self::Searching => write!(out, " for the robot's pose on its map"),
            Self::Returning => write!(out, " to the start"),
            Self::Home(what) => write!(out, ", waiting for {what}"),
            Self::Waiting(what) => write!(out, " for {what}"),
            Self::Standing(why) => write!(out, ": {why}"),
            Self::Stopped(service) => write!(out, " until a call to {service}"),
            Self::Halted { cause, .. } => write!(out, ": {cause}"),
        }
    }
}

pub(super) struct Reporter {
    diagnostics: Outbox<DiagnosticArray>,
    statuses: Outbox<RobotStatus>,
    headers: Headers,
    log: Log,
    node_name: String,
    /// The condition that was last logged. `Driving` counts as `Idle`, since the two alternate at
    /// every move.
    logged: Option<Condition>,
    /// The laser's timing, once it is known.
    timing: Option<Timing>,
    /// Empty until the checkup is over.
    findings: Vec<Finding>,
    /// The run and the step of the last command.
    last_command: (u64, u64),
    headway: Option<Headway>,
    /// Why the state file lags behind the job, if it does.
    pub(super) state_trouble: Option<String>,
    /// The times before which the headway is not measured again, and not logged.
    next_headway: (Duration, Duration),
    next_news: Duration,
    next_diagnostics: Duration,
}

impl Reporter {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            diagnostics: node.advertise(DIAGNOSTICS, VOLATILE)?,
            statuses: node.advertise(ROBOT_STATUS, LATCHED)?,
            headers: node.headers(""),
            log: node.log.clone(),
            node_name: node.ros.fully_qualified_name()?,
            logged: None,
            timing: None,
            findings: Vec::new(),
            last_command: (0, 0),
            headway: None,
            state_trouble: None,
            next_headway: Default::default(),
            next_news: Duration::ZERO,
            next_diagnostics: Duration::ZERO,
        })
    }

    pub(super) fn note_command(&mut self, command: &Command) {
        self.last_command = (command.run_id, command.step);
    }

    /// Logs the findings on the set-up, and the laser's timing, when they become known.
    pub(super) fn note_findings(&mut self, driver: &Driver) {
        let timing = driver.timing();
        // During the checkup, the timing waits for its line among the findings.
        let is_checking = driver.is_busy() && self.findings.is_empty();
        if let (None, Some(timing)) = (std::mem::replace(&mut self.timing, timing), timing)
            && !is_checking
        {
            self.log.info(format_args!("the laser {timing}"));
        }
        if self.findings.is_empty() {
            self.findings = driver.findings().unwrap_or_default();
            for Finding { verdict, text, .. } in &self.findings {
                match verdict {
                    Verdict::Good => self.log.info(format_args!("set-up: {text}")),
                    Verdict::Warning => self.log.warn(format_args!("set-up: {text}")),
                    // The halt names a fault.
                    Verdict::NotMeasured | Verdict::Fault => {}
                }
            }
        }
    }

    pub(super) fn update(&mut self, condition: &Condition, freshness: &Freshness, now: Duration) {
        let gist = match condition {
            Condition::Driving => &Condition::Idle,
            other => other,
        };
        // The launch may end as soon as the explorer hears of a halt.
        let is_urgent = matches!(condition, Condition::Halted { .. });
        let is_news = self.logged.as_ref() != Some(gist) && (is_urgent || now >= self.next_news);
        if is_news {
            (self.logged, self.next_news) = (Some(gist.clone()), now + MIN_LOG_PERIOD);
            match condition {
                Condition::Idle | Condition::Driving => self.log.info("ready to drive"),
                Condition::Waiting(_)
                | Condition::Mapping
                | Condition::Searching
                | Condition::Returning
                | Condition::Home(_) => self.log.info(condition),
                Condition::Standing(_) | Condition::Stopped(_) => self.log.warn(condition),
                Condition::Halted { .. } => self.log.error(condition),
            }
            self.tell_explorer(condition);
        }
        if is_news || now >= self.next_diagnostics {
            self.next_diagnostics = now + DIAGNOSTICS_PERIOD;
            self.diagnostics.send(&DiagnosticArray {
                header: self.headers.now(),
                status: [self.diagnose(condition, freshness, now)]
                    .into_iter()
                    .chain(self.diagnose_set_up())
                    .chain(self.diagnose_job())
                    .collect(),
            });
        }
    }

    /// Call this before each `LOST`, for which the explorer wants the cause.
    pub(super) fn tell_explorer(&self, condition: &Condition) {
        let detail = match condition {
            Condition::Idle | Condition::Driving | Condition::Mapping => String::new(),
            Condition::Halted { cause, .. } => cause.clone(),
            _ => condition.to_string(),
        };
        self.statuses.send(&RobotStatus {
            header: self.headers.now(),
            run_id: self.last_command.0,
            step: self.last_command.1,
            has_halted: matches!(condition, Condition::Halted { .. }),
            doubts_map: matches!(
                condition,
                Condition::Halted {
                    doubts_map: true,
                    ..
                }
            ),
            detail: clean_text(&detail),
        });
    }

    /// Call this at each answer, when the robot stands.
    pub(super) fn note_headway(&mut self, driver: &Driver, now: Duration) {
        let (measure_at, log_at) = &mut self.next_headway;
        let is_new = |last: Headway| last.metres != driver.metres();
        if self.headway.is_none_or(is_new) && (now >= *measure_at || driver.may_be_done()) {
            let headway = self.headway.insert(driver.headway());
            *measure_at = now + DIAGNOSTICS_PERIOD;
            if now >= *log_at {
                self.log.info(headway);
                *log_at = now + HEADWAY_PERIOD;
            }
        }
    }

    fn diagnose_job(&self) -> Option<DiagnosticStatus> {
        let headway = self.headway?;
        let left = headway.seconds_left.map(Duration::try_from_secs_f64);
        Some(DiagnosticStatus {
            level: match self.state_trouble {
                Some(_) => DiagnosticStatus::WARN as u8,
                None => DiagnosticStatus::OK as u8,
            },
            name: status_name(&self.node_name, "job"),
            message: self.state_trouble.clone().unwrap_or(headway.to_string()),
            hardware_id: self.node_name.clone(),
            values: key_values([
                (
                    "square_metres_mapped",
                    format!("{:.0}", headway.square_metres),
                ),
                ("metres_driven", format!("{:.1}", headway.metres)),
                ("openings_left", headway.openings.to_string()),
                ("seconds_to_go", seconds(left.and_then(Result::ok))),
            ]),
        })
    }

    fn diagnose_set_up(&self) -> Option<DiagnosticStatus> {
        let worst = self.findings.iter().map(|finding| finding.verdict).max()?;
        let problems = self
            .findings
            .iter()
            .filter(|finding| finding.verdict >= Verdict::Warning);
        let problems: Vec<String> = problems.map(Finding::to_string).collect();
        let entry = |finding: &Finding| KeyValue {
            key: finding.name.to_owned(),
            value: finding.text.clone(),
        };
        Some(DiagnosticStatus {
            level: match worst {
                Verdict::Good | Verdict::NotMeasured => DiagnosticStatus::OK as u8,
                Verdict::Warning => DiagnosticStatus::WARN as u8,
                Verdict::Fault => DiagnosticStatus::ERROR as u8,
            },
            name: status_name(&self.node_name, "set-up"),
            message: match problems.is_empty() {
                true => "no fault found".to_owned(),
                false => problems.join("; "),
            },
            hardware_id: self.node_name.clone(),
            values: self.findings.iter().map(entry).collect(),
        })
    }

    fn diagnose(
        &self,
        condition: &Condition,
        freshness: &Freshness,
        now: Duration,
    ) -> DiagnosticStatus {
        DiagnosticStatus {
            level: match condition {
                Condition::Idle
                | Condition::Driving
                | Condition::Mapping
                | Condition::Returning
                | Condition::Home(_) => DiagnosticStatus::OK as u8,
                Condition::Halted { .. } => DiagnosticStatus::ERROR as u8,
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
