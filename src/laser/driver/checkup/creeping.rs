//! The creeps of the checkup, which show whether the laser points where its transform says.

use std::f64::consts::{PI, TAU};

use super::Next;
use super::findings::{Finding, Measured};
use super::moves::Move;
use super::travel::Travel;
use crate::laser::driver::pilot::HAIR;
use crate::laser::driver::{Driver, Halt, TrackedScan, Velocity};
use crate::plane::{bearing, direction};

/// The metres of the shortest creep, which is half the gap to a dock, and of the longest.
const CREEP: (f64, f64) = (0.015, 0.08);
/// The seconds of a creep: three scans of the slowest laser.
const CREEP_TIME: f64 = 0.6;
/// Some bases ignore low speeds, so a creep that does not happen is tried this often, each time
/// twice as fast and half as long.
const TRIES: i32 = 3;
/// The wheels have moved if they show this share of the creep.
const MOVED: f64 = 0.2;
/// At most this many creeps are made, over at most this many metres. The robot is then still on its
/// place.
const MAX_CREEPS: (u32, f64) = (8, 0.22);
/// The standard deviation of the travel, in radians or as a share, at which it is roughly known,
/// and at which it is known well enough.
const ROUGH: f64 = 0.2;
const EXACT: f64 = 0.04;
/// The way must be free for this many metres, within this many radians of the direction of travel.
const FREE_FAN: (f64, f64) = (0.15, 0.5);
/// After a turn by this many radians, walls that showed only one direction show the other.
const OTHER_VIEW: f64 = 0.6;
/// The rad/s at which the robot turns to free floor.
const AIMING_RATE: f64 = 0.8;

#[derive(Debug, Default)]
pub(super) struct Creeping {
    travel: Travel,
    creeps: u32,
    metres: f64,
    /// The number of creeps that did not happen.
    stalls: i32,
    /// The radians turned in search of free floor, and the number that must come before a creep.
    aimed: f64,
    least_aim: f64,
    /// The side of those turns, 1 or -1.
    side: Option<f64>,
}

impl Driver {
    /// Takes in the move that is `done`, if the robot was not just aiming.
    pub(super) fn next_creep(&mut self, creeping: &mut Creeping, done: Option<&Move>, tracked: &TrackedScan) -> Result<Next, Halt> {
        if let Some(creep) = done.filter(|done| done.velocity.linear > 0.0) {
            self.measure_creep(creeping, creep)?;
        }
        let [along, across] = creeping.travel.errors();
        let error = along.max(across);
        if error < EXACT || creeping.creeps >= MAX_CREEPS.0 || creeping.metres >= MAX_CREEPS.1 {
            return match error < ROUGH {
                true => Ok(Next::Done),
                false => self.refuse(Finding::unseen_travel()),
            };
        }
        // In a tight spot, the second round is content with a straight way.
        let fan = if creeping.aimed < TAU { FREE_FAN.1 } else { 0.0 };
        let forward = bearing(creeping.travel.way());
        let is_free = |turn: f64| {
            let room = |angle: f64| self.obstacles.free_way(direction(forward + turn + angle), self.robot.robot_radius + HAIR);
            [-fan, 0.0, fan].into_iter().all(|angle| room(angle) >= FREE_FAN.0)
        };
        let can_see = self.obstacles.sees_ahead() && !tracked.scan.hits.is_empty();
        if can_see && is_free(0.0) && creeping.aimed >= creeping.least_aim {
            return Ok(Next::Move(match done {
                Some(_) => self.creep(creeping, error < ROUGH, tracked),
                None => self.rest(),
            }));
        }
        if creeping.aimed > 2.0 * TAU + creeping.least_aim {
            return Err(if can_see { Halt::BoxedIn } else { Halt::BlindAhead });
        }
        let side = *creeping.side.get_or_insert_with(|| {
            let mut turns = (1..16).flat_map(|step| [1.0, -1.0].map(|side| side * PI * f64::from(step) / 16.0));
            turns.find(|&turn| is_free(turn)).map_or(1.0, f64::signum)
        });
        let rate = AIMING_RATE.min(self.robot.max_turn_rate) * self.findings.pace();
        creeping.aimed += rate * tracked.seconds;
        Ok(Next::Aim(side * rate))
    }

    fn creep(&self, creeping: &Creeping, knows_way: bool, tracked: &TrackedScan) -> Move {
        // A laser with a narrow view cannot tell how much room there is behind.
        let room = match tracked.scan.field > 1.5 * PI {
            true => self.obstacles.nearest() - self.robot.robot_radius,
            false => 0.0,
        };
        let metres = if knows_way { CREEP.1 } else { (room / 2.0).clamp(CREEP.0, CREEP.1) };
        let linear = (metres / CREEP_TIME * 2_f64.powi(creeping.stalls)).min(self.robot.max_speed);
        let velocity = Velocity { linear, angular: 0.0 };
        Move::new(velocity, metres / linear, self.findings.latency)
    }

    fn measure_creep(&mut self, creeping: &mut Creeping, creep: &Move) -> Result<(), Halt> {
        let (told, wheels) = (creep.velocity.linear * creep.seconds, creep.last().wheels.way.x);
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
        (creeping.creeps, creeping.metres) = (creeping.creeps + 1, creeping.metres + told);
        let (way, [along, across]) = (creeping.travel.way(), creeping.travel.errors());
        if along.max(across) > 3.0 * along.min(across) {
            creeping.least_aim = creeping.aimed + OTHER_VIEW;
        }
        if along.max(across) < ROUGH {
            let (length, findings) = (way.norm(), &mut self.findings);
            findings.mount_turn = Some(Measured { value: -bearing(way), error: across / length });
            findings.length_scale = Some(Measured { value: length.recip(), error: along / length });
        }
        Ok(())
    }
}
