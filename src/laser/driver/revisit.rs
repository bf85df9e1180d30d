//! Standing on an old place: making sure of the pose, and noticing what has changed.

use std::f64::consts::PI;
use std::sync::Arc;

use super::TrackedScan;
use super::anchors::MISPLACED;
use super::{Driver, Halt};
use crate::laser::places::SurveyState;
use crate::laser::sensing::{CleanScan, Keyframe, LocalMap};
use crate::laser::tracking::{CLEARLY_SAME, Fit, PoseUncertainty, Template, shifts};
use crate::plane::{Vector, frame_at};

/// If this many surfels have vanished, which is half a metre, a door has opened or a person has
/// left.
pub(super) const MIN_VANISHED: usize = 4;
/// With less drift than this, in metres, the tracked pose is trusted. It is less than the default
/// margin.
pub(super) const SURE_DRIFT: f64 = 0.08;
/// The manual promises that two stops on one place lie within 0.6 m. Each may be 0.1 m short of it, which
/// leaves this many metres for the error of the pose.
const OFF_LAST_PLACE: f64 = 0.4;
/// With a narrow view, the pose may be that far off at this drift in metres: six places in a bare corridor.
const MOST_CREPT: f64 = 0.26;
/// Up to this share of conflicts, a scan may still show the place, with some things moved. By
/// trial.
const MAYBE_SAME: f64 = 0.6;
/// A scan must share this many surfels with the local map to correct the pose: one metre of wall.
const SHARED_TO_LOCATE: usize = 12;
/// The radius in metres within which the robot's pose is searched for if it is not trusted. It
/// takes in the eight nearest starts.
const SEARCH: f64 = 1.4;
/// Of each such start: half the way to the next, and 7°.
const START_UNCERTAINTY: PoseUncertainty = PoseUncertainty::new(0.4, 0.12);
/// A match that walls do not hold may move the robot this many metres, about as far as the next
/// start takes over.
const UNHELD_SHIFT: f64 = 0.5;
/// A match scores one for each shared surfel, and loses this many for each conflict.
const CONFLICT_COST: f64 = 2.0;
/// It also loses this many for a shift as large as the drift allows, and so on by the square.
const SHIFT_COST: f64 = 5.0;
/// An error in heading counts as what it makes of a wall this many metres away, as in a small room.
const NEAR_WALL: f64 = 2.0;
/// A view of fewer radians than this may miss the walls that would fix the pose, or mistake them.
const WIDE_VIEW: f64 = 1.5 * PI;

impl Driver {
    /// Whether one scan is too little to make sure that the robot is on its place.
    pub(super) fn must_look_around_again(&self, tracked: &TrackedScan) -> bool {
        self.unchecked_drift >= SURE_DRIFT && tracked.scan.field < WIDE_VIEW
    }

    /// Whether the robot may be too far off an old place to answer from it. One that turns to see all
    /// round may creep a little each time, and always the same way.
    pub(super) fn has_crept_too_far(&self, tracked: &TrackedScan) -> bool {
        self.unchecked_drift > MOST_CREPT && tracked.scan.field < WIDE_VIEW
    }

    /// Corrects the pose by the place's local map. If an obstacle has gone, this updates the map
    /// and makes a new survey due.
    pub(super) fn look_again(&mut self, tracked: &TrackedScan) -> Result<(), Halt> {
        let mut keyframe = Keyframe::of(&tracked.scan, &self.mapper.tracker.pose());
        let mut keyframes = std::mem::take(&mut self.keyframes);
        let here = self.places.here;
        let is_sure = self.unchecked_drift < SURE_DRIFT;
        let place = &mut self.places[here];
        let Some(local_map) = &mut place.local_map else {
            return Ok(());
        };
        if is_sure && local_map.count_vanished(&keyframe.free_space) < MIN_VANISHED {
            return Ok(());
        }
        keyframes.push(keyframe.clone());
        let fit = locate(local_map, &LocalMap::of(&keyframes), self.unchecked_drift)
            .ok_or(Halt::Displaced)?;
        if fit.is_constrained {
            self.unchecked_drift = 0.0;
        }
        if fit.pose.translation.vector.norm() + NEAR_WALL * fit.pose.rotation.angle().abs()
            > MISPLACED
        {
            self.mapper.tracker.correct(&fit.pose);
        }
        keyframe.shift(&fit.pose);
        if (is_sure || fit.is_constrained)
            && local_map.count_vanished(&keyframe.free_space) >= MIN_VANISHED
        {
            Arc::make_mut(local_map).update(keyframe);
            place.survey = SurveyState::Due;
            self.mapper.keep(&tracked.scan);
        }
        self.note_correction(fit.pose.translation.vector)
    }

    /// Takes in a `shift` of the pose by the walls. If they are the first to fix it for a while, that
    /// shows how far off the last place the robot stood, when it told the explorer that it was there.
    pub(super) fn note_correction(&mut self, shift: Vector) -> Result<(), Halt> {
        match &mut self.mended {
            Some(mended) if shift.norm() > MISPLACED => {
                *mended += shift;
                (mended.norm() < OFF_LAST_PLACE)
                    .then_some(())
                    .ok_or(Halt::FalseMerge)
            }
            _ => Ok(()),
        }
    }

    /// Takes out of the local map of the robot's place what `scan` shows to have gone.
    pub(super) fn update_local_map(&mut self, scan: &CleanScan) {
        let keyframe = Keyframe::of(scan, &self.mapper.tracker.pose());
        let here = self.places.here;
        let place = &mut self.places[here];
        if let Some(local_map) = &mut place.local_map
            && self.unchecked_drift < SURE_DRIFT
            && local_map.count_vanished(&keyframe.free_space) >= MIN_VANISHED
        {
            Arc::make_mut(local_map).update(keyframe);
            if matches!(place.survey, SurveyState::Done | SurveyState::Checked) {
                place.survey = SurveyState::Due;
            }
        }
    }
}

/// Aligns what the robot sees `now` with the `local_map` of its place. Returns `None` if the two
/// show different places. If the pose has much `drift`, the search starts from several offsets.
pub(super) fn locate(local_map: &LocalMap, now: &LocalMap, drift: f64) -> Option<Fit> {
    let template = Template::of(local_map);
    let fit = |shift: Vector, uncertainty| {
        template.fit(now, frame_at(shift.into()), uncertainty, SHARED_TO_LOCATE)
    };
    let near = fit(Vector::zeros(), PoseUncertainty::TRACKED);
    let is_clear = |fit: &Fit| fit.shared >= SHARED_TO_LOCATE && fit.is_within(CLEARLY_SAME);
    if is_clear(&near) {
        return Some(near);
    }
    let far = shifts(if drift < SURE_DRIFT { 0.0 } else { SEARCH });
    let halfway = far[1..].iter().map(|shift| shift / 2.0);
    let starts = far.iter().copied().chain(halfway);
    let shift_of = |fit: &Fit| fit.pose.translation.vector.norm();
    let rivals = starts
        .map(|shift| fit(shift, START_UNCERTAINTY))
        .filter(|fit| is_clear(fit) && (fit.is_constrained || shift_of(fit) < UNHELD_SHIFT));
    // A few walls can fit clearly at a wrong pose, so a rival must explain more than `near` does.
    let allowed = START_UNCERTAINTY.position + drift;
    let score = |fit: &Fit| {
        fit.shared as f64
            - CONFLICT_COST * fit.conflicts as f64
            - SHIFT_COST * (shift_of(fit) / allowed).powi(2)
    };
    rivals
        .chain(Some(near).filter(|near| near.is_within(MAYBE_SAME)))
        .max_by(|a, b| score(a).total_cmp(&score(b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser_sim::{Scenario, Trial};
    use crate::plane::{Frame, Grid, Occupancy, Pose};

    /// The pose slides by these `metres` in the middle of a bare corridor, on the way home.
    fn halt_after_slide(metres: f64) -> Option<Halt> {
        let floor = Grid::from_fn((640, 44), 0.05, Frame::identity(), |x, y| {
            match (4..636).contains(&x) && (4..40).contains(&y) {
                true => Occupancy::Free,
                false => Occupancy::Occupied,
            }
        });
        let scenario = Scenario {
            start: Some(Pose {
                x: 1.0,
                y: 1.1,
                yaw: 0.0,
            }),
            return_home: true,
            ..Scenario::default()
        };
        let mut trial = Trial::new(&floor, &scenario).unwrap();
        for (from, to) in [(24.0, 32.0), (0.0, 15.0)] {
            while !(from..to).contains(&trial.robot.true_pose().x) {
                assert!(!trial.is_over());
                trial.step();
            }
        }
        (trial.driver.mapper.tracker).correct(&Frame::translation(metres, 0.0));
        while !trial.is_over() {
            trial.step();
        }
        trial.driver.halt()
    }

    #[test]
    fn walls_that_show_a_far_slide_along_old_places_stop_the_robot() {
        assert_eq!(halt_after_slide(0.0), None);
        assert_eq!(halt_after_slide(0.7), Some(Halt::FalseMerge));
    }
}
