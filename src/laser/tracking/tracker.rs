//! Following the robot from scan to scan.

use std::collections::VecDeque;

use nalgebra::{Matrix3, Vector3};

use super::calibration::Calibration;
use super::continuity::{Continuity, has_jumped, has_leapt};
use super::movers::{standing_surfels, without_tugger};
use super::slip::slip;
use super::{Hold, Match, PoseUncertainty, Surface};
use crate::laser::sensing::{Keyframe, RESOLUTION, Surfel, thin_surfels};
use crate::plane::{Frame, UncertainPose, Vector, extent_of, offset_between};

// The variance that odometry adds, for each metre driven and radian turned. It allows for 5 cm
// and 2.6° in a metre, and 3° in a radian, which is about twice the simulator's errors.
const POSITION_PER_METRE: f64 = 0.0025;
const POSITION_PER_RADIAN: f64 = 0.0005;
const HEADING_PER_METRE: f64 = 0.002;
const HEADING_PER_RADIAN: f64 = 0.003;
/// While no wall constrains the heading, the drift grows by this many times the odometry's variance
/// in addition. By trial.
const FREE_HEADING_DRIFT: f64 = 2.0;
/// The uncertainty after a good match, in metres and radians: a third of the noise of a surfel,
/// and what that is at 2 m.
const SETTLED: (f64, f64) = (0.01, 0.005);
/// The uncertainty, in metres and radians, with which a scan that fits badly is matched again. It
/// covers a slip of a wheel.
const SECOND_TRY: (f64, f64) = (0.25, 0.15);

/// A scan is kept for tracking after this many metres or radians, or if less than this share of it
/// matches. By trial.
const KEPT_DISTANCE: f64 = 0.3;
const KEPT_TURN: f64 = 0.5;
const KEPT_OVERLAP: f64 = 0.7;
/// This many are kept, which reach back about as far as a cheap laser does: 7 m.
const RECENT_SCANS: usize = 24;
/// A scan of which less than this share matches was taken somewhere else.
const LOST_OVERLAP: f64 = KEPT_OVERLAP / 2.0;
/// A scan needs this many surfels, about 3 m of wall, before a poor match counts against it.
const MIN_SURFELS_TO_JUDGE: usize = 40;
/// A match that corrects the heading by more radians than this is wrong. No slip turns the robot
/// that far between two scans.
const LOST_TURN: f64 = 2.0 * SECOND_TRY.1;

/// A second match must explain this share of the scan more than the first, to be taken. By trial.
const CLEARLY_BETTER: f64 = 0.15;
/// A step of up to this many metres plus radians leaves most walls in view. A stock robot makes at
/// most 0.3 between two scans.
const SHORT_STEP: f64 = 0.4;
/// A scan is compared with the last one that fitted for up to this many metres, over which odometry
/// errs by less than the comparison allows.
const COMPARABLE: f64 = 2.0;
/// The robot has stood still if it moved by fewer metres plus radians than this.
const STILL: f64 = RESOLUTION;
/// It turns on the spot if it moves by fewer metres than this for each radian.
const ON_THE_SPOT: f64 = 0.02;
/// Against known surfels, a correction of more metres or radians than this may mend earlier drift,
/// and be no motion of the robot. Noise alone corrects far less.
const SNAP: (f64, f64) = (0.1, 0.1);
/// Each metre of drift may come with this many radians: it is a turn, seen after 5 m.
const TURN_PER_DRIFT: f64 = 0.2;

/// What the tracker makes of a scan.
pub(crate) struct Tracked {
    /// The robot's pose in the frame that it had at the scan before. The covariance is what
    /// odometry added where no wall corrected it.
    pub(crate) step: UncertainPose,
    pub(crate) continuity: Continuity,
    /// Whether most of the scan lies on known walls.
    pub(crate) is_known: bool,
}

/// Tracks the robot's pose against the surfels of nearby places and of the recent scans.
#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    pose: Frame,
    uncertainty: PoseUncertainty,
    constrains_heading: bool,
    hold: Hold,
    calibration: Calibration,
    /// The surfels of the nearby places.
    known: Vec<Surfel>,
    /// The oldest scan comes first.
    recent: VecDeque<Vec<Surfel>>,
    last_kept: Frame,
    /// The scan that was kept there.
    last_scan: Option<Keyframe>,
    surface: Surface,
    /// The last scan that fitted, and the robot's pose in its frame.
    last_fit: Option<(Keyframe, Frame)>,
    /// That pose by the wheels alone.
    wheels_since_fit: Frame,
    /// Rises with each scan that does not fit, and falls with each that does.
    misfits: u32,
    /// The variance that odometry has added to the position where no wall constrained it.
    drift_variance: f64,
}

impl Default for Tracker {
    fn default() -> Self {
        Self {
            pose: Frame::identity(),
            uncertainty: PoseUncertainty::new(SETTLED.0, SETTLED.1),
            constrains_heading: false,
            hold: Hold::None,
            calibration: Calibration::default(),
            known: Vec::new(),
            recent: VecDeque::new(),
            last_kept: Frame::identity(),
            last_scan: None,
            surface: Surface::new(&[]),
            last_fit: None,
            wheels_since_fit: Frame::identity(),
            misfits: 0,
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
        self.hold == Hold::Full
    }

    /// Whether the last match constrained the heading.
    pub(crate) fn holds_heading(&self) -> bool {
        self.constrains_heading
    }

    /// The one direction that the last match left free, in the robot's frame.
    pub(crate) fn free_direction(&self) -> Option<Vector> {
        match self.hold {
            Hold::FreeAlong(along, _) => Some(self.pose.inverse_transform_vector(&along)),
            Hold::Full | Hold::None => None,
        }
    }

    /// The drift since the last call: the uncertainty, in metres, that no wall has corrected.
    pub(crate) fn take_drift(&mut self) -> f64 {
        std::mem::take(&mut self.drift_variance).sqrt()
    }

    /// Widens the uncertainty, for known surfels that may be misplaced by `drift` metres.
    pub(crate) fn add_uncertainty(&mut self, drift: f64) {
        self.uncertainty.position = self.uncertainty.position.hypot(drift);
        self.uncertainty.heading = self.uncertainty.heading.hypot(TURN_PER_DRIFT * drift);
    }

    /// Applies `correction` to the pose, and drops the recent scans, which were placed by the old
    /// pose.
    pub(crate) fn correct(&mut self, correction: &Frame) {
        self.pose = correction * self.pose;
        self.recent.clear();
        self.last_scan = None;
        self.rebuild();
    }

    /// Goes on in another frame, whose pose in the present one is `frame`.
    pub(crate) fn change_frame(&mut self, frame: &Frame) {
        let back = frame.inverse();
        self.pose = back * self.pose;
        self.uncertainty.slide = back * self.uncertainty.slide;
        if let Hold::FreeAlong(along, _) = &mut self.hold {
            *along = back * *along;
        }
        self.last_kept = back * self.last_kept;
        self.last_scan.iter_mut().for_each(|scan| scan.shift(&back));
        let recent = self.recent.iter_mut().flatten();
        for surfel in recent.chain(&mut self.known) {
            *surfel = surfel.moved(&back);
        }
        self.rebuild();
    }

    /// Tracks against `known` from now on, and drops all recent scans but the last.
    pub(crate) fn track_against(&mut self, known: Vec<Surfel>) {
        self.known = known;
        self.recent.drain(..self.recent.len().saturating_sub(1));
        self.rebuild();
    }

    /// Forgets all walls, and tracks against `scan` from where the robot seems to be.
    pub(crate) fn start_again(&mut self, scan: &Keyframe) {
        *self = Self {
            pose: self.pose,
            calibration: std::mem::take(&mut self.calibration),
            last_fit: Some((scan.clone(), Frame::identity())),
            ..Self::default()
        };
        self.keep(scan);
    }

    /// Takes an unfamiliar `scan` to lie where odometry has put it.
    pub(crate) fn accept(&mut self, scan: &Keyframe) {
        self.keep(scan);
        self.last_fit
            .take_if(|(_, since)| extent_of(since) > COMPARABLE);
    }

    /// Predicts the pose by the odometry's `step`, and corrects it by `scan`. A caller that
    /// `is_cautious` would rather stop than go on from a wrong pose.
    pub(crate) fn follow(&mut self, step: &Frame, scan: &Keyframe, is_cautious: bool) -> Tracked {
        // In a recording, kept scans may lie too far apart to tell people by.
        self.last_scan.take_if(|_| !is_cautious);
        let before = self.pose;
        let mut variances = self.predict(step);
        let predicted = self.pose;
        let mut found = self.match_scan(step, &scan.surfels);
        if let Some(found) = found.as_mut().filter(|_| is_cautious) {
            self.shake_off_people(found, &scan.surfels);
            variances.1 += self.follow_slip(found, step, &scan.surfels);
        }
        // On the spot the wheels keep the position, so a wall that cannot show the heading would
        // only turn their error in it into a shift.
        if let Some(found) = found.as_mut().filter(|found| !found.constrains_heading)
            && step.translation.vector.norm() < ON_THE_SPOT * step.rotation.angle().abs()
        {
            found.pose = predicted;
        }
        if let Some(found) = &found {
            self.adopt(found, (step, &before), variances.0, scan);
        }
        let moved = before.inv_mul(&self.pose);
        self.wheels_since_fit *= before.inv_mul(&predicted);
        let between = self.last_fit.as_mut().map(|(last, since)| {
            *since *= moved;
            let wheels = &self.wheels_since_fit;
            let has_leapt = self.misfits > 0 && has_leapt(since, wheels);
            match is_cautious && (has_leapt || has_jumped(last, scan, since, wheels)) {
                true => Continuity::Contradicts,
                false => Continuity::between(last, scan, since, is_cautious),
            }
        });
        let continuity = match between.unwrap_or(Continuity::Fits) {
            Continuity::Fits if found.is_none() => Continuity::Unfamiliar,
            continuity => continuity,
        };
        let fits = continuity == Continuity::Fits;
        self.misfits = self
            .misfits
            .saturating_add_signed(if fits { -1 } else { 1 });
        if fits {
            self.last_fit = Some((scan.clone(), Frame::identity()));
            self.wheels_since_fit = Frame::identity();
        }
        let overlap = found.map_or(0.0, |found| overlap(&found, &scan.surfels));
        let held = found.filter(|_| fits && overlap >= LOST_OVERLAP);
        Tracked {
            step: UncertainPose {
                pose: moved,
                covariance: self.step_covariance(held, &predicted, variances),
            },
            continuity,
            is_known: overlap >= KEPT_OVERLAP,
        }
    }

    /// The odometry's `variances` in the directions that `found` leaves free, and any snap.
    fn step_covariance(
        &self,
        found: Option<Match>,
        predicted: &Frame,
        variances: (f64, f64),
    ) -> Matrix3<f64> {
        let free = match found.map_or(Hold::None, |found| found.hold) {
            Hold::Full => Matrix3::zeros(),
            Hold::FreeAlong(along, curvature) => {
                let motion = self.pose.inverse_transform_vector(&along).push(curvature);
                motion * motion.transpose()
            }
            Hold::None => Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 0.0)),
        };
        let mut covariance = free * variances.0;
        let is_heading_held = found.is_some_and(|found| found.constrains_heading);
        covariance.m33 += if is_heading_held { 0.0 } else { variances.1 };
        let snap = offset_between(predicted, &self.pose);
        if !self.known.is_empty() && (snap.xy().norm() > SNAP.0 || snap.z.abs() > SNAP.1) {
            covariance += snap * snap.transpose();
        }
        covariance
    }

    /// Matches a scan at the predicted pose. `None` if it was taken somewhere else.
    fn match_scan(&self, step: &Frame, surfels: &[Surfel]) -> Option<Match> {
        let overlap = |found: &Match| overlap(found, surfels);
        let mut found = self.surface.align(surfels, self.pose, self.uncertainty);
        let can_judge = surfels.len() >= MIN_SURFELS_TO_JUDGE && !self.surface.is_empty();
        if can_judge && overlap(&found) < KEPT_OVERLAP {
            let uncertainty = PoseUncertainty::new(SECOND_TRY.0, SECOND_TRY.1);
            let second = self.surface.align(surfels, self.pose, uncertainty);
            if overlap(&second) > overlap(&found) + CLEARLY_BETTER {
                found = second;
            }
        }
        // After a long step, as in a thinned recording, little overlap is no sign of being lost.
        let is_short = extent_of(step) < SHORT_STEP;
        let is_turned = self.constrains_heading
            && self.pose.rotation.angle_to(&found.pose.rotation).abs() > LOST_TURN;
        let is_lost = can_judge && is_short && (overlap(&found) < LOST_OVERLAP || is_turned);
        (!is_lost).then_some(found)
    }

    /// Matches again if someone has dragged `found` along. They still count as matched.
    fn shake_off_people(&self, found: &mut Match, surfels: &[Surfel]) {
        let pull = found.pose.translation.vector - self.pose.translation.vector;
        if let Some(rest) = without_tugger(surfels, (&found.pose, pull), &self.surface, &self.known)
        {
            *found = self.surface.align(&rest, self.pose, self.uncertainty);
            found.matched += surfels.len() - rest.len();
        }
    }

    /// Matches again if a slip has turned the robot in this `step`, and no wall holds its heading.
    /// Returns the variance that this adds to the heading.
    fn follow_slip(&mut self, found: &mut Match, step: &Frame, surfels: &[Surfel]) -> f64 {
        let is_driving = step.translation.vector.norm() > ON_THE_SPOT * step.rotation.angle().abs();
        let turn = (is_driving && !found.constrains_heading)
            .then(|| slip(&self.surface, surfels, [self.pose, found.pose]));
        let Some(turn) = turn.flatten() else {
            return 0.0;
        };
        let turned = self.pose * Frame::rotation(turn);
        self.uncertainty.heading = self.uncertainty.heading.hypot(turn / 2.0);
        *found = self.surface.align(surfels, turned, self.uncertainty);
        (turn / 2.0).powi(2)
    }

    /// Takes over the match of a scan after the odometry's `step` from the pose `before`.
    fn adopt(
        &mut self,
        found: &Match,
        (step, before): (&Frame, &Frame),
        variance: f64,
        scan: &Keyframe,
    ) {
        if self.constrains_heading && found.constrains_heading {
            let turn = before.rotation.angle_to(&found.pose.rotation);
            self.calibration.learn(step, turn);
        }
        self.settle(found, variance);
        let since = self.last_kept.inv_mul(&self.pose);
        if since.translation.vector.norm() > KEPT_DISTANCE
            || since.rotation.angle().abs() > KEPT_TURN
            || (overlap(found, &scan.surfels) < KEPT_OVERLAP && !scan.surfels.is_empty())
        {
            self.keep(scan);
        }
    }

    /// Returns the variances that the step adds to the position and the heading.
    fn predict(&mut self, step: &Frame) -> (f64, f64) {
        let (metres, radians) = (step.translation.vector.norm(), step.rotation.angle().abs());
        let position = POSITION_PER_METRE * metres + POSITION_PER_RADIAN * radians;
        let heading = HEADING_PER_METRE * metres + HEADING_PER_RADIAN * radians;
        self.pose *= self.calibration.correct(step);
        self.uncertainty.position = self.uncertainty.position.hypot(position.sqrt());
        self.uncertainty.heading = self.uncertainty.heading.hypot(heading.sqrt());
        (position, heading)
    }

    /// Adopts the matched pose, and resets the uncertainty in the directions that it constrains.
    fn settle(&mut self, found: &Match, variance: f64) {
        (self.pose, self.constrains_heading) = (found.pose, found.constrains_heading);
        self.hold = found.hold;
        let uncertainty = &mut self.uncertainty;
        if found.constrains_heading {
            uncertainty.heading = SETTLED.1;
        } else {
            self.drift_variance += FREE_HEADING_DRIFT * variance;
        }
        match found.hold {
            Hold::Full => (uncertainty.position, uncertainty.slide) = (SETTLED.0, Vector::zeros()),
            Hold::FreeAlong(along, _) => {
                let gained = (uncertainty.position.powi(2) - SETTLED.0.powi(2)).max(0.0);
                uncertainty.slide = along * (uncertainty.slide.norm_squared() + gained).sqrt();
                uncertainty.position = SETTLED.0;
                self.drift_variance += variance;
            }
            Hold::None => self.drift_variance += variance,
        }
    }

    fn keep(&mut self, scan: &Keyframe) {
        // Scans from one spot, as of a passer-by, must not push out those of the way here.
        let since = self.last_kept.inv_mul(&self.pose);
        let has_moved = extent_of(&since) > STILL;
        if self.recent.len() > 1 && !has_moved {
            self.recent.pop_back();
        } else if self.recent.len() == RECENT_SCANS {
            self.recent.pop_front();
        }
        let mut placed = scan.clone();
        placed.shift(&self.pose);
        self.recent.push_back(match &self.last_scan {
            Some(earlier) => standing_surfels(&placed, earlier),
            None => placed.surfels.clone(),
        });
        (self.last_kept, self.last_scan) = (self.pose, Some(placed));
        self.rebuild();
    }

    /// Rebuilds the surface. Old surfels win over new ones, so that the pose does not creep while
    /// they are in view.
    fn rebuild(&mut self) {
        let surfels = self.known.iter().chain(self.recent.iter().flatten());
        self.surface = Surface::new(&thin_surfels(surfels.copied()));
    }
}

/// The share of `surfels` that `found` has matched.
fn overlap(found: &Match, surfels: &[Surfel]) -> f64 {
    found.matched as f64 / surfels.len().max(1) as f64
}
