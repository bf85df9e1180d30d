//! Choosing what the robot does next, whenever it stands on a place with no task.
//!
//! A robot that is not where it is needed gets there in *transit*: edge by edge, with a glance at
//! each place to fix its pose, but with no survey and no word to the explorer.

use super::look::{FACING_DOCK, Look};
use super::pilot::turn_rate;
use super::trip::{RETURNS, STRAYED};
use super::{Driver, Halt, Progress, Task, Velocity};
use crate::laser::places::{DOCK, Link, PlaceId};
use crate::plane::origin;
use crate::protocol::Outcome;

/// The robot gives up turning after the time for this many radians, so that every task ends.
const PARKING: f64 = 15.0;

#[derive(Debug, Default)]
pub(super) struct Transit {
    /// Whether the present drive is in transit.
    pub(super) is_under_way: bool,
    /// The edge that was last driven in transit.
    leg: Option<Link>,
    /// The ports of the edges on which this transit was turned back.
    barred: Vec<u32>,
    /// How often every way home was barred.
    attempts: u32,
}

impl Driver {
    pub(super) fn start(&mut self) -> Result<Progress, Halt> {
        let pose = self.mapper.tracker.pose();
        if !self.findings.is_done {
            let is_new_job = self.search.is_none();
            if is_new_job {
                // The dock is where the first command finds the robot.
                self.mapper.tracker.change_frame(&pose);
                self.anchors.set_dock(self.mapper.robot());
                self.place_keep_outs();
            }
            self.obstacles.start(self.robot.robot_radius, is_new_job);
            return Ok(Progress::Next(Task::Check(Box::default())));
        } else if self.search.is_some() {
            return Ok(Progress::Next(Task::Search));
        } else if origin(&pose).coords.norm() > STRAYED {
            return Err(self.strayed());
        }
        let leg = self
            .transit
            .leg
            .take()
            .filter(|leg| leg.to != self.places.here);
        self.transit.barred.extend(leg.map(|leg| leg.port));
        (self.transit.is_under_way, self.misses) = (false, 0);
        match (self.next_run.take(), self.command) {
            (Some(first), _) => self.begin_run(first),
            (None, Some(command)) => self.take_up(command),
            (None, None) => {}
        }
        self.heed_battery(0.0);
        if self.recess.is_some() {
            return self.head_home();
        }
        let Some(command) = self.command else {
            return Ok(Progress::Idle);
        };
        let (from, goal) = (self.recall.place, self.goal_of(&command));
        let link = command
            .port
            .and_then(|port| self.places.link_at(from, port));
        // A visited goal need not be entered by the explorer's edge.
        let stop = goal.filter(|&goal| self.is_apart() && self.places.is_visited(goal));
        match (stop.unwrap_or(from), link) {
            (stop, _) if stop != self.places.here => match self.next_leg(stop) {
                Some(leg) => Ok(Progress::Next(leg)),
                None if command.port.is_none() => Err(Halt::BoxedIn),
                None => {
                    self.transit = Transit::default();
                    self.answer(Outcome::Blocked, None);
                    Ok(Progress::Idle)
                }
            },
            (_, Some(link)) if stop.is_none() => Ok(Progress::Next(self.set_out(link))),
            _ => Ok(Progress::Next(Task::Look(Look::new(Outcome::Ok)))),
        }
    }

    /// The first drive of the shortest way to `goal` that is not barred.
    fn next_leg(&mut self, goal: PlaceId) -> Option<Task> {
        let (places, barred) = (&self.places, &self.transit.barred);
        let is_open = |link: &Link| {
            places.is_visited(link.to) && places.is_open(link) && !barred.contains(&link.port)
        };
        let routes = places.routes_by(goal, f64::INFINITY, is_open);
        let leg = places.link_to(places.here, routes.to(places.here)?.parent)?;
        (self.transit.is_under_way, self.transit.leg) = (true, Some(leg));
        Some(self.set_out(leg))
    }

    fn head_home(&mut self) -> Result<Progress, Halt> {
        if self.places.here == DOCK {
            self.transit = Transit::default();
            return Ok(Progress::Next(Task::Park(0.0)));
        }
        match self.next_leg(DOCK) {
            Some(leg) => Ok(Progress::Next(leg)),
            None if self.transit.attempts == RETURNS => Err(Halt::BoxedIn),
            None => {
                self.transit.attempts += 1;
                self.transit.barred.clear();
                Ok(Progress::Going(Velocity::default()))
            }
        }
    }

    /// Turns the robot on the dock's place to face as it did at the start, for whatever docks it.
    pub(super) fn park(&mut self, spent: &mut f64, seconds: f64) -> Result<Progress, Halt> {
        let error = -self.mapper.tracker.pose().rotation.angle();
        *spent += seconds;
        if error.abs() > FACING_DOCK && *spent * self.robot.max_turn_rate < PARKING {
            return Ok(Progress::Going(Velocity::turning(turn_rate(
                error,
                &self.robot,
            ))));
        }
        self.note_arrival_home()?;
        Ok(Progress::Idle)
    }
}
