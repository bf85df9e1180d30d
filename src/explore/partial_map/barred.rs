//! What the robot has ruled out for good: places that it may not go to, and edges that it may not take.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{HOMEBASE, PartialMap, Port, VertexId};

/// Places go by their names, so this means nothing unless labels are names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Barred {
    /// These are no part of the world, unless the robot has stood there.
    pub(crate) places: Vec<String>,
    /// The place at one end of each, and its port there. They stay on the map as closed.
    pub(crate) edges: Vec<(String, u32)>,
}

impl PartialMap {
    /// Looks up the names in `barred`, and returns whether other vertices are withdrawn than before.
    pub(crate) fn bar(&mut self, barred: &Barred) -> bool {
        let named = |name: &String| Some(self.find(self.names.get(self.text_table.find(name))?));
        let places = barred.places.iter().filter_map(named);
        let withdrawn: FxHashSet<VertexId> = places
            .filter(|&vertex| {
                !self.is_visited(vertex) && ![HOMEBASE, self.current].contains(&vertex)
            })
            .collect();
        let to_withdrawn = (withdrawn.iter())
            .flat_map(|&vertex| self.edges(vertex).iter().map(move |edge| (vertex, edge)));
        let edges = barred.edges.iter().filter_map(|(name, port)| {
            let vertex = named(name)?;
            Some((vertex, self.edge(vertex, Port(*port))?))
        });
        self.doors.barred = (edges.chain(to_withdrawn))
            .flat_map(|(vertex, edge)| [(vertex, edge.port), (edge.target, edge.back_port)])
            .collect();
        std::mem::replace(&mut self.withdrawn, withdrawn) != self.withdrawn
    }

    /// The numbers of vertices and of edges that a snapshot leaves out.
    pub(crate) fn withdrawn_counts(&self) -> (u64, u64) {
        let edges = self.withdrawn.iter().flat_map(|&vertex| {
            let targets = self.edges(vertex).iter().map(|edge| edge.target);
            targets.filter(move |target| !self.withdrawn.contains(target) || vertex < *target)
        });
        (self.withdrawn.len() as u64, edges.count() as u64)
    }
}
