//! Algorithm 1 of Chalopin, Godard and Naudin: phases over the tree of clusters.
//!
//! A cluster is a connected set of vertices at the same distance from the homebase. A phase visits
//! one cluster, and only then puts what it saw on the map.

mod clusters;
mod phase;

use rustc_hash::{FxHashMap, FxHashSet};

use self::clusters::Clusters;
use self::phase::Phase;
use super::partial_map::{PartialMap, Port, SeenBall, TextId};
use super::planner::{Failure, Planner};
use super::route::{Reach, Route, Search};

const LOOP_ADVICE: &str = "a landmark has come back as a new place: the world has a loop, which \
    weetman cannot close; use the strategy auto";

#[derive(Debug, Default)]
pub(super) struct Weetman {
    clusters: Clusters,
    /// The phases that have begun, by cluster. There is more than one only during the replay of a
    /// journal that visits the vertices in another order.
    phases: FxHashMap<u32, Phase>,
    route: Route,
    search: Search,
    /// The landmarks that the robot has stood on. One that comes back is a reason to advise `auto`.
    landmarks: FxHashSet<TextId>,
    has_looped: bool,
}

impl Planner for Weetman {
    fn learn(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure> {
        let landmark = ball.texts.landmark;
        self.has_looped |= landmark.is_some() && !self.landmarks.insert(landmark);
        let cluster = self.clusters.of(map.current());
        let phase = self.phases.entry(cluster).or_default();
        phase.look(map, ball)?;
        map.commit();
        if phase.visited() == self.clusters.members(cluster).len() {
            phase.update_map(map)?;
            self.phases.remove(&cluster);
            self.clusters.push_children(map, cluster);
        }
        Ok(())
    }

    fn next_port(&mut self, map: &mut PartialMap, _moves: u64) -> Option<Port> {
        if let Some(port) = self.route.follow(map) {
            return Some(port);
        }
        let (here, target) = (map.current(), self.clusters.next_target(map)?);
        self.route = self.clusters.tree().route(map, here, target);
        let cluster = self.clusters.of(target);
        if !self.route.is_passable(map) || self.crosses_other_cluster(map, cluster) {
            self.route = self
                .search
                .route(map, here, |vertex| match map.needs_look(vertex) {
                    false => Reach::Pass,
                    true if self.clusters.of(vertex) == cluster => Reach::Goal,
                    true => Reach::Avoid,
                })?;
        }
        self.route.follow(map)
    }

    fn advice(&self, _map: &PartialMap) -> Option<&'static str> {
        self.has_looped.then_some(LOOP_ADVICE)
    }
}

impl Weetman {
    /// Whether the route leads through an unvisited vertex of another cluster.
    fn crosses_other_cluster(&self, map: &PartialMap, cluster: u32) -> bool {
        self.route
            .iter()
            .any(|(vertex, _)| map.needs_look(vertex) && self.clusters.of(vertex) != cluster)
    }
}
