//! The journal: a run on disk, so that it survives the explorer's death.

mod frames;
mod record;
mod session;
mod settings;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use frames::is_journal;
pub(crate) use record::recorded_commands;
pub use record::replay;
pub use session::Session;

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
    #[error("it is not a regular file")]
    NotAFile,
    #[error("another explorer holds it")]
    Locked,
    #[error("the file is not a journal, or its header is damaged")]
    NotAJournal,
    #[error("it has format version {0}, and this release reads versions 1 to {VERSION}", VERSION = frames::VERSION)]
    UnknownVersion(u32),
    #[error("it is damaged at byte {offset}: {what}")]
    Damaged { offset: u64, what: &'static str },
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
