//! Why a recording cannot be mapped.

use std::io;
use std::path::{Path, PathBuf};

use crate::laser::ScanFault;

/// Displays as one line that names the file, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct RecordingError {
    path: PathBuf,
    cause: Box<Cause>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error(
        "this is a ROS 1 bag; convert it with `pip install rosbags` and \
         `rosbags-convert --src OLD.bag --dst NEW`, and map the folder NEW"
    )]
    Ros1Bag,
    #[error("the file is empty")]
    Empty,
    #[error("the file is packed as {0}; unpack it first")]
    Packed(&'static str),
    #[error("the folder holds no .mcap or .db3 file, so it is no rosbag2 folder")]
    NoBagFiles,
    #[error("this is no rosbag2 file in MCAP or sqlite3")]
    NotABag,
    #[error(
        "this is no rosbag2 file in MCAP or sqlite3, and no CARMEN log with FLASER or ROBOTLASER1 \
         lines"
    )]
    UnknownFormat,
    #[error("{0}")]
    Damaged(String),
    #[error("the bag has no messages of type sensor_msgs/LaserScan")]
    NoScans,
    #[error(
        "the bag has no odometry: no messages of type nav_msgs/Odometry, and no transform on /tf \
         that moves the frame {0:?}"
    )]
    NoOdometry(String),
    #[error("several topics have {what}; choose one with {flag}: {candidates}")]
    SeveralTopics {
        what: &'static str,
        flag: &'static str,
        candidates: String,
    },
    #[error("the bag has no {what} on {topic}; these topics have: {candidates}")]
    NoSuchTopic {
        what: &'static str,
        topic: String,
        candidates: String,
    },
    #[error(
        "no transform leads from {base:?}, the odometry's frame of the base, to {laser:?}, the \
         scan's frame; give the laser's pose on the robot with --mount X,Y,DEGREES"
    )]
    NoMount { base: String, laser: String },
    #[error("the laser {laser:?} is tilted by {degrees:.0} degrees, so it does not see the walls")]
    Tilted { laser: String, degrees: f64 },
    #[error("a CARMEN log has no topics, and its base is the laser; leave out {0}")]
    NotForCarmen(&'static str),
    #[error("none of its {scans} scans can be used: {fault}")]
    NoUsableScan { scans: usize, fault: ScanFault },
    #[error("cannot use a temporary file: {0}; set TMPDIR to a folder with room")]
    Spool(io::Error),
    #[error(transparent)]
    Io(#[from] io::Error),
    /// One file of several is at fault, and the error names it.
    #[error(transparent)]
    InFile(#[from] RecordingError),
}

impl Cause {
    pub(super) fn in_file(self, path: &Path) -> RecordingError {
        match self {
            Self::InFile(error) => error,
            cause => RecordingError {
                path: path.to_owned(),
                cause: cause.into(),
            },
        }
    }
}
