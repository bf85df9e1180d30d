//! Closes the loops that are too long for dead reckoning, and finds a robot that was lost.
//!
//! Nothing can prove such a loop when someone else drives. It is accepted once searches from
//! several keyframes have each found it without a rival, and agree with each other.

use rustc_hash::FxHashSet;

use super::graph::{Evidence, KeyframeId, PoseGraph};
use super::neighbours::{GATE, MATCH_RANGE};
use super::reckoning::Reckoned;
use super::search::{search, window_around};
use super::surroundings::surroundings_of;
use crate::plane::{Frame, UncertainPose};

/// A loop is accepted when this many searches agree. Each is a keyframe after the one before.
const QUORUM: usize = 3;
/// A search that finds nothing is followed by a rest of this many keyframes, in which the scene
/// changes enough for another.
const REST: usize = 2;
/// Each keyframe pays off this many votes of the searches, which take about as long as tracking the
/// scans between two keyframes. So the time for a scan is bounded, however lost the robot is.
const VOTES_PER_KEYFRAME: f64 = 2e5;
/// Searches wait while more votes than this are unpaid: a dozen searches of a whole building.
const MAX_UNPAID: f64 = 1e8;
/// At one keyframe, this many old regions are searched.
const MAX_REGIONS: usize = 2;
/// The whole graph is reckoned anew whenever it has grown by this share, so that the time for each
/// keyframe does not grow with the map.
const GROWTH: f64 = 0.005;
/// Standard deviations, in metres and radians, within `GATE` of which lies every pose on a floor.
const ANYWHERE: (f64, f64) = (100.0, 1.0);
/// The robot must be within this many metres of an old keyframe to see much the same, as in one
/// room.
const REVISIT: f64 = 3.0;

/// A loop that a search has found, and that waits for others to agree.
#[derive(Clone, Copy, Debug)]
struct Proposal {
    /// The old keyframe and the new one.
    ends: [KeyframeId; 2],
    measured: UncertainPose,
    shared: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct LoopCloser {
    /// All keyframes, as reckoned from the first of them. Empty if that is out of date.
    everything: Vec<Reckoned>,
    proposals: Vec<Proposal>,
    rest: usize,
    unpaid_votes: f64,
    /// The number of loops that were accepted.
    pub(super) closed: usize,
}

impl LoopCloser {
    /// Says that the routes through the graph have changed.
    pub(super) fn reckon_anew(&mut self) {
        self.everything.clear();
    }

    /// The keyframes that are not `near`, and that the robot may be close to. The first of `near`
    /// is the one that it is tracked from.
    pub(super) fn beyond(&mut self, graph: &PoseGraph, near: &[Reckoned]) -> Vec<Reckoned> {
        let root = self.everything.first().map(|root| root.id);
        let is_fresh =
            graph.keyframes.len() as f64 <= (1.0 + GROWTH) * self.everything.len() as f64;
        let root = near.iter().find(|one| is_fresh && Some(one.id) == root);
        let root = root.unwrap_or_else(|| {
            self.everything = graph.reckon(near[0].id, UncertainPose::default(), f64::INFINITY);
            &near[0]
        });
        let known: FxHashSet<KeyframeId> = near.iter().map(|one| one.id).collect();
        let robot = root.at.inverse().point();
        let may_be_close = |old: &&Reckoned| {
            // The heading's error over the whole distance bounds what it adds to the position's.
            let distance = (old.at.point() - robot).norm();
            let error = old.at.position_error() + old.at.heading_error() * distance;
            (old.is_guessed || distance < MATCH_RANGE + GATE * error) && !known.contains(&old.id)
        };
        let close = self.everything.iter().filter(may_be_close);
        close.map(|old| root.then(old)).collect()
    }

    /// Searches from the new keyframe `id` among those `around` it whose poses are not sure.
    pub(super) fn close(&mut self, graph: &mut PoseGraph, id: KeyframeId, around: &[Reckoned]) {
        self.unpaid_votes = (self.unpaid_votes - VOTES_PER_KEYFRAME).max(0.0);
        // A proposal may overdraw, since it is lost unless others follow soon.
        let is_pending = self
            .proposals
            .last()
            .is_some_and(|last| id - last.ends[1] <= QUORUM);
        let allowance = MAX_UNPAID + if is_pending { MAX_UNPAID } else { 0.0 };
        if self.rest > 0 || self.unpaid_votes > allowance {
            self.rest = self.rest.saturating_sub(1);
            return;
        }
        let mut candidates: Vec<&Reckoned> = around.iter().filter(|one| !one.is_sure()).collect();
        candidates.retain(|old| {
            old.is_guessed || old.distance() < REVISIT + window_around(&old.at.inverse()).metres
        });
        if candidates.is_empty() {
            return;
        }
        match propose(graph, id, around, candidates, &mut self.unpaid_votes) {
            Some(proposal) => self.second(graph, proposal),
            None => self.rest = REST,
        }
    }

    /// Accepts `proposal` and those that agree with it, if they are enough.
    fn second(&mut self, graph: &mut PoseGraph, proposal: Proposal) {
        let limit = QUORUM as f64 * MATCH_RANGE;
        let [old, new] = proposal
            .ends
            .map(|end| graph.reckon(end, UncertainPose::default(), limit));
        let find = |region: &[Reckoned], id: KeyframeId| {
            region
                .iter()
                .find(|one| one.id == id && !one.is_guessed)
                .map(|one| one.at)
        };
        self.proposals
            .retain(|other| find(&new, other.ends[1]).is_some());
        // Two loops agree if the cycle through both of them closes.
        let agrees = |other: &Proposal| {
            let ways = find(&old, other.ends[0]).zip(find(&new, other.ends[1]));
            ways.is_some_and(|(old, new)| {
                let round = old.then(&other.measured).then(&new.inverse());
                round
                    .then(&proposal.measured.inverse())
                    .deviations_to(&Frame::identity())
                    < GATE
            })
        };
        let mut agreed: Vec<Proposal> = self.proposals.iter().copied().filter(agrees).collect();
        agreed.push(proposal);
        self.proposals.push(proposal);
        if agreed.len() >= QUORUM {
            for Proposal {
                ends,
                measured,
                shared,
            } in agreed
            {
                graph.constrain(ends, &measured, Evidence::Loop { shared });
            }
            self.closed += 1;
            self.proposals.clear();
            self.reckon_anew();
        }
    }
}

/// Searches the regions around the nearest `candidates`.
fn propose(
    graph: &PoseGraph,
    id: KeyframeId,
    around: &[Reckoned],
    mut candidates: Vec<&Reckoned>,
    effort: &mut f64,
) -> Option<Proposal> {
    let own = graph.reckon(id, UncertainPose::default(), MATCH_RANGE);
    let surroundings = surroundings_of(graph, id);
    // The robot would find itself in the keyframes whose poses it is sure of.
    let sure = around.iter().chain(&own).filter(|one| one.is_sure());
    let sure: FxHashSet<KeyframeId> = sure.map(|one| one.id).collect();
    for _ in 0..MAX_REGIONS {
        let old = **candidates
            .iter()
            .min_by(|a, b| a.distance().total_cmp(&b.distance()))?;
        let expected = old.at.inverse();
        let anywhere = old
            .is_guessed
            .then(|| expected.widened(ANYWHERE.0, ANYWHERE.1));
        for expected in std::iter::once(expected).chain(anywhere) {
            let limit = old.distance() + window_around(&expected).metres + 2.0 * MATCH_RANGE;
            let mut region = graph.reckon(old.id, UncertainPose::default(), limit);
            region.retain(|one| !one.is_guessed && !sure.contains(&one.id));
            if let Some(found) = search(graph, (id, &surroundings), &region, &expected, effort) {
                return Some(Proposal {
                    ends: [found.id, id],
                    measured: found.robot,
                    shared: found.shared,
                });
            }
            let searched: FxHashSet<KeyframeId> = region.iter().map(|one| one.id).collect();
            candidates.retain(|other| !searched.contains(&other.id));
        }
    }
    None
}
