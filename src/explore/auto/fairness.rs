//! The rule that no unvisited vertex waits for ever.
//!
//! Until its loops are closed, the map can grow without end, and a greedy order could follow one
//! endless branch of it. So *greedy periods* alternate with *fair periods*, which visit the
//! vertices nearest to the homebase. A greedy period lasts longer for each ball, or sequence of
//! balls, that is new. A finite world has only so many of those, so every greedy period ends.

/// The visits that the first greedy period may make, even if none shows anything new.
const FIRST_GREEDY_ALLOWANCE: u64 = 64;
/// The visits that each new ball, or new sequence of balls, adds to every greedy period.
const ALLOWANCE_PER_NOVELTY: u64 = 16;
/// A fair period lasts one move for each visit of the greedy allowance. Reliable positions would
/// give a copy away, so with them the period is this many times shorter.
const RELIABLE_POSITIONS_DIVISOR: u64 = 64;

#[derive(Debug, Default)]
pub(super) struct Fairness {
    novelties: u64,
    /// The fair periods so far. Each doubles the fixed part of the greedy allowance, so that they
    /// become rare in a large world that looks the same everywhere.
    fair_periods: u32,
    /// The visits in the current greedy period.
    greedy_visits: u64,
    /// The move count at which the current fair period ends.
    fair_until: u64,
}

impl Fairness {
    pub(super) fn note_visit(&mut self, is_novel: bool) {
        self.novelties += u64::from(is_novel);
        self.greedy_visits += 1;
    }

    /// Whether the greedy period has used twice its allowance, after which no loop proof may start.
    pub(super) fn is_overdue(&self) -> bool {
        self.greedy_visits / 2 > self.greedy_allowance()
    }

    /// Whether the next target must be a vertex nearest to the homebase. This starts a fair period
    /// if the greedy one has used its allowance.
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
