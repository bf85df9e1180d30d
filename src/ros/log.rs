//! A node's log, on the console and on `/rosout`.

use std::fmt::Display;
use std::panic::Location;
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result, bail};
use r2r::rcl_interfaces::msg::Log as Record;
use r2r::{Clock, LogSeverity, Publisher};

use super::arguments::Arguments;
use super::convert::clean_text;
use super::topics::{LOG_HISTORY, ROSOUT};
use crate::protocol::{Command, Observation, Outcome};
use crate::view::{ExportError, Notice};

/// A severity, numbered as in `rcl_interfaces/Log`.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Debug = 10,
    Info = 20,
    Warn = 30,
    Error = 40,
    Fatal = 50,
}

/// Writes to the ROS log under a node's name, from any thread.
#[derive(Clone)]
pub(super) struct Log {
    name: String,
    min_level: Level,
    rosout: Option<Publisher<Record>>,
}

impl Log {
    pub(super) fn new(node: &mut r2r::Node, arguments: &Arguments) -> Result<Self> {
        let name = node.logger().to_owned();
        let min_level = match arguments.log_level(&name).as_deref() {
            Some("debug") => Level::Debug,
            Some("warn") => Level::Warn,
            Some("error") => Level::Error,
            Some("fatal") => Level::Fatal,
            _ => Level::Info,
        };
        // On Humble and Iron, rcl publishes a node's log on `/rosout`. Later distributions leave
        // that to the client library, and r2r does not do it.
        let rcl_publishes = matches!(option_env!("ROS_DISTRO"), Some("humble" | "iron"));
        let rosout = (!rcl_publishes && !arguments.disables_rosout)
            .then(|| node.create_publisher(ROSOUT, LOG_HISTORY))
            .transpose()
            .with_context(|| format!("cannot publish on {ROSOUT}"))?;
        Ok(Self {
            name,
            min_level,
            rosout,
        })
    }

    #[track_caller]
    pub(super) fn info(&self, text: impl Display) {
        self.write(Level::Info, text);
    }

    #[track_caller]
    pub(super) fn warn(&self, text: impl Display) {
        self.write(Level::Warn, text);
    }

    #[track_caller]
    pub(super) fn error(&self, text: impl Display) {
        self.write(Level::Error, text);
    }

    /// Publishes on `/rosout` why the node ends. The caller prints the reason on the console
    /// itself, so that no log level can hide it.
    #[track_caller]
    pub(super) fn publish_fatal(&self, text: impl Display) {
        self.publish(Level::Fatal, clean_text(&text.to_string()));
    }

    /// Logs a command that was sent or received, at the debug level.
    #[track_caller]
    pub(super) fn command(&self, command: &Command) {
        let (step, look) = (command.step, if command.look { " and look" } else { "" });
        match command.port {
            Some(port) => self.debug(format_args!("step {step}: take port {port}{look}")),
            None => self.debug(format_args!("step {step}: stay{look}")),
        }
    }

    /// Logs an answer that was sent or received, at the debug level.
    #[track_caller]
    pub(super) fn answer(&self, answer: &Observation) {
        if self.min_level > Level::Debug {
            return;
        }
        let outcome = match answer.outcome {
            Outcome::Ok => "ok",
            Outcome::Blocked => "blocked",
            Outcome::Lost => "lost",
        };
        let mut line = format!("step {}: {outcome}, degree {}", answer.step, answer.degree);
        if let Some(port) = answer.entry_port {
            line += &format!(", entry port {port}");
        }
        for (what, text) in [("label", &answer.label), ("landmark", &answer.landmark)] {
            if !text.is_empty() {
                line += &format!(", {what} {text:?}");
            }
        }
        self.debug(line);
    }

    /// Logs the outcome of saving `what` in `path`, and returns the same text for a service
    /// response. The result is an error unless the file was written.
    pub(super) fn save(
        &self,
        what: &str,
        path: &Path,
        outcome: Result<Vec<Notice>, ExportError>,
    ) -> Result<String> {
        let saved = format!("saved the {what} in {}", path.display());
        let notices = outcome.inspect_err(|problem| self.error(problem))?;
        let mut report = saved.clone();
        for notice in notices {
            self.warn(&notice);
            if let Notice::NothingToSave(_) = notice {
                bail!("{notice}");
            }
            report = format!("{report}; {notice}");
        }
        self.info(&saved);
        Ok(report)
    }

    #[track_caller]
    fn debug(&self, text: impl Display) {
        self.write(Level::Debug, text);
    }

    #[track_caller]
    fn write(&self, level: Level, text: impl Display) {
        if level < self.min_level {
            return;
        }
        let severity = match level {
            Level::Debug => LogSeverity::Debug,
            Level::Info => LogSeverity::Info,
            Level::Warn => LogSeverity::Warn,
            Level::Error => LogSeverity::Error,
            Level::Fatal => LogSeverity::Fatal,
        };
        let (text, caller) = (clean_text(&text.to_string()), Location::caller());
        r2r::log(&text, &self.name, caller.file(), caller.line(), severity);
        self.publish(level, text);
    }

    #[track_caller]
    fn publish(&self, level: Level, text: String) {
        let Some(rosout) = &self.rosout else { return };
        // As in rcl, a record has the system time even if the node uses simulated time.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let caller = Location::caller();
        // A failure has nowhere to be reported, and the console has the line already.
        let _ = rosout.publish(&Record {
            stamp: Clock::to_builtin_time(&now),
            level: level as u8,
            name: self.name.clone(),
            msg: text,
            file: caller.file().to_owned(),
            function: String::new(),
            line: caller.line(),
        });
    }
}
