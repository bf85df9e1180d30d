//! The layer of all that the robot must keep off, though its laser shows free floor there.
//!
//! The user gives `keep_outs`, and the robot finds `hazards`. Both become `Barriers`, which planning,
//! driving and the audit take together with the walls. The `mask` hands them on to lanes and to Nav2.

mod hazards;
mod keep_outs;
mod mask;
mod sighting;

pub(super) use self::hazards::{HazardChanges, Hazards, Viewer};
pub(crate) use self::keep_outs::KeepOuts;
pub use self::keep_outs::{CoarseMask, Fences, FencesError};
pub(crate) use self::sighting::Sighting;
use super::sensing::SURFEL_NOISE;
use crate::plane::{Disc, Discs, Frame, Point, origin};

/// A way from a spot that is already too near a barrier may come this many metres nearer still.
/// That is twice what a planned edge may.
pub(crate) const NEARER: f64 = 2.0 * SURFEL_NOISE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    KeepOut,
    /// The robot has run into it, or nearly fallen there.
    Touch,
    /// A sensor other than the laser has shown it.
    Sighting,
}

/// A disc. Those along an outline lie so close that they make a wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Barrier {
    pub(crate) at: Point,
    /// The radius, which allows for how unsure its position is. A keep-out grows by that. A sighting
    /// shrinks below zero, so that the robot takes a closer look before it gives up a way.
    pub(crate) girth: f64,
    pub(crate) origin: Origin,
}

impl Barrier {
    pub(crate) fn covers(&self, point: Point) -> bool {
        (self.at - point).norm() < self.girth
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Barriers(pub(crate) Vec<Barrier>);

impl Barriers {
    /// Those within `reach` of `pose`, in its frame.
    pub(crate) fn seen_from(&self, pose: &Frame, reach: f64) -> Self {
        let near = (self.0.iter()).filter(|it| (it.at - origin(pose)).norm() - it.girth < reach);
        let seen = near.map(|barrier| Barrier {
            at: pose.inverse_transform_point(&barrier.at),
            ..*barrier
        });
        Self(seen.collect())
    }

    pub(crate) fn of(&self, origin: Origin) -> impl Iterator<Item = &Barrier> {
        self.0.iter().filter(move |it| it.origin == origin)
    }

    /// Those of each origin by themselves. A robot that is too near one kind, as within the allowance
    /// of a keep-out, is excused only from that.
    pub(crate) fn kinds(&self) -> [Self; 3] {
        [Origin::KeepOut, Origin::Touch, Origin::Sighting]
            .map(|origin| Self(self.of(origin).copied().collect()))
    }
}

impl Discs for Barriers {
    fn discs(&self) -> impl Iterator<Item = Disc> {
        self.0.iter().map(|barrier| Disc {
            centre: barrier.at,
            radius: barrier.girth,
        })
    }
}
