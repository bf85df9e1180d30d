//! A graph of straight lanes on the floor, in which lanes meet only at nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::space::{Segment, length};
use crate::plane::{Point, distance_to_segment, nearest_share};

pub(super) type NodeId = usize;
/// The ends of a lane.
pub(super) type Ends = [NodeId; 2];

/// Nodes within this many metres of each other are twins. The laying keeps a little more.
pub(super) const TWINS: f64 = 0.3;
pub(super) const NODE_GAP: f64 = TWINS + 0.03;
/// Points within this many metres of each other are one.
const SAME_POINT: f64 = 1e-6;
/// Lanes are filed under squares of this many metres.
const TILE: f64 = 2.0;

#[derive(Default)]
pub(super) struct Network {
    points: Vec<Point>,
    neighbours: Vec<Vec<NodeId>>,
    /// Whether the node is a station, which neither moves nor goes. Any other goes with its last lane.
    is_fixed: Vec<bool>,
    tiles: FxHashMap<[i32; 2], Vec<Ends>>,
}

/// The tiles within `reach` of `segment`, and a few more.
fn tiles_near(segment: Segment, reach: f64) -> Vec<[i32; 2]> {
    let pieces = (length(segment) / TILE) as u32 + 1;
    let point = |piece: u32| segment[0].lerp(&segment[1], f64::from(piece) / f64::from(pieces));
    let mut tiles = Vec::new();
    for (from, to) in (0..pieces).map(|piece| (point(piece), point(piece + 1))) {
        let low = from.inf(&to).map(|x| ((x - reach) / TILE).floor() as i32);
        let high = from.sup(&to).map(|x| ((x + reach) / TILE).floor() as i32);
        tiles.extend((low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| [x, y])));
    }
    tiles.sort_unstable();
    tiles.dedup();
    tiles
}

/// How far along each of two segments their lines meet, from 0 at its start to 1 at its end.
pub(super) fn meeting(one: Segment, other: Segment) -> Option<[f64; 2]> {
    let (way, other_way, gap) = (one[1] - one[0], other[1] - other[0], other[0] - one[0]);
    let turn = way.perp(&other_way);
    (turn.abs() > SAME_POINT * length(one) * length(other))
        .then(|| [gap.perp(&other_way) / turn, gap.perp(&way) / turn])
}

/// Like `meeting`, if the segments themselves cross or touch.
pub(super) fn crossing(one: Segment, other: Segment) -> Option<[f64; 2]> {
    let is_within = |share: &f64| (-1e-9..=1.0 + 1e-9).contains(share);
    meeting(one, other).filter(|shares| shares.iter().all(is_within))
}

impl Network {
    pub(super) fn id_bound(&self) -> usize {
        self.points.len()
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        (0..self.id_bound()).filter(|&node| self.degree(node) > 0 || self.is_fixed[node])
    }

    pub(super) fn lanes(&self) -> impl Iterator<Item = Ends> + '_ {
        let lanes = (0..self.id_bound()).flat_map(|node| self.lanes_at(node));
        lanes.filter(|[one, other]| one < other)
    }

    /// Each begins with `node`.
    pub(super) fn lanes_at(&self, node: NodeId) -> impl Iterator<Item = Ends> + '_ {
        self.neighbours[node]
            .iter()
            .map(move |&other| [node, other])
    }

    pub(super) fn at(&self, node: NodeId) -> Point {
        self.points[node]
    }

    pub(super) fn segment(&self, lane: Ends) -> Segment {
        lane.map(|end| self.points[end])
    }

    pub(super) fn neighbours(&self, node: NodeId) -> &[NodeId] {
        &self.neighbours[node]
    }

    pub(super) fn degree(&self, node: NodeId) -> usize {
        self.neighbours[node].len()
    }

    pub(super) fn is_fixed(&self, node: NodeId) -> bool {
        self.is_fixed[node]
    }

    pub(super) fn fix(&mut self, node: NodeId) {
        self.is_fixed[node] = true;
    }

    pub(super) fn has(&self, [one, other]: Ends) -> bool {
        self.neighbours[one].contains(&other)
    }

    pub(super) fn add_node(&mut self, at: Point) -> NodeId {
        self.points.push(at);
        self.neighbours.push(Vec::new());
        self.is_fixed.push(false);
        self.id_bound() - 1
    }

    /// Adds a lane that crosses none.
    pub(super) fn link(&mut self, [one, other]: Ends) {
        if one != other && !self.has([one, other]) {
            self.neighbours[one].push(other);
            self.neighbours[other].push(one);
            let lane = [one.min(other), one.max(other)];
            for tile in tiles_near(self.segment(lane), 0.0) {
                self.tiles.entry(tile).or_default().push(lane);
            }
        }
    }

    pub(super) fn unlink(&mut self, [one, other]: Ends) {
        self.neighbours[one].retain(|&node| node != other);
        self.neighbours[other].retain(|&node| node != one);
        let lane = [one.min(other), one.max(other)];
        for tile in tiles_near(self.segment(lane), 0.0) {
            self.tiles.entry(tile).or_default().retain(|&it| it != lane);
        }
    }

    /// Makes one node at `point` of all `nodes`, with their other lanes. The first of them stays.
    pub(super) fn gather(&mut self, nodes: &[NodeId], point: Point) {
        let lanes: Vec<Ends> = nodes.iter().flat_map(|&node| self.lanes_at(node)).collect();
        lanes.iter().for_each(|&lane| self.unlink(lane));
        self.points[nodes[0]] = point;
        let outer = lanes.iter().filter(|[_, other]| !nodes.contains(other));
        outer.for_each(|&[_, other]| self.link([nodes[0], other]));
    }

    /// Adds a straight way, with a node wherever it crosses a lane.
    pub(super) fn connect(&mut self, ends: Ends) {
        let way = self.segment(ends);
        let lanes = self.lanes_near(way, SAME_POINT).into_iter();
        let lanes = lanes.filter(|lane| !lane.iter().any(|end| ends.contains(end)));
        let crossed = lanes.filter_map(|lane| Some((crossing(way, self.segment(lane))?, lane)));
        let mut crossed: Vec<_> = crossed.collect();
        crossed.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
        let mut last = ends[0];
        for ([_, share], lane) in crossed {
            let node = self.split(lane, share);
            self.link([last, node]);
            last = node;
        }
        self.link([last, ends[1]]);
    }

    /// The node that lies this `share` of the way along `lane`, which is added if need be.
    pub(super) fn split(&mut self, lane: Ends, share: f64) -> NodeId {
        let [from, to] = self.segment(lane);
        let point = from.lerp(&to, share);
        let end = lane
            .into_iter()
            .find(|&end| (self.at(end) - point).norm() < SAME_POINT);
        end.unwrap_or_else(|| {
            let node = self.add_node(point);
            self.unlink(lane);
            lane.into_iter().for_each(|end| self.link([end, node]));
            node
        })
    }

    /// Every lane within `reach` of `segment`, and a few more.
    pub(super) fn lanes_near(&self, segment: Segment, reach: f64) -> Vec<Ends> {
        let tiles = tiles_near(segment, reach);
        let lanes = tiles.iter().filter_map(|tile| self.tiles.get(tile));
        let mut lanes: Vec<Ends> = lanes.flatten().copied().collect();
        lanes.sort_unstable();
        lanes.dedup();
        lanes
    }

    /// Every node with a lane that lies within `reach` of `segment`.
    pub(super) fn nodes_near(&self, segment: Segment, reach: f64) -> Vec<NodeId> {
        let mut nodes = self.lanes_near(segment, reach).concat();
        nodes.retain(|&node| distance_to_segment(self.at(node), segment[0], segment[1]) < reach);
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The lane that is nearest to `point`, which lies on one, and the share of the way along it.
    pub(super) fn locate(&self, point: Point) -> (Ends, f64) {
        let off = |&[from, to]: &Ends| distance_to_segment(point, self.at(from), self.at(to));
        let lanes = self.lanes_near([point; 2], TWINS).into_iter();
        let lane = lanes
            .min_by(|a, b| off(a).total_cmp(&off(b)))
            .expect("the point lies on a lane");
        (
            lane,
            nearest_share(point, self.at(lane[0]), self.at(lane[1])),
        )
    }

    /// The ends of the lane on which `point` lies, with the metres to them.
    pub(super) fn ends_from(&self, point: Point) -> [(NodeId, f64); 2] {
        self.locate(point)
            .0
            .map(|end| (end, (self.at(end) - point).norm()))
    }

    /// The nodes within a route of `limit` from `sources`, each of which begins with some metres.
    /// They come in the order of their routes' lengths.
    pub(super) fn routes(
        &self,
        sources: &[(NodeId, f64)],
        limit: f64,
    ) -> impl Iterator<Item = Route> + use<'_> {
        let (mut queue, mut best) = (BinaryHeap::new(), FxHashMap::default());
        // Floats that are not negative sort as their bits do.
        let entry = |metres: f32, node: NodeId| Reverse((metres.to_bits(), node));
        for &(node, metres) in sources {
            best.insert(node, (metres as f32, node));
            queue.push(entry(metres as f32, node));
        }
        std::iter::from_fn(move || {
            let mut popped = std::iter::from_fn(|| queue.pop());
            let Reverse((_, node)) = popped.find(|&it| it == entry(best[&it.0.1].0, it.0.1))?;
            let so_far = best[&node].0;
            for lane @ [_, next] in self.lanes_at(node) {
                let total = so_far + length(self.segment(lane)) as f32;
                if total <= limit as f32 && best.get(&next).is_none_or(|old| total < old.0) {
                    best.insert(next, (total, node));
                    queue.push(entry(total, next));
                }
            }
            Some(Route {
                node,
                parent: best[&node].1,
                metres: so_far.into(),
            })
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Route {
    pub(super) node: NodeId,
    /// The node before it. A source is its own parent.
    pub(super) parent: NodeId,
    pub(super) metres: f64,
}

/// Every two of `items`, the later one first.
pub(super) fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = [T; 2]> + '_ {
    (0..items.len()).flat_map(move |one| items[..one].iter().map(move |&other| [items[one], other]))
}
