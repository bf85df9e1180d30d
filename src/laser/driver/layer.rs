//! Keeping the barriers up to date: around the robot at each scan, and around the places at each survey.

use std::sync::Arc;

use super::{Driver, Halt, TrackedScan};
use crate::laser::barriers::{Barrier, Barriers, Hazards, KeepOuts, Origin, Sighting, Viewer};
use crate::laser::mapper::{Anchor, Mapper, Solution};
use crate::laser::places::{DOCK, Overlay};
use crate::plane::{Frame, Point, origin};

/// A keep-out grows by this many standard deviations of the robot's position beside it. They are those
/// of a single route, and so too large: in simulation the true error has stayed under 1.3 of them.
const ERRORS: f64 = 1.6;
/// The robot may pass a keep-out from places this many metres farther off than the nearest.
const PASSING: f64 = 3.0;
/// The pilot is told of the barriers within this many metres, which it needs at 2 m/s.
const WATCHED: f64 = 10.0;
/// A pose that a search has found may be off by this many metres more.
const SEARCH_ERROR: f64 = 0.2;
/// A robot that is told to stand may still roll this many metres along a new mask.
const COASTING: f64 = 2.0;
/// The most sightings that wait for a scan.
const MAX_WAITING: usize = 64;

/// The barriers that go with one mapper.
#[derive(Debug, Default)]
pub(super) struct Layer {
    pub(super) hazards: Hazards,
    /// In the frame of the floor. In a search these are all of the job's barriers, wherever they may
    /// lie in the frame that the robot tracks in.
    fixed: Barriers,
    /// Those of a mask that came so near the robot that it may be on either side of them.
    straddled: Vec<Barrier>,
    /// Empty until there is a barrier.
    solution: Solution,
    /// The mapper's size when that was optimised.
    optimised: (usize, usize),
}

impl Layer {
    fn catch_up(&mut self, mapper: &Mapper) {
        match self.solution.is_empty() {
            true => self.solution = mapper.reckoned(),
            false => mapper.extend(&mut self.solution),
        }
    }

    /// Those within `reach` of `viewer`, which lies at `pose` among the fixed ones.
    fn around(&self, (viewer, pose): (&Anchor, &Frame), reach: f64) -> Barriers {
        let found = self.hazards.barriers(viewer, &self.solution);
        let mut all = found.seen_from(&Frame::identity(), reach);
        all.0.append(&mut self.fixed.seen_from(pose, reach).0);
        all
    }

    /// Takes the job's `barriers` to lie at each of the poses that its `floors` may have, and returns
    /// all that is near the robot, in the frame that it tracks in.
    pub(super) fn suppose(
        &mut self,
        barriers: &Barriers,
        floors: &[Frame],
        mapper: &Mapper,
    ) -> Barriers {
        let pose = mapper.tracker.pose();
        let near = floors
            .iter()
            .flat_map(|floor| barriers.seen_from(&floor.inv_mul(&pose), WATCHED).0);
        let placed = near.map(|barrier| Barrier {
            at: pose * barrier.at,
            girth: barrier.girth + SEARCH_ERROR * f64::from(barrier.origin == Origin::KeepOut),
            ..barrier
        });
        self.fixed = Barriers(placed.collect());
        let frame = mapper.robot().moved(&pose.inverse());
        self.around((&frame, &Frame::identity()), f64::INFINITY)
    }
}

impl Driver {
    pub(crate) fn keep_outs(&self) -> &Arc<KeepOuts> {
        &self.keep_outs.0
    }

    /// Replaces the keep-outs. The robot heeds them from the next scan on.
    pub(crate) fn keep_out(&mut self, keep_outs: KeepOuts) {
        if keep_outs != *self.keep_outs.0 {
            let outline = keep_outs.outline();
            let old = std::mem::replace(&mut self.keep_outs, (keep_outs.into(), outline));
            self.auditing.reopen();
            self.store_keep_outs();
            self.place_keep_outs();
            // A new fence is drawn on the live floor, where the robot's side is plain to see.
            if !self.keep_outs.0.has_mask_of(&old.0) {
                self.untested_since.get_or_insert(old.1);
                self.note_straddled();
            }
        }
    }

    /// The robot has kept to its side of the old outline, but not yet of the rest. While it is lost,
    /// that test must wait.
    fn note_straddled(&mut self) {
        let Some(old) = self.untested_since.take_if(|_| self.search.is_none()) else {
            return;
        };
        let Some(robot) = self.spot_among_keep_outs() else {
            return self.layer.straddled.clear();
        };
        let Layer {
            fixed, straddled, ..
        } = &mut self.layer;
        let is_near = |it: &Barrier| (it.at - robot).norm() < it.girth + COASTING;
        let near = fixed.0.iter().copied().filter(is_near);
        let is_in_doubt =
            |it: &Barrier| !old.contains(&it.at) || straddled.iter().any(|other| other.at == it.at);
        *straddled = near.filter(is_in_doubt).collect();
    }

    /// Where the robot is on the floor, if that is known and there are keep-outs.
    fn spot_among_keep_outs(&self) -> Option<Point> {
        let pose = self
            .has_keep_outs()
            .then(|| self.pose_on_floor(&self.layer.solution));
        pose.flatten().as_ref().map(origin)
    }

    /// Takes in a reading of a sensor that serves only to avoid things.
    pub(crate) fn handle_sighting(&mut self, sighting: Sighting) {
        self.sightings.retain(|old| old.source != sighting.source);
        if self.sightings.len() < MAX_WAITING {
            self.sightings.push(sighting);
        }
    }

    pub(super) fn has_keep_outs(&self) -> bool {
        !self.keep_outs.1.is_empty()
    }

    /// Whether there are barriers, or were at the last survey.
    pub(super) fn has_barriers(&self) -> bool {
        self.has_keep_outs() || !self.layer.hazards.is_empty() || self.places.has_barriers()
    }

    pub(super) fn place_keep_outs(&mut self) {
        if self.has_keep_outs() {
            self.layer.catch_up(&self.mapper);
        }
        self.layer.fixed = self.keep_out_barriers(&self.layer.solution);
    }

    fn keep_out_barriers(&self, solution: &Solution) -> Barriers {
        let Some(dock) = self.anchors.of(DOCK).filter(|_| self.has_keep_outs()) else {
            return Barriers::default();
        };
        let error_of = self.mapper.errors_from(&dock);
        let anchors = self.places.ids().filter_map(|id| self.anchors.of(id));
        let places: Vec<(Point, f64)> = (anchors.chain([self.mapper.robot()]))
            .filter_map(|at| Some((origin(&solution.pose_of(&at, &dock)?), error_of(&at))))
            .collect();
        let barrier = |&at: &Point| {
            let distances = places.iter().map(|place| ((place.0 - at).norm(), place.1));
            let nearest = distances
                .clone()
                .fold(f64::INFINITY, |least, it| it.0.min(least));
            let near = distances.filter(|place| place.0 <= nearest + PASSING);
            let girth = ERRORS * near.fold(0.0, |most, place| place.1.max(most));
            let origin = Origin::KeepOut;
            Barrier { at, girth, origin }
        };
        Barriers(self.keep_outs.1.iter().map(barrier).collect())
    }

    /// All barriers, in the frame of the floor.
    pub(super) fn barriers(&self, solution: &Solution) -> Barriers {
        let mut all = self.keep_out_barriers(solution);
        let dock = self.anchors.origin(solution);
        all.0
            .append(&mut self.layer.hazards.barriers(&dock, solution).0);
        all
    }

    /// The barriers within `reach` of `viewer`, in its frame.
    pub(super) fn barriers_around(&self, viewer: &Anchor, reach: f64) -> Barriers {
        let solution = &self.layer.solution;
        let pose = (self.anchors.of(DOCK)).and_then(|dock| solution.pose_of(viewer, &dock));
        self.layer
            .around((viewer, &pose.unwrap_or_default()), reach)
    }

    /// The layer that goes with the scans, and its mapper.
    pub(super) fn live_layer(&mut self) -> (&mut Layer, &Mapper) {
        match self.search.as_deref_mut() {
            Some(search) => (&mut search.layer, &search.mapper),
            None => (&mut self.layer, &self.mapper),
        }
    }

    /// Takes in the sightings, and tells the pilot of the barriers around the robot. Returns the hits that
    /// the laser does not show.
    pub(super) fn watch_barriers(&mut self, tracked: &TrackedScan) -> Vec<Point> {
        // Before the checkup is over, nothing is sure of the laser that could explain a hit.
        let sightings = std::mem::take(&mut self.sightings).into_iter();
        let sightings: Vec<(Frame, Sighting)> = (sightings.filter(|_| self.findings.is_done))
            .map(|sighting| {
                (
                    self.cleaner.pose_at(sighting.stamp).unwrap_or_default(),
                    sighting,
                )
            })
            .collect();
        // The tracker's axes are the laser's, which may be a little askew.
        let unsure = self.crab.share_left() * self.findings.unsure_correction();
        let askew = Frame::rotation(self.crab.angle() + unsure);
        let heading_error = self.obstacles.mount_error;
        let (layer, mapper) = self.live_layer();
        if sightings.is_empty() && layer.hazards.is_empty() && layer.fixed.0.is_empty() {
            self.obstacles.barriers = Barriers::default();
            return Vec::new();
        }
        layer.catch_up(mapper);
        let (robot, pose) = (mapper.robot(), mapper.tracker.pose());
        let turn_rate = tracked.step.rotation.angle() / tracked.seconds.max(f64::EPSILON);
        let mut seen = Vec::new();
        for (then, sighting) in &sightings {
            let then = &(askew * then);
            let scan = (&tracked.scan, &then.inverse());
            let viewer = Viewer {
                at: robot.moved(then),
                turn_rate,
                heading_error,
            };
            let hits = (layer.hazards).add_sighting(sighting, &viewer, scan, &layer.solution);
            seen.extend(hits.iter().map(|hit| then * hit));
        }
        self.obstacles.barriers = match &self.search {
            Some(search) => search.layer.around((&robot, &pose), WATCHED),
            None => self.barriers_around(&robot, WATCHED),
        };
        seen
    }

    /// Whether any drive may lead into a keep-out, so that someone else must move the robot.
    pub(super) fn may_be_in_keep_out(&mut self) -> bool {
        self.note_straddled();
        self.spot_among_keep_outs().is_some_and(|robot| {
            if !self.layer.straddled.iter().any(|it| it.covers(robot)) {
                self.layer.straddled.clear();
            }
            self.keep_outs.0.covers(robot) || !self.layer.straddled.is_empty()
        })
    }

    /// Optimises the poses, lays the barriers over the places anew, and bars the edges that they close.
    pub(super) fn update_barriers(&mut self) -> Result<(), Halt> {
        if std::mem::replace(&mut self.layer.optimised, self.mapper.size()) != self.mapper.size() {
            self.layer.solution = self.mapper.optimise();
        }
        self.place_keep_outs();
        let (solution, dock) = (
            &self.layer.solution,
            self.anchors.origin(&self.layer.solution),
        );
        let pose_of = |id| solution.pose_of(&self.anchors.of(id)?, &dock);
        self.places.overlay = Overlay {
            barriers: self.barriers_around(&dock, f64::INFINITY).into(),
            poses: (0..self.places.id_bound()).map(pose_of).collect(),
        };
        self.bar_edges()
    }
}
