//! The tracker and the search for loops on recorded scans, with nobody at the wheel.

use super::places::Places;
use super::sensing::{Glimpse, Sight, Sweep};
use super::survey::Surveyor;
use super::tracking::Tracker;
use super::{Parameters, Scan, ScanFault};
use crate::plane::{Frame, Pose};

/// A long loop that the driver would guess.
pub struct ProposedLoop {
    /// The numbers of the earlier and the later scan.
    pub scans: [usize; 2],
    /// The pose of the earlier in the frame of the later.
    pub pose: Pose,
}

/// Takes the scans of a recording in order, each with its odometry.
pub struct Playback {
    tracker: Tracker,
    odometry: Option<Frame>,
    surveyor: Surveyor,
    places: Places,
    /// The sweeps since the last place, with their poses.
    sweeps: Vec<(Sweep, Frame)>,
    /// For each place after the first, the number of its scan and its pose.
    stops: Vec<(usize, Frame)>,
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
    /// The pose at `scan`, in the frame of the first.
    pub fn track(&mut self, scan: &Scan, odometry: Pose) -> Result<Pose, ScanFault> {
        self.follow(scan, odometry)?;
        Ok(Pose::of(&self.tracker.pose()))
    }

    /// Tracks too, and takes the pose for a place each `place_spacing`. A loop that it proposes
    /// there is trusted from then on.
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
        let glimpses = self
            .sweeps
            .drain(..)
            .map(|(sweep, at)| Glimpse::of(&sweep, &pose.inv_mul(&at)));
        let here = self.places.add(&step, None);
        self.places[here].sight = Some(Sight::of(&glimpses.collect::<Vec<_>>()).into());
        self.places
            .join(last, here, step, self.tracker.take_slack());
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

    fn follow(&mut self, scan: &Scan, odometry: Pose) -> Result<Sweep, ScanFault> {
        self.count += 1;
        scan.check(None)?;
        let sweep = Sweep::of(scan, Pose::default(), 0.0)?;
        let odometry = odometry.frame();
        let before = self.odometry.replace(odometry).unwrap_or(odometry);
        self.tracker
            .follow(&before.inv_mul(&odometry), &sweep.surfels());
        Ok(sweep)
    }
}
