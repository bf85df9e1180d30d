//! Going home in the middle of the job: on a call, or in time to charge.

use super::{Driver, Halt};
use crate::laser::places::DOCK;

/// The way home may take this many times the charge that its length suggests.
const RESERVE: f64 = 1.25;
/// The drain is known after the first of these metres, or after the second if they have taken this
/// share of a full battery.
const MEASURED_OVER: [f64; 2] = [10.0, 2.0];
const PLAIN_DRAIN: f64 = 0.2;
/// A reading that differs by this share from the last comes from the gauge, and not from driving.
const JUMP: f64 = 0.1;
/// After this many charges that did not get the robot to its work, no other will.
const MAX_FRUITLESS: u32 = 2;
/// At home, the charge must rise by this share within this many seconds.
const CHARGING: (f64, f64) = (0.01, 3600.0);

/// Why the robot goes home, or waits there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Recess {
    /// Whether it waits for a call to go on, and not for its battery.
    pub(crate) is_called: bool,
    pub(crate) is_home: bool,
}

#[derive(Debug, Default)]
pub(super) struct Battery {
    /// The last reading, as a share of a full battery.
    share: Option<f64>,
    /// Whether a reading has ever been above 1, so that 0.9 is not 90 %.
    counts_percent: bool,
    /// The reading and the metres driven from which the drain is measured.
    since: (f64, f64),
    /// The lowest reading since then. The battery has been charged if it is well above that.
    lowest: f64,
    /// The share that a metre takes.
    drain: f64,
    /// At home: the reading that must rise, and the seconds for which it has not.
    awaited: Option<(f64, f64)>,
    /// The number of charges since the explorer last got an answer from the robot.
    pub(super) fruitless_charges: u32,
}

impl Driver {
    /// Takes in the battery's charge, from 0 to 1 or to 100. Anything else is ignored.
    pub fn handle_battery(&mut self, percentage: f64) {
        if !(0.0..=100.0).contains(&percentage) {
            return;
        }
        let (battery, metres) = (&mut self.battery, self.effort.metres);
        // A full battery may read a little over 1.
        battery.counts_percent |= percentage > 1.0 + JUMP;
        let share = percentage / if battery.counts_percent { 100.0 } else { 1.0 };
        let last = battery.share.replace(share);
        let is_home = self.recess.is_some_and(|recess| recess.is_home);
        if is_home
            || last.is_none_or(|last| (last - share).abs() > JUMP)
            || share > battery.lowest + JUMP
        {
            (battery.since, battery.lowest) = ((share, metres), share);
        } else if metres - battery.since.1
            >= MEASURED_OVER[usize::from(battery.since.0 - share >= PLAIN_DRAIN)]
        {
            battery.drain =
                (battery.since.0 - battery.lowest.min(share)) / (metres - battery.since.1);
        }
        battery.lowest = battery.lowest.min(share);
        let is_charged = share >= self.robot.resume_above;
        let is_over = |recess: &mut Recess| is_charged && recess.is_home && !recess.is_called;
        battery.fruitless_charges += u32::from(self.recess.take_if(is_over).is_some());
    }

    /// Sends the robot to its start, once its present move is done. It waits there for
    /// [`go_on`](Self::go_on), and gives no velocity meanwhile. Before its first answer it is
    /// there already.
    pub fn go_home(&mut self) {
        self.recess = Some(Recess {
            is_called: true,
            is_home: self.checkpoint.is_none() || self.recess.is_some_and(|it| it.is_home),
        });
    }

    /// Ends the wait at the start, or the drive there. A low battery begins it again.
    pub fn go_on(&mut self) {
        self.recess = None;
    }

    #[cfg(feature = "ros")]
    pub(crate) fn recess(&self) -> Option<Recess> {
        self.recess
    }

    /// Counts these `seconds` if the robot waits for its battery.
    pub(super) fn await_charge(&mut self, seconds: f64) -> Result<(), Halt> {
        let is_waiting = !self.is_held && self.recess.is_some_and(|it| it.is_home && !it.is_called);
        let battery = &mut self.battery;
        battery.awaited =
            (battery.share.filter(|_| is_waiting)).map(|share| match battery.awaited {
                Some((first, waited)) if share < first + CHARGING.0 => (first, waited + seconds),
                _ => (share, 0.0),
            });
        match battery.awaited {
            Some((_, waited)) if waited > CHARGING.1 => Err(Halt::NotCharging),
            _ => Ok(()),
        }
    }

    pub(super) fn note_arrival_home(&mut self) -> Result<(), Halt> {
        let Some(recess) = &mut self.recess else {
            return Ok(());
        };
        recess.is_home = true;
        match !recess.is_called && self.battery.fruitless_charges == MAX_FRUITLESS {
            true => Err(Halt::ShortRange),
            false => Ok(()),
        }
    }

    /// Sends the robot home if one more edge would leave too little charge for the way back, after a
    /// `detour` of so many metres. Returns whether it does.
    pub(super) fn heed_battery(&mut self, detour: f64) -> bool {
        let is_working = self.command.is_some() && self.recess.is_none();
        let is_watched = is_working && self.robot.return_below > 0.0 && self.checkpoint.is_some();
        let Some(share) = self.battery.share.filter(|_| is_watched) else {
            return false;
        };
        let routes = self.places.open_routes(DOCK, f64::INFINITY);
        let metres = routes.length_to(self.places.here) + 2.0 * self.robot.place_spacing + detour;
        let at_home = share - RESERVE * self.battery.drain * metres;
        if at_home < self.robot.return_below {
            self.recess = Some(Recess {
                is_called: false,
                is_home: false,
            });
        }
        self.recess.is_some()
    }
}
