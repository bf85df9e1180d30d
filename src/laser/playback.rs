//! Runs the tracker and the loop search on recorded scans, so that they can be tested on real data.

use super::places::Places;
use super::sensing::{CleanScan, Keyframe, LocalMap};
use super::survey::Surveyor;
use super::tracking::Tracker;
use super::{Parameters, Scan, ScanFault};
use crate::plane::{Frame, Pose};

/// A long loop that the driver would guess.
pub struct ProposedLoop {
    /// The numbers of the earlier and the later scan.
    pub scans: [usize; 2],
    /// The robot's pose at the earlier scan, in its frame at the later one.
    pub pose: Pose,
}

/// Takes the scans of a recording in order, each with its odometry.
pub struct Playback {
    tracker: Tracker,
    odometry: Option<Frame>,
    surveyor: Surveyor,
    places: Places,
    /// The sweeps since the last place, with their poses.
    sweeps: Vec<(CleanScan, Frame)>,
    /// For each place, the number of its scan and its pose.
    stops: Vec<(usize, Frame)>,
    /// The number of scans so far.
    count: usize,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            tracker: Tracker::default(),
            odometry: None,
            surveyor: Surveyor::new(Parameters::default()),
            places: Places::new(),
            sweeps: Vec::new(),
            stops: vec![(0, Frame::identity())],
            count: 0,
        }
    }
}

impl Playback {
    /// Returns the robot's pose at `scan`, in the frame that it had at the first scan.
    pub fn track(&mut self, scan: &Scan, odometry: Pose) -> Result<Pose, ScanFault> {
        self.follow(scan, odometry)?;
        Ok(Pose::of(&self.tracker.pose()))
    }

    /// Tracks the robot, adds a place after every `place_spacing`, and looks for a loop there. A
    /// proposed loop becomes an edge at once, since a recording cannot drive to the dock.
    pub fn look_for_loop(
        &mut self,
        scan: &Scan,
        odometry: Pose,
    ) -> Result<Option<ProposedLoop>, ScanFault> {
        let sweep = self.follow(scan, odometry)?;
        let (pose, last) = (self.tracker.pose(), self.places.here);
        self.sweeps.push((sweep, pose));
        let step = self.stops[last].1.inv_mul(&pose);
        if step.translation.vector.norm() < self.surveyor.parameters.place_spacing {
            return Ok(None);
        }
        let keyframes = self
            .sweeps
            .drain(..)
            .map(|(sweep, at)| Keyframe::of(&sweep, &pose.inv_mul(&at)));
        let here = self.places.add(&step, None);
        self.places[here].local_map = Some(LocalMap::of(&keyframes.collect::<Vec<_>>()).into());
        self.places
            .join(last, here, step, self.tracker.take_drift());
        self.places.here = here;
        self.stops.push((self.count - 1, pose));
        Ok(self.surveyor.propose_loop(&mut self.places).map(|old| {
            self.places.join(here, old.id, old.pose, 0.0);
            ProposedLoop {
                scans: [self.stops[old.id].0, self.count - 1],
                pose: Pose::of(&old.pose),
            }
        }))
    }

    fn follow(&mut self, scan: &Scan, odometry: Pose) -> Result<CleanScan, ScanFault> {
        self.count += 1;
        scan.check(None)?;
        let sweep = CleanScan::of(scan, Pose::default(), 0.0)?;
        let odometry = odometry.frame();
        let before = self.odometry.replace(odometry).unwrap_or(odometry);
        self.tracker
            .follow(&before.inv_mul(&odometry), &sweep.surfels());
        Ok(sweep)
    }
}
