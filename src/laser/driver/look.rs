//! The task on a place: look all around if the place is new, and then run the survey.

use std::f64::consts::TAU;

use super::TrackedScan;
use super::pilot::turn_rate;
use super::revisit::{MIN_VANISHED, SURE_DRIFT};
use super::{Driver, Halt, Progress, Task, Velocity};
use crate::laser::sensing::{DIRECTIONS, Keyframe, LocalMap};
use crate::laser::survey::{Clues, Step};
use crate::plane::{Clearance, Point, direction, frame_at, origin};
use crate::protocol::Outcome;

/// While the robot looks around, it takes a keyframe each time it has turned this many radians.
/// With a narrow view it is this share of that, since a laser that is off centre leaves slivers
/// unseen between scans that overlap less. By trial.
const LOOK_STEP: (f64, f64) = (0.8, 0.25);
/// A turn that does not happen still counts at this share of its rate, so that every task ends.
const STALLED_SHARE: f64 = 0.1;
/// Within this many radians, 3°, the robot faces as it did at the start.
pub(super) const FACING_DOCK: f64 = 0.05;
/// The seconds that the robot waits for the dock sensor on a copy of the dock, facing as it did at
/// the start. A sensor that reports once a second gets three tries.
const DOCK_WAIT: f64 = 3.0;
/// A robot more than this many metres from its place drives there before it answers. By trial.
pub(super) const OFF_PLACE: f64 = 0.3;
/// It does so this often. If the walls still put it elsewhere, it cannot tell where it is.
const MAX_MISSES: u32 = 3;
/// The robot has room to move if it can drive this many metres more than the margin, in one of this
/// many directions.
const ROOM_TO_MOVE: f64 = OFF_PLACE;
const WAYS_OUT: u32 = 36;

/// A robot that may have been lifted turns for up to this many seconds, to see if its wheels grip.
const GRIP_TEST: f64 = 3.0;

/// The state of the work on a place.
#[derive(Debug)]
pub(super) struct Look {
    /// The outcome to report once the work is done.
    outcome: Outcome,
    /// The directions from the place that have been seen.
    seen: Vec<bool>,
    /// The radians turned so far.
    turned: f64,
    /// The value of `turned` at which the next keyframe is due.
    next_keyframe: f64,
    /// The seconds spent testing the wheels' grip.
    tested: f64,
    /// The seconds spent waiting for the dock sensor.
    waited: f64,
    /// The next step of the survey, once the looking is done.
    step: Option<Box<Step>>,
    /// Slow work waits for one scan, so that the robot is first told to stand.
    is_audit_next: bool,
    are_barriers_next: bool,
}

impl Look {
    pub(super) fn new(outcome: Outcome) -> Self {
        Self {
            outcome,
            seen: vec![false; DIRECTIONS],
            turned: 0.0,
            next_keyframe: 0.0,
            tested: 0.0,
            waited: 0.0,
            step: None,
            is_audit_next: false,
            are_barriers_next: false,
        }
    }

    fn is_all_round(&self) -> bool {
        self.turned > TAU || self.seen.iter().all(|&is_seen| is_seen)
    }
}

impl Driver {
    pub(super) fn look(
        &mut self,
        look: &mut Look,
        tracked: &TrackedScan,
    ) -> Result<Progress, Halt> {
        if look.is_audit_next {
            match self.audit()? {
                None => return Ok(Progress::Going(Velocity::default())),
                Some(true) => return Ok(Progress::Done(look.outcome)),
                Some(false) => look.step = Some(Box::new(Step::CheckCoverage)),
            }
            look.is_audit_next = false;
        }
        if let Some(velocity) = self.keep_vigil(tracked) {
            return Ok(Progress::Going(velocity));
        }
        if std::mem::take(&mut look.are_barriers_next) {
            self.update_barriers()?;
        }
        if look.step.is_none() {
            // An answer is never taken back, so none must come from the air.
            if self.lifting.is_suspected() && look.tested < GRIP_TEST {
                look.tested += tracked.seconds;
                return Ok(Progress::Going(Velocity::turning(self.robot.max_turn_rate)));
            }
            let here = self.places.here;
            let is_new = !self.places.is_visited(here);
            if (is_new || self.must_look_around_again(tracked))
                && let Some(rate) = self.look_around(look, tracked)
            {
                return Ok(Progress::Going(Velocity::turning(rate)));
            }
            if !is_new {
                self.look_again(tracked)?;
                self.anchors
                    .visit(here, self.unchecked_drift, &mut self.mapper);
            }
            // Walls that have only now come into view may have moved the pose.
            let at = origin(&self.mapper.tracker.pose());
            if at.coords.norm() > OFF_PLACE {
                return self.drive_back_from(at, look.outcome);
            }
            if self.transit.is_under_way {
                return Ok(Progress::Next(Task::Start));
            }
            let is_old_spot = !is_new || self.places.visited_twin(here).is_some();
            if is_old_spot && self.has_crept_too_far(tracked) {
                return Err(Halt::FalseMerge);
            }
            if is_new {
                if let Some(rate) = self.wait_for_dock(look, tracked) {
                    return Ok(Progress::Going(Velocity::turning(rate)));
                }
                self.places[here].local_map = Some(self.first_local_map().into());
                self.places[here].first_stop = at;
                self.anchors.visit(here, 0.0, &mut self.mapper);
                if self.places.visited_twin(here).is_none() {
                    self.unchecked_drift = 0.0;
                }
            }
            if self.has_barriers() {
                (look.are_barriers_next, look.step) = (true, Some(Step::TestGuesses.into()));
                return Ok(Progress::Going(Velocity::default()));
            }
        }
        let step = match look.step.take().map_or(Step::TestGuesses, |step| *step) {
            Step::MoveTo(spot) => return Ok(Progress::Next(self.step_aside(spot, look.outcome))),
            Step::Scout(plan) if self.heed_battery(plan.length()) => {
                self.recall.unsurveyed = Some(self.places.here);
                return Ok(Progress::Next(Task::Start));
            }
            Step::Scout(plan) => {
                return Ok(Progress::Next(self.begin_scouting(plan, look.outcome)));
            }
            step => step,
        };
        let clues = Clues {
            is_docked: self.is_docked,
            reckoning: self.anchors.agreement(&self.places, &self.mapper),
        };
        let next = self.surveyor.work(step, &mut self.places, clues)?;
        look.step = next.map(Box::new);
        if look.step.is_some() {
            return Ok(Progress::Going(Velocity::default()));
        }
        // A place without edges is a small room, fully explored, only if the robot can move in it.
        let is_alone = self.places.shown_links(self.places.here).next().is_none();
        if is_alone && !self.has_room_to_move() {
            return Err(Halt::BoxedIn);
        }
        // A robot that came on the move may have rolled off its place during the survey.
        let at = origin(&self.mapper.tracker.pose());
        if at.coords.norm() > OFF_PLACE {
            return self.drive_back_from(at, look.outcome);
        }
        self.anchors.stop_on(self.places.here, &self.mapper);
        look.is_audit_next = self.is_audit_due();
        Ok(match look.is_audit_next {
            true => Progress::Going(Velocity::default()),
            false => Progress::Done(look.outcome),
        })
    }

    fn drive_back_from(&mut self, at: Point, outcome: Outcome) -> Result<Progress, Halt> {
        self.misses += 1;
        match self.misses {
            ..=MAX_MISSES => Ok(Progress::Next(Task::drive_back(at, outcome))),
            _ => Err(Halt::Displaced),
        }
    }

    /// Moves the robot's place to `spot`, and returns the drive there. It will be looked at anew.
    fn step_aside(&mut self, spot: Point, outcome: Outcome) -> Task {
        let (here, pose) = (self.places.here, frame_at(spot));
        self.places.shift(here, &pose);
        let place = &mut self.places[here];
        (place.local_map, place.sidesteps) = (None, place.sidesteps + 1);
        self.anchors.forget(here);
        self.mapper.tracker.change_frame(&pose);
        Task::drive_back(origin(&self.mapper.tracker.pose()), outcome)
    }

    /// Takes keyframes and returns the rate at which to turn, until every direction has been seen.
    pub(super) fn look_around(&mut self, look: &mut Look, tracked: &TrackedScan) -> Option<f64> {
        if !look.is_all_round() && look.turned >= look.next_keyframe {
            let keyframe = Keyframe::of(&tracked.scan, &self.pose());
            for direction in keyframe.free_space.known_directions() {
                look.seen[direction] = true;
            }
            self.keyframes.push(keyframe);
            match &mut self.search {
                Some(search) => search.mapper.keep(&tracked.scan),
                None if self.places.is_visited(self.places.here) => {}
                None => self.mapper.keep(&tracked.scan),
            }
            look.next_keyframe += LOOK_STEP.0.min(LOOK_STEP.1 * tracked.scan.field);
        }
        let least = STALLED_SHARE * self.robot.max_turn_rate * tracked.seconds;
        look.turned += tracked.step.rotation.angle().max(least);
        (!look.is_all_round()).then_some(self.robot.max_turn_rate)
    }

    /// On a copy of the dock, returns the rate at which to turn to the start's heading, until the
    /// dock sensor responds or the wait is over.
    fn wait_for_dock(&self, look: &mut Look, tracked: &TrackedScan) -> Option<f64> {
        let error = -self.mapper.tracker.pose().rotation.angle();
        look.waited += tracked.seconds
            * if error.abs() < FACING_DOCK {
                1.0
            } else {
                STALLED_SHARE
            };
        let is_waiting = !self.is_docked && look.waited < DOCK_WAIT;
        (is_waiting && self.must_dock_at(self.places.here)).then(|| turn_rate(error, &self.robot))
    }

    /// Builds the local map of a new place. It leaves out obstacles where the previous place saw
    /// free floor, since a door that has shut must not make the driver forget the room behind it.
    fn first_local_map(&mut self) -> LocalMap {
        let mut local_map = LocalMap::of(&std::mem::take(&mut self.keyframes));
        let pose = self.mapper.tracker.pose();
        local_map.posts = self
            .obstacles
            .posts
            .sure()
            .map(|post| pose * post)
            .collect();
        let places = &self.places;
        let entry = self
            .entry_port
            .and_then(|port| places.link_at(places.here, port));
        if let Some(link) = entry.filter(|link| link.drift < SURE_DRIFT) {
            for mut free_space in places[link.to]
                .local_map
                .iter()
                .flat_map(|last| last.free_spaces.clone())
            {
                free_space.viewpoint = link.pose * free_space.viewpoint;
                if local_map.count_vanished(&free_space) >= MIN_VANISHED {
                    local_map.remove_vanished(&free_space);
                }
            }
        }
        local_map
    }

    fn has_room_to_move(&self) -> bool {
        let Some(local_map) = &self.places[self.places.here].local_map else {
            return false;
        };
        let clearance = self.robot.clearance();
        let mut ends =
            (0..WAYS_OUT).map(|step| direction(TAU * f64::from(step) / f64::from(WAYS_OUT)));
        ends.any(|heading| {
            let end = Point::from(heading * (self.robot.margin + ROOM_TO_MOVE));
            self.places.shows_way(self.places.here, end, clearance)
                && local_map.room_at(end) >= clearance
        })
    }
}
