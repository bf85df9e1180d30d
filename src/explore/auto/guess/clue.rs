//! The kinds of clue, and the moves that each may waste on wrong guesses.
//!
//! Each kind gets a share of all moves, so one that misleads, such as bad odometry, cannot take
//! over the run.

/// What a guess rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clue {
    /// The ports on a path from the twin to the current vertex add up to no movement.
    Ports,
    /// The odometry puts the twin close by.
    Position,
    /// The surroundings match too well for chance.
    Appearance,
    /// The surroundings match too well for chance, but the ports or the positions say that the two
    /// vertices are far apart.
    DistantAppearance,
    /// The balls match, but too little of the surroundings does to rule out chance. Such a loop
    /// proof mostly fails at its first move.
    WeakAppearance,
    /// The degree and the entry port, which the robot reports without a look, fit a known hub.
    Degree,
}

/// The moves that each clue may waste before it has a share or a reward.
const FIRST_ALLOWANCE: u64 = 4;
/// The moves that a proven guess adds to its clue's allowance, for each vertex of its walk.
const REWARD: u64 = 4;

/// The moves earned and wasted so far, indexed by `Clue`.
#[derive(Debug, Default)]
pub(super) struct ClueBudgets {
    earned: [u64; 6],
    wasted: [u64; 6],
}

impl ClueBudgets {
    pub(super) fn allows(&self, clue: Clue, moves: u64) -> bool {
        let share = match clue {
            // Where all places look alike, the ports are the only clue, so they get the most.
            Clue::Ports => moves / 2,
            Clue::Position | Clue::Appearance | Clue::Degree => moves / 4,
            Clue::DistantAppearance | Clue::WeakAppearance => moves / 128,
        };
        self.wasted[clue as usize] <= FIRST_ALLOWANCE + share + self.earned[clue as usize]
    }

    pub(super) fn record_outcome(&mut self, clue: Clue, length: u64, is_proven: bool) {
        if is_proven {
            self.earned[clue as usize] += REWARD * length;
        } else {
            self.wasted[clue as usize] += length;
        }
    }
}
