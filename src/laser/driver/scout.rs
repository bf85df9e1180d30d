//! The drive to a waymark and back, which measures a loop before the explorer hears of it.
//!
//! The wheels count as wrongly on this drive as on the first one there, so their bias cancels.

use super::look::Look;
use super::pilot::{Pilot, Steering};
use super::trip::{RETURNS, STRAYED};
use super::{Driver, Halt, Progress, Task, TrackedScan, Velocity};
use crate::laser::mapper::all_fits;
use crate::laser::places::Reached;
use crate::laser::sensing::LocalMap;
use crate::laser::survey::{Scouting, reckoning_error_bound, unrivalled};
use crate::plane::{Frame, Point, origin};
use crate::protocol::Outcome;

/// A place on the way is passed within this many metres.
const PASSING: f64 = 0.25;
/// A robot that is stuck within this many metres of one goes on to the next.
const NEAR_ENOUGH: f64 = 0.7;
/// What is left of the drift once the bias has cancelled. The wheels' noise is a fifth of what the
/// tracker allows for, and the way is driven three times.
const NOISE_SHARE: f64 = 0.35;

#[derive(Debug)]
pub(super) struct Scout {
    plan: Scouting,
    /// The points that the robot has passed on its way out. The last is where its leg began.
    passed: Vec<Point>,
    pilot: Pilot,
    stage: Stage,
    /// The outcome to report once the robot is back and has surveyed its place.
    outcome: Outcome,
}

#[derive(Debug)]
enum Stage {
    Out,
    Looking(Look),
    /// Holds how often the robot has been stuck.
    Back(u32),
}

impl Scout {
    /// The points that are still ahead on the way out, or on the way back.
    #[cfg(feature = "ros")]
    pub(super) fn course(&self) -> Vec<Point> {
        match self.stage {
            Stage::Back(_) => self.passed.iter().rev().copied().collect(),
            _ => self.plan.way.iter().rev().map(Reached::point).collect(),
        }
    }

    fn goal(&self) -> Option<Point> {
        match self.stage {
            Stage::Back(_) => self.passed.last().copied(),
            _ => self.plan.way.last().map(Reached::point),
        }
    }

    /// Notes that the pilot has got as far as it can, which is to `at`.
    fn end_leg(&mut self, at: Point) -> Result<(), Halt> {
        let is_there = (self.goal()).is_some_and(|goal| (goal - at).norm() < NEAR_ENOUGH);
        match &mut self.stage {
            Stage::Back(_) if is_there => drop(self.passed.pop()),
            Stage::Back(RETURNS) => return Err(Halt::BoxedIn),
            Stage::Back(stuck) => *stuck += 1,
            _ => {
                let place = self.plan.way.pop().filter(|_| is_there);
                self.plan.way.retain(|_| is_there);
                self.passed.push(at);
                // Where the robot is stuck, it may see enough of the waymark all the same.
                if self.plan.way.is_empty() || place.is_some_and(|it| it.id == self.plan.waymark.id)
                {
                    self.stage = Stage::Looking(Look::new(self.outcome));
                }
            }
        }
        Ok(())
    }
}

impl Driver {
    pub(super) fn begin_scouting(&mut self, plan: Scouting, outcome: Outcome) -> Task {
        let (here, start, first) = (self.places.here, Point::origin(), plan.old.point());
        self.places[here].has_scouted = true;
        self.mapper.tracker.take_drift();
        Task::Scout(Box::new(Scout {
            plan,
            passed: vec![start],
            pilot: Pilot::new(start, first, PASSING),
            stage: Stage::Out,
            outcome,
        }))
    }

    pub(super) fn scout(
        &mut self,
        scout: &mut Scout,
        tracked: &TrackedScan,
    ) -> Result<Progress, Halt> {
        let pose = self.mapper.tracker.pose();
        let at = origin(&pose);
        if scout.pilot.distance_to(at) > STRAYED {
            return Err(self.strayed());
        }
        if let Stage::Looking(look) = &mut scout.stage {
            if let Some(rate) = self.look_around(look, tracked) {
                return Ok(Progress::Going(Velocity::turning(rate)));
            }
            let is_found = self.measure_loop(&scout.plan);
            self.places[scout.plan.waymark.id].has_misled = !is_found;
            scout.stage = match is_found || scout.plan.way.is_empty() {
                true => Stage::Back(0),
                false => Stage::Out,
            };
        } else {
            if (scout.plan.waymark.point() - at).norm() < self.robot.place_spacing {
                self.record_way(tracked, &pose);
            }
            match self.steer(&mut scout.pilot, tracked) {
                Steering::Drive(velocity) => return Ok(Progress::Going(velocity)),
                Steering::Arrived | Steering::Stuck => scout.end_leg(at)?,
            }
        }
        match (scout.goal(), &scout.stage) {
            (None, Stage::Back(_)) => {
                return Ok(Progress::Next(Task::drive_back(at, scout.outcome)));
            }
            (goal, _) => scout.pilot = Pilot::new(at, goal.unwrap_or(at), PASSING),
        }
        Ok(Progress::Going(Velocity::default()))
    }

    /// Finds the `waymark` in what the robot has just seen, and so the `old` place. Says if it did.
    fn measure_loop(&mut self, Scouting { old, waymark, .. }: &Scouting) -> bool {
        let robot = self.mapper.tracker.pose();
        let now = LocalMap::around(&robot, self.keyframes.clone());
        let expected = waymark.pose.inv_mul(&robot);
        let found = self.places[waymark.id]
            .local_map
            .as_deref()
            .and_then(|local_map| {
                unrivalled(
                    &all_fits(local_map, &now, &expected, reckoning_error_bound(old)),
                    &expected,
                    old.drift,
                )
            });
        let is_allowed = |found: &Frame| self.anchors.sight(waymark.id, found, &mut self.mapper);
        let Some(found) = found.filter(is_allowed) else {
            return false;
        };
        let here = self.places.here;
        self.places[here].scouted = Some(Reached {
            pose: robot * found.inverse() * waymark.pose.inv_mul(&old.pose),
            drift: NOISE_SHARE * self.mapper.tracker.take_drift(),
            ..*old
        });
        true
    }
}
