//! Standing on an old place: making sure of the pose, and noticing what has changed.

use std::sync::Arc;

use super::senses::Moment;
use super::{Driver, Halt};
use crate::laser::places::Survey;
use crate::laser::sensing::{Glimpse, Sight};
use crate::laser::tracking::{Fit, PoseDoubt, Template, shifts};
use crate::plane::{Vector, frame_at};

/// This many surfels gone are a door that has opened, or a person who has left.
pub(super) const TELLING_CHANGE: usize = 4;
/// Along an edge with more slack in metres, the pose is not sure.
pub(super) const SURE_SLACK: f64 = 0.08;
/// The disputed share up to which a sight is clearly that of the place, and may be.
const CLEARLY_SAME: f64 = 0.05;
const MAYBE_SAME: f64 = 0.6;
const LEAST_SHARED: usize = 12;
/// How far the robot is searched for after such an edge.
const SEARCH: f64 = 1.4;
/// A tracker that is off by more metres than this is put right.
const MISPLACED: f64 = 0.1;

impl Driver {
    pub(super) fn look_again(&mut self, moment: &Moment) -> Result<(), Halt> {
        let mut glimpse = Glimpse::of(&moment.sweep, &self.senses.tracker.pose());
        let here = self.places.here;
        let is_sure = self.unchecked_slack < SURE_SLACK;
        let place = &mut self.places[here];
        let Some(sight) = &mut place.sight else {
            return Ok(());
        };
        if is_sure && sight.count_what_left(&glimpse.view) < TELLING_CHANGE {
            return Ok(());
        }
        let now = Sight::of(std::slice::from_ref(&glimpse));
        let Some(fit) = locate(sight, &now, is_sure) else {
            return if is_sure {
                Err(Halt::Displaced)
            } else {
                Ok(())
            };
        };
        if fit.is_firm {
            self.unchecked_slack = 0.0;
        }
        if fit.pose.translation.vector.norm() + 2.0 * fit.pose.rotation.angle().abs() > MISPLACED {
            self.senses.tracker.correct(&fit.pose);
        }
        glimpse.shift(&fit.pose);
        if (is_sure || fit.is_firm) && sight.count_what_left(&glimpse.view) >= TELLING_CHANGE {
            Arc::make_mut(sight).update(glimpse);
            place.survey = Survey::Due;
        }
        Ok(())
    }
}

/// Lays what the robot sees `now` on the `sight` of its place.
pub(super) fn locate(sight: &Sight, now: &Sight, is_sure: bool) -> Option<Fit> {
    let template = Template::of(sight);
    let fit = |shift: Vector, doubt| template.fit(now, frame_at(shift.into()), doubt, LEAST_SHARED);
    let near = fit(Vector::zeros(), PoseDoubt::new(0.1, 0.02));
    let is_clear = |fit: &Fit| fit.shared >= LEAST_SHARED && fit.is_within(CLEARLY_SAME);
    if is_clear(&near) {
        return Some(near);
    }
    let starts = shifts(if is_sure { 0.0 } else { SEARCH }).into_iter();
    let mut fits = starts.map(|shift| fit(shift, PoseDoubt::new(0.4, 0.12)));
    let found =
        fits.find(|fit| is_clear(fit) && (fit.is_firm || fit.pose.translation.vector.norm() < 0.5));
    found.or(Some(near).filter(|near| near.is_within(MAYBE_SAME)))
}
