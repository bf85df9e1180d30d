//! Laying one sight on another, and judging whether they show the same surroundings.

use super::{Hold, PoseDoubt, Surface};
use crate::laser::sensing::Sight;
use crate::plane::{Frame, Vector};

/// The number of surfels that an alignment uses.
const SAMPLE: usize = 220;
/// A person or a door is disputed by about this many surfels.
const PARDONED: usize = 8;
/// A loop needs this many surfels in common, and at most this share disputed.
const LOOP_SHARED: usize = 30;
const LOOP_DISPUTED: f64 = 0.05;

/// The distance between the starts of a search, which one alignment bridges.
const SEARCH_STEP: f64 = 0.9;

/// The shifts from which to search a disc of `radius`, the shortest first, from that of zero.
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

/// What two sights say about a loop between them.
pub(crate) enum Resemblance {
    /// They show the same surroundings, with the other one at this pose.
    Same(Frame),
    /// They share too little, or nothing that holds the pose in every direction.
    Unrelated,
    Disputed,
}

impl Resemblance {
    pub(crate) fn pose(&self) -> Option<Frame> {
        match self {
            Self::Same(pose) => Some(*pose),
            Self::Unrelated | Self::Disputed => None,
        }
    }
}

/// How well two sights agree where both show something, counted in surfels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// The pose of the other sight in the template's frame.
    pub(crate) pose: Frame,
    /// Whether the surfels in common hold that pose in every way.
    pub(crate) is_firm: bool,
    pub(crate) shared: usize,
    /// Surfels of either that the other saw through.
    disputed: usize,
}

impl Fit {
    /// Whether no more than `share` is disputed.
    pub(crate) fn is_within(&self, share: f64) -> bool {
        let disputed = self.disputed.saturating_sub(PARDONED);
        disputed as f64 <= share * (self.shared + disputed) as f64
    }
}

/// A sight, ready to have others laid on it.
pub(crate) struct Template<'a> {
    sight: &'a Sight,
    surface: Surface,
}

impl<'a> Template<'a> {
    pub(crate) fn of(sight: &'a Sight) -> Self {
        let surface = Surface::new(&sight.surfels);
        Self { sight, surface }
    }

    /// Whether a loop may be closed with `other`, which dead reckoning puts at `prior`.
    pub(crate) fn compare(&self, other: &Sight, prior: Frame) -> Resemblance {
        let fit = self.fit(other, prior, PoseDoubt::new(0.3, 0.04), LOOP_SHARED);
        match (fit.is_within(LOOP_DISPUTED), fit.is_firm) {
            (true, true) => Resemblance::Same(fit.pose),
            (true, false) => Resemblance::Unrelated,
            (false, _) => Resemblance::Disputed,
        }
    }

    /// Aligns `other` from `prior`. With fewer than `least` surfels in common it stays there.
    pub(crate) fn fit(&self, other: &Sight, prior: Frame, doubt: PoseDoubt, least: usize) -> Fit {
        let sample = other.sample(SAMPLE);
        let found = self.surface.align(&sample, prior, doubt);
        let shared = found.matched * other.surfels.len() / sample.len().max(1);
        let is_aligned = shared >= least;
        let pose = if is_aligned { found.pose } else { prior };
        Fit {
            pose,
            is_firm: is_aligned && found.hold == Hold::Firm && found.holds_heading,
            shared,
            disputed: self.sight.disputes(other, &pose)
                + other.disputes(self.sight, &pose.inverse()),
        }
    }
}
