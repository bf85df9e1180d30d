//! Following the robot from scan to scan.

use std::collections::VecDeque;

use super::calibration::Calibration;
use super::{Hold, Match, PoseUncertainty, Surface};
use crate::laser::sensing::{Surfel, thin_surfels};
use crate::plane::{Frame, Vector};

// The variance that odometry adds, for each metre driven and radian turned.
const POSITION_PER_METRE: f64 = 0.0025;
const POSITION_PER_RADIAN: f64 = 0.0005;
const HEADING_PER_METRE: f64 = 0.002;
const HEADING_PER_RADIAN: f64 = 0.003;
/// While no wall constrains the heading, the drift grows by this many times the odometry's variance
/// in addition.
const FREE_HEADING_DRIFT: f64 = 2.0;
/// The uncertainty after a good match, in metres and radians.
const SETTLED: (f64, f64) = (0.01, 0.005);
/// The uncertainty, in metres and radians, with which a scan that fits badly is matched again.
const SECOND_TRY: (f64, f64) = (0.25, 0.15);

/// A scan becomes a keyframe after this many metres or radians, or if less than this share of it
/// matches.
const KEYFRAME_DISTANCE: f64 = 0.3;
const KEYFRAME_TURN: f64 = 0.5;
const KEYFRAME_OVERLAP: f64 = 0.7;
const KEYFRAMES: usize = 24;
/// A scan of which less than this share matches was taken somewhere else.
const LOST_OVERLAP: f64 = 0.35;
/// A scan needs this many surfels before a poor match counts against it.
const MIN_SURFELS_TO_JUDGE: usize = 40;
/// A match that corrects the heading by more radians than this is wrong. No slip turns the robot
/// that far between two scans.
const LOST_TURN: f64 = 0.3;

/// Tracks the robot's pose against the surfels of nearby places and of the latest keyframes.
#[derive(Debug)]
pub(crate) struct Tracker {
    pose: Frame,
    uncertainty: PoseUncertainty,
    constrains_heading: bool,
    is_constrained: bool,
    calibration: Calibration,
    /// The surfels of the nearby places.
    known: Vec<Surfel>,
    /// The oldest keyframe comes first.
    keyframes: VecDeque<Vec<Surfel>>,
    last_keyframe: Frame,
    surface: Surface,
    /// The variance that odometry has added to the position where no wall constrained it.
    drift_variance: f64,
}

impl Default for Tracker {
    fn default() -> Self {
        Self {
            pose: Frame::identity(),
            uncertainty: PoseUncertainty::new(SETTLED.0, SETTLED.1),
            constrains_heading: false,
            is_constrained: false,
            calibration: Calibration::default(),
            known: Vec::new(),
            keyframes: VecDeque::new(),
            last_keyframe: Frame::identity(),
            surface: Surface::new(&[]),
            drift_variance: 0.0,
        }
    }
}

impl Tracker {
    pub(crate) fn pose(&self) -> Frame {
        self.pose
    }

    /// Whether the last match constrained the position in every direction.
    pub(crate) fn is_constrained(&self) -> bool {
        self.is_constrained
    }

    /// The drift since the last call: the uncertainty, in metres, that no wall has corrected.
    pub(crate) fn take_drift(&mut self) -> f64 {
        std::mem::take(&mut self.drift_variance).sqrt()
    }

    /// Widens the uncertainty, for known surfels that may be misplaced by `drift` metres.
    pub(crate) fn add_uncertainty(&mut self, drift: f64) {
        self.uncertainty.position = self.uncertainty.position.hypot(drift);
        self.uncertainty.heading = self.uncertainty.heading.hypot(0.2 * drift);
    }

    /// Applies `correction` to the pose, and drops the keyframes, which were placed by the old
    /// pose.
    pub(crate) fn correct(&mut self, correction: &Frame) {
        self.pose = correction * self.pose;
        self.keyframes.clear();
        self.rebuild();
    }

    /// Goes on in another frame, whose pose in the present one is `frame`.
    pub(crate) fn change_frame(&mut self, frame: &Frame) {
        let back = frame.inverse();
        self.pose = back * self.pose;
        self.uncertainty.slide = back * self.uncertainty.slide;
        self.last_keyframe = back * self.last_keyframe;
        let keyframes = self.keyframes.iter_mut().flatten();
        for surfel in keyframes.chain(&mut self.known) {
            *surfel = surfel.moved(&back);
        }
        self.rebuild();
    }

    /// Tracks against `known` from now on, and drops all keyframes but the last.
    pub(crate) fn track_against(&mut self, known: Vec<Surfel>) {
        self.known = known;
        self.keyframes
            .drain(..self.keyframes.len().saturating_sub(1));
        self.rebuild();
    }

    /// Predicts the pose by the odometry's `step`, and corrects it by the scan's `surfels`. Returns
    /// whether the scan fits. If it does not, the pose rests on odometry alone.
    pub(crate) fn follow(&mut self, step: &Frame, surfels: &[Surfel]) -> bool {
        let before = self.pose;
        let variance = self.predict(step);
        let overlap = |found: &Match| found.matched as f64 / surfels.len().max(1) as f64;
        let mut found = self.surface.align(surfels, self.pose, self.uncertainty);
        let can_judge = surfels.len() >= MIN_SURFELS_TO_JUDGE && !self.surface.is_empty();
        if can_judge && overlap(&found) < KEYFRAME_OVERLAP {
            let uncertainty = PoseUncertainty::new(SECOND_TRY.0, SECOND_TRY.1);
            let second = self.surface.align(surfels, self.pose, uncertainty);
            if overlap(&second) > overlap(&found) + 0.15 {
                found = second;
            }
        }
        // After a long step, as in a thinned recording, little overlap is no sign of being lost.
        let is_short = step.translation.vector.norm() + step.rotation.angle().abs() < 0.4;
        let is_turned = self.constrains_heading
            && self.pose.rotation.angle_to(&found.pose.rotation).abs() > LOST_TURN;
        if can_judge && is_short && (overlap(&found) < LOST_OVERLAP || is_turned) {
            return false;
        }
        if self.constrains_heading && found.constrains_heading {
            let turn = before.rotation.angle_to(&found.pose.rotation);
            self.calibration.learn(step, turn);
        }
        self.settle(&found, variance);
        let since = self.last_keyframe.inv_mul(&self.pose);
        if since.translation.vector.norm() > KEYFRAME_DISTANCE
            || since.rotation.angle().abs() > KEYFRAME_TURN
            || (overlap(&found) < KEYFRAME_OVERLAP && !surfels.is_empty())
        {
            self.add_keyframe(surfels);
        }
        true
    }

    /// Returns the variance that the step adds to the position.
    fn predict(&mut self, step: &Frame) -> f64 {
        let (metres, radians) = (step.translation.vector.norm(), step.rotation.angle().abs());
        let position = POSITION_PER_METRE * metres + POSITION_PER_RADIAN * radians;
        let heading = HEADING_PER_METRE * metres + HEADING_PER_RADIAN * radians;
        self.pose *= self.calibration.correct(step);
        self.uncertainty.position = self.uncertainty.position.hypot(position.sqrt());
        self.uncertainty.heading = self.uncertainty.heading.hypot(heading.sqrt());
        position
    }

    /// Adopts the matched pose, and resets the uncertainty in the directions that it constrains.
    fn settle(&mut self, found: &Match, variance: f64) {
        (self.pose, self.constrains_heading) = (found.pose, found.constrains_heading);
        self.is_constrained = matches!(found.hold, Hold::Full);
        let uncertainty = &mut self.uncertainty;
        if found.constrains_heading {
            uncertainty.heading = SETTLED.1;
        } else {
            self.drift_variance += FREE_HEADING_DRIFT * variance;
        }
        match found.hold {
            Hold::Full => (uncertainty.position, uncertainty.slide) = (SETTLED.0, Vector::zeros()),
            Hold::FreeAlong(along) => {
                let gained = (uncertainty.position.powi(2) - SETTLED.0.powi(2)).max(0.0);
                uncertainty.slide = along * (uncertainty.slide.norm_squared() + gained).sqrt();
                uncertainty.position = SETTLED.0;
                self.drift_variance += variance;
            }
            Hold::None => self.drift_variance += variance,
        }
    }

    fn add_keyframe(&mut self, surfels: &[Surfel]) {
        // Scans from one spot, as of a passer-by, must not push out those of the way here.
        let since = self.last_keyframe.inv_mul(&self.pose);
        let has_moved = since.translation.vector.norm() + since.rotation.angle().abs() > 0.05;
        if self.keyframes.len() > 1 && !has_moved {
            self.keyframes.pop_back();
        } else if self.keyframes.len() == KEYFRAMES {
            self.keyframes.pop_front();
        }
        let placed = surfels.iter().map(|surfel| surfel.moved(&self.pose));
        self.keyframes.push_back(placed.collect());
        self.last_keyframe = self.pose;
        self.rebuild();
    }

    /// Rebuilds the surface. Old surfels win over new ones, so that the pose does not creep while
    /// they are in view.
    fn rebuild(&mut self) {
        let surfels = self.known.iter().chain(self.keyframes.iter().flatten());
        self.surface = Surface::new(&thin_surfels(surfels.copied()));
    }
}
