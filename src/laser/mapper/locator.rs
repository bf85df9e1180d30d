//! Finds a robot on a map with no idea of its pose, from the views at a few stops.
//!
//! Each view votes for poses all over the map, and each such *candidate* is tested on every view.
//! Only conflicts tell against one: a pose that explains little may be the true one, at the edge of
//! the map. The robot is found when a single candidate is left.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::atlas::Atlas;
use super::floor::PlacedKeyframes;
use super::graph::{Anchor, KeyframeId, PoseGraph};
use super::voting::{CELL, SAME_PEAK, all_peaks, is_same_peak};
use crate::laser::sensing::LocalMap;
use crate::laser::tracking::{Fit, LOOP_SHARED, LOOSE, MIN_SHARED, PoseUncertainty, Template};
use crate::plane::{Frame, Point, origin};

/// A pose is tested if this share of a view lies on walls there. By trial.
const LEAST_VOTES: f64 = 0.3;
/// At most this many poses are tested for one view, which bounds the time. With more, that view
/// decides nothing.
const MAX_TESTS: usize = 600;
/// A first, quick test uses this many surfels, and allows for an error of this many metres.
const GLANCE: (usize, f64) = (48, 1.5 * CELL);
/// A pose fails it with this share of conflicts, and fails the full test with this share. A room
/// whose furniture was moved has fewer.
const REFUTED: (f64, f64) = (0.2, 0.3);
/// Conflicts are counted in squares of this side, so that a door counts once for all views.
const SQUARE: f64 = 0.25;
/// A candidate is beaten if it has this many times the squares of a credible one, and this many
/// more, which three doors do not explain.
const BEATEN: (usize, usize) = (2, 12);
/// A credible candidate explains this share of all views, with at most this share of conflicts.
const CREDIBLE: (f64, f64) = (0.5, 0.12);
/// A hint may be off by this many metres and radians, as a click in rviz is.
const HINT_ERROR: (f64, f64) = (1.2, 0.6);
/// The keyframes along routes of this many metres show the way to the nearest place.
const NEARBY: f64 = 12.0;
/// This many candidates have a say in where the robot goes next.
const MAX_ADVISERS: usize = 32;

/// What the robot saw at a stop, around itself, and its pose then in the frame that it tracks in.
#[derive(Debug)]
struct View {
    local_map: LocalMap,
    pose: Frame,
}

#[derive(Clone, Debug, Default)]
struct Candidate {
    /// The pose on the floor at the last view.
    pose: Frame,
    /// The keyframe on whose local map the last view fixed that pose, if it did.
    fixed_by: Option<KeyframeId>,
    shared: usize,
    conflicts: usize,
    /// Where the conflicts lie, in the frame that the robot tracks in.
    squares: FxHashSet<[i32; 2]>,
}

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

#[derive(Debug)]
pub(crate) struct Locator {
    atlas: Atlas,
    views: Vec<View>,
    candidates: Vec<Candidate>,
    /// Whether every pose that the last view voted for was tested.
    is_exhaustive: bool,
    /// Where the robot was said to be at the last view.
    hint: Option<Frame>,
}

impl Locator {
    /// The floor's frame is that of `dock`. This optimises the graph, so it is not quick.
    pub(crate) fn new(graph: &PoseGraph, dock: &Anchor) -> Self {
        Self {
            atlas: Atlas::of(graph, dock),
            views: Vec::new(),
            candidates: Vec::new(),
            is_exhaustive: false,
            hint: None,
        }
    }

    /// Takes in what the robot sees around itself at `pose`, in the frame that it tracks in. A
    /// `hint` is a rough pose on the floor.
    pub(crate) fn add_view(&mut self, local_map: LocalMap, pose: Frame, hint: Option<Frame>) {
        let step = self.views.last().map(|last| last.pose.inv_mul(&pose));
        self.views.push(View { local_map, pose });
        self.hint = hint;
        for mut old in std::mem::take(&mut self.candidates) {
            let start = old.pose * step.unwrap_or_default();
            if self.test_last_view(&mut old, start).is_some() {
                self.keep(old);
            }
        }
        let mut starts = self.starts();
        let sees_enough = self.views[self.views.len() - 1].local_map.surfels.len() >= LOOP_SHARED;
        self.is_exhaustive = sees_enough && starts.len() <= MAX_TESTS;
        starts.retain(|start| self.is_exhaustive || self.is_hinted(start));
        for start in starts {
            if let Some(new) = self.test_all_views(start) {
                self.keep(new);
            }
        }
    }

    /// Where the robot is, if one candidate is left and the walls fix it.
    ///
    /// One view may have missed a true pose that is mapped badly, so it takes two, unless a hint
    /// agrees or the robot `is_confined` to one stop.
    pub(crate) fn found(&self, is_confined: bool) -> Option<Found<'_>> {
        let [only] = self.contenders()[..] else {
            return None;
        };
        let is_proved = self.is_exhaustive && (self.views.len() > 1 || is_confined);
        let is_sure = self.is_credible(only) && (is_proved || self.is_hinted(&only.pose));
        let id = only.fixed_by.filter(|_| is_sure)?;
        Some(Found {
            atlas: &self.atlas,
            nearby: self.atlas.around(id, NEARBY),
            floor: self.views.last()?.pose * only.pose.inverse(),
        })
    }

    /// For a point in the frame that the robot tracks in: the share of the candidates that have it
    /// on mapped floor, where a view could refute them.
    pub(crate) fn prospects(&self) -> impl Fn(Point) -> f64 + '_ {
        let back = self.views.last().map(|view| view.pose.inverse());
        let contenders = self.contenders().into_iter().take(MAX_ADVISERS);
        let frames: Vec<Frame> = contenders.map(|one| one.pose * back.unwrap_or_default()).collect();
        move |point| {
            let is_mapped = |frame: &&Frame| self.atlas.viewers_of(*frame * point).next().is_some();
            frames.iter().filter(is_mapped).count() as f64 / frames.len().max(1) as f64
        }
    }

    /// The candidates that are not beaten, and of those the hinted ones if there are any.
    fn contenders(&self) -> Vec<&Candidate> {
        let credible = self.candidates.iter().filter(|one| self.is_credible(one));
        let least = credible.map(|one| one.squares.len()).min();
        let limit = least.map_or(usize::MAX, |least| BEATEN.0 * least + BEATEN.1);
        let unbeaten = self.candidates.iter().filter(|one| one.squares.len() < limit);
        let (hinted, others): (Vec<_>, Vec<_>) = unbeaten.partition(|one| self.is_hinted(&one.pose));
        if hinted.is_empty() { others } else { hinted }
    }

    fn is_credible(&self, candidate: &Candidate) -> bool {
        let seen: usize = self.views.iter().map(|view| view.local_map.surfels.len()).sum();
        candidate.shared as f64 >= CREDIBLE.0 * seen as f64
            && candidate.conflicts as f64 <= CREDIBLE.1 * (candidate.shared + candidate.conflicts) as f64
    }

    fn is_hinted(&self, pose: &Frame) -> bool {
        self.hint.map(|hint| hint.inv_mul(pose)).is_some_and(|off| {
            off.translation.vector.norm() < HINT_ERROR.0 && off.rotation.angle().abs() < HINT_ERROR.1
        })
    }

    /// Adds `new`, unless a better candidate has come to the same pose.
    fn keep(&mut self, new: Candidate) {
        let merit = |one: &Candidate| one.shared as isize - one.conflicts as isize;
        match (self.candidates.iter_mut()).find(|old| is_same_peak(&old.pose, &new.pose)) {
            Some(old) if merit(old) < merit(&new) => *old = new,
            Some(_) => {}
            None => self.candidates.push(new),
        }
    }

    /// The poses that the last view votes for, and that a glance does not refute.
    fn starts(&self) -> Vec<Frame> {
        let view = &self.views[self.views.len() - 1].local_map;
        let mut peaks = all_peaks(&view.surfels, &self.atlas.walls, LEAST_VOTES);
        peaks.retain(|(_, pose)| self.atlas.viewers_of(origin(pose)).next().is_some());
        peaks.sort_by_key(|peak| Reverse(peak.0));
        let mut taken: FxHashMap<[i32; 2], Vec<Frame>> = FxHashMap::default();
        let is_first_there = |pose: &Frame| {
            let [x, y] = square_of(origin(pose), SAME_PEAK.0);
            let around = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x + dx, y + dy]));
            let mut near = around.filter_map(|square| taken.get(&square)).flatten();
            let is_first = !near.any(|other| is_same_peak(other, pose));
            taken.entry([x, y]).or_default().extend(is_first.then_some(*pose));
            is_first
        };
        let distinct = peaks.into_iter().map(|peak| peak.1).filter(is_first_there);
        distinct.filter(|pose| self.passes_glance(view, pose)).collect()
    }

    fn passes_glance(&self, view: &LocalMap, pose: &Frame) -> bool {
        let own = view.sample(GLANCE.0);
        self.atlas.viewers_of(origin(pose)).any(|id| {
            let (keyframe, at) = self.atlas.keyframe(id);
            let (there, back) = (at.inv_mul(pose), pose.inv_mul(&at));
            let stride = keyframe.surfels.len().div_ceil(GLANCE.0).max(1);
            let theirs = keyframe.surfels.iter().step_by(stride);
            let gone = theirs.filter(|wall| {
                let mut scans = view.free_spaces.iter();
                scans.any(|scan| scan.sees_through(back * wall.point, GLANCE.1))
            });
            let new = own.iter().filter(|wall| {
                (keyframe.free_space).sees_through(there * wall.point, GLANCE.1)
            });
            ((gone.count() + new.count()) as f64) < REFUTED.0 * GLANCE.0 as f64
        })
    }

    /// Follows the robot back from `start` through all views. `None` if one refutes it.
    fn test_all_views(&mut self, start: Frame) -> Option<Candidate> {
        let mut candidate = Candidate::default();
        self.test_last_view(&mut candidate, start)?;
        let mut pose = candidate.pose;
        for index in (0..self.views.len() - 1).rev() {
            let start = pose * self.views[index + 1].pose.inv_mul(&self.views[index].pose);
            pose = self.test(&mut candidate, index, start)?.0;
        }
        Some(candidate)
    }

    fn test_last_view(&mut self, candidate: &mut Candidate, start: Frame) -> Option<()> {
        (candidate.pose, candidate.fixed_by) = self.test(candidate, self.views.len() - 1, start)?;
        Some(())
    }

    /// Aligns a view from `start`, and adds its evidence to `candidate`. Returns its pose and the
    /// keyframe that fixes it, or `None` if it refutes the candidate.
    fn test(
        &mut self,
        candidate: &mut Candidate,
        index: usize,
        start: Frame,
    ) -> Option<(Frame, Option<KeyframeId>)> {
        let (view, atlas) = (&self.views[index], &mut self.atlas);
        let fits = atlas.viewers_of(origin(&start)).map(|id| {
            let template = Template::of(atlas.local_map(id));
            (id, template.fit(&view.local_map, start, PoseUncertainty::LOOP, MIN_SHARED))
        });
        let merit = |(_, fit): &(KeyframeId, Fit)| fit.shared as isize - 2 * fit.conflicts as isize;
        let Some((id, fit)) = fits.max_by_key(merit) else {
            return Some((start, None));
        };
        if fit.conflicts >= LOOP_SHARED && !fit.is_within(REFUTED.1) {
            return None;
        }
        let (old, back) = (atlas.local_map(id), fit.pose.inverse());
        let new = old.conflicts(&view.local_map, &fit.pose).map(|point| back * point);
        let conflicts = new.chain(view.local_map.conflicts(old, &back));
        (candidate.squares).extend(conflicts.map(|point| square_of(view.pose * point, SQUARE)));
        candidate.shared += fit.shared;
        candidate.conflicts += fit.conflicts;
        let is_fixed = fit.is_constrained && fit.measured.position_error() < LOOSE;
        Some((fit.pose, is_fixed.then_some(id)))
    }
}

fn square_of(point: Point, side: f64) -> [i32; 2] {
    [point.x, point.y].map(|x| (x / side).floor() as i32)
}
