//! Aligning two local maps, and judging whether they show the same surroundings.
//!
//! A surfel is *shared* if the other map has a wall there too. It is a *conflict* if the other map
//! saw free floor there.

use super::{Hold, PoseUncertainty, Surface};
use crate::laser::sensing::LocalMap;
use crate::plane::{Frame, UncertainPose, Vector};

/// The number of surfels that an alignment uses, which bounds its time.
const SAMPLE: usize = 220;
/// This many conflicts are ignored, since a person or a door causes about as many.
pub(crate) const IGNORED_CONFLICTS: usize = 8;
/// Two scans or local maps must share this many surfels, about 1.5 m of wall, to be aligned.
pub(crate) const MIN_SHARED: usize = 15;
/// A loop needs this many shared surfels, for two such walls.
pub(crate) const LOOP_SHARED: usize = 2 * MIN_SHARED;
/// Up to this share of conflicts, two local maps clearly show the same place. By trial.
pub(crate) const CLEARLY_SAME: f64 = 0.05;
/// Walls that fix a position only to this many metres may be noise, or a person.
pub(crate) const LOOSE: f64 = 0.016;

/// The metres between the starting poses of a search. One alignment bridges that distance.
const SEARCH_STEP: f64 = 3.0 * PoseUncertainty::LOOP.position;

/// The starting offsets for searching a disc of `radius`, shortest first. The first is zero.
pub(crate) fn shifts(radius: f64) -> Vec<Vector> {
    let steps = (radius / SEARCH_STEP) as i32;
    let square = (-steps..=steps).flat_map(|x| (-steps..=steps).map(move |y| [x, y]));
    let mut shifts: Vec<Vector> = square
        .map(|shift| Vector::from(shift.map(f64::from)) * SEARCH_STEP)
        .filter(|shift| shift.norm() <= radius)
        .collect();
    shifts.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
    shifts
}

/// What two local maps say about a loop between their places.
pub(crate) enum Verdict {
    /// The maps show the same surroundings, with the other map at this pose.
    Same(Frame),
    /// The maps share too little to fix the pose firmly in every direction.
    Unrelated,
    /// The maps contradict each other at this pose.
    Conflicting,
}

impl Verdict {
    pub(crate) fn pose(&self) -> Option<Frame> {
        match self {
            Self::Same(pose) => Some(*pose),
            Self::Unrelated | Self::Conflicting => None,
        }
    }
}

/// How well two local maps agree where they overlap, counted in surfels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// The pose of the other map in the template's frame.
    pub(crate) pose: Frame,
    /// The pose by the shared surfels alone.
    pub(crate) measured: UncertainPose,
    /// Whether the shared surfels constrain both the position and the heading.
    pub(crate) is_constrained: bool,
    pub(crate) shared: usize,
    /// The number of surfels of either map that the other saw through.
    pub(crate) conflicts: usize,
}

impl Fit {
    /// Whether more than a few surfels fix the pose. Those could be noise, or a person.
    pub(crate) fn is_firm(&self) -> bool {
        self.is_constrained && self.measured.position_error() < LOOSE
    }

    /// Whether conflicts make up at most `share` of the overlap.
    pub(crate) fn is_within(&self, share: f64) -> bool {
        is_within(self.conflicts, self.shared, share)
    }
}

/// Whether `conflicts` make up at most `share` of an overlap that has `shared` surfels besides.
pub(crate) fn is_within(conflicts: usize, shared: usize, share: f64) -> bool {
    let conflicts = conflicts.saturating_sub(IGNORED_CONFLICTS);
    conflicts as f64 <= share * (shared + conflicts) as f64
}

/// A local map, indexed so that others can be aligned with it.
pub(crate) struct Template<'a> {
    local_map: &'a LocalMap,
    surface: Surface,
}

impl<'a> Template<'a> {
    pub(crate) fn of(local_map: &'a LocalMap) -> Self {
        let surface = Surface::new(&local_map.surfels);
        Self { local_map, surface }
    }

    /// Whether a loop may be closed with `other`, which dead reckoning puts at `prior`.
    pub(crate) fn compare(&self, other: &LocalMap, prior: Frame) -> Verdict {
        let fit = self.fit(other, prior, PoseUncertainty::LOOP, LOOP_SHARED);
        match (fit.is_within(CLEARLY_SAME), fit.is_firm()) {
            (true, true) => Verdict::Same(fit.pose),
            (true, false) => Verdict::Unrelated,
            (false, _) => Verdict::Conflicting,
        }
    }

    /// Aligns `other`, starting from `prior`. If fewer than `least` surfels are shared, the pose
    /// stays at `prior`.
    pub(crate) fn fit(
        &self,
        other: &LocalMap,
        prior: Frame,
        uncertainty: PoseUncertainty,
        least: usize,
    ) -> Fit {
        let sample = other.sample(SAMPLE);
        let found = self.surface.align(&sample, prior, uncertainty);
        let shared = found.matched * other.surfels.len() / sample.len().max(1);
        let is_aligned = shared >= least;
        let pose = if is_aligned { found.pose } else { prior };
        Fit {
            pose,
            measured: found.measurement(),
            is_constrained: is_aligned && found.hold == Hold::Full && found.constrains_heading,
            shared,
            conflicts: self.local_map.count_conflicts(other, &pose)
                + other.count_conflicts(self.local_map, &pose.inverse()),
        }
    }
}

/// How exactly the walls of `local_map` would tell a robot where it is, in metres.
pub(crate) fn looseness(local_map: &LocalMap) -> f64 {
    let (start, uncertainty) = (Frame::identity(), PoseUncertainty::TRACKED);
    let fit = Template::of(local_map).fit(local_map, start, uncertainty, MIN_SHARED);
    match fit.is_constrained {
        true => fit.measured.position_error(),
        false => f64::INFINITY,
    }
}
