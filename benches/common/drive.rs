//! Recordings of the simulated robot, with its true path. The tests use them too.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;
use std::time::Duration;

use binocular_explorer::laser::{Parameters, Pose, Scan};
use binocular_explorer::laser_sim::Trial;
use binocular_explorer::recording::{
    BagWriter, Choices, MappedRecording, Mapping, Recording, RecordingError,
};

#[derive(Default)]
pub struct Drive {
    /// Each with its odometry.
    pub scans: Vec<(Scan, Pose)>,
    pub truth: HashMap<Duration, Pose>,
}

impl Drive {
    /// Explores again and again, until the robot has driven `metres`.
    pub fn record(trial: &mut Trial, metres: f64) -> Self {
        let mut drive = Self::default();
        while trial.robot.metres() < metres {
            if trial.is_over() {
                trial.start_over();
            }
            let robot = &trial.robot;
            drive.truth.insert(robot.now(), robot.true_pose());
            drive.scans.push(trial.step());
        }
        drive
    }
}

/// Maps `scans` as they come, as the node does.
pub fn map(scans: &[(Scan, Pose)]) -> MappedRecording {
    let mut mapping = Mapping::new(Parameters::default());
    for (scan, odometry) in scans {
        mapping.add_odometry(scan.stamp, *odometry);
        mapping.add_scan(scan, scan.stamp);
    }
    mapping.finish().expect("the scans are good")
}

/// Maps a file as `binocular map` does.
pub fn map_file(path: &Path) -> Result<MappedRecording, RecordingError> {
    let mut recording = Recording::read(&[path.into()], &Choices::default(), &mut |_, _| {})?;
    recording.map(Parameters::default(), &mut |_, _| true)
}

/// The content of an MCAP file.
pub fn bag_of(scans: &[(Scan, Pose)]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let written = BagWriter::new(&mut bytes).and_then(|mut bag| {
        for (scan, odometry) in scans {
            bag.odometry(scan.stamp, *odometry)?;
            bag.scan(scan)?;
        }
        bag.finish()
    });
    written.expect("memory takes any bag");
    bytes.into_inner()
}
