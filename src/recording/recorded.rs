//! The scans and the odometry of a recording, played in the order in which the mapper needs them.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::error::{Cause, RecordingError};
use super::spool::Spool;
use crate::laser::Scan;
use crate::plane::Pose;
use crate::plane::transforms::Mount;

/// A scan is played once the odometry has come this far past its stamp, since its sweep may end
/// that much later.
const LOOKAHEAD: Duration = Duration::from_secs(1);
/// Odometry that is stamped this far ahead of a scan belongs to another setting of the clock. The
/// longest delay in real bags, over a stalled wireless link, was 29 s.
const OTHER_CLOCK: Duration = Duration::from_secs(60);

/// Numbers one laser or one odometry among those of a recording.
pub(super) type SourceId = usize;

/// Where a message comes from, and when.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Envelope {
    pub(super) source: SourceId,
    /// The time on the robot's clock, by which scans and odometry are paired.
    pub(super) stamp: Duration,
    /// The time on the recorder's clock.
    pub(super) logged: Duration,
}

/// The fields of a `LaserScan` but its header.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Beams {
    pub(super) angle_min: f64,
    pub(super) angle_max: f64,
    pub(super) angle_increment: f64,
    pub(super) time_increment: f64,
    pub(super) range_min: f64,
    pub(super) range_max: f64,
    pub(super) ranges: Vec<f32>,
}

/// The messages of all sources, in the order of the file.
pub(super) struct Spools {
    /// Each scan has the stamp by which the user knows it, which need not be its envelope's.
    pub(super) scans: Spool<(Envelope, Duration, Beams)>,
    /// Each pose is `[x, y, yaw]`.
    pub(super) odometry: Spool<(Envelope, [f64; 3])>,
}

impl Spools {
    pub(super) fn new() -> Result<Self, Cause> {
        Ok(Self {
            scans: Spool::new()?,
            odometry: Spool::new()?,
        })
    }
}

/// The laser and the odometry to map by.
pub(super) struct Selection {
    pub(super) laser: SourceId,
    pub(super) odometry: SourceId,
    pub(super) mount: Mount,
    /// The seconds to add to the odometry's stamps, to put them on the clock of the scans.
    pub(super) clock_offset: f64,
    /// Whether the stamps are exact enough to learn the laser's timing from.
    pub(super) has_exact_stamps: bool,
}

/// A recording that has been read.
pub struct Recording {
    /// Says in words which scans, odometry and mounting are used.
    pub sources: String,
    /// What was damaged, missing or doubtful.
    pub warnings: Vec<String>,
    /// The number of scans of the chosen laser.
    pub scans: usize,
    pub(super) path: PathBuf,
    pub(super) spools: Spools,
    pub(super) selection: Selection,
}

pub(super) enum Event {
    Odometry(Duration, Pose),
    /// A scan, with the stamp by which the user knows it.
    Scan(Scan, Duration),
}

impl Recording {
    /// All scans, as the laser's driver wrote them.
    pub fn all_scans(&mut self) -> Result<Vec<Scan>, RecordingError> {
        let mut scans = Vec::new();
        let played = self.play(|event| {
            if let Event::Scan(scan, _) = event {
                scans.push(scan);
            }
            true
        });
        played.map_err(|cause| cause.in_file(&self.path))?;
        Ok(scans)
    }

    /// Gives each scan to `handle` after the odometry around it, for as long as that answers true.
    pub(super) fn play(&mut self, mut handle: impl FnMut(Event) -> bool) -> Result<(), Cause> {
        let selection = &self.selection;
        let offset = Duration::try_from_secs_f64(selection.clock_offset.abs()).unwrap_or_default();
        let mut readings = self.spools.odometry.items()?;
        let mut next_reading = || -> Result<_, Cause> {
            while let Some((mut envelope, pose)) = readings.next().transpose()? {
                if envelope.source == selection.odometry {
                    envelope.stamp = match selection.clock_offset < 0.0 {
                        true => envelope.stamp.saturating_sub(offset),
                        false => envelope.stamp.saturating_add(offset),
                    };
                    return Ok(Some((envelope, pose)));
                }
            }
            Ok(None)
        };
        let (mut waiting, mut last_played) = (next_reading()?, Duration::ZERO);
        for item in self.spools.scans.items()? {
            let (envelope, own_stamp, beams) = item?;
            if envelope.source != selection.laser {
                continue;
            }
            while let Some((reading, [x, y, yaw])) =
                waiting.filter(|(reading, _)| is_due(reading, last_played, &envelope))
            {
                handle(Event::Odometry(reading.stamp, Pose { x, y, yaw }));
                (waiting, last_played) = (next_reading()?, reading.stamp);
            }
            let scan = beams.into_scan(envelope.stamp, selection.mount);
            if !handle(Event::Scan(scan, own_stamp)) {
                break;
            }
        }
        Ok(())
    }
}

/// Whether `reading` is to be played before `scan`. Stamps decide, since either topic may have been
/// delayed. Where the robot's clock jumps, the recorder's clock decides.
fn is_due(reading: &Envelope, last_played: Duration, scan: &Envelope) -> bool {
    let is_jump = reading.stamp.saturating_add(LOOKAHEAD) < last_played
        || reading.stamp > scan.stamp.saturating_add(OTHER_CLOCK);
    match is_jump {
        true => reading.logged <= scan.logged,
        false => reading.stamp <= scan.stamp.saturating_add(LOOKAHEAD),
    }
}

impl Beams {
    fn into_scan(self, stamp: Duration, mount: Mount) -> Scan {
        Scan {
            stamp,
            mount: mount.pose,
            upside_down: mount.upside_down,
            angle_min: self.angle_min,
            angle_max: self.angle_max,
            angle_increment: self.angle_increment,
            time_increment: self.time_increment,
            range_min: self.range_min,
            range_max: self.range_max,
            ranges: self.ranges,
        }
    }
}
