//! What dead reckoning says of two anchors: whether they can be one pose, and how sure that is.

use super::neighbours::{MATCH_RANGE, UNMODELLED};
use super::search::LOOP_GATE;
use super::{Anchor, Mapper, PoseGraph, Solution};
use crate::plane::{Frame, UncertainPose};

/// A laser's own distortion adds this share of a route to the standard deviation of its end.
const DISTORTION: f64 = 0.001;
/// The standard deviation, in radians, of the heading that the map gives the robot's start.
const START_HEADING: f64 = 0.005;
/// Spots that look alike lie farther apart than twice this many metres, as aisles do.
const CONFIRMED: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    Contradicts,
    Allows,
    /// The guess lies so near to dead reckoning that no lookalike could lie nearer.
    Confirms,
}

impl Mapper {
    /// Judges the guess that two anchors are one pose.
    pub(crate) fn agreement(&self, ends: [Anchor; 2]) -> Agreement {
        match self.graph.reckon_between(ends) {
            Some(at) if at.deviations_to(&Frame::identity()) > LOOP_GATE => Agreement::Contradicts,
            Some(at) if at.point().coords.norm() < CONFIRMED => Agreement::Confirms,
            _ => Agreement::Allows,
        }
    }

    /// For any anchor, the standard deviation of its position as seen from `origin`.
    pub(crate) fn errors_from(&self, origin: &Anchor) -> impl Fn(&Anchor) -> f64 + use<> {
        let mut errors = vec![0.0; self.graph.keyframes.len()];
        let start = UncertainPose::new(origin.pose.inverse(), UNMODELLED.0, START_HEADING);
        let origin = self.graph.has(origin).then_some(origin.keyframe);
        for known in origin
            .into_iter()
            .flat_map(|id| self.graph.reckon(id, start, f64::INFINITY))
        {
            errors[known.id] = known.at.position_error() + DISTORTION * known.route;
        }
        move |anchor| errors.get(anchor.keyframe).copied().unwrap_or_default()
    }
}

impl Solution {
    /// The standard deviation of one anchor's position, as seen from the other. It is infinite
    /// unless the solution was refined.
    pub(crate) fn error_between(&self, ends: [Anchor; 2]) -> f64 {
        let at = self
            .refined_graph
            .as_ref()
            .and_then(|graph| graph.reckon_between(ends));
        at.map_or(f64::INFINITY, |at| at.position_error())
    }
}

impl PoseGraph {
    /// The pose of `other` in the frame of `one`.
    fn reckon_between(&self, [one, other]: [Anchor; 2]) -> Option<UncertainPose> {
        let exact = |pose| UncertainPose::new(pose, 0.0, 0.0);
        let all = self.reckon(one.keyframe, exact(one.pose.inverse()), f64::INFINITY);
        let known = all.iter().find(|known| known.id == other.keyframe)?;
        let distortion = DISTORTION * known.route;
        let at = known.at.then(&exact(other.pose));
        Some(at.widened(
            UNMODELLED.0 + distortion,
            UNMODELLED.1 + distortion / MATCH_RANGE,
        ))
    }
}
