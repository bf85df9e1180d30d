//! Which scans become keyframes, and the constraints that a new one gets.

use std::f64::consts::TAU;

use super::Mapper;
use super::graph::{Evidence, KeyframeId};
use super::neighbours::{Matcher, Neighbour, SAME_PASS};
use super::reckoning::Reckoned;
use crate::laser::sensing::{
    CleanScan, FreeSpace, Keyframe, SEEN_THROUGH, SURE_RANGE, SURFEL_NOISE,
};
use crate::plane::{Frame, UncertainPose};

/// The metres between keyframes, about the size of a robot.
const KEYFRAME_SPACING: f64 = 0.5;
/// A turn by this share of the field of view also makes a keyframe due. By trial.
const KEYFRAME_TURN: f64 = 1.0 / 6.0;
/// So do this many seconds, in which a door may have opened.
const KEYFRAME_PERIOD: f64 = 3.0;
/// A scan that shares less than this with the one keyframe on its spot becomes a second one there.
/// By trial.
const NOVELTY: f64 = 0.7;
/// Of the narrowest door, this many surfels are seen through beyond doubt when it opens.
const OPENING: usize = 4;
/// The graph is reckoned afresh for each keyframe along routes of up to this many metres, which
/// take in the loop round a block of desks.
const NEAR_ROUTE: f64 = 20.0;
/// The error of the tracker where walls hold it: half the noise of a surfel, and what that is at 3
/// m.
const TRACKING_ERROR: (f64, f64) = (SURFEL_NOISE / 2.0, SURFEL_NOISE / 6.0);

impl Mapper {
    pub(super) fn is_keyframe_due(&self, field: f64) -> bool {
        let (motion, seconds) = self.since;
        motion.translation.vector.norm() >= KEYFRAME_SPACING
            || motion.rotation.angle().abs() >= KEYFRAME_TURN * field
            || seconds >= KEYFRAME_PERIOD
    }

    /// Makes the present scan a keyframe, or else tracks the robot from the one that it repeats.
    pub(super) fn consider(&mut self, keyframe: Keyframe) {
        self.since = Default::default();
        let around = self.reckon_around();
        match self.repeated(&Matcher::of(&keyframe), &around) {
            Some(repeated) => self.robot = repeated,
            None => self.insert(keyframe, around),
        }
    }

    /// Makes sure that the present scan is on the map, since the owner relies on all that it shows.
    pub(crate) fn keep(&mut self, scan: &CleanScan) {
        let keyframe = Keyframe::of(scan, &Frame::identity());
        if self.graph.keyframes[self.robot.0].hits != keyframe.hits {
            self.since = Default::default();
            self.insert(keyframe, self.reckon_around());
        }
    }

    /// Keeps `scan` if it sees well past a wall of the robot's keyframe, and says whether it does. A
    /// door may have opened, which the next keyframe could find shut again.
    pub(crate) fn keep_opening(&mut self, scan: &CleanScan) -> bool {
        let (free_space, back) = (FreeSpace::of(scan), self.robot.1.pose.inverse());
        let walls = self.graph.keyframes[self.robot.0].surfels.iter();
        let gone = walls.map(|wall| back * wall.point).filter(|&wall| {
            free_space.range_of(wall) < SURE_RANGE && free_space.sees_through(wall, SEEN_THROUGH)
        });
        let is_open = gone.count() >= OPENING;
        if is_open {
            self.keep(scan);
        }
        is_open
    }

    fn reckon_around(&self) -> Vec<Reckoned> {
        let limit = self.trusted_loop.unwrap_or(NEAR_ROUTE).min(NEAR_ROUTE);
        self.graph
            .reckon(self.robot.0, self.robot.1.inverse(), limit)
    }

    /// Adds a keyframe with its constraints, and searches for a loop from it.
    fn insert(&mut self, keyframe: Keyframe, mut around: Vec<Reckoned>) {
        let (last, way) = self.robot;
        if !self.is_cautious() {
            around.extend(self.loops.beyond(&self.graph, &around));
        }
        let neighbours = Matcher::of(&keyframe).measure_neighbours(&self.graph, &around);
        let id = self.graph.add_keyframe(keyframe);
        let way = way.widened(TRACKING_ERROR.0, TRACKING_ERROR.1);
        self.graph.constrain([last, id], &way, Evidence::Tracked);
        self.add_matches(id, neighbours);
        self.robot = (id, UncertainPose::default());
        if !self.is_cautious() {
            self.loops.close(&mut self.graph, id, &around);
        }
    }

    /// The keyframe that already shows what the matcher's scan does, and the robot's pose in it.
    fn repeated(
        &self,
        matcher: &Matcher,
        around: &[Reckoned],
    ) -> Option<(KeyframeId, UncertainPose)> {
        let scan = matcher.keyframe;
        let is_on_spot = |old: &&Reckoned| {
            let turn = old.at.pose.rotation.angle().abs().min(TAU - scan.field);
            old.distance() < KEYFRAME_SPACING
                && turn < KEYFRAME_TURN * scan.field
                && old.route < 2.0 * SAME_PASS
                && old.is_sure()
        };
        let on_spot = around.iter().filter(is_on_spot);
        let old = on_spot
            .clone()
            .min_by(|a, b| a.distance().total_cmp(&b.distance()))?;
        let matched = matcher.measure(&self.graph, old.id, &old.at);
        let shared = matched.map_or(0, |matched| matched.shared);
        let is_novel = (shared as f64) < NOVELTY * scan.surfels.len() as f64;
        let at = matched.map_or(old.at, |matched| {
            matched
                .measured
                .fused(&old.at.widened(TRACKING_ERROR.0, TRACKING_ERROR.1))
        });
        (!is_novel || on_spot.count() > 1).then(|| (old.id, at.inverse()))
    }

    pub(super) fn add_matches(
        &mut self,
        id: KeyframeId,
        neighbours: impl IntoIterator<Item = Neighbour>,
    ) {
        for Neighbour {
            id: other,
            measured,
            shared,
        } in neighbours
        {
            self.graph
                .constrain([id, other], &measured, Evidence::Matched { shared });
        }
    }
}
