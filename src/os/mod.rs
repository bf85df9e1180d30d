//! What the command and the nodes both need of the operating system.

mod atomic;
pub(crate) mod frames;
mod paths;
mod run_files;
mod signals;

pub(crate) use atomic::{Buffer, Replacement};
pub(crate) use paths::behind_links;
pub(crate) use run_files::RunFiles;
pub(crate) use signals::is_ignored;
