//! One direction of a network link that loses, duplicates, delays and reorders messages. The link
//! reads no clock: the caller passes the time.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::RngExt;

use super::dice::Dice;
use super::faults::Faults;

/// The longest that a reordered message is held back: enough for a resend to overtake it.
const LONGEST_HOLD: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub(super) struct Link<T> {
    dice: Dice,
    /// The messages in transit, keyed by their time of arrival and then by the order of sending.
    under_way: BTreeMap<(Duration, u64), T>,
    sent: u64,
}

impl<T: Clone> Link<T> {
    pub(super) fn new(dice: Dice) -> Self {
        Self {
            dice,
            under_way: BTreeMap::new(),
            sent: 0,
        }
    }

    pub(super) fn send(&mut self, message: T, faults: &Faults, now: Duration) {
        if self.dice.random_bool(faults.loss) {
            return;
        }
        let copies = 1 + usize::from(self.dice.random_bool(faults.duplication));
        for copy in std::iter::repeat_n(message, copies) {
            let mut arrival = now + faults.delay;
            if self.dice.random_bool(faults.reordering) {
                arrival += LONGEST_HOLD.mul_f64(self.dice.random());
            }
            self.under_way.insert((arrival, self.sent), copy);
            self.sent += 1;
        }
    }

    pub(super) fn next_arrival(&self) -> Option<Duration> {
        self.under_way.keys().next().map(|&(arrival, _)| arrival)
    }

    /// The next message that has arrived by `now`, with the time when it did.
    pub(super) fn receive(&mut self, now: Duration) -> Option<(Duration, T)> {
        let arrival = self.next_arrival().filter(|&arrival| arrival <= now)?;
        let (_, message) = self.under_way.pop_first()?;
        Some((arrival, message))
    }

    pub(super) fn clear(&mut self) {
        self.under_way.clear();
    }
}
