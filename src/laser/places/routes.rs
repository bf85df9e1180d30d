//! Short and well-measured routes on the graph, and the poses that dead reckoning along them gives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Link, PlaceId, Places};
use crate::plane::{Frame, Point, origin};

/// A route may be this many metres longer for each square metre of drift variance that it avoids.
/// By trial.
const METRES_PER_VARIANCE: f64 = 30.0;

/// A place at the end of a route.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reached {
    pub(crate) id: PlaceId,
    /// The place before this one on the route. The start has itself.
    pub(crate) parent: PlaceId,
    /// The route's length.
    pub(crate) route: f64,
    /// The place's pose in the frame of the start.
    pub(crate) pose: Frame,
    /// The drift of all edges of the route, in metres, added as standard deviations are.
    pub(crate) drift: f64,
}

impl Reached {
    pub(crate) fn point(&self) -> Point {
        origin(&self.pose)
    }

    /// The distance from the start in a straight line.
    pub(crate) fn distance(&self) -> f64 {
        self.pose.translation.vector.norm()
    }

    /// The length of the loop that an edge from the start to this place would close.
    pub(crate) fn loop_length(&self) -> f64 {
        self.route + self.distance()
    }
}

pub(crate) struct Routes {
    /// In order of cost, which is length plus the penalty for drift. The start comes first.
    pub(crate) all: Vec<Reached>,
    index: FxHashMap<PlaceId, usize>,
}

impl Routes {
    pub(crate) fn to(&self, id: PlaceId) -> Option<&Reached> {
        self.index.get(&id).map(|&index| &self.all[index])
    }

    /// The length of the route to `id`, or infinity if there is none.
    pub(crate) fn length_to(&self, id: PlaceId) -> f64 {
        self.to(id).map_or(f64::INFINITY, |reached| reached.route)
    }
}

impl Places {
    /// Finds routes of at most `limit` metres from `start`, by Dijkstra's search.
    pub(crate) fn routes(&self, start: PlaceId, limit: f64) -> Routes {
        self.routes_by(start, limit, |link| !self[link.to].is_withdrawn)
    }

    /// Likewise, by the edges that are `usable`.
    pub(crate) fn routes_by(
        &self,
        start: PlaceId,
        limit: f64,
        usable: impl Fn(&Link) -> bool,
    ) -> Routes {
        let mut candidates = vec![Reached {
            id: start,
            parent: start,
            route: 0.0,
            pose: Frame::identity(),
            drift: 0.0,
        }];
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        let (mut all, mut index) = (Vec::new(), FxHashMap::default());
        while let Some(Reverse((_, candidate))) = queue.pop() {
            let reached: Reached = candidates[candidate];
            if *index.entry(reached.id).or_insert(all.len()) < all.len() {
                continue;
            }
            all.push(reached);
            for link in self.links(reached.id) {
                let route = reached.route + link.length();
                if route <= limit && usable(link) && !index.contains_key(&link.to) {
                    let drift = reached.drift.hypot(link.drift);
                    let cost = route + METRES_PER_VARIANCE * drift * drift;
                    queue.push(Reverse((cost.to_bits(), candidates.len())));
                    candidates.push(Reached {
                        id: link.to,
                        parent: reached.id,
                        route,
                        pose: reached.pose * link.pose,
                        drift,
                    });
                }
            }
        }
        Routes { all, index }
    }
}
