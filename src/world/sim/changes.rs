//! A changing world: doors that open and shut, and edges that a look misses.
//!
//! Whether an edge is shut or missed depends only on the seed, the edge and the time, so a repeated
//! or replayed step sees the same ball. Time is the number of commands that the robot has carried
//! out.

use rand::RngExt;

use super::dice::{Purpose, edge_item};
use super::error::{RobotError, require_count, require_share};
use super::options::RobotOptions;

#[derive(Clone, Copy, Debug)]
pub(super) struct Changes {
    seed: u64,
    miss_rate: f64,
    /// The share of edges that are doors.
    doors: f64,
    door_period: u64,
}

impl Changes {
    /// Returns `None` if `options` ask for neither doors nor missed edges.
    pub(super) fn new(options: &RobotOptions) -> Result<Option<Self>, RobotError> {
        require_share("miss_rate", options.miss_rate)?;
        require_share("doors", options.doors)?;
        require_count("door_period", options.door_period)?;
        let changes = Self {
            seed: options.seed,
            miss_rate: options.miss_rate,
            doors: options.doors,
            door_period: options.door_period,
        };
        Ok((changes.miss_rate > 0.0 || changes.doors > 0.0).then_some(changes))
    }

    /// Whether the edge is a door that is shut at `time`. A door is open or shut anew in each
    /// period, with equal chance. Each door's periods have a random offset, so the doors do not all
    /// change at once.
    pub(super) fn is_shut(&self, a: u32, b: u32, time: u64) -> bool {
        let edge = edge_item(a, b);
        let mut dice = Purpose::SwingDoors.dice_for(self.seed, edge);
        dice.random_bool(self.doors) && {
            let period =
                time.saturating_add(dice.random_range(0..self.door_period)) / self.door_period;
            Purpose::DoorStates
                .dice_at(self.seed, edge, period)
                .random()
        }
    }

    /// Whether a look at `time` shows the edge, which is then neither missed nor shut.
    pub(super) fn is_shown(&self, a: u32, b: u32, time: u64) -> bool {
        let mut dice = Purpose::Misses.dice_at(self.seed, edge_item(a, b), time);
        !dice.random_bool(self.miss_rate) && !self.is_shut(a, b, time)
    }

    pub(super) fn add_to_fingerprint(&self, checksum: &mut crc32fast::Hasher) {
        for number in [
            self.miss_rate.to_bits(),
            self.doors.to_bits(),
            self.door_period,
        ] {
            checksum.update(&number.to_le_bytes());
        }
    }
}
