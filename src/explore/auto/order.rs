//! Which vertex to visit next.

use super::depths::Depths;
use super::frontier::Frontier;
use super::ranking::Ranking;
use crate::explore::atlas::{Arc, Atlas};
use crate::explore::route::{Guide, Reach, Route, Search};

/// The arcs that searches may scan for each move made, so that their total stays linear.
const SEARCH_PER_MOVE: usize = 64;
const FIRST_SEARCH_BUDGET: usize = 1 << 18;
/// A search stops once it has this many vertices to choose from.
const CHOICES: usize = 16;

#[derive(Debug)]
pub(super) struct Order {
    pub(super) depths: Depths,
    pub(super) frontier: Frontier,
    search: Search,
    budget: usize,
    pub(super) ranking: Ranking,
}

impl Default for Order {
    fn default() -> Self {
        Self {
            depths: Depths::default(),
            frontier: Frontier::default(),
            search: Search::default(),
            budget: FIRST_SEARCH_BUDGET,
            ranking: Ranking::default(),
        }
    }
}

impl Order {
    pub(super) fn of(atlas: &Atlas) -> Self {
        Self {
            depths: Depths::of(atlas),
            frontier: Frontier::of(atlas),
            ..Self::default()
        }
    }

    pub(super) fn update(&mut self, atlas: &Atlas) {
        self.depths
            .update(atlas, |vertex| self.frontier.touch(atlas, vertex));
    }

    pub(super) fn note_move(&mut self) {
        self.budget += SEARCH_PER_MOVE;
    }

    /// A route to the best of the nearest wanted vertices.
    pub(super) fn route_to_work(&mut self, atlas: &Atlas) -> Option<Route> {
        let fallback = self.frontier.newest(atlas)?;
        if let Some(route) = self.route_to_nearest(atlas, u32::MAX) {
            return Some(route);
        }
        let route = self.depths.route(atlas, atlas.current(), fallback);
        if route.is_passable(atlas) {
            return Some(route);
        }
        self.search.route(atlas, atlas.current(), |vertex| {
            Reach::goal_if(self.frontier.is_wanted(atlas, vertex))
        })
    }

    /// A route to a vertex that no reachable unvisited vertex is shallower than.
    pub(super) fn route_to_shallowest(&mut self, atlas: &Atlas) -> Option<Route> {
        let here = atlas.current();
        let mut target = self.frontier.shallowest(atlas, &self.depths)?;
        if let Some(route) = self.route_to_nearest(atlas, self.depths.depth(target)) {
            return Some(route);
        }
        let route = self.depths.route(atlas, here, target);
        if route.is_passable(atlas) {
            return Some(route);
        }
        let mut reachable = Vec::new();
        self.search.route(atlas, here, |vertex| {
            reachable.extend(atlas.is_open(vertex).then_some(vertex));
            Reach::Pass
        });
        target = reachable
            .into_iter()
            .min_by_key(|&vertex| self.depths.depth(vertex))?;
        self.search
            .route(atlas, here, |vertex| Reach::goal_if(vertex == target))
    }

    /// A short route from `start` to a landmark.
    pub(super) fn route_to_landmark(&mut self, atlas: &Atlas, start: u32) -> Option<Route> {
        let landmark = atlas.landmarks().next()?;
        let mut reach = |vertex| Reach::goal_if(atlas.place(vertex).marks.landmark.is_some());
        if atlas.landmarks().len() > 1 || self.depths.depth(landmark) > 0 {
            self.search
                .run(atlas, start, &mut self.budget, 1, &mut reach);
            if let Some((goal, _)) = self.search.goals().next() {
                return Some(self.search.route_to(goal));
            }
        }
        let route = self.depths.route(atlas, start, landmark);
        if route.is_passable(atlas) {
            Some(route)
        } else {
            self.search.route(atlas, start, reach)
        }
    }

    fn route_to_nearest(&mut self, atlas: &Atlas, max_depth: u32) -> Option<Route> {
        let mut guide = Work {
            frontier: &mut self.frontier,
            depths: &self.depths,
            max_depth,
        };
        self.search.run(
            atlas,
            atlas.current(),
            &mut self.budget,
            CHOICES,
            &mut guide,
        );
        let goal = self
            .ranking
            .best(atlas, &self.depths, self.search.goals())?;
        Some(self.search.route_to(goal))
    }
}

/// Leads a search to the wanted vertices down to a depth.
struct Work<'a> {
    frontier: &'a mut Frontier,
    depths: &'a Depths,
    max_depth: u32,
}

impl Guide for Work<'_> {
    fn reach(&mut self, atlas: &Atlas, vertex: u32) -> Reach {
        Reach::goal_if(
            self.frontier.is_wanted(atlas, vertex) && self.depths.depth(vertex) <= self.max_depth,
        )
    }

    fn arcs<'a>(&mut self, atlas: &'a Atlas, vertex: u32, buffer: &'a mut Vec<Arc>) -> &'a [Arc] {
        self.frontier.arcs_to_search(atlas, vertex, buffer)
    }
}
