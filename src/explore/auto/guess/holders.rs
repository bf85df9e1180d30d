//! Vertices by a hash, with a few bytes for each and no list of its own for any hash.

use rustc_hash::FxHashMap;

const ABSENT: u32 = u32::MAX;
const END: u32 = u32::MAX - 1;

/// Only 32 bits of a hash are kept, so callers check what they get.
#[derive(Debug, Default)]
pub(super) struct Holders {
    /// The latest holder of each hash, and the number of holders.
    latest: FxHashMap<u32, (u32, u32)>,
    /// For each vertex, the holder of the same hash before it.
    earlier: Vec<u32>,
}

impl Holders {
    /// Adds `vertex`, unless it holds a hash already.
    pub(super) fn insert(&mut self, hash: u64, vertex: u32) -> bool {
        let index = vertex as usize;
        if index >= self.earlier.len() {
            self.earlier.resize(index + 1, ABSENT);
        }
        if self.earlier[index] != ABSENT {
            return false;
        }
        let (latest, count) = self.latest.entry(hash as u32).or_insert((END, 0));
        self.earlier[index] = std::mem::replace(latest, vertex);
        *count += 1;
        true
    }

    pub(super) fn count(&self, hash: u64) -> u32 {
        self.latest.get(&(hash as u32)).map_or(0, |entry| entry.1)
    }

    /// The holders of `hash`, latest first.
    pub(super) fn get(&self, hash: u64) -> impl Iterator<Item = u32> + '_ {
        let latest = self.latest.get(&(hash as u32)).map(|entry| entry.0);
        std::iter::successors(latest, |&vertex| {
            Some(self.earlier[vertex as usize]).filter(|&earlier| earlier != END)
        })
    }
}
