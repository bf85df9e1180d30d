//! Following the robot from scan to scan.

use std::collections::VecDeque;

use super::calibration::Calibration;
use super::{Hold, Match, PoseDoubt, Surface};
use crate::laser::sensing::{Surfel, thin_surfels};
use crate::plane::{Frame, Vector};

// The variance that odometry adds, for each metre driven and radian turned.
const POSITION_PER_METRE: f64 = 0.0025;
const POSITION_PER_RADIAN: f64 = 0.0005;
const HEADING_PER_METRE: f64 = 0.002;
const HEADING_PER_RADIAN: f64 = 0.003;
/// Without a hold on the heading, the position drifts by this many times its variance more.
const UNHELD_HEADING: f64 = 2.0;
/// What a good match leaves.
const SETTLED: (f64, f64) = (0.01, 0.005);
/// The doubt with which a scan that does not fit is tried again.
const SECOND_TRY: (f64, f64) = (0.25, 0.15);

/// A scan joins the surface after this much motion, or if less than this share of it is known.
const KEYFRAME_DISTANCE: f64 = 0.3;
const KEYFRAME_TURN: f64 = 0.5;
const KEYFRAME_OVERLAP: f64 = 0.7;
const KEYFRAMES: usize = 24;
/// A scan of which less than this share is known was taken somewhere else.
const LOST_OVERLAP: f64 = 0.35;
/// A scan with fewer surfels than this cannot show that.
const TELLING_SURFELS: usize = 40;
/// Nor can a wheel's slip turn the robot by this much between two scans.
const LOST_TURN: f64 = 0.3;

/// Keeps the robot's pose in the frame of some known surfels, to which it adds the latest scans.
#[derive(Debug)]
pub(crate) struct Tracker {
    pose: Frame,
    doubt: PoseDoubt,
    holds_heading: bool,
    is_firm: bool,
    calibration: Calibration,
    known: Vec<Surfel>,
    /// The oldest comes first.
    keyframes: VecDeque<Vec<Surfel>>,
    last_keyframe: Frame,
    surface: Surface,
    /// The variance of the position that odometry has added where no wall held it.
    unheld: f64,
}

impl Default for Tracker {
    fn default() -> Self {
        Self {
            pose: Frame::identity(),
            doubt: PoseDoubt::new(SETTLED.0, SETTLED.1),
            holds_heading: false,
            is_firm: false,
            calibration: Calibration::default(),
            known: Vec::new(),
            keyframes: VecDeque::new(),
            last_keyframe: Frame::identity(),
            surface: Surface::new(&[]),
            unheld: 0.0,
        }
    }
}

impl Tracker {
    pub(crate) fn pose(&self) -> Frame {
        self.pose
    }

    /// Whether the last match held the position in every direction.
    pub(crate) fn is_firm(&self) -> bool {
        self.is_firm
    }

    /// The doubt in metres that odometry alone has added since the last call.
    pub(crate) fn take_slack(&mut self) -> f64 {
        std::mem::take(&mut self.unheld).sqrt()
    }

    /// Allows for known surfels that may be misplaced by `slack` metres.
    pub(crate) fn doubt_more(&mut self, slack: f64) {
        self.doubt.position = self.doubt.position.hypot(slack);
        self.doubt.heading = self.doubt.heading.hypot(0.2 * slack);
    }

    /// Takes the robot to be at `correction` times its pose, and forgets the scans so far.
    pub(crate) fn correct(&mut self, correction: &Frame) {
        self.pose = correction * self.pose;
        self.keyframes.clear();
        self.rebuild();
    }

    /// Goes on in another frame, whose pose in the present one is `frame`.
    pub(crate) fn change_frame(&mut self, frame: &Frame) {
        let back = frame.inverse();
        self.pose = back * self.pose;
        self.doubt.slide = back * self.doubt.slide;
        self.last_keyframe = back * self.last_keyframe;
        let keyframes = self.keyframes.iter_mut().flatten();
        for surfel in keyframes.chain(&mut self.known) {
            *surfel = surfel.moved(&back);
        }
        self.rebuild();
    }

    /// Tracks against `known` from now on, and of the earlier scans only the last.
    pub(crate) fn rely_on(&mut self, known: Vec<Surfel>) {
        self.known = known;
        self.keyframes
            .drain(..self.keyframes.len().saturating_sub(1));
        self.rebuild();
    }

    /// Moves by the odometry's `step`, and corrects that by the scan's `surfels`. Says whether
    /// they fit. If not, the pose rests on odometry alone.
    pub(crate) fn follow(&mut self, step: &Frame, surfels: &[Surfel]) -> bool {
        let before = self.pose;
        let variance = self.predict(step);
        let overlap = |found: &Match| found.matched as f64 / surfels.len().max(1) as f64;
        let mut found = self.surface.align(surfels, self.pose, self.doubt);
        let is_telling = surfels.len() >= TELLING_SURFELS && !self.surface.is_empty();
        if is_telling && overlap(&found) < KEYFRAME_OVERLAP {
            let doubt = PoseDoubt::new(SECOND_TRY.0, SECOND_TRY.1);
            let second = self.surface.align(surfels, self.pose, doubt);
            if overlap(&second) > overlap(&found) + 0.15 {
                found = second;
            }
        }
        // A long step, as in a thinned recording, may well show a new scene.
        let is_short = step.translation.vector.norm() + step.rotation.angle().abs() < 0.4;
        let is_turned = self.holds_heading
            && self.pose.rotation.angle_to(&found.pose.rotation).abs() > LOST_TURN;
        if is_telling && is_short && (overlap(&found) < LOST_OVERLAP || is_turned) {
            return false;
        }
        if self.holds_heading && found.holds_heading {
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
        self.doubt.position = self.doubt.position.hypot(position.sqrt());
        self.doubt.heading = self.doubt.heading.hypot(heading.sqrt());
        position
    }

    fn settle(&mut self, found: &Match, variance: f64) {
        (self.pose, self.holds_heading) = (found.pose, found.holds_heading);
        self.is_firm = matches!(found.hold, Hold::Firm);
        let doubt = &mut self.doubt;
        if found.holds_heading {
            doubt.heading = SETTLED.1;
        } else {
            self.unheld += UNHELD_HEADING * variance;
        }
        match found.hold {
            Hold::Firm => (doubt.position, doubt.slide) = (SETTLED.0, Vector::zeros()),
            Hold::Slides(along) => {
                let gained = (doubt.position.powi(2) - SETTLED.0.powi(2)).max(0.0);
                doubt.slide = along * (doubt.slide.norm_squared() + gained).sqrt();
                doubt.position = SETTLED.0;
                self.unheld += variance;
            }
            Hold::None => self.unheld += variance,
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

    /// Old surfels win over new ones, so that the pose does not creep while they are in sight.
    fn rebuild(&mut self) {
        let surfels = self.known.iter().chain(self.keyframes.iter().flatten());
        self.surface = Surface::new(&thin_surfels(surfels.copied()));
    }
}
