//! Vertices by a hash, with a few bytes for each and no list of its own for any hash.

use rustc_hash::FxHashMap;

use crate::explore::partial_map::VertexId;

/// Only 32 bits of a hash are kept, so callers check what they get.
#[derive(Debug, Default)]
pub(super) struct VerticesByHash {
    /// The latest holder of each hash, and the number of holders.
    latest: FxHashMap<u32, (VertexId, u32)>,
    /// For each vertex that holds a hash, the holder before it. The first has itself here.
    earlier: Vec<Option<VertexId>>,
}

impl VerticesByHash {
    /// Adds `vertex`, unless it holds a hash already.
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

    /// The holders of `hash`, latest first.
    pub(super) fn get(&self, hash: u64) -> impl Iterator<Item = VertexId> + '_ {
        let latest = self.latest.get(&(hash as u32)).map(|entry| entry.0);
        std::iter::successors(latest, |&vertex| {
            self.earlier[vertex].filter(|&earlier| earlier != vertex)
        })
    }
}
