//! A node's log.

use std::fmt::Display;

use r2r::LogSeverity;

use super::convert::clean_text;

/// Writes to the ROS log under a node's name, from any thread.
#[derive(Clone)]
pub(super) struct Log(pub(super) String);

impl Log {
    pub(super) fn info(&self, text: impl Display) {
        self.write(LogSeverity::Info, text);
    }

    pub(super) fn warn(&self, text: impl Display) {
        self.write(LogSeverity::Warn, text);
    }

    pub(super) fn error(&self, text: impl Display) {
        self.write(LogSeverity::Error, text);
    }

    fn write(&self, severity: LogSeverity, text: impl Display) {
        let text = clean_text(&text.to_string());
        r2r::log(&text, &self.0, file!(), line!(), severity);
    }
}
