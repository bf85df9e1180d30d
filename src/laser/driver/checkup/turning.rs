//! The turns of the checkup, and what they show.

use super::findings::USUAL_OFFSET;
use super::moves::{CLEAR_TURN, Move};
use super::pivot::Pivot;
use crate::laser::Finding;
use crate::laser::driver::{Driver, Halt, Velocity};
use crate::plane::Frame;

/// Each turn is of this many radians, which keeps half of a depth camera's view, at this many
/// rad/s.
const TURN: (f64, f64) = (0.5, 0.8);
/// The seconds to wait for the first turn to show.
const PATIENCE: f64 = 3.0;
/// This many turns go all round, in search of walls that show one.
const MAX_TURNS: u32 = 13;
/// A fault counts once this many turns have shown it, since a passer-by can spoil one.
const CONFIRMED: u32 = 2;
/// At most this many more turns are made to learn the laser's timing.
const TIMING_TURNS: u32 = 3;

#[derive(Debug, Default)]
pub(super) struct Turning {
    turns: u32,
    faulty_turns: u32,
    pivot: Pivot,
    /// The number of turns after which all that one can show was measured.
    measured_after: Option<u32>,
    /// The number of turns that were to end in silence. A caller may keep interrupting them.
    silences: u32,
    pub(super) is_over: bool,
}

impl Driver {
    /// Takes in the move that is `done`, and returns the next turn unless the turns are over.
    pub(super) fn next_turn(
        &mut self,
        turning: &mut Turning,
        done: Option<&Move>,
    ) -> Result<Option<Move>, Halt> {
        if let Some(turn) = done.filter(|done| done.velocity.angular != 0.0) {
            turning.turns += 1;
            self.findings.stopped_after = self.findings.stopped_after.or(turn.stopped_after);
            if turning.measured_after.is_none() {
                self.measure_turn(turn, &mut turning.pivot);
                // The creeps tell a shifted laser from a turned one.
                if self.findings.faults().any(|fault| fault.name != "mount") {
                    turning.faulty_turns += 1;
                } else if turning.pivot.is_known() || turning.turns >= MAX_TURNS {
                    turning.measured_after = Some(turning.turns);
                    self.allow_for_offset();
                }
            }
        }
        if turning.faulty_turns == CONFIRMED {
            return Err(Halt::WrongSetUp);
        }
        let mut rate = TURN.1.min(self.robot.max_turn_rate);
        let Some(measured_after) = turning.measured_after else {
            return Ok(Some(Move::new(
                Velocity::turning(rate),
                TURN.0 / rate,
                PATIENCE,
            )));
        };
        let more = turning.turns - measured_after;
        let is_silent = self.may_fall_silent
            && self.findings.stopped_after.is_none()
            && turning.silences < CONFIRMED;
        turning.silences += u32::from(is_silent);
        turning.is_over |= !is_silent && (self.findings.timing.is_some() || more >= TIMING_TURNS);
        // Turning to and fro keeps the walls in view.
        rate *= if more.is_multiple_of(2) { -1.0 } else { 1.0 };
        let mut turn = Move::new(
            Velocity::turning(rate),
            TURN.0 / rate.abs(),
            self.findings.latency,
        );
        turn.is_silent = is_silent;
        Ok((!turning.is_over).then_some(turn))
    }

    fn measure_turn(&mut self, turn: &Move, pivot: &mut Pivot) {
        let (findings, last) = (&mut self.findings, turn.last());
        let (told, wheels, scans) = (
            turn.velocity.angular * turn.seconds,
            last.wheels.turn,
            last.scans.turn,
        );
        let had_fault = findings.faults().any(|fault| fault.name == "wheel_scale");
        let is_reversed = |turn: f64| turn * told.signum() < -CLEAR_TURN;
        findings.fault = if wheels.abs().max(scans.abs()) < CLEAR_TURN {
            Some(Finding::deaf_base(&format!(
                "turn by {:.0} degrees",
                told.to_degrees()
            )))
        } else {
            (is_reversed(wheels) || is_reversed(scans))
                .then(|| Finding::mirrored(told, wheels, scans))
        };
        let is_sound = findings.fault.is_none();
        // A scale that is far off counts only for the turn that shows it.
        let earlier = findings.turn_scale.filter(|_| !had_fault);
        let scale = (is_sound && turn.shows_turn).then(|| (wheels / scans).abs());
        findings.turn_scale = scale.or(earlier);
        if !is_sound || wheels.abs().min(scans.abs()) < CLEAR_TURN {
            return;
        }
        // The odometry is read at each scan's stamp plus the offset, and a command goes out when
        // the odometry's clock shows that stamp plus the lag.
        let (offset, lag) = (
            self.cleaner.clock_offset(),
            self.streams.lag().unwrap_or_default(),
        );
        let by_wheels = turn.lateness(|sample| sample.wheels) + offset;
        findings.delay = Some((by_wheels - lag).max(0.0));
        if findings.offset.is_none() {
            findings.latency = by_wheels - lag;
        }
        if turn.shows_turn {
            findings.latency = turn.lateness(|sample| sample.scans);
            findings.offset = Some(by_wheels - findings.latency);
            pivot.add(turn);
            findings.shift = Some(pivot.point());
            self.unmapped *= Frame::rotation(scans - wheels);
        }
    }

    /// A usual offset is left to the laser's timing, which measures it more exactly.
    fn allow_for_offset(&mut self) {
        let is_needed =
            |offset: &f64| offset.abs() > USUAL_OFFSET || self.cleaner.clock_offset() != 0.0;
        if let Some(offset) = self.findings.offset.filter(is_needed) {
            self.cleaner.set_clock_offset(offset);
            self.findings.timing = None;
        }
    }
}
