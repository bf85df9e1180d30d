//! Running into what no sensor has shown: noticing it, and getting away from it.

use std::f64::consts::TAU;

use super::pilot::{HAIR, Pilot, Steering};
use super::sway::Sway;
use super::{Driver, Halt, TrackedScan, Velocity};
use crate::laser::mapper::Anchor;
use crate::plane::{Clearance, Frame, Vector, direction};

/// The robot has stalled if it falls short of its wheels or its commands by this many metres.
const STALLED: f64 = 0.3;
/// It falls short at less than this share of their speed. A wheel that slips leaves more.
const HEADWAY: f64 = 0.4;
/// A command counts with at most this speed in m/s, which any base soon reaches.
const SURE_SPEED: f64 = 0.15;
/// After more metres than this on their word alone, wheels that are found to spin may have misplaced
/// the robot by more than a place allows.
const UNCHECKED: f64 = 0.5;
/// With no wall in reach nothing shows a stall, so without a bumper the robot gives up after this many
/// metres. It could no longer tell its position to a few metres either.
const UNWALLED: f64 = 30.0;
/// A robot that has stalled at an obstacle can still turn by this many radians and back, each in this
/// many seconds.
/// One that is switched off or lifted cannot.
const GRIP: (f64, f64) = (0.15, 1.5);
/// With a hazard signal, the robot can stop on new floor within this share of its radius, if it
/// reacts in this many seconds and brakes by this many m/s².
const FEELING: (f64, f64, f64) = (0.6, 0.2, 0.5);
/// It is as careful within this many metres of a barrier.
const NEAR_BARRIER: f64 = 2.0;
/// The robot backs off and gets clear at this speed, in m/s. The latter takes this many metres.
const CREEP: f64 = 0.1;
const CLEAR: f64 = 0.08;
/// A hindrance that lasts this many seconds ends the run.
const PATIENCE: f64 = 300.0;

#[derive(Debug, Default)]
pub(super) struct Touch {
    /// The hazard signal, if there is one.
    signal: Option<bool>,
    /// Whether it has come on since the last scan, however briefly.
    has_risen: bool,
    /// The metres by which the robot has lately fallen short.
    shortfall: f64,
    /// The metres lately driven on the wheels' word alone.
    unchecked: f64,
    /// The metres since any wall has held the robot's position.
    unwalled: f64,
    /// Whether the wheels turned at the last scan of a drive.
    is_spinning: bool,
    /// Whether it has neither driven nor turned since its last stall.
    is_limp: bool,
    sway: Sway,
    command: Velocity,
    /// The metres of the track behind it that has no turn on the spot.
    track: f64,
    recoil: Option<Recoil>,
    /// Set until the task has learnt that its way is blocked.
    pub(super) is_blocked: bool,
    /// Why the robot stands, and for how many seconds it has.
    hindrance: Option<(Halt, f64)>,
}

#[derive(Clone, Copy, Debug)]
enum Recoil {
    Testing(GripTest),
    /// Holds the seconds left.
    Backing(f64),
    /// Holds the rate, and the seconds spent.
    TurningAway(f64, f64),
    /// Holds the seconds left.
    GettingClear(f64),
}

#[derive(Clone, Copy, Debug)]
struct GripTest {
    /// What was ahead at the stall, unless spinning wheels have hidden where that was.
    ahead: Option<Anchor>,
    /// The side of the present turn, 1 and then -1, and its radians and seconds so far.
    side: f64,
    turned: f64,
    spent: f64,
}

impl Touch {
    pub(super) fn forget_motion(&mut self) {
        *self = Self {
            signal: self.signal,
            unchecked: self.unchecked,
            ..Self::default()
        };
    }

    /// What the robot remembers around it must not move with wheels that spin.
    pub(super) fn discount_spin(&self, tracked: &mut TrackedScan) {
        if self.shortfall > STALLED / 3.0 || matches!(self.recoil, Some(Recoil::Testing(_))) {
            tracked.step.translation.x = tracked.step.translation.x.min(tracked.advance.x.max(0.0));
        }
    }

    fn is_pressed(&self) -> bool {
        self.signal == Some(true)
    }

    /// The walls do not show the `unheld` share of the robot's motion ahead.
    fn has_stalled(&mut self, tracked: &TrackedScan, unheld: f64) -> bool {
        let commanded = self.command.linear.min(SURE_SPEED) * tracked.seconds;
        let rolled = tracked.rolled;
        // A match that mends a drift jumps, and a passer-by drags one, so a stall takes a second.
        let expected = rolled.max(commanded).min(STALLED * tracked.seconds);
        let made = (tracked.advance.x).clamp(-HEADWAY * expected.abs() / 2.0, 3.0 * expected.abs());
        let unchecked = match unheld {
            0.0 => -made.max(0.0),
            share => share * rolled.abs(),
        };
        self.unchecked = (self.unchecked + unchecked).clamp(0.0, 2.0 * UNCHECKED);
        self.is_spinning = rolled > commanded / 2.0;
        self.is_limp &= rolled.min(made) < commanded / 2.0;
        self.shortfall = match self.command.linear > 0.0 && !self.is_limp {
            true => (self.shortfall + expected - made / HEADWAY).max(0.0),
            false => self.shortfall * (-tracked.seconds).exp(),
        };
        self.shortfall > STALLED
    }
}

impl Driver {
    /// Takes in whether a bumper is pressed or a cliff is sensed. Returns whether the wheels must stop
    /// at once.
    pub(crate) fn handle_hazard(&mut self, is_on: bool) -> bool {
        let has_risen = is_on && !self.touch.is_pressed();
        self.touch.signal = Some(is_on);
        self.touch.has_risen |= has_risen;
        has_risen && self.touch.command.linear > 0.0
    }

    /// Why the robot stands although it has work, if a barrier is the cause.
    #[cfg(feature = "ros")]
    pub(crate) fn hindrance(&self) -> Option<Halt> {
        Some(self.touch.hindrance.filter(|_| self.has_work())?.0)
    }

    /// What `pilot` makes of the last scan, unless the robot has run into something.
    pub(super) fn steer(&mut self, pilot: &mut Pilot, tracked: &TrackedScan) -> Steering {
        let now = (&self.pose(), tracked.seconds);
        match self.touch.is_blocked {
            true => Steering::Stuck,
            false => pilot.steer(now, &mut self.touch.sway, &self.obstacles, &self.robot),
        }
    }

    /// The velocity that must come before that of the task, if there is one.
    pub(super) fn recoil(&mut self, tracked: &TrackedScan) -> Result<Option<Velocity>, Halt> {
        let ahead = Frame::new(Vector::x() * (self.robot.robot_radius + HAIR), 0.0);
        let ahead = self.live_mapper().robot().moved(&ahead);
        let tracker = &self.live_mapper().tracker;
        let free = tracker.free_direction();
        let unheld = free.map_or(f64::from(!tracker.is_constrained()), |free| free.x.abs());
        let (touch, is_checked) = (&mut self.touch, self.findings.is_done);
        let was_driving = touch.command.linear > 0.0;
        touch.track = match was_driving {
            true => touch.track + tracked.advance.x,
            false => touch.track * f64::from(touch.command.angular == 0.0),
        };
        let is_unwalled = free.is_none() && unheld > 0.0 && touch.signal.is_none();
        touch.unwalled = (touch.unwalled + tracked.rolled) * f64::from(is_unwalled);
        if touch.unwalled > UNWALLED {
            return Err(Halt::NoWalls);
        }
        // With a bumper the robot need not sway, since that shows a touch.
        let has_spun = (touch.sway).follow(tracked, free.filter(|_| touch.signal.is_none()));
        if std::mem::take(&mut touch.has_risen) && was_driving && is_checked {
            self.remember(ahead);
        } else if is_checked && (touch.has_stalled(tracked, unheld) || has_spun) {
            let is_placed = touch.unchecked < UNCHECKED || !(has_spun || touch.is_spinning);
            let test = GripTest {
                ahead: is_placed.then_some(ahead),
                side: 1.0,
                turned: 0.0,
                spent: 0.0,
            };
            (touch.recoil, touch.shortfall) = (Some(Recoil::Testing(test)), 0.0);
            return Ok(Some(self.note_command(Velocity::default())));
        }
        let (velocity, hindrance) = match self.may_be_in_keep_out() {
            true => (Some(Velocity::default()), Some(Halt::InKeepOut)),
            false => self.go_on_recoiling(tracked)?,
        };
        let stood = self.touch.hindrance.map_or(0.0, |it| it.1) + tracked.seconds;
        self.touch.hindrance = hindrance.map(|cause| (cause, stood));
        match hindrance.filter(|_| stood > PATIENCE) {
            Some(halt) => Err(halt),
            None => Ok(velocity.map(|velocity| self.note_command(velocity))),
        }
    }

    fn remember(&mut self, ahead: Anchor) {
        self.live_layer().0.hazards.add_touch(ahead);
        let seconds = self.robot.back_off.min(self.touch.track) / CREEP;
        (self.touch.recoil, self.touch.is_blocked) = (Some(Recoil::Backing(seconds)), true);
        (self.touch.track, self.touch.shortfall) = (0.0, 0.0);
    }

    /// The velocity, if there is one, and what hinders the robot.
    fn go_on_recoiling(
        &mut self,
        tracked: &TrackedScan,
    ) -> Result<(Option<Velocity>, Option<Halt>), Halt> {
        let (seconds, rate) = (tracked.seconds, self.robot.max_turn_rate);
        let creeping = |linear| Velocity {
            linear,
            angular: 0.0,
        };
        let has_room = |way: f64| {
            self.obstacles
                .free_way(direction(0.0) * way, self.robot.robot_radius)
                > CLEAR
        };
        let (next, velocity) = match self.touch.recoil.take() {
            None => return Ok((None, None)),
            Some(Recoil::Testing(test)) if test.turned > GRIP.0 && test.side < 0.0 => {
                self.remember(test.ahead.ok_or(Halt::SpunWheels)?);
                return Ok((Some(Velocity::default()), None));
            }
            Some(Recoil::Testing(mut test)) if test.spent < GRIP.1 + GRIP.0 / rate => {
                if test.turned > GRIP.0 {
                    (test.side, test.turned, test.spent) = (-1.0, 0.0, 0.0);
                }
                test.turned = (test.turned + test.side * tracked.step.rotation.angle()).max(0.0);
                test.spent += seconds;
                (
                    Some(Recoil::Testing(test)),
                    Velocity::turning(test.side * rate),
                )
            }
            Some(Recoil::Testing(..)) => {
                self.touch.is_limp = true;
                (None, Velocity::default())
            }
            Some(Recoil::Backing(left)) if left > 0.0 && has_room(-1.0) => {
                (Some(Recoil::Backing(left - seconds)), creeping(-CREEP))
            }
            Some(Recoil::TurningAway(rate, spent)) if self.touch.is_pressed() => {
                self.touch.recoil = Some(Recoil::TurningAway(rate, spent + seconds));
                return Ok(match spent * rate.abs() < TAU {
                    true => (Some(Velocity::turning(rate)), None),
                    false => (Some(Velocity::default()), Some(Halt::LastingHazard)),
                });
            }
            Some(Recoil::TurningAway(..)) => (
                Some(Recoil::GettingClear(CLEAR / CREEP)),
                Velocity::default(),
            ),
            Some(Recoil::GettingClear(left))
                if left > 0.0
                    && has_room(1.0)
                    && self.obstacles.sees_ahead()
                    && self.findings.is_done
                    && !self.touch.is_pressed() =>
            {
                (Some(Recoil::GettingClear(left - seconds)), creeping(CREEP))
            }
            Some(Recoil::Backing(_) | Recoil::GettingClear(_)) => (None, Velocity::default()),
        };
        self.touch.recoil = next;
        Ok((Some(velocity), None))
    }

    /// What is allowed of the `velocity` that a task wants, on a way that the robot has or has not
    /// driven before.
    pub(super) fn temper(&mut self, mut velocity: Velocity, is_known_way: bool) -> Velocity {
        if self.touch.is_pressed() && velocity.linear > 0.0 {
            let away = -self.obstacles.side_of_barriers() * self.robot.max_turn_rate;
            self.touch.recoil = Some(Recoil::TurningAway(away, 0.0));
            velocity = Velocity::default();
        }
        let is_near = self.obstacles.barriers.room_at(Default::default()) < NEAR_BARRIER;
        if self.touch.signal.is_some() && (is_near || !is_known_way) {
            let (share, reaction, braking) = FEELING;
            let squared = reaction * reaction + 2.0 * share * self.robot.robot_radius / braking;
            velocity.linear = velocity.linear.min(braking * (squared.sqrt() - reaction));
        }
        self.note_command(velocity)
    }

    pub(super) fn note_command(&mut self, velocity: Velocity) -> Velocity {
        self.touch.command = velocity;
        velocity
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser::KeepOuts;
    use crate::laser_sim::{Scenario, Trial};
    use crate::plane::{Grid, Occupancy, Point};
    use crate::world::{LoadOptions, load_floor};

    /// The halt, and the metres driven until then, after `upset` has come in mid-drive.
    fn end_after(upset: impl FnOnce(&mut Driver)) -> (Option<Halt>, f64) {
        let (floor, _) = load_floor("rooms:10,8", &LoadOptions::default()).unwrap();
        let mut trial = Trial::new(&floor, &Scenario::default()).unwrap();
        while trial.robot.metres() < 2.0 || trial.driver.touch.command.angular.abs() > 0.03 {
            trial.step();
        }
        let before = trial.robot.metres();
        upset(&mut trial.driver);
        while !trial.is_over() {
            trial.step();
        }
        (trial.driver.halt(), trial.robot.metres() - before)
    }

    #[test]
    fn a_hazard_signal_that_never_ends_keeps_the_robot_standing_and_is_named() {
        let (halt, metres) = end_after(|driver| _ = driver.handle_hazard(true));
        assert!(
            halt == Some(Halt::LastingHazard) && metres < 0.15,
            "{halt:?} {metres}"
        );
    }

    #[test]
    fn a_new_mask_within_the_error_of_the_pose_keeps_the_robot_standing_but_a_fence_does_not() {
        let beside = |driver: &Driver| {
            let pose = driver.pose_on_floor(&driver.mapper.reckoned()).unwrap();
            pose * Frame::translation(-0.5, 0.04)
        };
        let (halt, metres) = end_after(|driver| {
            let mask = Grid::from_fn((20, 2), 0.05, beside(driver), |_, _| Occupancy::Occupied);
            driver.keep_out(KeepOuts::default().with_mask(&mask).unwrap());
        });
        assert!(
            halt == Some(Halt::InKeepOut) && metres < 0.15,
            "{halt:?} {metres}"
        );
        let (halt, _) = end_after(|driver| {
            let [from, to] = [0.0, 1.0].map(|x| beside(driver) * Point::new(x, 0.0));
            let fence = format!("{},{},{},{}", from.x, from.y, to.x, to.y);
            driver.keep_out(KeepOuts::default().with_fences(&fence.parse().unwrap()));
        });
        assert_ne!(halt, Some(Halt::InKeepOut));
    }

    #[test]
    fn a_mask_that_comes_while_the_robot_is_lost_is_held_against_the_pose_that_it_finds() {
        let (floor, _) = load_floor("rooms:10,8", &LoadOptions::default()).unwrap();
        let mut trial = Trial::new(&floor, &Scenario::default()).unwrap();
        while trial.robot.metres() < 2.0 {
            trial.step();
        }
        let driver = &mut trial.driver;
        let pose = driver.pose_on_floor(&driver.mapper.reckoned()).unwrap();
        let beside = pose * Frame::translation(-0.5, 0.04);
        let mask = Grid::from_fn((20, 2), 0.05, beside, |_, _| Occupancy::Occupied);
        driver.begin_search(None);
        driver.keep_out(KeepOuts::default().with_mask(&mask).unwrap());
        assert!(!driver.may_be_in_keep_out());
        driver.search = None;
        assert!(driver.may_be_in_keep_out());
    }

    #[test]
    fn a_mask_over_the_robot_keeps_it_standing_and_is_named() {
        let mask = Grid::from_fn((4, 4), 5.0, Frame::translation(-10.0, -10.0), |_, _| {
            Occupancy::Occupied
        });
        let (halt, metres) =
            end_after(|it| it.keep_out(KeepOuts::default().with_mask(&mask).unwrap()));
        assert!(
            halt == Some(Halt::InKeepOut) && metres < 0.15,
            "{halt:?} {metres}"
        );
    }
}
