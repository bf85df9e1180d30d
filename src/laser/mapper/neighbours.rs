//! Matching a keyframe with those around it whose poses are sure, each by itself.
//!
//! A match of two scans is evidence that no later change of the map can spoil. Many of them make
//! the graph stiff, as in Lu and Milios, "Globally Consistent Range Scan Alignment" (1997).

use std::f64::consts::PI;

use super::graph::{KeyframeId, PoseGraph};
use super::reckoning::Reckoned;
use crate::laser::sensing::{Keyframe, SURFEL_NOISE};
use crate::laser::tracking::{MIN_SHARED, PoseUncertainty, Surface, is_within};
use crate::plane::UncertainPose;

/// A pose is sure within these standard deviations, in metres and radians. Three of them stay
/// within what ICP bridges, and well short of the next aisle.
const SURE: (f64, f64) = (0.2, 0.04);
/// Keyframes are matched up to this many metres apart. Farther ones seldom see the same walls.
pub(super) const MATCH_RANGE: f64 = 5.0;
/// A keyframe is tried against this many others. This bounds the time for each.
const MAX_NEIGHBOURS: usize = 10;
/// A keyframe adds nothing beside another that is within this share of its distance, and whose
/// route is as long to within `SAME_PASS` metres. By trial.
const CROWDED: f64 = 0.35;
/// Routes that differ by more metres than this come from different passes of the robot. By trial.
pub(super) const SAME_PASS: f64 = 3.0;
/// The least share of the smaller scan that a match must explain. By trial.
const MIN_OVERLAP: f64 = 0.2;
/// The largest share of conflicts in a match. People, doors and glass cause about this much at
/// right loops in real logs.
pub(super) const MAX_CONFLICTS: f64 = 0.1;
/// A match may lie this many standard deviations from dead reckoning. Under Gaussian noise in
/// three dimensions, 99.9 % do.
pub(super) const GATE: f64 = 4.0;
/// Dead reckoning is taken to err by this much more, in metres and radians, for all that its model
/// leaves out: the noise of a surfel, and what that makes of a wall at 3 m.
pub(super) const UNMODELLED: (f64, f64) = (SURFEL_NOISE, SURFEL_NOISE / 3.0);

/// Where an older keyframe lies, by its match with the new one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub(super) id: KeyframeId,
    /// By the walls alone.
    pub(super) measured: UncertainPose,
    pub(super) shared: usize,
}

impl Reckoned {
    pub(super) fn is_sure(&self) -> bool {
        // The robot's own error matters, and not what its heading makes of a far keyframe.
        let robot = self.at.inverse();
        !self.is_guessed && robot.position_error() < SURE.0 && robot.heading_error() < SURE.1
    }
}

/// A keyframe, indexed so that others can be matched with it.
pub(super) struct Matcher<'a> {
    pub(super) keyframe: &'a Keyframe,
    surface: Surface,
}

impl<'a> Matcher<'a> {
    pub(super) fn of(keyframe: &'a Keyframe) -> Self {
        let surface = Surface::new(&keyframe.surfels);
        Self { keyframe, surface }
    }

    /// Matches the keyframe `id`, which dead reckoning puts at `prior`.
    pub(super) fn measure(
        &self,
        graph: &PoseGraph,
        id: KeyframeId,
        prior: &UncertainPose,
    ) -> Option<Neighbour> {
        let (own, other) = (self.keyframe, &graph.keyframes[id]);
        let prior = prior.widened(UNMODELLED.0, UNMODELLED.1);
        let found = self
            .surface
            .align(&other.surfels, prior.pose, PoseUncertainty::of(&prior));
        let (shared, smaller) = (found.matched, own.surfels.len().min(other.surfels.len()));
        let conflicts = || own.conflicts(other, &found.pose, 0.0).iter().sum();
        let is_right = shared >= MIN_SHARED
            && shared as f64 >= MIN_OVERLAP * smaller as f64
            && prior.deviations_to(&found.pose) < GATE
            && is_within(conflicts(), shared, MAX_CONFLICTS);
        is_right.then(|| Neighbour {
            id,
            measured: found.measurement(),
            shared,
        })
    }

    /// Matches a choice of the keyframes `around`: the nearest, and a spread of the others.
    pub(super) fn measure_neighbours(
        &self,
        graph: &PoseGraph,
        around: &[Reckoned],
    ) -> Vec<Neighbour> {
        let field = self.keyframe.field;
        // Two lasers that face apart share less, unless they see all round.
        let unshared =
            |one: &Reckoned| one.at.pose.rotation.angle().abs().min(2.0 * PI - field) / field;
        let remoteness = |one: &Reckoned| one.distance() + MATCH_RANGE * unshared(one);
        let mut near: Vec<(f64, &Reckoned)> =
            around.iter().map(|one| (remoteness(one), one)).collect();
        near.retain(|(remoteness, one)| *remoteness < MATCH_RANGE && one.is_sure());
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen: Vec<&Reckoned> = Vec::new();
        for (remoteness, one) in near {
            let is_alike = |other: &&Reckoned| {
                let turn = one.at.pose.rotation.angle_to(&other.at.pose.rotation).abs();
                let apart = (one.at.point() - other.at.point()).norm()
                    + MATCH_RANGE * turn.min(2.0 * PI - field) / field;
                apart < CROWDED * remoteness && (one.route - other.route).abs() < SAME_PASS
            };
            if chosen.len() < MAX_NEIGHBOURS && !chosen.iter().any(is_alike) {
                chosen.push(one);
            }
        }
        let matches = chosen
            .iter()
            .map(|one| self.measure(graph, one.id, &one.at));
        matches.flatten().collect()
    }
}
