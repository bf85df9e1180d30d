//! How many moves each kind of guess may waste, so that a sign that lies costs only a share.

/// What a guess rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clue {
    /// The ports walked add up to nothing.
    Ports,
    Position,
    Appearance,
    /// Appearance, though the ports or the positions say that the places are far apart.
    DistantAppearance,
    /// A rare ball with too little around it to convince. Its walk mostly fails at the first move.
    WeakAppearance,
    /// The degree and the entry port of a hub, without a look.
    Degree,
}

const FIRST_ALLOWANCE: u64 = 4;
/// What a proven guess adds to its sign's allowance, for each vertex of its walk.
const REWARD: u64 = 4;

#[derive(Debug, Default)]
pub(super) struct ClueBudgets {
    earned: [u64; 6],
    wasted: [u64; 6],
}

impl ClueBudgets {
    pub(super) fn allows(&self, clue: Clue, moves: u64) -> bool {
        let share = match clue {
            // Where all places look alike, even a poor compass is the only sign there is.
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
