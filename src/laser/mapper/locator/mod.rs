//! Finds a robot on a map with no idea of its pose, from the views at a few stops.
//!
//! Each view gives `starts` all over the `atlas`, and each such `candidate` is tested on every view.
//! It takes conflicts to rule one out: a pose that explains little may be the true one, at the edge
//! of the map. The robot is found when a single candidate is left.

mod atlas;
mod candidate;
mod starts;

use std::cmp::Reverse;

use self::atlas::Atlas;
pub(crate) use self::candidate::Whereabouts;
use self::candidate::{Candidate, ONE_DOOR, SLIDE, THREE_DOORS, View};
use self::starts::{EDGE_VOTES, LEAST_VOTES, starts};
use super::floor::PlacedKeyframes;
use super::graph::{Anchor, KeyframeId, PoseGraph};
use super::voting::is_same_peak;
use crate::laser::sensing::LocalMap;
use crate::laser::tracking::LOOP_SHARED;
use crate::plane::{Frame, Point, origin};

/// A view that votes for more poses than this has them tested only if it is the first, or could decide.
/// It keeps those that explain a view, since the rest could never all be ruled out.
const MAX_TESTS: usize = 600;
/// A hint may be off by this many metres and radians, as a click in rviz is.
const HINT_ERROR: (f64, f64) = (1.2, 0.6);
/// The keyframes along routes of this many metres show the way to the nearest place.
const NEARBY: f64 = 12.0;
/// This many candidates have a say in where the robot goes next.
const MAX_ADVISERS: usize = 32;
/// After this many views, the robot goes back to confirm a candidate.
const PATIENCE: usize = 3;

/// The map around a robot that was found, in the frame that it tracks in.
pub(crate) struct Found<'a> {
    atlas: &'a Atlas,
    nearby: Vec<KeyframeId>,
    /// The pose of the floor's frame.
    pub(crate) floor: Frame,
}

impl Found<'_> {
    /// The pose of `anchor`, if it lies near the robot in the graph.
    pub(crate) fn pose_of(&self, anchor: &Anchor) -> Option<Frame> {
        let pose = self.atlas.pose_of(anchor)?;
        (self.nearby.contains(&anchor.keyframe)).then(|| self.floor * pose)
    }

    pub(crate) fn keyframes(&self) -> PlacedKeyframes {
        self.atlas.place(&self.nearby, &self.floor)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Locator {
    atlas: Atlas,
    whereabouts: Whereabouts,
    views: Vec<View>,
    candidates: Vec<Candidate>,
    /// Whether every pose that the last view voted for, and did not refute, is a candidate or beaten.
    is_exhaustive: bool,
    /// Whether the first view may have had a credible candidate.
    began_on_map: bool,
    /// Where the robot was said to be at the last view.
    hint: Option<Frame>,
}

impl Locator {
    /// The floor's frame is that of `dock`. This optimises the graph, so it is not quick.
    pub(crate) fn new(graph: &PoseGraph, dock: &Anchor, whereabouts: Whereabouts) -> Self {
        Self {
            atlas: Atlas::of(graph, dock),
            whereabouts,
            views: Vec::new(),
            candidates: Vec::new(),
            is_exhaustive: false,
            began_on_map: false,
            hint: None,
        }
    }

    /// Takes in what the robot sees around itself at `pose`, in the frame that it tracks in, which
    /// has gained `drift` metres since the last view. A `hint` is a rough pose on the floor.
    pub(crate) fn add_view(
        &mut self,
        local_map: LocalMap,
        (pose, drift): (Frame, f64),
        hint: Option<Frame>,
    ) {
        let mut starts = self.starts_for(&local_map);
        let sees_enough = local_map.surfels.len() >= LOOP_SHARED;
        let step = self.views.last().map(|last| last.pose.inv_mul(&pose));
        let drift = self.views.last().map_or(0.0, |last| last.drift + drift);
        self.views.push(View {
            local_map,
            pose,
            drift,
        });
        self.hint = hint;
        for old in std::mem::take(&mut self.candidates) {
            let start = old.pose * step.unwrap_or_default();
            if let Some(old) = old.tested_on_last(&mut self.atlas, &self.views, start) {
                self.keep(old);
            }
        }
        let is_crowded = starts.len() > MAX_TESTS;
        // The first view is tested in any case. The robot may then leave the mapped floor, where no
        // view votes for its true pose.
        let is_first = self.views.len() == 1;
        let tests_all = sees_enough && (!is_crowded || is_first || self.winner().is_some());
        starts.retain(|start| tests_all || self.is_hinted(start));
        starts.retain(|start| {
            let is_sound = |old: &&Candidate| old.conflicts == 0 || old.fixed_by.is_some();
            let mut sound = self.candidates.iter().filter(is_sound);
            !sound.any(|old| is_same_peak(&old.pose, start))
        });
        let mut dropped = Vec::new();
        for start in starts {
            match Candidate::tested_on_all(&mut self.atlas, &self.views, start) {
                Some(new)
                    if !is_crowded || new.explained_by.is_some() || self.is_hinted(&start) =>
                {
                    self.keep(new)
                }
                weak => dropped.extend(weak),
            }
        }
        let is_beaten = |weak| {
            self.winner()
                .is_some_and(|it| it.beats((weak, false), THREE_DOORS, self.whereabouts))
        };
        self.is_exhaustive = tests_all && dropped.iter().all(is_beaten);
        if self.views.len() == 1 {
            self.began_on_map = is_crowded
                || !sees_enough
                || self.candidates.iter().any(|one| self.is_credible(one));
        }
    }

    /// A robot that wakes up at the edge of the map may drive off it, and be taken for one in a mapped
    /// part that looks the same. So its first view also gives weak starts, if they are few enough.
    fn starts_for(&self, view: &LocalMap) -> Vec<Frame> {
        let usual = starts(&self.atlas, view, LEAST_VOTES);
        let may_be_at_edge = self.views.is_empty() && self.whereabouts != Whereabouts::OnMap;
        let more = (may_be_at_edge && usual.len() < MAX_TESTS / 4)
            .then(|| starts(&self.atlas, view, EDGE_VOTES));
        more.filter(|more| more.len() <= MAX_TESTS).unwrap_or(usual)
    }

    /// Where the robot is, if one candidate is left and the walls fix it.
    ///
    /// One view may have missed a true pose that is mapped badly, so it takes two, unless a hint
    /// agrees. Once the robot `has_seen_all` floor that has prospects, a single door may decide: a rival
    /// would have to repeat the whole floor but for that.
    pub(crate) fn found(&self, has_seen_all: bool) -> Option<Found<'_>> {
        let is_exact = self.views.last()?.drift < SLIDE;
        let margin = if has_seen_all && is_exact {
            ONE_DOOR
        } else {
            THREE_DOORS
        };
        let [only] = self.contenders(margin)[..] else {
            return None;
        };
        // What cannot be refuted for lack of a map must not win by the others' bad luck.
        let is_likely = !(only.began_off_map && self.began_on_map);
        let has_evidence =
            has_seen_all || (self.views.len() > 1 && !only.may_be_a_lookalike(self.whereabouts));
        let is_proved = is_likely && self.is_exhaustive && has_evidence;
        let is_sure = self.is_credible(only) && (is_proved || self.is_hinted(&only.pose));
        // The last stops of a search that has seen all may lie at the edge of the map.
        let earlier = only.once_fixed_by.filter(|_| has_seen_all && is_exact);
        let id = only.fixed_by.or(earlier).filter(|_| is_sure)?;
        Some(Found {
            atlas: &self.atlas,
            nearby: self.atlas.around(id, NEARBY),
            floor: self.floor_by(only)?,
        })
    }

    /// Where to look next, in the frame that the robot tracks in, if all that the only candidate lacks
    /// is a second view that it explains. On a small map, only a view from near a keyframe does that.
    pub(crate) fn spot_to_confirm(&self) -> Option<Point> {
        let unopposed = self
            .candidates
            .iter()
            .filter(|one| one.is_clean() && !one.began_off_map);
        let [only] = unopposed.collect::<Vec<_>>()[..] else {
            return None;
        };
        let lacks_view = !self.is_credible(only) && only.squares.len() < ONE_DOOR;
        let (_, keyframe) = self.atlas.keyframe(only.explained_by?);
        let floor = self.floor_by(only)?;
        (lacks_view && self.views.len() >= PATIENCE).then(|| floor * origin(&keyframe))
    }

    /// For a point in the frame that the robot tracks in: the share of the candidates that have it
    /// on mapped floor, where a view could refute them. It is never 0 while the true pose may be one
    /// that no view has voted for yet.
    pub(crate) fn prospects(&self) -> impl Fn(Point) -> f64 + '_ {
        let back = self.views.last().map(|view| view.pose.inverse());
        let contenders = self.contenders(THREE_DOORS).into_iter().take(MAX_ADVISERS);
        let frames: Vec<Frame> = contenders
            .map(|one| one.pose * back.unwrap_or_default())
            .collect();
        let is_sound =
            |one: &Candidate| self.is_credible(one) && !one.may_be_a_lookalike(Whereabouts::OnMap);
        let is_open = !self.candidates.iter().any(is_sound);
        let least = if is_open { f64::MIN_POSITIVE } else { 0.0 };
        move |point| {
            let is_mapped = |frame: &&Frame| self.atlas.viewers_of(*frame * point).next().is_some();
            least + frames.iter().filter(is_mapped).count() as f64 / frames.len().max(1) as f64
        }
    }

    /// Whether a robot that drives through these `points`, in the frame that it tracks in, may be off the
    /// mapped floor then.
    pub(crate) fn may_leave_map(&self, points: &[Point]) -> bool {
        let credible = self.candidates.iter().filter(|one| self.is_credible(one));
        let mut floors = credible.filter_map(|one| self.floor_by(one)).peekable();
        let is_mapped = |floor: Frame, point| {
            (self.atlas.viewers_of(floor.inverse_transform_point(point)))
                .next()
                .is_some()
        };
        self.whereabouts == Whereabouts::Anywhere
            || floors.peek().is_none()
            || !floors.all(|floor| points.iter().all(|point| is_mapped(floor, point)))
    }

    /// All poses that the floor's frame may have in the one that the robot tracks in. `None` if the
    /// true one may be missing.
    pub(crate) fn possible_floors(&self) -> Option<Vec<Frame>> {
        let contenders = self.contenders(THREE_DOORS);
        let is_hinted = self.is_hinted(&contenders.first()?.pose);
        let floors = contenders.into_iter().filter_map(|one| self.floor_by(one));
        (self.is_exhaustive || is_hinted).then(|| floors.collect())
    }

    /// The candidates that are not beaten, and of those the hinted ones if there are any.
    fn contenders(&self, margin: usize) -> Vec<&Candidate> {
        let credible = self.candidates.iter().filter(|one| self.is_credible(one));
        let leader = credible.min_by_key(|one| (one.squares.len(), Reverse(one.shared)));
        let stands = |one: &&Candidate| {
            let rival = (*one, self.is_credible(one));
            leader.is_none_or(|leader| !leader.beats(rival, margin, self.whereabouts))
        };
        let unbeaten = self.candidates.iter().filter(stands);
        let (hinted, others): (Vec<_>, Vec<_>) =
            unbeaten.partition(|one| self.is_hinted(&one.pose));
        if hinted.is_empty() { others } else { hinted }
    }

    /// The only contender, if it is credible.
    fn winner(&self) -> Option<&Candidate> {
        match self.contenders(THREE_DOORS)[..] {
            [only] if self.is_credible(only) => Some(only),
            _ => None,
        }
    }

    /// The pose of the floor's frame in the one that the robot tracks in, if `candidate` is true.
    fn floor_by(&self, candidate: &Candidate) -> Option<Frame> {
        Some(self.views.last()?.pose * candidate.pose.inverse())
    }

    fn is_credible(&self, candidate: &Candidate) -> bool {
        candidate.is_credible(self.views.len())
    }

    fn is_hinted(&self, pose: &Frame) -> bool {
        self.hint.map(|hint| hint.inv_mul(pose)).is_some_and(|off| {
            off.translation.vector.norm() < HINT_ERROR.0
                && off.rotation.angle().abs() < HINT_ERROR.1
        })
    }

    /// Adds `new`, unless a better candidate has come to the same pose. One that has slid along a wall
    /// may explain more than the true pose beside it, so it must not have more conflicts either.
    fn keep(&mut self, new: Candidate) {
        let merit = |one: &Candidate| one.shared as isize - one.conflicts as isize;
        let is_duplicate = |old: &&mut Candidate| {
            let is_cleaner = (merit(old) < merit(&new)) == (new.conflicts < old.conflicts);
            let is_on_it = (origin(&old.pose) - origin(&new.pose)).norm() < SLIDE;
            is_same_peak(&old.pose, &new.pose)
                && (is_on_it || is_cleaner || old.conflicts == new.conflicts)
        };
        match self.candidates.iter_mut().find(is_duplicate) {
            Some(old) if old.is_cleaner_than(&new) => {}
            Some(old) if merit(old) < merit(&new) || new.is_cleaner_than(old) => *old = new,
            Some(_) => {}
            None => self.candidates.push(new),
        }
    }
}
