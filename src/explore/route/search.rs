//! Searches for the nearest goals, by moves or by metres, around closed doors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Route;
use crate::explore::partial_map::{HOMEBASE, HUB_DEGREE, HalfEdge, PartialMap, Port, VertexId};

/// By metres, goals count as equally near if they are at most this many times as far as the
/// nearest.
const NEAR_ENOUGH: f64 = 1.1;

/// What makes a route short.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Metric {
    #[default]
    Moves,
    /// The measured length of the route's edges. If the robot reports no positions, this is
    /// `Moves`.
    Metres,
}

/// How a search treats a vertex that it comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Goal,
    Pass,
    Avoid,
}

impl Reach {
    pub(crate) fn goal_if(is_goal: bool) -> Self {
        if is_goal { Self::Goal } else { Self::Pass }
    }
}

/// Tells a search where to go. A closure that gives each vertex's `Reach` is one.
pub(crate) trait Guide {
    fn reach(&mut self, map: &PartialMap, vertex: VertexId) -> Reach;

    /// The edges to follow from `vertex`. `buffer` is there to hold a selection.
    fn edges<'a>(
        &mut self,
        map: &'a PartialMap,
        vertex: VertexId,
        _buffer: &'a mut Vec<HalfEdge>,
    ) -> &'a [HalfEdge] {
        map.edges(vertex)
    }
}

impl<F: FnMut(VertexId) -> Reach> Guide for F {
    fn reach(&mut self, _map: &PartialMap, vertex: VertexId) -> Reach {
        self(vertex)
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    vertex: VertexId,
    /// The node that this one was reached from, and the port there.
    parent: u32,
    port: Port,
}

impl Node {
    fn behind(edge: &HalfEdge, parent: u32) -> Self {
        Self {
            vertex: edge.target,
            parent,
            port: edge.port,
        }
    }
}

/// A goal that the last search found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) vertex: VertexId,
    node: u32,
}

/// The buffers of a search, which costs only as much as the part of the map that it covers.
#[derive(Debug, Default)]
pub(crate) struct Search {
    pub(crate) metric: Metric,
    reached: Vec<bool>,
    /// The first node is the start.
    nodes: Vec<Node>,
    goals: Vec<Goal>,
    selection: Vec<HalfEdge>,
}

impl Search {
    pub(crate) fn new(metric: Metric) -> Self {
        Self {
            metric,
            ..Self::default()
        }
    }

    pub(crate) fn goes_by_metres(&self, map: &PartialMap) -> bool {
        self.metric == Metric::Metres && map.record(HOMEBASE).position().is_some()
    }

    /// A shortest route from `start` to any goal but `start`. The search has no budget.
    pub(crate) fn route(
        &mut self,
        map: &PartialMap,
        start: VertexId,
        mut reach: impl FnMut(VertexId) -> Reach,
    ) -> Option<Route> {
        let mut budget = usize::MAX;
        self.run(map, start, &mut budget, 1, &mut reach);
        self.goals.first().map(|&goal| self.route_to(goal))
    }

    /// Finds the nearest goals, and stops early at `wanted` of them. Each edge that it follows uses
    /// up one unit of `budget`.
    pub(crate) fn run(
        &mut self,
        map: &PartialMap,
        start: VertexId,
        budget: &mut usize,
        wanted: usize,
        guide: &mut impl Guide,
    ) {
        for node in self.nodes.drain(..) {
            self.reached[node.vertex] = false;
        }
        self.reached.resize(map.id_bound(), false);
        self.goals.clear();
        self.nodes.push(Node {
            vertex: start,
            parent: 0,
            port: Port::default(),
        });
        if self.goes_by_metres(map) {
            self.dijkstra(map, budget, wanted, guide);
        } else {
            self.reached[start] = true;
            self.breadth_first(map, budget, wanted, guide);
        }
    }

    /// The goals of the last search, nearest first.
    pub(crate) fn goals(&self) -> &[Goal] {
        &self.goals
    }

    pub(crate) fn route_to(&self, goal: Goal) -> Route {
        let (mut moves, mut index) = (Vec::new(), goal.node);
        while index != 0 {
            let node = self.nodes[index as usize];
            moves.push((self.nodes[node.parent as usize].vertex, node.port));
            index = node.parent;
        }
        Route { moves }
    }

    fn breadth_first(
        &mut self,
        map: &PartialMap,
        budget: &mut usize,
        wanted: usize,
        guide: &mut impl Guide,
    ) {
        let (mut next, mut level_end) = (0, 1);
        while next < self.nodes.len() && *budget > 0 && self.goals.len() < wanted {
            if next == level_end {
                if !self.goals.is_empty() {
                    return;
                }
                level_end = self.nodes.len();
            }
            let vertex = self.nodes[next].vertex;
            for edge in pay_for(guide.edges(map, vertex, &mut self.selection), budget) {
                if self.reached[edge.target] || map.doors.is_closed(vertex, edge.port) {
                    continue;
                }
                match guide.reach(map, edge.target) {
                    Reach::Avoid => continue,
                    Reach::Goal => self.goals.push(Goal {
                        vertex: edge.target,
                        node: self.nodes.len() as u32,
                    }),
                    Reach::Pass => {}
                }
                self.reached[edge.target] = true;
                self.nodes.push(Node::behind(edge, next as u32));
            }
            next += 1;
        }
    }

    /// A vertex gets a node for each edge that leads to it, and the first to leave the queue
    /// counts.
    fn dijkstra(
        &mut self,
        map: &PartialMap,
        budget: &mut usize,
        wanted: usize,
        guide: &mut impl Guide,
    ) {
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        let mut horizon = u64::MAX;
        while let Some(Reverse((distance, node))) = queue.pop()
            && distance <= horizon
            && self.goals.len() < wanted
        {
            let vertex = self.nodes[node as usize].vertex;
            if std::mem::replace(&mut self.reached[vertex], true) {
                continue;
            }
            let reach = match node {
                0 => Reach::Pass,
                _ => guide.reach(map, vertex),
            };
            match reach {
                Reach::Avoid => {}
                Reach::Goal => {
                    self.goals.push(Goal { vertex, node });
                    horizon = horizon.min((distance as f64 * NEAR_ENOUGH) as u64);
                }
                Reach::Pass if *budget == 0 => return,
                Reach::Pass => {
                    for edge in pay_for(guide.edges(map, vertex, &mut self.selection), budget) {
                        if !self.reached[edge.target] && !map.doors.is_closed(vertex, edge.port) {
                            let further = distance.saturating_add(micrometres(edge));
                            queue.push(Reverse((further, self.nodes.len() as u32)));
                            self.nodes.push(Node::behind(edge, node));
                        }
                    }
                }
            }
        }
    }
}

/// Charges `edges` to `budget`, and returns those to follow. A list of more than twice `HUB_DEGREE`
/// edges is cut short if the budget does not cover it.
fn pay_for<'a>(edges: &'a [HalfEdge], budget: &mut usize) -> &'a [HalfEdge] {
    let count = edges.len().min((*budget).max(2 * HUB_DEGREE));
    *budget = budget.saturating_sub(count);
    &edges[..count]
}

/// The length of an edge as a whole number above 0. One that was not measured counts as a metre.
fn micrometres(edge: &HalfEdge) -> u64 {
    let metres = edge.offset.get().map_or(1.0, |offset| offset.norm());
    ((metres * 1e6) as u64).max(1)
}
