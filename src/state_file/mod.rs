//! The state file: a laser robot's job on disk, so that it outlives a reboot.
//!
//! Each frame holds the changes from one checkpoint to the next, as MessagePack with named fields,
//! compressed by Zstandard. So the file only grows, and any beginning of it is a whole job.

mod saver;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use self::saver::Saver;
use crate::laser::{Changes, Checkpoint};
use crate::os::frames::{self, Format, FrameError, Reader, Writer};

const FORMAT: Format = Format {
    magic: b"binocular-state\n",
    version: 1,
    name: "state file",
    writer: "driver",
};
/// Radii that differ by less than this many metres are one number, written in two ways.
const SAME_RADIUS: f64 = 1e-6;

/// Why a state file cannot be used. The file is left as it was.
#[derive(Debug, thiserror::Error)]
#[error("state file {}: {cause}", path.display())]
pub(crate) struct StateFileError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    Frames(#[from] FrameError),
    #[error(
        "it holds the job of a robot of radius {0} m, not {1} m; use that radius, or a new file"
    )]
    OtherRobot(f64, f64),
    #[error("it holds no job yet")]
    Empty,
}

impl Cause {
    fn at(self, path: &Path) -> StateFileError {
        let path = path.into();
        StateFileError { path, cause: self }
    }
}

/// Whether the file at `path` begins as a state file of any version does.
pub(crate) fn is_state_file(path: &Path) -> bool {
    FORMAT.is_that_of(path)
}

/// The last checkpoint in the file at `path`, which a driver may still be writing to.
pub(crate) fn read(path: &Path) -> Result<Checkpoint, StateFileError> {
    let read = || {
        last_checkpoint(&frames::open_to_read(path)?)?
            .0
            .ok_or(Cause::Empty)
    };
    read().map_err(|cause| cause.at(path))
}

/// Also returns the length of the file's intact part.
fn last_checkpoint(file: &File) -> Result<(Option<Checkpoint>, u64), Cause> {
    let (mut reader, mut last) = (Reader::new(file, &FORMAT)?, None);
    while let Some(payload) = reader.next()? {
        let bytes = zstd::decode_all(payload).ok();
        let changes = bytes.and_then(|bytes| rmp_serde::from_slice::<Changes>(&bytes).ok());
        let next = changes.and_then(|changes| Checkpoint::after(last.take(), changes));
        last = Some(next.ok_or_else(|| reader.damage("a record does not follow from the last"))?);
    }
    Ok((last, reader.intact_length()))
}

/// A state file that only this process writes to.
pub(crate) struct StateFile {
    path: PathBuf,
    writer: Writer,
    /// The last checkpoint that is on disk, and the length of the file up to its end.
    saved: (Option<Arc<Checkpoint>>, u64),
}

impl StateFile {
    /// Opens or creates the file for a robot of `radius`, and drops a torn end.
    pub(crate) fn open(path: &Path, radius: f64) -> Result<Self, StateFileError> {
        let open = || {
            let file = frames::open_to_write(path, &FORMAT)?;
            let (last, intact) = last_checkpoint(&file.0)?;
            let stored = last
                .as_ref()
                .map_or(radius, |last| last.parameters().robot_radius);
            if (stored - radius).abs() > SAME_RADIUS {
                return Err(Cause::OtherRobot(stored, radius));
            }
            let mut writer = Writer::new(file, true);
            writer.continue_after(intact, path, &FORMAT)?;
            Ok(Self {
                path: path.into(),
                saved: (last.map(Arc::new), writer.length()?),
                writer,
            })
        };
        open().map_err(|cause| cause.at(path))
    }

    pub(crate) fn last(&self) -> Option<Arc<Checkpoint>> {
        self.saved.0.clone()
    }

    /// Appends what `checkpoint` has gained. After a failure the file ends as it did before, and the
    /// next call makes up for it.
    fn save(&mut self, checkpoint: &Arc<Checkpoint>) -> Result<(), StateFileError> {
        let mut save = || -> io::Result<u64> {
            if self.writer.length()? != self.saved.1 {
                (self.writer).continue_after(self.saved.1, &self.path, &FORMAT)?;
            }
            let changes = checkpoint.changes_since(self.saved.0.as_deref());
            let bytes = rmp_serde::to_vec_named(&changes).map_err(io::Error::other)?;
            self.writer.append(&zstd::bulk::compress(&bytes, 1)?)?;
            self.writer.length()
        };
        let length = save().map_err(|error| Cause::Io(error).at(&self.path))?;
        self.saved = (Some(checkpoint.clone()), length);
        Ok(())
    }
}
