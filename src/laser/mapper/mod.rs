//! Makes a map of scans and odometry, whoever is driving. It knows nothing of places or commands.
//!
//! The tracker gives each scan a pose. Every half metre `keyframing` adds a scan to the `graph`,
//! unless an older one shows the same, so the map grows with the floor and not with time.
//! `reckoning` finds the keyframes around a new one, each with its uncertainty. The sure ones are
//! matched directly, in `neighbours`. The others are for `loops`, whose `search` looks for the
//! robot's `surroundings` among them by `voting`, and is wary of `repetition`. The `optimiser`, its
//! `refinement` and the `floor` only serve what is shown and saved, and `bends` the audit.
//!
//! The `locator` finds a robot that has no idea of its pose.

mod agreement;
mod bends;
mod floor;
mod graph;
mod keyframing;
mod locator;
mod loops;
mod neighbours;
mod optimiser;
mod passers_by;
mod reckoning;
mod refinement;
mod repetition;
mod search;
mod surroundings;
mod voting;

pub(crate) use self::agreement::Agreement;
pub(crate) use self::floor::PlacedKeyframes;
pub(crate) use self::graph::{Anchor, GraphChanges, PoseGraph};
use self::graph::{Evidence, KeyframeId};
pub(crate) use self::locator::{Locator, Whereabouts};
use self::loops::LoopCloser;
use self::neighbours::{MATCH_RANGE, Matcher, SAME_PASS, UNMODELLED};
pub(crate) use self::optimiser::Solution;
pub(crate) use self::search::all_fits;
use super::ScanFault;
use super::sensing::{Keyframe, Reading};
use super::tracking::{Continuity, Tracked, Tracker};
use crate::plane::{Frame, UncertainPose};

/// When no scan has fitted for this many seconds, the map goes on in a new part. Someone who passes
/// the laser hides the walls for less.
const PATIENCE: f64 = 1.0;
/// Over a step of more metres than this, odometry may err by more than the tracker bridges.
const LEAP: f64 = 1.5;
/// How far the robot is first searched for from where it was lost, as standard deviations in metres
/// and radians. That is a few seconds of driving.
const LOST_NEARBY: (f64, f64) = (0.5, 0.2);
/// A constraint that is off by this many standard deviations contradicts the rest of the map. In
/// real logs, at most a few in a thousand are.
const STRAINED: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mapper {
    /// Its frame is its owner's to change, and no part of the map depends on it.
    pub(crate) tracker: Tracker,
    graph: PoseGraph,
    loops: LoopCloser,
    /// The keyframe that the robot is tracked from, and the robot's pose in its frame.
    robot: (KeyframeId, UncertainPose),
    /// The robot's motion and the seconds since a scan was last considered for a keyframe.
    since: (Frame, f64),
    /// For how many seconds no scan has fitted. If a robot steers by this map, only those that lie on
    /// known walls take their own seconds off.
    unmatched_for: f64,
    /// Set once a robot steers by this map: the longest loop that matching alone may close.
    trusted_loop: Option<f64>,
}

impl Mapper {
    /// A mapper that goes on with `graph`, once it has been told to `resume_at` a pose.
    pub(crate) fn of(graph: PoseGraph) -> Self {
        Self {
            graph,
            ..Self::default()
        }
    }

    pub(crate) fn graph(&self) -> &PoseGraph {
        &self.graph
    }

    /// Goes on with `tracker` from `robot`, which is known to within `error` metres.
    pub(crate) fn resume_at(&mut self, robot: Anchor, error: f64, tracker: Tracker) {
        let pose = UncertainPose::new(robot.pose, error, error / MATCH_RANGE);
        (self.robot, self.tracker) = ((robot.keyframe, pose), tracker);
    }

    /// Takes in a scan, and returns the robot's pose in the frame that it had at the scan before.
    pub(crate) fn add(&mut self, reading: &Reading) -> Result<Frame, ScanFault> {
        let keyframe = Keyframe::of(&reading.scan, &Frame::identity());
        let tracked = self
            .tracker
            .follow(&reading.step, &keyframe, self.is_cautious());
        self.robot.1 = self.robot.1.then(&tracked.step);
        self.since = (
            self.since.0 * tracked.step.pose,
            self.since.1 + reading.seconds,
        );
        if self.is_lost(&tracked, reading, &keyframe)? {
            self.begin_part(keyframe);
        } else if self.graph.keyframes.is_empty() {
            self.robot = (self.graph.add_keyframe(keyframe), UncertainPose::default());
        } else if self.is_keyframe_due(keyframe.field) {
            self.consider(keyframe);
        }
        Ok(tracked.step.pose)
    }

    /// From now on the mapper takes no chances, since a robot steers by it. It closes no loop that
    /// needs a search or is longer than `trusted_loop`, and does not go on after losing the track.
    pub(crate) fn become_cautious(&mut self, trusted_loop: f64) {
        self.trusted_loop = Some(trusted_loop);
    }

    pub(crate) fn is_cautious(&self) -> bool {
        self.trusted_loop.is_some()
    }

    pub(crate) fn unmatched_for(&self) -> f64 {
        self.unmatched_for
    }

    /// The robot's pose at the last scan.
    pub(crate) fn robot(&self) -> Anchor {
        let (keyframe, pose) = (self.robot.0, self.robot.1.pose);
        Anchor { keyframe, pose }
    }

    /// The numbers of keyframes and of constraints, which grow whenever the map changes.
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.graph.keyframes.len(), self.graph.constraints.len())
    }

    /// Takes the owner's word that two anchors are one pose, to within `drift` metres.
    pub(crate) fn vouch(&mut self, [one, other]: [Anchor; 2], drift: f64) {
        let ends = [one.keyframe, other.keyframe];
        let prior = UncertainPose::new(one.pose * other.pose.inverse(), drift, drift / MATCH_RANGE);
        let limit = prior.point().coords.norm() + SAME_PASS;
        let near = self.graph.reckon(ends[0], UncertainPose::default(), limit);
        if near
            .iter()
            .any(|known| known.id == ends[1] && known.is_sure())
        {
            return;
        }
        let matched =
            Matcher::of(&self.graph.keyframes[ends[0]]).measure(&self.graph, ends[1], &prior);
        let prior = prior.widened(UNMODELLED.0, UNMODELLED.1);
        self.graph.constrain(ends, &prior, Evidence::Vouched);
        self.add_matches(ends[0], matched);
    }

    /// The keyframe at which `solution` contradicts a constraint, if it does.
    pub(crate) fn strained(&self, solution: &Solution) -> Option<Anchor> {
        let all = self.graph.constraints.iter().zip(&solution.residuals);
        let vouched = all.filter(|(constraint, _)| constraint.evidence == Evidence::Vouched);
        let (worst, residual) = vouched.max_by(|a, b| a.1.total_cmp(b.1))?;
        (*residual > STRAINED).then(|| Anchor::on(worst.to))
    }

    /// Finds the poses of all keyframes. This is slow, and nothing else in the mapper waits for it.
    pub(crate) fn optimise(&self) -> Solution {
        self.graph.optimise()
    }

    /// Like `optimise`, with more matches, for a map that is handed over. It takes longer still.
    pub(crate) fn refine(&self) -> Solution {
        self.graph.refine()
    }

    /// The poses by dead reckoning alone, which is quick.
    pub(crate) fn reckoned(&self) -> Solution {
        self.graph.reckoned()
    }

    /// Brings `solution` up to date by dead reckoning alone.
    pub(crate) fn extend(&self, solution: &mut Solution) {
        solution.extend(&self.graph);
    }

    /// Takes back the constraints that `solution` strains, and returns their number.
    pub(crate) fn retract_strained(&mut self, solution: &Solution) -> usize {
        let mut count = 0;
        for (constraint, &residual) in self.graph.constraints.iter_mut().zip(&solution.residuals) {
            if residual > STRAINED
                && constraint.is_binding()
                && constraint.evidence != Evidence::Tracked
            {
                (constraint.is_retracted, count) = (true, count + 1);
            }
        }
        self.loops.reckon_anew();
        count
    }

    /// The number of long loops that searches have closed.
    pub(crate) fn loops_closed(&self) -> usize {
        self.loops.closed
    }

    /// The keyframes of the part of `origin`, in its frame.
    pub(crate) fn place_keyframes(&self, solution: &Solution, origin: &Anchor) -> PlacedKeyframes {
        let placed = self
            .graph
            .keyframes
            .iter()
            .enumerate()
            .filter_map(|(id, keyframe)| {
                Some((keyframe.clone(), solution.pose_of(&Anchor::on(id), origin)?))
            });
        PlacedKeyframes(placed.collect())
    }

    /// Whether to go on in a new part. It is an error if the scan does not fit, and the next may.
    fn is_lost(
        &mut self,
        tracked: &Tracked,
        reading: &Reading,
        scan: &Keyframe,
    ) -> Result<bool, ScanFault> {
        let may_go_on = !self.is_cautious();
        let is_leap = reading.follows_break || reading.step.translation.vector.norm() > LEAP;
        match tracked.continuity {
            Continuity::Fits if tracked.is_known => {}
            _ if may_go_on && is_leap && !self.graph.keyframes.is_empty() => return Ok(true),
            Continuity::Fits => {}
            Continuity::Unfamiliar if may_go_on && self.unmatched_for == 0.0 => {
                self.tracker.accept(scan)
            }
            _ => {
                self.unmatched_for += reading.seconds;
                let is_lost = may_go_on && self.unmatched_for >= PATIENCE;
                return is_lost.then_some(true).ok_or(ScanFault::Unmatched);
            }
        }
        // Among the scans of a robot that is carried, one may fit by chance.
        if may_go_on {
            self.unmatched_for = 0.0;
        } else if tracked.is_known {
            self.unmatched_for = (self.unmatched_for - reading.seconds).max(0.0);
        }
        Ok(false)
    }

    fn begin_part(&mut self, keyframe: Keyframe) {
        self.tracker.start_again(&keyframe);
        let (last, way) = self.robot;
        let id = self.graph.add_keyframe(keyframe);
        let guess = way.widened(LOST_NEARBY.0, LOST_NEARBY.1);
        self.graph.constrain([last, id], &guess, Evidence::Guessed);
        (self.robot, self.since) = ((id, UncertainPose::default()), Default::default());
        self.unmatched_for = 0.0;
        self.loops.reckon_anew();
    }
}
