//! Standing on an old place: making sure of the pose, and noticing what has changed.

use std::sync::Arc;

use super::front_end::TrackedScan;
use super::{Driver, Halt};
use crate::laser::places::SurveyState;
use crate::laser::sensing::{Keyframe, LocalMap};
use crate::laser::tracking::{Fit, PoseUncertainty, Template, shifts};
use crate::plane::{Vector, frame_at};

/// If this many surfels have vanished, a door has opened or a person has left.
pub(super) const MIN_VANISHED: usize = 4;
/// With less drift than this, in metres, the tracked pose is trusted.
pub(super) const SURE_DRIFT: f64 = 0.08;
/// Up to this share of conflicts, a scan clearly shows the place.
const CLEARLY_SAME: f64 = 0.05;
/// Up to this share of conflicts, a scan may still show the place, with some things moved.
const MAYBE_SAME: f64 = 0.6;
/// A scan must share this many surfels with the local map to correct the pose.
const MIN_SHARED: usize = 12;
/// The radius in metres within which the robot's pose is searched for if it is not trusted.
const SEARCH: f64 = 1.4;
/// The tracker is corrected if it is off by more metres than this. A radian counts as two metres.
const MISPLACED: f64 = 0.1;

impl Driver {
    /// Corrects the pose by the place's local map. If an obstacle has gone, this updates the map
    /// and makes a new survey due.
    pub(super) fn look_again(&mut self, tracked: &TrackedScan) -> Result<(), Halt> {
        let mut keyframe = Keyframe::of(&tracked.scan, &self.front_end.tracker.pose());
        let here = self.places.here;
        let is_sure = self.unchecked_drift < SURE_DRIFT;
        let place = &mut self.places[here];
        let Some(local_map) = &mut place.local_map else {
            return Ok(());
        };
        if is_sure && local_map.count_vanished(&keyframe.free_space) < MIN_VANISHED {
            return Ok(());
        }
        let now = LocalMap::of(std::slice::from_ref(&keyframe));
        let Some(fit) = locate(local_map, &now, is_sure) else {
            return if is_sure {
                Err(Halt::Displaced)
            } else {
                Ok(())
            };
        };
        if fit.is_constrained {
            self.unchecked_drift = 0.0;
        }
        if fit.pose.translation.vector.norm() + 2.0 * fit.pose.rotation.angle().abs() > MISPLACED {
            self.front_end.tracker.correct(&fit.pose);
        }
        keyframe.shift(&fit.pose);
        if (is_sure || fit.is_constrained)
            && local_map.count_vanished(&keyframe.free_space) >= MIN_VANISHED
        {
            Arc::make_mut(local_map).update(keyframe);
            place.survey = SurveyState::Due;
        }
        Ok(())
    }
}

/// Aligns what the robot sees `now` with the `local_map` of its place. Returns `None` if the two
/// show different places. Unless the pose `is_sure`, the search starts from several offsets.
pub(super) fn locate(local_map: &LocalMap, now: &LocalMap, is_sure: bool) -> Option<Fit> {
    let template = Template::of(local_map);
    let fit = |shift: Vector, uncertainty| {
        template.fit(now, frame_at(shift.into()), uncertainty, MIN_SHARED)
    };
    let near = fit(Vector::zeros(), PoseUncertainty::new(0.1, 0.02));
    let is_clear = |fit: &Fit| fit.shared >= MIN_SHARED && fit.is_within(CLEARLY_SAME);
    if is_clear(&near) {
        return Some(near);
    }
    let starts = shifts(if is_sure { 0.0 } else { SEARCH }).into_iter();
    let mut fits = starts.map(|shift| fit(shift, PoseUncertainty::new(0.4, 0.12)));
    let found = fits.find(|fit| {
        is_clear(fit) && (fit.is_constrained || fit.pose.translation.vector.norm() < 0.5)
    });
    found.or(Some(near).filter(|near| near.is_within(MAYBE_SAME)))
}
