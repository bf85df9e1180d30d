//! Reads what robots have recorded, with no ROS installed, and maps it.
//!
//! `file` tells the format by the content. `bag` reads rosbag2 and `carmen` reads CARMEN logs. Each
//! makes one pass over its input, and copies scans and odometry to a `spool` on disk. So a
//! [`Recording`] can be played twice, and costs the same memory whatever else was recorded.
//! `mapping` plays it once to learn the laser's timing, and once more into the mapper.
//!
//! The command, the tests and the benchmarks share this module. It is no part of the stable API.

mod bag;
mod carmen;
mod error;
mod file;
mod mapping;
mod recorded;
mod spool;

use std::path::PathBuf;

pub use bag::BagWriter;
pub use error::RecordingError;
use file::{Format, Input};
pub use mapping::{LeftOut, MappedRecording, Mapping};
pub use recorded::Recording;

use crate::plane::Pose;

/// A scan may have this many beams. The densest 2D lasers have under 10,000.
const MAX_BEAMS: usize = 50_000;

/// What to use, where a recording leaves a choice or lacks something.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub scan_topic: Option<String>,
    /// A topic of odometry or of transforms.
    pub odometry_topic: Option<String>,
    /// The laser's pose on the robot.
    pub mount: Option<Pose>,
}

/// Is told how much of some work is done, and how much there is.
pub type Progress<'a> = &'a mut dyn FnMut(u64, u64);
/// Like [`Progress`], and answers whether to go on.
pub type Watcher<'a> = &'a mut dyn FnMut(u64, u64) -> bool;

impl Recording {
    /// Reads a rosbag2 folder, the files of one bag, or a CARMEN log. `progress` is told of bytes.
    pub fn read(
        paths: &[PathBuf],
        choices: &Choices,
        progress: Progress,
    ) -> Result<Self, RecordingError> {
        let name = paths.first().cloned().unwrap_or_default();
        let mut warnings = Vec::new();
        let files = bag::files_of(paths, &mut warnings)?;
        let recording = match files.as_slice() {
            [log] if Input::open(log).is_ok_and(|input| input.format == Format::Text) => {
                carmen::read(log, choices, progress)
            }
            _ => bag::read(&files, choices, progress),
        };
        let mut recording = recording.map_err(|cause| cause.in_file(&name))?;
        recording.warnings.splice(..0, warnings);
        Ok(recording)
    }

    /// The files that [`Self::read`] would read.
    pub fn files(paths: &[PathBuf]) -> Vec<PathBuf> {
        let metadata = paths.iter().map(|path| path.join(bag::METADATA));
        let data = bag::files_of(paths, &mut Vec::new()).unwrap_or_default();
        metadata.filter(|path| path.exists()).chain(data).collect()
    }
}
