//! Standing on a place: seeing all round a new one, or checking an old one for changes.

use std::f64::consts::TAU;

use super::pilot::turn_rate;
use super::senses::Moment;
use super::{Driver, Halt, Progress, Velocity};
use crate::laser::places::Survey;
use crate::laser::sensing::{DIRECTIONS, Glimpse, Sight};
use crate::laser::survey::Step;
use crate::laser::tracking::{Doubt, Template};
use crate::plane::{Point, direction};
use crate::protocol::Outcome;

/// While the robot turns to look around, it keeps a glimpse each time it has turned by this.
const GLIMPSE_TURN: f64 = 0.8;
/// The seconds that the robot waits on a copy of its dock, facing as it did at the start.
const DOCK_WAIT: f64 = 3.0;
/// This many surfels gone are a door that has opened, or a person who has left.
const TELLING_CHANGE: usize = 4;
/// If an old place's sight is disputed by more than this share, the robot is somewhere else.
const MOST_DISPUTED: f64 = 0.6;
/// At the start, anything this much farther away than the margin is room to move in.
const ELBOW_ROOM: f64 = 0.3;

#[derive(Debug)]
pub(super) struct Look {
    outcome: Outcome,
    /// The directions from the place that have been seen.
    seen: Vec<bool>,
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
            turned: 0.0,
            next_glimpse: 0.0,
            waited: 0.0,
            step: None,
        }
    }

    fn is_all_round(&self) -> bool {
        self.turned > TAU || self.seen.iter().all(|&is_seen| is_seen)
    }
}

impl Driver {
    pub(super) fn look(&mut self, look: &mut Look, moment: &Moment) -> Result<Progress, Halt> {
        if look.step.is_none() {
            let here = self.places.here;
            if self.places.is_visited(here) {
                self.look_again(moment)?;
            } else if let Some(rate) = self.look_around(look, moment).or_else(|| self.dock(look, moment)) {
                return Ok(Progress::Going(Velocity::turning(rate)));
            } else {
                self.places[here].sight = Some(Sight::of(&std::mem::take(&mut self.glimpses)));
            }
        }
        let step = look.step.take().unwrap_or(Step::TestGuesses);
        look.step = self.surveyor.work(step, &mut self.places, self.is_docked);
        if look.step.is_some() {
            return Ok(Progress::Going(Velocity::default()));
        }
        // A robot with room and nowhere to go has seen a small room. One without has seen nothing.
        let is_alone = self.places.links(self.places.here).is_empty();
        if is_alone && !self.has_room_to_move() {
            return Err(Halt::BoxedIn);
        }
        Ok(Progress::Done(look.outcome))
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

    fn look_again(&mut self, moment: &Moment) -> Result<(), Halt> {
        let glimpse = Glimpse::of(&moment.sweep, &self.senses.tracker.pose());
        let here = self.places.here;
        let place = &mut self.places[here];
        let Some(sight) = &mut place.sight else {
            return Ok(());
        };
        if sight.count_what_left(&glimpse.view) < TELLING_CHANGE {
            return Ok(());
        }
        let now = Sight::of(std::slice::from_ref(&glimpse));
        let fit = Template::of(sight).fit(&now, Default::default(), Doubt::new(0.1, 0.02), 15);
        if !fit.is_within(MOST_DISPUTED) {
            return Err(Halt::Displaced);
        }
        let mut glimpse = glimpse;
        glimpse.shift(&fit.pose);
        if sight.count_what_left(&glimpse.view) >= TELLING_CHANGE {
            sight.update(glimpse);
            place.survey = Survey::Due;
        }
        Ok(())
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
