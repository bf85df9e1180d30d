//! Algorithm 1 of Chalopin, Godard and Naudin: phases over the tree of clusters.
//!
//! A cluster is a connected set of vertices at the same distance from the homebase. A phase visits
//! one cluster, and only then puts what it saw on the map.

mod clusters;
mod phase;

use rustc_hash::{FxHashMap, FxHashSet};

use self::clusters::Clusters;
use self::phase::Phase;
use super::atlas::{Atlas, Sight, TextId};
use super::route::{Reach, Route, Search};
use super::strategy::{Pilot, Stop};

const LOOP_ADVICE: &str = "a landmark has come back as a new place: the world has a loop, which \
    weetman cannot close; use the strategy auto";

#[derive(Debug, Default)]
pub(super) struct Weetman {
    clusters: Clusters,
    /// By cluster, the phases that have begun. Only a journal from a release with another order of
    /// moves can begin more than one.
    phases: FxHashMap<u32, Phase>,
    route: Route,
    search: Search,
    /// The landmarks stood on. They serve only to advise the operator.
    landmarks: FxHashSet<TextId>,
    has_looped: bool,
}

impl Pilot for Weetman {
    fn learn(&mut self, atlas: &mut Atlas, sight: &Sight) -> Result<(), Stop> {
        let landmark = sight.marks.landmark;
        self.has_looped |= landmark.is_some() && !self.landmarks.insert(landmark);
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

    fn advice(&self, _atlas: &Atlas) -> Option<&'static str> {
        self.has_looped.then_some(LOOP_ADVICE)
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
