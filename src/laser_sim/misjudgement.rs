//! A fault that no floor gives on demand: a long loop that is guessed wrongly.

use crate::laser::{Comparer, LoopSearch, Region};
use crate::plane::Vector;

/// Searches for loops as the driver does, but for once. The first loop that also fits when shifted
/// by this, in the dock's frame, is guessed with that shift.
#[derive(Debug)]
pub(super) struct Misjudgement(pub(super) Option<Vector>);

impl LoopSearch for Misjudgement {
    fn find(&mut self, comparer: &Comparer) -> Option<Region> {
        let wrong = self.0.and_then(|shift| {
            let shift = comparer.reckoned().inverse() * shift;
            let mut regions = comparer.candidates().iter().filter_map(|candidate| {
                Some(comparer.region(candidate, &comparer.compare(candidate, shift).pose()?))
            });
            regions.find(|region| comparer.can_enter(region))
        });
        self.0.take_if(|_| wrong.is_some());
        wrong.or_else(|| comparer.best_region())
    }
}
