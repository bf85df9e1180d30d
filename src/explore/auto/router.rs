//! Routes to the next vertex to visit, and to landmarks.
//!
//! Searches share a budget that grows with each move. When a search runs out of it, the route
//! follows the tree in `Depths` instead. Only if a closed door is on that route does a search run
//! without a budget.

use super::depths::Depths;
use super::frontier::Frontier;
use super::ranking::Ranking;
use crate::explore::partial_map::{HalfEdge, PartialMap, VertexId};
use crate::explore::route::{Guide, Metric, Reach, Route, Search};

/// The edges that searches may scan for each move made, so that their total stays linear.
const SEARCH_PER_MOVE: usize = 64;
/// The budget for each move when routes go by metres. It is larger because the tree counts moves,
/// and so is a poor stand-in for such a search.
const SEARCH_PER_MOVE_BY_METRES: usize = 2048;
/// The budget at the start, so that a small world is never short of it.
const FIRST_SEARCH_BUDGET: usize = 1 << 18;
/// A search stops once it has this many vertices to choose from.
const CHOICES: usize = 16;

#[derive(Debug)]
pub(super) struct Router {
    pub(super) depths: Depths,
    pub(super) frontier: Frontier,
    search: Search,
    /// The edges that searches may still scan.
    budget: usize,
    pub(super) ranking: Ranking,
}

impl Router {
    pub(super) fn new(metric: Metric) -> Self {
        Self {
            depths: Depths::default(),
            frontier: Frontier::default(),
            search: Search::new(metric),
            budget: FIRST_SEARCH_BUDGET,
            ranking: Ranking::default(),
        }
    }

    /// Starts afresh, after the map has been compacted.
    pub(super) fn reindex(&mut self, map: &PartialMap) {
        *self = Self {
            depths: Depths::of(map),
            frontier: Frontier::of(map),
            ..Self::new(self.search.metric)
        };
    }

    pub(super) fn update(&mut self, map: &PartialMap) {
        self.depths
            .update(map, |vertex| self.frontier.enqueue(map, vertex));
    }

    pub(super) fn note_move(&mut self, map: &PartialMap) {
        self.budget += match self.search.goes_by_metres(map) {
            true => SEARCH_PER_MOVE_BY_METRES,
            false => SEARCH_PER_MOVE,
        };
    }

    /// A route to the best of the nearest eligible vertices.
    pub(super) fn route_to_frontier(&mut self, map: &PartialMap) -> Option<Route> {
        let fallback = self.frontier.newest(map)?;
        if let Some(route) = self.route_to_nearest(map, u32::MAX) {
            return Some(route);
        }
        let route = self.depths.route(map, map.current(), fallback);
        if route.is_passable(map) {
            return Some(route);
        }
        self.search.route(map, map.current(), |vertex| {
            Reach::goal_if(self.frontier.is_eligible(map, vertex))
        })
    }

    /// A route to the nearest unvisited vertex that is not postponed, if any is.
    pub(super) fn route_past_postponed(&mut self, map: &PartialMap) -> Option<Route> {
        let reach = |vertex| match map.needs_look(vertex) {
            true if map.is_postponed(vertex) => Reach::Avoid,
            needs_look => Reach::goal_if(needs_look),
        };
        (!map.postponed.is_empty()).then(|| self.search.route(map, map.current(), reach))?
    }

    /// A route to a frontier vertex of least depth, among those that the robot can reach.
    pub(super) fn route_to_shallowest(&mut self, map: &PartialMap) -> Option<Route> {
        let here = map.current();
        let mut target = self.frontier.shallowest(map, &self.depths)?;
        if let Some(route) = self.route_to_nearest(map, self.depths.depth(target)) {
            return Some(route);
        }
        let route = self.depths.route(map, here, target);
        if route.is_passable(map) {
            return Some(route);
        }
        let mut reachable = Vec::new();
        self.search.route(map, here, |vertex| {
            reachable.extend(map.needs_look(vertex).then_some(vertex));
            Reach::Pass
        });
        target = reachable
            .into_iter()
            .min_by_key(|&vertex| self.depths.depth(vertex))?;
        self.search
            .route(map, here, |vertex| Reach::goal_if(vertex == target))
    }

    /// A short route from `start` to a landmark.
    pub(super) fn route_to_landmark(&mut self, map: &PartialMap, start: VertexId) -> Option<Route> {
        let landmark = map.landmarks().next()?;
        let mut reach = |vertex| Reach::goal_if(map.has_landmark(vertex));
        let tree_is_shortest = map.landmarks().len() == 1
            && self.depths.depth(landmark) == 0
            && !self.search.goes_by_metres(map);
        if !tree_is_shortest {
            self.search.run(map, start, &mut self.budget, 1, &mut reach);
            if let Some(&goal) = self.search.goals().first() {
                return Some(self.search.route_to(goal));
            }
        }
        let route = self.depths.route(map, start, landmark);
        if route.is_passable(map) {
            Some(route)
        } else {
            self.search.route(map, start, reach)
        }
    }

    fn route_to_nearest(&mut self, map: &PartialMap, max_depth: u32) -> Option<Route> {
        let mut guide = FrontierGuide {
            frontier: &mut self.frontier,
            depths: &self.depths,
            max_depth,
        };
        self.search
            .run(map, map.current(), &mut self.budget, CHOICES, &mut guide);
        let goal = self.ranking.best(map, &self.depths, self.search.goals())?;
        Some(self.search.route_to(goal))
    }
}

/// Leads a search to the eligible vertices that are no deeper than `max_depth`.
struct FrontierGuide<'a> {
    frontier: &'a mut Frontier,
    depths: &'a Depths,
    max_depth: u32,
}

impl Guide for FrontierGuide<'_> {
    fn reach(&mut self, map: &PartialMap, vertex: VertexId) -> Reach {
        Reach::goal_if(
            self.frontier.is_eligible(map, vertex) && self.depths.depth(vertex) <= self.max_depth,
        )
    }

    fn edges<'a>(
        &mut self,
        map: &'a PartialMap,
        vertex: VertexId,
        buffer: &'a mut Vec<HalfEdge>,
    ) -> &'a [HalfEdge] {
        self.frontier.edges_to_search(map, vertex, buffer)
    }
}
