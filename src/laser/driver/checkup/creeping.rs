//! The creeps of the checkup, which show whether the laser points where its transform says.
//!
//! Until they have, nothing that it shows can be trusted to lie ahead. So the robot goes to and fro
//! within a small circle around its start, which is free whichever way the laser is turned.

use std::f64::consts::{PI, TAU};

use super::Next;
use super::findings::Measured;
use super::moves::Move;
use super::travel::Travel;
use crate::laser::Finding;
use crate::laser::driver::pilot::HAIR;
use crate::laser::driver::{Driver, Halt, TrackedScan, Velocity};
use crate::plane::{Frame, Point, bearing, direction, origin};

/// The metres of a creep within the circle, which is half the gap to a dock, and of one beyond it.
const CREEP: (f64, f64) = (0.015, 0.08);
/// The seconds of a creep: three scans of the slowest laser.
const CREEP_TIME: f64 = 0.6;
/// Some bases ignore low speeds, so a creep that does not happen is tried this often, each time
/// twice as fast and half as long.
const TRIES: i32 = 3;
/// The wheels have moved if they show this share of the creep.
const MOVED: f64 = 0.2;
/// At most this many creeps are made. After this many metres from the start a rough result will do,
/// so that the robot stays on its place.
const MAX_CREEPS: (u32, f64) = (32, 0.15);
/// A noisy laser gets up to this many creeps before it is refused, unless it has a blind zone. That
/// takes two long turns for each, over which the circle wanders into the dock.
const LAST_CREEP: u32 = 96;
/// The circle's radius is this many creeps, which leaves a third of all headings from its rim.
const CIRCLE: f64 = 1.1;
/// The robot leaves the circle once it is known to go within this many radians of its heading.
const AHEAD: f64 = 0.7;
/// The standard deviation of the travel, in radians or as a share, at which it is roughly known,
/// and at which it is known well enough.
const ROUGH: f64 = 0.2;
const EXACT: f64 = 0.04;
/// The way must be free for this many metres, within this many radians of the heading.
const FREE_FAN: (f64, f64) = (0.3, 0.5);
/// A laser with a narrow view turns until it has this many surfels, a metre of wall.
const GOOD_VIEW: usize = 12;
/// After a turn by this many radians, walls that showed only one direction show the other.
const OTHER_VIEW: f64 = 0.6;
/// This many headings to each side are looked at, to choose the side to turn to.
const HEADINGS: u32 = 16;
/// The rad/s at which the robot turns to free floor.
const AIMING_RATE: f64 = 0.8;

#[derive(Debug, Default)]
pub(super) struct Creeping {
    travel: Travel,
    /// The robot's pose since the turns ended, by its wheels.
    pub(super) pose: Frame,
    creeps: u32,
    /// The number of creeps that did not happen.
    stalls: i32,
    /// The radians turned since the last creep, and the number that must come before the next.
    aimed: f64,
    least_aim: f64,
    /// The side of those turns, 1 or -1.
    side: Option<f64>,
}

impl Creeping {
    /// The number of full turns made in search of the next creep.
    fn round(&self) -> u32 {
        ((self.aimed - self.least_aim) / TAU) as u32
    }

    /// In a tight spot, the second round is content with a short, straight way.
    fn free_fan(&self) -> (f64, f64) {
        match self.round() {
            0 => FREE_FAN,
            _ => (2.0 * CREEP.1, 0.0),
        }
    }
}

impl Driver {
    /// Takes in the move that is `done`, if the robot was not just aiming.
    pub(super) fn next_creep(
        &mut self,
        creeping: &mut Creeping,
        done: Option<&Move>,
        tracked: &TrackedScan,
    ) -> Result<Next, Halt> {
        if let Some(creep) = done.filter(|done| done.velocity.linear > 0.0) {
            self.measure_creep(creeping, creep)?;
        }
        let (has_fault, (_, error)) = (self.findings.has_fault(), creeping.travel.extreme_errors());
        // What a blind zone hides is only remembered, and wanders with turns that no wall shows.
        if !has_fault && self.findings.has_blind_zone && self.findings.turn_scale.is_none() {
            return self.refuse(Finding::unseen_travel());
        }
        let may_leave = !has_fault && creeping.travel.is_within(AHEAD);
        let is_far = origin(&creeping.pose).coords.norm() > MAX_CREEPS.1;
        let enough = if has_fault || is_far { ROUGH } else { EXACT };
        let is_decided = may_leave || has_fault;
        let most = match is_decided || self.findings.has_blind_zone {
            true => MAX_CREEPS.0,
            false => LAST_CREEP,
        };
        if error < enough || creeping.creeps >= most {
            return match is_decided {
                true => Ok(Next::Done),
                false => self.refuse(Finding::unseen_travel()),
            };
        }
        let is_ready = self.has_view(creeping, tracked)
            && self.suits(creeping, may_leave, 0.0)
            && creeping.aimed >= creeping.least_aim;
        match (is_ready, done) {
            (true, Some(_)) => Ok(Next::Move(self.creep(creeping, may_leave))),
            (true, None) => Ok(Next::Move(self.rest())),
            (false, _) => self.aim(creeping, may_leave, tracked.seconds),
        }
    }

    fn has_view(&self, creeping: &Creeping, tracked: &TrackedScan) -> bool {
        let is_choosy = tracked.scan.field < PI && creeping.creeps == 0 && creeping.round() == 0;
        let least_walls = if is_choosy { GOOD_VIEW } else { 1 };
        self.obstacles.sees_ahead() && tracked.scan.surfels().len() >= least_walls
    }

    /// Whether the next creep could go towards `heading`.
    fn suits(&self, creeping: &Creeping, may_leave: bool, heading: f64) -> bool {
        let away = origin(&creeping.pose).coords.norm();
        // A laser that is known to be set up wrongly cannot choose a way for the first creep.
        let is_first = creeping.creeps == 0 && away < MOVED * CREEP.0;
        if may_leave || (is_first && !self.findings.has_fault()) {
            return self.is_free_around(heading, creeping.free_fan())
                && (!may_leave || self.obstacles.leaves_dock(heading));
        }
        let end = creeping.pose * Point::from(direction(heading) * CREEP.0);
        end.coords.norm() < away.max(CIRCLE * CREEP.0)
    }

    fn creep(&self, creeping: &Creeping, may_leave: bool) -> Move {
        let metres = if may_leave { CREEP.1 } else { CREEP.0 };
        let linear = (metres / CREEP_TIME * 2_f64.powi(creeping.stalls)).min(self.robot.max_speed);
        let angular = 0.0;
        Move::new(
            Velocity { linear, angular },
            metres / linear,
            self.findings.latency,
        )
    }

    /// Turns on towards a heading that suits, for at most two rounds.
    fn aim(
        &mut self,
        creeping: &mut Creeping,
        may_leave: bool,
        seconds: f64,
    ) -> Result<Next, Halt> {
        let mut headings = (1..=HEADINGS)
            .flat_map(|step| [PI, -PI].map(|half| half * f64::from(step) / f64::from(HEADINGS)));
        if creeping.round() >= 2 {
            let has_room =
                headings.any(|heading| self.is_free_around(heading, creeping.free_fan()));
            return match self.obstacles.sees_ahead() {
                false => Err(Halt::BlindAhead),
                true if has_room => self.refuse(Finding::unseen_travel()),
                true => Err(Halt::BoxedIn),
            };
        }
        let side = creeping.side.unwrap_or_else(|| {
            let nearest = headings.find(|&heading| self.suits(creeping, may_leave, heading));
            nearest.map_or(1.0, f64::signum)
        });
        let rate = AIMING_RATE.min(self.robot.max_turn_rate) * self.findings.pace();
        (creeping.side, creeping.aimed) = (Some(side), creeping.aimed + rate * seconds);
        Ok(Next::Aim(side * rate))
    }

    /// Whether the way is free for `metres`, within `fan` radians of `heading`.
    fn is_free_around(&self, heading: f64, (metres, fan): (f64, f64)) -> bool {
        let room = |angle: f64| {
            self.obstacles
                .free_way(direction(heading + angle), self.robot.robot_radius + HAIR)
        };
        [-fan, 0.0, fan]
            .into_iter()
            .all(|angle| room(angle) >= metres)
    }

    fn measure_creep(&mut self, creeping: &mut Creeping, creep: &Move) -> Result<(), Halt> {
        let (told, wheels) = (
            creep.velocity.linear * creep.seconds,
            creep.last().wheels.way.x,
        );
        if wheels < -MOVED * told {
            return self.refuse(Finding::reversing_base(wheels));
        }
        if wheels < MOVED * told {
            creeping.stalls += 1;
            let told = format!("drive at {:.2} m/s", creep.velocity.linear);
            return match creeping.stalls < TRIES {
                true => Ok(()),
                false => self.refuse(Finding::deaf_base(&told)),
            };
        }
        creeping.travel.add(creep);
        (creeping.creeps, creeping.aimed, creeping.side) = (creeping.creeps + 1, 0.0, None);
        let (way, [along, across]) = (creeping.travel.way(), creeping.travel.errors());
        let (least, most) = creeping.travel.extreme_errors();
        let is_one_sided = most > ROUGH / 2.0 && most > 3.0 * least;
        creeping.least_aim = if is_one_sided { OTHER_VIEW } else { 0.0 };
        if most < ROUGH {
            let (length, findings) = (way.norm(), &mut self.findings);
            findings.mount_turn = Some(Measured {
                value: -bearing(way),
                error: across / length,
            });
            findings.length_scale = Some(Measured {
                value: length.recip(),
                error: along / length,
            });
        }
        Ok(())
    }
}
