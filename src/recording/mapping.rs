//! Plays a recording into the mapper, and gathers what is handed over.

use std::time::Duration;

use super::Watcher;
use super::error::{Cause, RecordingError};
use super::recorded::{Event, Recording};
use crate::laser::{
    Anchor, Chart, Cleaner, Mapper, PATH_STEP, Parameters, Scan, ScanFault, Timing,
};
use crate::plane::{Frame, Pose, origin};

/// Maps scans in the order in which they come, and keeps the pose of each.
pub struct Mapping {
    robot: Parameters,
    cleaner: Cleaner,
    mapper: Mapper,
    /// Each scan's stamp, and its pose or what was wrong with it.
    scans: Vec<(Duration, Result<Anchor, ScanFault>)>,
}

/// A map, in the frame that the robot had at the first scan that is on it.
pub struct MappedRecording {
    pub chart: Chart,
    /// The stamp of each scan that was used, and the base's pose then.
    pub poses: Vec<(Duration, Pose)>,
    /// The length of the path.
    pub metres: f64,
    pub left_out: Vec<LeftOut>,
    pub keyframes: usize,
    /// The loops that a search has closed, and the constraints that the rest of the map refuted.
    pub loops: usize,
    pub retracted: usize,
    pub(crate) timing: Option<Timing>,
}

/// Scans in a row that are not on the map.
#[derive(Clone, Debug, PartialEq)]
pub struct LeftOut {
    pub count: usize,
    /// The times of the first and the last of them, in seconds from the recording's first scan.
    pub seconds: [f64; 2],
    /// What was wrong with the first. `None` if the robot was lost and not found again.
    pub fault: Option<ScanFault>,
}

impl Mapping {
    pub fn new(robot: Parameters) -> Self {
        Self {
            robot,
            cleaner: Cleaner::default(),
            mapper: Mapper::default(),
            scans: Vec::new(),
        }
    }

    pub fn add_odometry(&mut self, stamp: Duration, pose: Pose) {
        self.cleaner.add_odometry(stamp, pose);
    }

    /// `stamp` is what the scan is called in the results.
    pub fn add_scan(&mut self, scan: &Scan, stamp: Duration) {
        let is_held = self.mapper.tracker.is_constrained();
        let reading = self.cleaner.clean(scan, &self.robot, is_held);
        let added = reading.and_then(|reading| self.mapper.add(&reading));
        self.scans.push((stamp, added.map(|_| self.mapper.robot())));
    }

    /// Optimises the map and draws its largest part. If no scan was of use, the error is what was
    /// wrong with the last.
    pub fn finish(mut self) -> Result<MappedRecording, ScanFault> {
        if self.scans.iter().all(|scan| scan.1.is_err()) {
            let fault = self.scans.last().and_then(|last| last.1.err());
            return Err(fault.unwrap_or(ScanFault::Blank));
        }
        let mut solution = self.mapper.optimise();
        let retracted = self.mapper.retract_strained(&solution);
        if retracted > 0 {
            solution = self.mapper.optimise();
        }
        let start = solution.start_of_largest_part();

        let (mut poses, mut left_out) = (Vec::new(), Vec::<LeftOut>::new());
        let mut was_used = true;
        for (stamp, anchor) in &self.scans {
            let pose = anchor
                .ok()
                .and_then(|anchor| solution.pose_of(&anchor, &start));
            let seconds = stamp.as_secs_f64() - self.scans[0].0.as_secs_f64();
            match (pose, left_out.last_mut().filter(|_| !was_used)) {
                (Some(pose), _) => poses.push((*stamp, Pose::of(&pose))),
                (None, Some(run)) => {
                    (run.count, run.seconds[1]) = (run.count + 1, seconds);
                    run.fault = run.fault.filter(|_| anchor.is_err());
                }
                (None, None) => left_out.push(LeftOut {
                    count: 1,
                    seconds: [seconds; 2],
                    fault: anchor.err(),
                }),
            }
            was_used = pose.is_some();
        }
        let path = thinned(poses.iter().map(|(_, pose)| pose.frame()));
        let lengths = path
            .windows(2)
            .map(|ends| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1]));
        Ok(MappedRecording {
            metres: lengths.fold(0.0, |sum, length| sum + length),
            chart: Chart {
                marks: Default::default(),
                ways: Default::default(),
                mask: None,
                floor: self.mapper.place_keyframes(&solution, &start).floor(),
                path,
                positions: Default::default(),
            },
            poses,
            left_out,
            keyframes: self.mapper.size().0,
            loops: self.mapper.loops_closed(),
            retracted,
            timing: self.cleaner.timing(),
        })
    }
}

/// Points `PATH_STEP` apart, so that the jitter of a standing robot adds no length.
fn thinned(poses: impl Iterator<Item = Frame>) -> Vec<[f64; 2]> {
    let mut points: Vec<_> = poses.map(|pose| origin(&pose)).collect();
    let end = points.last().copied();
    points.dedup_by(|point, last| (*point - *last).norm() < PATH_STEP);
    points.into_iter().chain(end).map(Into::into).collect()
}

impl Recording {
    /// Maps the recording. `watcher` is told of scans. If it stops the work, the map so far counts.
    pub fn map(
        &mut self,
        robot: Parameters,
        watcher: Watcher,
    ) -> Result<MappedRecording, RecordingError> {
        let mapped = self.map_scans(robot, watcher);
        mapped.map_err(|cause| cause.in_file(&self.path))
    }

    fn map_scans(&mut self, robot: Parameters, watcher: Watcher) -> Result<MappedRecording, Cause> {
        let (timing, total) = (self.learn_timing(&robot, watcher)?, self.scans as u64);
        let mut mapping = Mapping::new(robot);
        mapping.cleaner = Cleaner::with_timing(timing.unwrap_or_default());
        self.play(|event| {
            match event {
                Event::Odometry(stamp, pose) => mapping.add_odometry(stamp, pose),
                Event::Scan(scan, stamp) => mapping.add_scan(&scan, stamp),
            }
            watcher(mapping.scans.len() as u64, total)
        })?;
        let scans = mapping.scans.len();
        let mapped = mapping.finish();
        let mapped = mapped.map_err(|fault| Cause::NoUsableScan { scans, fault })?;
        Ok(MappedRecording { timing, ..mapped })
    }

    /// Plays the recording until the timing has settled, so that its first scans are deskewed too.
    fn learn_timing(
        &mut self,
        robot: &Parameters,
        watcher: Watcher,
    ) -> Result<Option<Timing>, Cause> {
        let (mut cleaner, total) = (Cleaner::default(), self.scans as u64);
        if self.selection.has_exact_stamps {
            self.play(|event| {
                match event {
                    Event::Odometry(stamp, pose) => cleaner.add_odometry(stamp, pose),
                    Event::Scan(scan, _) => drop(cleaner.clean(&scan, robot, false)),
                }
                !cleaner.has_settled() && watcher(0, total)
            })?;
        }
        Ok(cleaner.timing())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::laser::{Locator, Whereabouts};
    use crate::recording::Choices;

    /// Feeds `event` to `mapping`, and says whether it was a scan.
    fn feed(mapping: &mut Mapping, event: &Event) -> bool {
        match event {
            Event::Odometry(stamp, pose) => mapping.add_odometry(*stamp, *pose),
            Event::Scan(scan, stamp) => mapping.add_scan(scan, *stamp),
        }
        matches!(event, Event::Scan(..))
    }

    /// The number of the scan at which the robot is found, its pose and the metres until then.
    fn wake_up(events: &[Event], mut locator: Locator) -> Option<(usize, Frame, f64)> {
        let (mut own, mut stops) = (Mapping::new(Parameters::default()), Vec::<Frame>::new());
        for event in events {
            feed(&mut own, event);
            let pose = own.mapper.tracker.pose();
            let is_due = stops
                .last()
                .is_none_or(|last| origin(&last.inv_mul(&pose)).coords.norm() > 2.5);
            if is_due && own.mapper.size().0 > 0 && stops.len() < 12 {
                locator.add_view(
                    own.mapper.surroundings(),
                    (pose, own.mapper.tracker.take_drift()),
                    None,
                );
                if let Some(found) = locator.found(false) {
                    return Some((
                        own.scans.len() - 1,
                        found.floor.inv_mul(&pose),
                        2.5 * stops.len() as f64,
                    ));
                }
                stops.push(pose);
            } else if is_due && stops.len() == 12 {
                break;
            }
        }
        None
    }

    #[test]
    fn a_robot_that_wakes_up_in_the_second_half_of_a_real_log_finds_itself_on_the_first() {
        wake_up_on_real_log(6);
    }

    #[test]
    #[ignore = "it takes minutes, and gives the figures of the manual"]
    fn many_wake_ups_on_a_real_log() {
        wake_up_on_real_log(100);
    }

    /// The true poses are those of the map of the whole log.
    fn wake_up_on_real_log(count: usize) {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/recordings/radish/intel.clf.bz2");
        if !path.exists() {
            return println!("SKIPPED: this test needs the recordings in ../shared");
        }
        let mut recording = Recording::read(&[path], &Choices::default(), &mut |_, _| {}).unwrap();
        let mut events = Vec::new();
        let keep = |event| {
            events.push(event);
            true
        };
        recording.play(keep).unwrap();
        let (mut whole, mut scans) = (Mapping::new(Parameters::default()), Vec::new());
        let mut first_half = None;
        for (index, event) in events.iter().enumerate() {
            scans.extend(feed(&mut whole, event).then_some(index));
            if scans.len() == recording.scans / 2 {
                first_half.get_or_insert_with(|| whole.mapper.graph().clone());
            }
        }
        let solution = whole.mapper.optimise();
        // Its people, doors and lookalike offices must not pass for a bend.
        assert!(whole.mapper.bend(&solution).is_none());
        let start = solution.start_of_largest_part();
        let locator = Locator::new(&first_half.unwrap(), &start, Whereabouts::InSightOfMap);

        let firsts: Vec<usize> = (recording.scans / 2..recording.scans)
            .step_by(recording.scans.div_ceil(2 * count))
            .collect();
        let mut metres = Vec::new();
        for &first in &firsts {
            let Some((count, pose, driven)) = wake_up(&events[scans[first] + 1..], locator.clone())
            else {
                continue;
            };
            let truth = solution.pose_of(&whole.scans[first + 1 + count].1.unwrap(), &start);
            let error = truth.unwrap().inv_mul(&pose);
            assert!(
                crate::plane::extent_of(&error) < 0.5,
                "scan {first}: {error}"
            );
            metres.push(driven);
        }
        let soon = metres.iter().filter(|&&driven| driven <= 10.0).count();
        println!(
            "{} of {} wake-ups were found, {soon} within 10 m",
            metres.len(),
            firsts.len()
        );
        assert!(2 * metres.len() > firsts.len());
    }
}
