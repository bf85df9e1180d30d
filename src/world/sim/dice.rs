//! Seeded randomness, with a stream for each purpose so that one option never disturbs another.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub(super) type Dice = Pcg64Mcg;

/// A stream depends on its purpose's position here, so new ones go last.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Start,
    Ports,
    Landmarks,
    Drift,
    BallOrder,
    Commands,
    Observations,
    Doors,
    Lies,
    Names,
    Misses,
    SwingDoors,
    DoorStates,
}

impl Purpose {
    pub(super) fn dice(self, seed: u64) -> Dice {
        self.dice_for(seed, 0)
    }

    /// The stream that belongs to one `item`, such as a step or an edge.
    pub(super) fn dice_for(self, seed: u64, item: u64) -> Dice {
        // Large odd factors keep nearby seeds, purposes and items from cancelling each other.
        let purpose = (self as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let item = item.wrapping_mul(0xd1b5_4a32_d192_ed03);
        Dice::seed_from_u64(seed.wrapping_add(purpose).wrapping_add(item))
    }

    /// The stream that belongs to one `item` at one `time`.
    pub(super) fn dice_at(self, seed: u64, item: u64, time: u64) -> Dice {
        self.dice_for(self.dice_for(seed, item).random(), time)
    }
}

/// The item that stands for an edge, from either end.
pub(super) fn edge_item(a: u32, b: u32) -> u64 {
    u64::from(a.min(b)) << 32 | u64::from(a.max(b))
}
