//! Standing on a place: seeing all round it if it is new, and having it surveyed.

use std::f64::consts::TAU;

use super::pilot::turn_rate;
use super::revisit::{SURE_SLACK, TELLING_CHANGE};
use super::senses::Moment;
use super::{Driver, Halt, Headway, Task, Velocity};
use crate::laser::sensing::{DIRECTIONS, Glimpse, Sight};
use crate::laser::survey::Step;
use crate::plane::{Point, direction, origin};
use crate::protocol::Outcome;

/// While the robot turns to look around, it keeps a glimpse each time it has turned by this.
const GLIMPSE_TURN: f64 = 0.8;
/// The seconds that the robot waits on a copy of its dock, facing as it did at the start.
const DOCK_WAIT: f64 = 3.0;
/// A robot that finds itself farther from its place than this drives there before it answers.
const OFF_PLACE: f64 = 0.3;
/// At the start, anything this much farther away than the margin is room to move in.
const ELBOW_ROOM: f64 = 0.3;

#[derive(Debug)]
pub(super) struct Look {
    outcome: Outcome,
    /// The directions from the place that have been seen.
    seen: Vec<bool>,
    /// Whether the robot has driven back to the place, which it does only once.
    has_returned: bool,
    turned: f64,
    next_glimpse: f64,
    waited: f64,
    /// What is left to work out, once all has been seen.
    step: Option<Step>,
}

impl Look {
    pub(super) fn new(outcome: Outcome) -> Self {
        Self {
            outcome,
            seen: vec![false; DIRECTIONS],
            has_returned: false,
            turned: 0.0,
            next_glimpse: 0.0,
            waited: 0.0,
            step: None,
        }
    }

    pub(super) fn after_return(outcome: Outcome) -> Self {
        Self {
            has_returned: true,
            ..Self::new(outcome)
        }
    }

    fn is_all_round(&self) -> bool {
        self.turned > TAU || self.seen.iter().all(|&is_seen| is_seen)
    }
}

impl Driver {
    pub(super) fn look(&mut self, look: &mut Look, moment: &Moment) -> Result<Headway, Halt> {
        if look.step.is_none() {
            let here = self.places.here;
            if self.places.is_visited(here) {
                self.look_again(moment)?;
                let at = origin(&self.senses.tracker.pose());
                if at.coords.norm() > OFF_PLACE && !look.has_returned {
                    return Ok(Headway::Next(Task::drive_back(at, look.outcome)));
                }
            } else if let Some(rate) = self
                .look_around(look, moment)
                .or_else(|| self.dock(look, moment))
            {
                return Ok(Headway::Going(Velocity::turning(rate)));
            } else {
                self.places[here].sight = Some(self.first_sight().into());
                if self.places.model(here).is_none() {
                    self.unchecked_slack = 0.0;
                }
            }
        }
        let step = look.step.take().unwrap_or(Step::TestGuesses);
        look.step = self.surveyor.work(step, &mut self.places, self.is_docked)?;
        if look.step.is_some() {
            return Ok(Headway::Going(Velocity::default()));
        }
        // A robot with room and nowhere to go has seen a small room. One without has seen nothing.
        let is_alone = self.places.links(self.places.here).is_empty();
        if is_alone && !self.has_room_to_move() {
            return Err(Halt::BoxedIn);
        }
        Ok(Headway::Done(look.outcome))
    }

    /// The rate at which to turn, until every direction has been seen.
    fn look_around(&mut self, look: &mut Look, moment: &Moment) -> Option<f64> {
        if !look.is_all_round() && look.turned >= look.next_glimpse {
            let glimpse = Glimpse::of(&moment.sweep, &self.senses.tracker.pose());
            for direction in glimpse.view.known_directions() {
                look.seen[direction] = true;
            }
            self.glimpses.push(glimpse);
            look.next_glimpse += GLIMPSE_TURN;
        }
        // Counting time as well ends the look of a robot whose wheels do not turn.
        let least = 0.1 * self.robot.max_turn_rate * moment.seconds;
        look.turned += moment.step.rotation.angle().max(least);
        (!look.is_all_round()).then_some(self.robot.max_turn_rate)
    }

    /// The rate at which to turn, until the dock sensor has had its chance.
    fn dock(&self, look: &mut Look, moment: &Moment) -> Option<f64> {
        let error = -self.senses.tracker.pose().rotation.angle();
        look.waited += moment.seconds * if error.abs() < 0.05 { 1.0 } else { 0.1 };
        let is_waiting = !self.is_docked && look.waited < DOCK_WAIT;
        (is_waiting && self.must_dock_at(self.places.here)).then(|| turn_rate(error, &self.robot))
    }

    /// The sight of a new place, without what has come since the last place saw free floor there.
    /// A door that has shut must not make the driver forget the room behind it.
    fn first_sight(&mut self) -> Sight {
        let mut sight = Sight::of(&std::mem::take(&mut self.glimpses));
        let places = &self.places;
        let entry = self
            .entry_port
            .and_then(|port| places.link_at(places.here, port));
        if let Some(link) = entry.filter(|link| link.slack < SURE_SLACK) {
            for mut view in places[link.to]
                .sight
                .iter()
                .flat_map(|last| last.views.clone())
            {
                view.eye = link.pose * view.eye;
                if sight.count_what_left(&view) >= TELLING_CHANGE {
                    sight.forget_what_left(&view);
                }
            }
        }
        sight
    }

    fn has_room_to_move(&self) -> bool {
        let Some(sight) = &self.places[self.places.here].sight else {
            return false;
        };
        let clearance = self.robot.clearance();
        let mut ends = (0..36).map(|step| direction(TAU * f64::from(step) / 36.0));
        ends.any(|heading| {
            let end = Point::from(heading * (self.robot.margin + ELBOW_ROOM));
            let is_clear = |wall: &Point| (wall - end).norm() >= clearance;
            sight.shows_way_to(end, clearance) && sight.walls.iter().all(is_clear)
        })
    }
}
