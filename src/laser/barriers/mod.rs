//! The layer of all that the robot must keep off, though its laser shows free floor there.
//!
//! The user gives `keep_outs`, and the robot finds `hazards`. Both become `Barriers`, and that is all
//! that planning, driving and the audit know of them. The `mask` hands them on to lanes and to Nav2.

mod hazards;
mod keep_outs;
mod mask;
mod sighting;

pub(super) use self::hazards::{HazardChanges, Hazards};
pub(crate) use self::keep_outs::KeepOuts;
pub use self::keep_outs::{CoarseMask, Fences, FencesError};
pub(crate) use self::sighting::Sighting;
use crate::plane::{Frame, Grid, Point, distance_to_segment, origin};

/// A way from a spot that is already too near a barrier may come this many metres nearer still.
/// That is twice what a planned edge may.
const NEARER: f64 = 0.06;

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
    /// The radius, which allows for how unsure its position is.
    pub(crate) girth: f64,
    pub(crate) origin: Origin,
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

    pub(crate) fn room_at(&self, point: Point) -> f64 {
        let rooms = self.0.iter().map(|it| (it.at - point).norm() - it.girth);
        rooms.fold(f64::INFINITY, f64::min)
    }

    /// Whether the straight `way` keeps `clearance` from all. It need not gain any that one of the
    /// `stops` lacks, on which the robot has stood.
    pub(crate) fn leave_open(&self, way: [Point; 2], clearance: f64, stops: &[Point]) -> bool {
        self.0.iter().all(|Barrier { at, girth, .. }| {
            let at_stops = stops.iter().map(|stop| (at - stop).norm() - NEARER);
            distance_to_segment(*at, way[0], way[1]) >= at_stops.fold(clearance + girth, f64::min)
        })
    }

    /// Lowers the distances to the nearest wall in `clearances`, which matter up to `limit`.
    pub(crate) fn narrow(&self, clearances: &mut Grid<f32>, limit: f64) {
        for barrier in &self.0 {
            let girth = barrier.girth as f32;
            clearances.paint_around(barrier.at, limit + barrier.girth, |clearance, x, y| {
                *clearance = clearance.min(((x * x + y * y).sqrt() - girth).max(0.0));
            });
        }
    }
}

/// Points from one end to the other, at most `spacing` apart.
fn points_along([from, to]: [Point; 2], spacing: f64) -> impl Iterator<Item = Point> {
    let steps = ((to - from).norm() / spacing).ceil().max(1.0);
    (0..=steps as u32).map(move |step| from.lerp(&to, f64::from(step) / steps))
}
