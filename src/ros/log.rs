//! A node's log.

use std::fmt::Display;
use std::path::Path;

use r2r::LogSeverity;

use super::convert::clean_text;
use crate::view::{ExportError, Notice};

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

    /// Logs how saving `what` in `path` went. Returns the same words, as an error unless the file
    /// was written.
    pub(super) fn save(
        &self,
        what: &str,
        path: &Path,
        outcome: Result<Option<Notice>, ExportError>,
    ) -> Result<String, String> {
        let saved = format!("saved the {what} in {}", path.display());
        let notice = outcome.map_err(|problem| problem.to_string());
        let Some(notice) = notice.inspect_err(|problem| self.error(problem))? else {
            self.info(&saved);
            return Ok(saved);
        };
        self.warn(&notice);
        if let Notice::NothingToSave(_) = notice {
            return Err(notice.to_string());
        }
        self.info(&saved);
        Ok(format!("{saved}; {notice}"))
    }

    fn write(&self, severity: LogSeverity, text: impl Display) {
        let text = clean_text(&text.to_string());
        r2r::log(&text, &self.0, file!(), line!(), severity);
    }
}
