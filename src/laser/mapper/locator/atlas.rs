//! A pose graph, laid out so that any pose can be tested on it.
//!
//! A loop that is not closed yet leaves two layers of walls, which contradict each other. So a pose
//! is tested only against keyframes that lie near each other in the graph.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::laser::mapper::floor::PlacedKeyframes;
use crate::laser::mapper::graph::{Anchor, KeyframeId, PoseGraph};
use crate::laser::mapper::voting::{CELL, thinned};
use crate::laser::sensing::{Keyframe, LocalMap, Surfel};
use crate::plane::{Frame, Grid, Point, UncertainPose, bounds, origin};

/// Keyframes that were taken more than this many apart belong to different passes.
const PASS: usize = 40;
/// A local map takes in keyframes along routes of this many metres.
const AROUND: f64 = 6.0;
/// Their fields of view add up to this many radians, a dozen full turns.
const FIELDS: f64 = 75.0;

/// For two passes, the nearest keyframe that shows a cell and its distance. The nearer comes first.
#[derive(Clone, Copy, Debug, Default)]
struct Viewers([Option<(f32, KeyframeId)>; 2]);

impl Viewers {
    fn add(&mut self, distance: f32, id: KeyframeId) {
        let is_same_pass = |viewer: &Option<(f32, KeyframeId)>| {
            viewer.is_none_or(|(_, other)| other.abs_diff(id) <= PASS)
        };
        let slot = self.0.iter().position(is_same_pass).unwrap_or(1);
        if self.0[slot].is_none_or(|(nearest, _)| distance < nearest) {
            self.0[slot] = Some((distance, id));
        }
        if let [Some(first), Some(second)] = self.0
            && second.0 < first.0
        {
            self.0.swap(0, 1);
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Atlas {
    graph: PoseGraph,
    /// For each keyframe, its pose on the floor, if it lies in the floor's part of the graph.
    poses: Vec<Option<Frame>>,
    pub(super) walls: Vec<Surfel>,
    viewers: Grid<Viewers>,
    /// The local maps that have been needed so far, each in the floor's frame.
    local_maps: FxHashMap<KeyframeId, LocalMap>,
}

impl Atlas {
    /// The floor's frame is that of `dock`.
    pub(super) fn of(graph: &PoseGraph, dock: &Anchor) -> Self {
        let solution = graph.optimise();
        let ids = 0..graph.keyframes.len();
        let poses: Vec<_> = ids
            .map(|id| solution.pose_of(&Anchor::on(id), dock))
            .collect();
        let placed = || {
            let all = graph.keyframes.iter().zip(&poses).enumerate();
            all.filter_map(|(id, (keyframe, pose))| Some((id, keyframe, (*pose)?)))
        };
        let outlines = placed().flat_map(|(_, keyframe, pose)| keyframe.free_space.outline(&pose));
        let area = Grid::spanning(bounds(outlines).unwrap_or_default(), CELL, ());
        let mut cells = area.map(|cell| (area.centre(cell), Viewers::default()));
        for (id, keyframe, pose) in placed() {
            // The cell that holds a robot beside a wall may have its centre in that wall.
            let outline = keyframe
                .free_space
                .outline_by(&pose, |ray| ray.depth + CELL / 2.0);
            cells.paint_polygon(&outline, |(centre, viewers)| {
                viewers.add((*centre - origin(&pose)).norm() as f32, id);
            });
        }
        let walls = placed().flat_map(|(_, keyframe, pose)| {
            keyframe
                .surfels
                .iter()
                .map(move |surfel| surfel.moved(&pose))
        });
        Self {
            walls: thinned(walls).collect(),
            viewers: cells.map(|cell| cells[cell].1),
            graph: graph.clone(),
            poses,
            local_maps: FxHashMap::default(),
        }
    }

    /// The keyframes by which to test a robot at `point`. There is none off the mapped floor.
    pub(super) fn viewers_of(&self, point: Point) -> impl Iterator<Item = KeyframeId> + use<> {
        let viewers = self.viewers.at(point).copied().unwrap_or_default();
        viewers.0.into_iter().flatten().map(|(_, id)| id)
    }

    pub(super) fn pose_of(&self, anchor: &Anchor) -> Option<Frame> {
        Some((*self.poses.get(anchor.keyframe)?)? * anchor.pose)
    }

    pub(super) fn keyframe(&self, id: KeyframeId) -> (&Arc<Keyframe>, Frame) {
        (
            &self.graph.keyframes[id],
            self.poses[id].unwrap_or_default(),
        )
    }

    /// The keyframes along routes of up to `metres` from `id`, the surest first.
    pub(super) fn around(&self, id: KeyframeId, metres: f64) -> Vec<KeyframeId> {
        let near = self.graph.reckon(id, UncertainPose::default(), metres);
        let joined = near.iter().filter(|one| !one.is_guessed);
        joined.map(|one| one.id).collect()
    }

    /// Those keyframes, in the frame in which the floor's lies at `floor`.
    pub(super) fn place(&self, ids: &[KeyframeId], floor: &Frame) -> PlacedKeyframes {
        let placed = ids.iter().map(|&id| self.keyframe(id));
        PlacedKeyframes(
            placed
                .map(|(scan, pose)| (scan.clone(), floor * pose))
                .collect(),
        )
    }

    pub(super) fn local_map(&mut self, id: KeyframeId) -> &LocalMap {
        if !self.local_maps.contains_key(&id) {
            let near = self.around(id, AROUND);
            let count = FIELDS / self.graph.keyframes[id].field;
            let stride = (near.len() as f64 / count).ceil().max(1.0) as usize;
            let placed = near.iter().step_by(stride).rev().map(|&other| {
                let (keyframe, pose) = self.keyframe(other);
                let mut keyframe = Keyframe::clone(keyframe);
                keyframe.hits.clear();
                keyframe.shift(&pose);
                keyframe
            });
            let local_map = LocalMap::of(&placed.collect::<Vec<_>>());
            self.local_maps.insert(id, local_map);
        }
        &self.local_maps[&id]
    }
}
