//! The rule that no unvisited vertex waits for ever.
//!
//! An endless branch of the unrolled world could keep a greedy order busy. So greedy stints
//! alternate with fair ones, which visit the vertices nearest to the homebase. A greedy stint lasts
//! longer for each ball, or run of balls, that is new. A finite world has only so many, so every stint ends.

const FIRST_GREEDY_ALLOWANCE: u64 = 64;
const ALLOWANCE_PER_NOVELTY: u64 = 16;
/// While positions say that the places are new, fair stints shrink by this factor.
const RELIABLE_POSITIONS_DIVISOR: u64 = 64;

#[derive(Debug, Default)]
pub(super) struct Fairness {
    novelties: u64,
    /// Fair stints so far. Each doubles the patience, which keeps their cost a constant factor.
    fair_periods: u32,
    greedy_visits: u64,
    /// The move count at which the running fair stint ends.
    fair_until: u64,
}

impl Fairness {
    pub(super) fn note_visit(&mut self, is_novel: bool) {
        self.novelties += u64::from(is_novel);
        self.greedy_visits += 1;
    }

    /// Whether the greedy stint has run over so far that not even a proof may prolong it.
    pub(super) fn is_overdue(&self) -> bool {
        self.greedy_visits / 2 > self.greedy_allowance()
    }

    /// Whether the next target must be a vertex nearest to the homebase.
    pub(super) fn is_due(&mut self, moves: u64, has_reliable_positions: bool) -> bool {
        let greedy_allowance = self.greedy_allowance();
        let divisor = if has_reliable_positions {
            RELIABLE_POSITIONS_DIVISOR
        } else {
            1
        };
        if self.greedy_visits > greedy_allowance {
            self.fair_periods += 1;
            self.fair_until = moves + (greedy_allowance / divisor).max(1);
        }
        let is_due = moves < self.fair_until;
        if is_due {
            self.greedy_visits = 0;
        }
        is_due
    }

    fn greedy_allowance(&self) -> u64 {
        let base = FIRST_GREEDY_ALLOWANCE.saturating_mul(2u64.saturating_pow(self.fair_periods));
        base.saturating_add(ALLOWANCE_PER_NOVELTY * self.novelties)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn familiar_balls_end_a_greedy_period_even_if_no_route_is_ever_chosen() {
        let mut fairness = Fairness::default();
        (0..1000).for_each(|_| fairness.note_visit(true));
        assert!(!fairness.is_overdue() && !fairness.is_due(1000, false));
        (0..40_000).for_each(|_| fairness.note_visit(false));
        assert!(fairness.is_overdue() && fairness.is_due(41_000, true));
        assert!(!fairness.is_overdue() && !fairness.is_due(100_000, true));
    }
}
