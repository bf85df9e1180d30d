//! Breadth-first search around closed doors.

use super::Route;
use crate::explore::partial_map::{HalfEdge, PartialMap};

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
    fn reach(&mut self, map: &PartialMap, vertex: u32) -> Reach;

    /// The edges to follow from `vertex`. `buffer` is there to hold a selection.
    fn edges<'a>(
        &mut self,
        map: &'a PartialMap,
        vertex: u32,
        _buffer: &'a mut Vec<HalfEdge>,
    ) -> &'a [HalfEdge] {
        map.edges(vertex)
    }
}

impl<F: FnMut(u32) -> Reach> Guide for F {
    fn reach(&mut self, _map: &PartialMap, vertex: u32) -> Reach {
        self(vertex)
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    vertex: u32,
    /// The node that this one was reached from, and the port there.
    parent: u32,
    port: u32,
}

/// The buffers of a search, which costs only as much as the part of the map that it covers.
#[derive(Debug, Default)]
pub(crate) struct Search {
    reached: Vec<bool>,
    nodes: Vec<Node>,
    goals: Vec<u32>,
    selection: Vec<HalfEdge>,
}

impl Search {
    /// A shortest route from `start` to any goal but `start`, however long that takes.
    pub(crate) fn route(
        &mut self,
        map: &PartialMap,
        start: u32,
        mut reach: impl FnMut(u32) -> Reach,
    ) -> Option<Route> {
        let mut budget = usize::MAX;
        self.run(map, start, &mut budget, 1, &mut reach);
        self.goals().next().map(|(goal, _)| self.route_to(goal))
    }

    /// Finds the nearest goals, and stops early at `wanted` of them. Each edge that it follows uses
    /// up one unit of `budget`.
    pub(crate) fn run(
        &mut self,
        map: &PartialMap,
        start: u32,
        budget: &mut usize,
        wanted: usize,
        guide: &mut impl Guide,
    ) {
        for node in self.nodes.drain(..) {
            self.reached[node.vertex as usize] = false;
        }
        self.reached.resize(map.id_bound(), false);
        self.goals.clear();
        self.reached[start as usize] = true;
        self.nodes.push(Node {
            vertex: start,
            parent: 0,
            port: 0,
        });
        let (mut next, mut level_end) = (0, 1);
        while next < self.nodes.len() && *budget > 0 && self.goals.len() < wanted {
            if next == level_end {
                if !self.goals.is_empty() {
                    return;
                }
                level_end = self.nodes.len();
            }
            let vertex = self.nodes[next].vertex;
            let edges = guide.edges(map, vertex, &mut self.selection);
            *budget = budget.saturating_sub(edges.len());
            for edge in edges {
                if self.reached[edge.target as usize] || map.doors.is_closed(vertex, edge.port) {
                    continue;
                }
                match guide.reach(map, edge.target) {
                    Reach::Avoid => continue,
                    Reach::Goal => self.goals.push(self.nodes.len() as u32),
                    Reach::Pass => {}
                }
                self.reached[edge.target as usize] = true;
                self.nodes.push(Node {
                    vertex: edge.target,
                    parent: next as u32,
                    port: edge.port,
                });
            }
            next += 1;
        }
    }

    /// The goals of the last search: a handle for `route_to`, and the vertex.
    pub(crate) fn goals(&self) -> impl ExactSizeIterator<Item = (u32, u32)> + '_ {
        self.goals
            .iter()
            .map(|&goal| (goal, self.nodes[goal as usize].vertex))
    }

    pub(crate) fn route_to(&self, mut goal: u32) -> Route {
        let mut moves = Vec::new();
        while goal != 0 {
            let node = self.nodes[goal as usize];
            moves.push((self.nodes[node.parent as usize].vertex, node.port));
            goal = node.parent;
        }
        Route { moves }
    }
}
