//! Which vertex to visit next.

use super::depths::Depths;
use super::frontier::Frontier;
use crate::explore::atlas::{Atlas, HUB_DEGREE};
use crate::explore::route::{Reach, Route, Search};

pub(super) fn knob(index: usize) -> i64 {
    static KNOBS: std::sync::OnceLock<Vec<i64>> = std::sync::OnceLock::new();
    KNOBS
        .get_or_init(|| {
            std::env::var("K")
                .unwrap_or("0,10,0,100,0,0,0,0,0,0,0,0".into())
                .split(',')
                .map(|k| k.parse().unwrap())
                .collect()
        })
        .get(index)
        .copied()
        .unwrap_or(0)
}

/// The arcs that searches may scan for each move made, so that their total stays linear.
const SEARCH_PER_MOVE: usize = 64;
const FIRST_SEARCH_BUDGET: usize = 1 << 18;
const CHOICES: usize = 64;

#[derive(Debug)]
pub(super) struct Order {
    pub(super) depths: Depths,
    pub(super) frontier: Frontier,
    search: Search,
    budget: usize,
    pocket: Vec<u32>,
}

impl Default for Order {
    fn default() -> Self {
        Self {
            depths: Depths::default(),
            frontier: Frontier::default(),
            search: Search::default(),
            budget: FIRST_SEARCH_BUDGET,
            pocket: Vec::new(),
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
        let reach = |vertex| Reach::goal_if(atlas.place(vertex).marks.landmark.is_some());
        if atlas.landmarks().len() > 1 || self.depths.depth(landmark) > 0 {
            self.search.run(
                atlas,
                start,
                &mut self.budget,
                1,
                |vertex, arcs| arcs.extend(atlas.arcs(vertex)),
                reach,
            );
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
        let frontier = std::cell::RefCell::new(&mut self.frontier);
        let depths = &self.depths;
        self.search.run(
            atlas,
            atlas.current(),
            &mut self.budget,
            CHOICES,
            |vertex, arcs| frontier.borrow_mut().expand(atlas, vertex, arcs),
            |vertex| {
                Reach::goal_if(
                    frontier.borrow().is_wanted(atlas, vertex) && depths.depth(vertex) <= max_depth,
                )
            },
        );
        let pocket = &mut self.pocket;
        let (goal, _) = self.search.goals().min_by_key(|&(_, vertex)| {
            let arcs = &atlas.arcs(vertex)[..atlas.arcs(vertex).len().min(2 * HUB_DEGREE)];
            let depth = depths.depth(vertex);
            let open = arcs.iter().filter(|arc| atlas.is_open(arc.target)).count() as i64;
            let level = arcs
                .iter()
                .filter(|arc| atlas.is_open(arc.target) && depths.depth(arc.target) <= depth)
                .count() as i64;
            let visited = arcs.len() as i64 - open;
            let cap = knob(5) as usize;
            pocket.clear();
            pocket.push(vertex);
            let mut next = 0;
            while next < pocket.len() && pocket.len() < cap {
                for arc in atlas.arcs(pocket[next]).iter().take(64) {
                    if atlas.is_open(arc.target) && !pocket.contains(&arc.target) {
                        pocket.push(arc.target);
                    }
                }
                next += 1;
            }
            knob(0) * open + knob(1) * level - knob(2) * visited
                + knob(3) * depth as i64
                + knob(4) * pocket.len().min(cap) as i64
        })?;
        Some(self.search.route_to(goal))
    }
}
