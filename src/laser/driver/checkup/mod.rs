//! A few careful moves before the first look, which show whether scans, odometry and commands
//! agree.
//!
//! The `streams` show rates and clocks at rest. Then come short `moves`, which the wheels and the
//! `sight` of the laser both witness:
//!
//! 1. Turns on the spot, which a round robot can make whatever is wrong. They show left and right,
//!    the base's delay, the clocks' offset, the laser's timing, its `pivot`, and whether the
//!    base stops by itself.
//! 2. Creeps of a few centimetres, which show the direction of `travel`.
//!
//! The `findings` judge the result.

mod creeping;
mod findings;
mod moves;
mod pivot;
mod sight;
mod streams;
mod travel;
mod turning;

use std::time::Duration;

use self::creeping::Creeping;
pub(super) use self::findings::Findings;
use self::moves::{Move, Order};
use self::sight::Sight;
pub(super) use self::streams::Streams;
use self::turning::Turning;
use super::{Driver, Halt, Progress, Task, TrackedScan, Velocity};
use crate::laser::Finding;
use crate::laser::sensing::Reading;
use crate::plane::Frame;

/// A fault of the streams that lasts for this many scans of the first command halts the driver.
const LASTING: u32 = 20;

#[derive(Debug, Default)]
pub(super) struct Checkup {
    sight: Sight,
    /// The move under way. There is none while the robot turns to free floor.
    present: Option<Move>,
    turning: Turning,
    creeping: Creeping,
    has_begun: bool,
}

/// What follows a move.
enum Next {
    Move(Move),
    /// Turn at this rate for one scan.
    Aim(f64),
    Done,
}

impl Checkup {
    /// Returns whether the mapper may have `reading`. With a wrong set-up it would only lose track,
    /// which names no cause. Turns bend the scans until the timing is known.
    pub(super) fn follow(&mut self, reading: &Reading, findings: &Findings) -> bool {
        if let Some(present) = &mut self.present {
            present.record(reading, &self.sight.follow(reading));
        }
        if self.turning.is_over {
            self.creeping.pose *= reading.step;
        }
        let is_creeping = self
            .present
            .as_ref()
            .is_some_and(|present| present.velocity.linear > 0.0);
        let is_sound = self.turning.is_over && !findings.has_fault();
        findings.is_done || (is_sound && (findings.timing.is_some() || is_creeping))
    }
}

impl Driver {
    /// Lets the checkup answer a few scans with no velocity. The caller must then send none.
    pub(crate) fn allow_silence(&mut self) {
        self.may_fall_silent = true;
    }

    /// Tells the checkup that the base did not get its last velocity, so that move is made anew.
    pub(crate) fn interrupt(&mut self) {
        if let Some(Task::Check(checkup)) = &mut self.task {
            checkup.has_begun = false;
        }
    }

    /// The report on the set-up, once the checkup is over or has halted the driver.
    pub(crate) fn findings(&self) -> Option<Vec<Finding>> {
        (self.findings.is_done || self.halt.is_some()).then(|| self.findings.report())
    }

    pub(super) fn note_scan(&mut self, stamp: Duration) {
        self.streams.note_scan(stamp);
        // No scan would find its odometry, so this cannot wait for a turn to measure it.
        if self.findings.offset.is_none()
            && self.streams.fault().is_none()
            && let Some(lead) = self.streams.lead_beyond(self.cleaner.clock_offset())
        {
            self.cleaner.set_clock_offset(lead);
        }
    }

    /// Later in a run, the robot only stands for as long as such a fault lasts.
    pub(super) fn refuse_bad_streams(&mut self) -> Result<(), Halt> {
        if self.findings.is_done || !self.has_work() || self.streams.faulty_scans < LASTING {
            return Ok(());
        }
        (self.findings.rates, self.findings.fault) = (self.streams.rates(), self.streams.fault());
        Err(Halt::WrongSetUp)
    }

    pub(super) fn check(
        &mut self,
        checkup: &mut Checkup,
        tracked: &TrackedScan,
    ) -> Result<Progress, Halt> {
        if self.findings.is_done {
            return Ok(Progress::Next(Task::Start));
        }
        (self.findings.rates, self.findings.timing) = (self.streams.rates(), self.cleaner.timing());
        self.findings.has_blind_zone = tracked.scan.blind_range.is_some();
        let period = self.findings.rates.map(|[scans, _]| scans.recip());
        if !std::mem::replace(&mut checkup.has_begun, true) {
            checkup.present = Some(self.rest());
            checkup.sight.renew(&tracked.scan);
        }
        loop {
            match checkup
                .present
                .as_mut()
                .map(|present| present.order(period.unwrap_or_default()))
            {
                Some(Order::Drive(velocity)) => return Ok(Progress::Going(velocity)),
                Some(Order::Silence) => return Ok(Progress::Silent),
                _ if period.is_none() => return Ok(Progress::Going(Velocity::default())),
                Some(Order::Over) | None => {}
            }
            let (done, was_turning) = (checkup.present.take(), !checkup.turning.is_over);
            let turn = self.next_turn(&mut checkup.turning, done.as_ref());
            if was_turning && checkup.turning.is_over {
                self.obstacles.end_blind_turns();
            }
            let next = match turn {
                Ok(Some(turn)) => Ok(Next::Move(turn)),
                Ok(None) => self.next_creep(&mut checkup.creeping, done.as_ref(), tracked),
                Err(halt) => Err(halt),
            };
            match next {
                Ok(Next::Move(next)) => {
                    checkup.sight.renew(&tracked.scan);
                    checkup.present = Some(next);
                }
                Ok(Next::Aim(rate)) => return Ok(Progress::Going(Velocity::turning(rate))),
                // A wrong set-up is the likelier cause of whatever else has gone wrong.
                _ if self.findings.has_fault() => return Err(Halt::WrongSetUp),
                Ok(Next::Done) => {
                    self.findings.is_done = true;
                    // The next scan has the corrected mount, so the robot seems to turn.
                    let turn = Frame::rotation(self.findings.mount_correction());
                    self.unmapped *= turn.inverse();
                    self.obstacles.turn_laser(&turn);
                    return Ok(Progress::Going(Velocity::default()));
                }
                Err(halt) => return Err(halt),
            }
        }
    }

    fn rest(&self) -> Move {
        Move::new(Velocity::default(), 0.0, self.findings.latency)
    }

    fn refuse<T>(&mut self, fault: Finding) -> Result<T, Halt> {
        self.findings.fault = Some(fault);
        Err(Halt::WrongSetUp)
    }
}
