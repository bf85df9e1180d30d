//! A multimap from hashes to vertices, which takes a few bytes for each vertex.

use rustc_hash::FxHashMap;

use crate::explore::partial_map::VertexId;

/// The vertices of one hash form a linked list through `earlier`, so no hash needs an allocation of
/// its own. Only 32 bits of a hash are kept, so callers must check the vertices that they get.
#[derive(Debug, Default)]
pub(super) struct VerticesByHash {
    /// For each hash, the vertex that was inserted last, and the number of vertices.
    latest: FxHashMap<u32, (VertexId, u32)>,
    /// For each inserted vertex, the previous one with its hash. The first points to itself.
    earlier: Vec<Option<VertexId>>,
}

impl VerticesByHash {
    /// Adds `vertex` under `hash` unless it is in the index already, and says whether it did.
    pub(super) fn insert(&mut self, hash: u64, vertex: VertexId) -> bool {
        if vertex.index() >= self.earlier.len() {
            self.earlier.resize(vertex.index() + 1, None);
        }
        if self.earlier[vertex].is_some() {
            return false;
        }
        let (latest, count) = self.latest.entry(hash as u32).or_insert((vertex, 0));
        self.earlier[vertex] = Some(std::mem::replace(latest, vertex));
        *count += 1;
        true
    }

    pub(super) fn count(&self, hash: u64) -> u32 {
        self.latest.get(&(hash as u32)).map_or(0, |entry| entry.1)
    }

    /// The vertices with `hash`, latest first.
    pub(super) fn get(&self, hash: u64) -> impl Iterator<Item = VertexId> + '_ {
        let latest = self.latest.get(&(hash as u32)).map(|entry| entry.0);
        std::iter::successors(latest, |&vertex| {
            self.earlier[vertex].filter(|&earlier| earlier != vertex)
        })
    }
}
