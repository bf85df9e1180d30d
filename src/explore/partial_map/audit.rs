//! The audit, which is the only way to `complete` for every strategy.

use rustc_hash::FxHashSet;

use super::{Contradiction, PartialMap, VertexId};

/// Whether the map is finished.
#[derive(Debug)]
pub(crate) enum Audit {
    Unfinished,
    Complete,
    /// Nothing is left to visit, but two vertices carry this landmark, so the map is not the world.
    LandmarkTwice(String),
}

impl PartialMap {
    /// A map is complete if every vertex is withdrawn, or settled and agrees with its ball, and no
    /// landmark is on two vertices. This takes a pass over the map only if every vertex is settled.
    pub(crate) fn audit(&mut self) -> Result<Audit, Contradiction> {
        if self.counts.settled + (self.withdrawn.len() as u64) < self.counts.vertices {
            return Ok(Audit::Unfinished);
        }
        for vertex in (0..self.id_bound()).map(VertexId::new) {
            if self.record(vertex).merged_into == vertex {
                self.rules.check_ball(self, vertex)?;
            }
        }
        let mut seen = FxHashSet::default();
        for vertex in self.vertices() {
            let landmark = self.record(vertex).texts.landmark;
            if landmark.is_some() && !seen.insert(landmark) {
                return Ok(Audit::LandmarkTwice(self.text_table.get(landmark).into()));
            }
        }
        Ok(Audit::Complete)
    }
}
