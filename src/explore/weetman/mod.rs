//! Algorithm 1 of Chalopin, Godard and Naudin: phases over the tree of clusters.
//!
//! A cluster is a connected set of vertices at the same distance from the homebase. A phase visits
//! one cluster, and only then puts what it saw on the map.

mod clusters;
mod phase;

use rustc_hash::FxHashMap;

use self::clusters::Clusters;
use self::phase::Phase;
use super::atlas::{Atlas, Sight};
use super::route::{Reach, Route, Search};
use super::strategy::{Pilot, Stop};

#[derive(Debug, Default)]
pub(super) struct Weetman {
    clusters: Clusters,
    /// By cluster, the phases that have begun. Only a journal from a release with another order of
    /// moves can begin more than one.
    phases: FxHashMap<u32, Phase>,
    route: Route,
    search: Search,
}

impl Pilot for Weetman {
    fn learn(&mut self, atlas: &mut Atlas, sight: &Sight) -> Result<(), Stop> {
        let cluster = self.clusters.of(atlas.current());
        let phase = self.phases.entry(cluster).or_default();
        phase.look(atlas, sight)?;
        atlas.commit();
        if phase.visited() == self.clusters.members(cluster).len() {
            phase.update_map(atlas)?;
            self.phases.remove(&cluster);
            self.clusters.push_children(atlas, cluster);
        }
        Ok(())
    }

    fn next_port(&mut self, atlas: &mut Atlas, _moves: u64) -> Option<u32> {
        if let Some(port) = self.route.follow(atlas) {
            return Some(port);
        }
        let (here, target) = (atlas.current(), self.clusters.next_target(atlas)?);
        self.route = self.clusters.tree().route(atlas, here, target);
        let cluster = self.clusters.of(target);
        if !self.route.is_passable(atlas) || self.strays(atlas, cluster) {
            self.route = self
                .search
                .route(atlas, here, |vertex| match atlas.is_open(vertex) {
                    false => Reach::Pass,
                    true if self.clusters.of(vertex) == cluster => Reach::Goal,
                    true => Reach::Avoid,
                })?;
        }
        self.route.follow(atlas)
    }
}

impl Weetman {
    /// Whether the route leads through an unvisited vertex of another cluster.
    fn strays(&self, atlas: &Atlas, cluster: u32) -> bool {
        self.route
            .iter()
            .any(|(vertex, _)| atlas.is_open(vertex) && self.clusters.of(vertex) != cluster)
    }
}
