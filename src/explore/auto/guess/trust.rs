//! How many moves each kind of guess may waste, so that a sign that lies costs only a share.

/// What a guess rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// The ports walked add up to nothing.
    Compass,
    Position,
    Appearance,
    /// Appearance, though the ports or the positions say that the places are far apart.
    Contrary,
    /// A rare ball with too little around it to convince. Its walk mostly fails at the first move.
    Hunch,
    /// The degree and the entry port of a hub, without a look.
    Degree,
}

const FIRST_ALLOWANCE: u64 = 4;
/// What a proven guess adds to its sign's allowance, for each vertex of its walk.
const REWARD: u64 = 4;

#[derive(Debug, Default)]
pub(super) struct Trust {
    earned: [u64; 6],
    wasted: [u64; 6],
}

impl Trust {
    pub(super) fn allows(&self, sign: Sign, moves: u64) -> bool {
        let share = match sign {
            // Where all places look alike, even a poor compass is the only sign there is.
            Sign::Compass => moves / 2,
            Sign::Position | Sign::Appearance | Sign::Degree => moves / 4,
            Sign::Contrary | Sign::Hunch => moves / 128,
        };
        self.wasted[sign as usize] <= FIRST_ALLOWANCE + share + self.earned[sign as usize]
    }

    pub(super) fn settle(&mut self, sign: Sign, length: u64, is_proven: bool) {
        if is_proven {
            self.earned[sign as usize] += REWARD * length;
        } else {
            self.wasted[sign as usize] += length;
        }
    }
}
