//! Testing that the robot moves, where no wall shows how far it has come.
//!
//! Along a bare corridor, wheels that spin against glass look like a drive. The walls do show a motion
//! across it, so the robot now and then veers towards one until it has come a little nearer.

use std::f64::consts::PI;

use super::TrackedScan;
use crate::plane::{Vector, bearing, left_of};

/// A test is due after this many metres on the wheels' word alone.
const EVERY: f64 = 2.0;
/// It is also due after the first of these metres, within the second of the end of a drive.
const BEFORE_ARRIVAL: (f64, f64) = (0.3, 0.7);
/// The robot veers by this many radians from the direction that the walls leave free.
const VEER: f64 = 0.33;
/// It keeps to the side that it already heads for by this many radians, if this many metres are free there.
const HEADED: (f64, f64) = (0.08, 0.6);
/// It has passed once the walls show this many metres across, which is thrice a match's noise, and
/// this share of what the wheels have made, or else twice as many metres.
const SHOWN: (f64, f64) = (0.03, 0.6);
/// If the walls show this many metres less than the wheels, the robot veers to the other side. A laser
/// that is askew makes up for them there, while wheels that spin lose as many again.
const MISSED: f64 = 0.07;
/// A veer ends after this many metres in any case, since there may be no room for it.
const LONGEST: f64 = 0.6;
/// A narrow view shows the motion less well, so both of these are this many times longer with it.
const NARROW_VIEW: f64 = 2.0;

#[derive(Debug, Default)]
pub(super) struct Sway {
    /// The metres lately driven on the wheels' word alone.
    untested: f64,
    /// The direction that the walls leave free, in the robot's frame and never behind it.
    free: Option<Vector>,
    test: Option<Test>,
}

#[derive(Debug, Default)]
struct Test {
    /// 1 to the left, and -1 to the right.
    side: f64,
    /// The metres to that side, by the walls and by the wheels.
    seen: f64,
    rolled: f64,
    metres: f64,
    /// Whether the robot has missed on the other side. That is then part of `rolled`.
    is_second: bool,
}

impl Sway {
    /// Takes in a step after which the walls leave a direction `free`, in the robot's frame. Returns
    /// whether the wheels have been found to spin.
    pub(super) fn follow(&mut self, tracked: &TrackedScan, free: Option<Vector>) -> bool {
        self.free = free.map(|along| along * along.x.signum());
        let Some(across) = self.free.map(left_of) else {
            self.untested = (self.untested - tracked.advance.x.max(0.0)).max(0.0);
            self.test.take_if(|_| self.untested == 0.0);
            return false;
        };
        self.untested = (self.untested + (tracked.rolled * across.y).abs()).min(EVERY);
        let Some(test) = &mut self.test else {
            return false;
        };
        let [seen, rolled] = [across.dot(&tracked.advance), across.x * tracked.rolled];
        // A match that mends a drift jumps.
        test.seen += test.side * seen.clamp(rolled - SHOWN.0, rolled + SHOWN.0);
        test.rolled += test.side * rolled;
        test.metres += tracked.rolled.abs();
        let scale = if tracked.scan.field < PI {
            NARROW_VIEW
        } else {
            1.0
        };
        let is_over = test.metres > scale * LONGEST;
        let has_failed = test.is_second && (is_over || test.missed() > 2.0 * scale * MISSED);
        if has_failed || test.has_passed() {
            // The robot may have run into something during the test.
            (self.untested, self.test) = (test.missed().max(0.0) / VEER, None);
        } else if test.missed() > scale * MISSED && !test.is_second {
            *test = test.on_other_side();
        } else if is_over {
            self.test = None;
        }
        has_failed
    }

    pub(super) fn is_testing(&self) -> bool {
        self.test.is_some()
    }

    /// Whether a test has only just begun, or is in doubt. The robot has then not arrived.
    pub(super) fn is_undecided(&self) -> bool {
        let has_just_begun = (self.test.as_ref()).is_some_and(|test| test.metres < LONGEST / 2.0);
        self.is_in_doubt() || (self.free.is_some() && has_just_begun)
    }

    /// Whether a test is under way that the robot may be about to fail.
    fn is_in_doubt(&self) -> bool {
        self.free.is_some() && (self.test.as_ref()).is_some_and(|test| test.missed() > SHOWN.0)
    }

    /// The heading to take instead of `aim`, with `remaining` metres of the drive left. `room` gives
    /// the metres that are free along a heading.
    pub(super) fn veer(&mut self, aim: f64, remaining: f64, room: impl Fn(f64) -> f64) -> f64 {
        let Some(free) = self.free.map(bearing) else {
            return aim;
        };
        let is_due = self.untested >= EVERY
            || (self.untested > BEFORE_ARRIVAL.0 && remaining < BEFORE_ARRIVAL.1);
        // A robot that has yet to turn to its way may be about to drive in the other direction.
        if is_due && self.test.is_none() && aim.abs() < VEER {
            let (headed, room_on) = (aim - free, |side: f64| room(free + side * VEER));
            let side = match headed.abs() > HEADED.0 && room_on(headed.signum()) > HEADED.1 {
                true => headed.signum(),
                false => 1.0_f64.copysign(room_on(1.0) - room_on(-1.0)),
            };
            self.test = Some(Test {
                side,
                ..Test::default()
            });
        }
        let (is_in_doubt, is_turning_off) = (self.is_in_doubt(), aim.abs() > 3.0 * VEER);
        self.test.take_if(|_| is_turning_off && !is_in_doubt);
        match &self.test {
            Some(Test { side, .. }) if is_in_doubt => free + side * VEER,
            Some(Test { side, .. }) => free + side * (side * (aim - free)).max(VEER),
            None => aim,
        }
    }
}

impl Test {
    fn missed(&self) -> f64 {
        self.rolled - self.seen.max(0.0)
    }

    fn has_passed(&self) -> bool {
        match self.is_second {
            true => self.missed() < SHOWN.0,
            false => self.seen > (SHOWN.1 * self.rolled).clamp(SHOWN.0, 2.0 * SHOWN.0),
        }
    }

    fn on_other_side(&self) -> Self {
        Self {
            side: -self.side,
            rolled: self.missed(),
            is_second: true,
            ..Self::default()
        }
    }
}
