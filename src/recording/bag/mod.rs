//! rosbag2.
//!
//! `folder` lists a bag's files. `mcap_file` and `sqlite_file` each pass on the messages of the
//! three types that matter, and `messages` decodes them from `cdr`. The `catalogue` keeps track of
//! topics and frames, among which `choice` picks the laser, the odometry and the mounting.
//! `writer` records a simulated robot.

mod catalogue;
mod cdr;
mod choice;
mod folder;
mod mcap_file;
mod messages;
mod sqlite_file;
mod writer;

use std::path::{Path, PathBuf};

use self::catalogue::Catalogue;
pub(super) use self::folder::{METADATA, files_of};
use self::messages::RawMessage;
pub use self::writer::BagWriter;
use super::error::Cause;
use super::file::{Format, Input, size_of};
use super::recorded::Recording;
use super::{Choices, Progress};

pub(super) fn read(
    files: &[PathBuf],
    choices: &Choices,
    progress: Progress,
) -> Result<Recording, Cause> {
    let total = files.iter().map(|path| size_of(path)).sum();
    let (mut catalogue, mut done, mut damaged) = (Catalogue::new()?, 0, Vec::new());
    for path in files {
        let read = read_file(path, &mut |message, position| {
            progress(done + position, total);
            catalogue.add(&message)
        });
        match read {
            Ok(()) => {}
            // A crash cuts a file short, or leaves the last split empty.
            Err(cause @ (Cause::Damaged(_) | Cause::Empty)) => damaged.push(cause.in_file(path)),
            Err(cause) => return Err(cause.in_file(path).into()),
        }
        done += size_of(path);
    }
    if catalogue.lasers.is_empty() && !damaged.is_empty() {
        return Err(damaged.remove(0).into());
    }
    let mut recording = choice::choose(catalogue, choices, &files[0])?;
    let damaged = damaged.iter();
    let warnings = damaged.map(|damage| format!("{damage}; what could be read is mapped"));
    recording.warnings.splice(..0, warnings);
    Ok(recording)
}

/// Takes a message, and the number of the file's bytes that have been read.
type Sink<'a> = &'a mut dyn FnMut(RawMessage, u64) -> Result<(), Cause>;

fn read_file(path: &Path, sink: Sink) -> Result<(), Cause> {
    let input = Input::open(path)?;
    match input.format {
        Format::Mcap => mcap_file::read(input, sink),
        Format::Sqlite => sqlite_file::read(path, input, sink),
        Format::Text => Err(Cause::Damaged(Cause::NotABag.to_string())),
    }
}
