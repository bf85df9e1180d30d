//! The journal: a run on disk, so that it survives the explorer's death.

mod record;
mod session;
mod settings;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use record::recorded_commands;
pub use record::replay;
pub use session::Session;

use crate::os::frames::{Format, FrameError};

const FORMAT: Format = Format {
    magic: b"binocular-journal\n",
    version: 3,
    name: "journal",
    writer: "explorer",
};

/// Whether the file at `path` begins as a journal of any version does.
pub(crate) fn is_journal(path: &Path) -> bool {
    FORMAT.is_that_of(path)
}

/// Why a journal cannot be used. The file is left as it was.
#[derive(Debug, thiserror::Error)]
#[error("journal {}: {cause}", path.display())]
pub struct JournalError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    Frames(#[from] FrameError),
    #[error("it records a run with {0}; resume with that, or use a new journal")]
    OtherSetting(String),
    #[error("it holds no run")]
    Empty,
}

impl Cause {
    fn at(self, path: &Path) -> JournalError {
        JournalError {
            path: path.into(),
            cause: self,
        }
    }
}
