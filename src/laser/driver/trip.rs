//! A move along one edge: to its far end, or else back to where it began.

use super::look::Look;
use super::pilot::{Pilot, Steering};
use super::revisit::{SURE_SLACK, locate};
use super::senses::Moment;
use super::{Driver, Halt, Headway, Task, Velocity};
use crate::laser::places::{DOCK, Link, PlaceId, Reached};
use crate::laser::sensing::{Glimpse, Sight};
use crate::plane::{Frame, Point, frame_at, origin};
use crate::protocol::{Command, Outcome};

/// How near the robot comes to a place, and to a dock that it must sense.
const ARRIVAL: f64 = 0.12;
const DOCKING: f64 = 0.03;
/// A robot that was moved farther from its place than this is not driven back.
const STRAYED: f64 = 1.5;
/// The way to a new place is recorded at this spacing.
const GLIMPSE_SPACING: f64 = 0.7;
/// The tracker relies on the sights of this many places.
const RELIED_ON: usize = 5;
/// A place that may be misplaced by more metres than this would blur the walls.
const RELIED_SLACK: f64 = 0.2;
/// A promise that cannot be reached may be moved this far, whatever is in the way.
const NUDGE: f64 = 0.5;
/// How often the way back is tried.
const RETURNS: u32 = 5;

#[derive(Debug)]
pub(super) struct Trip {
    link: Link,
    pilot: Pilot,
    /// Whether a copy at the far end has been moved to where its original's sight puts it.
    is_aligned: bool,
    /// How often the robot has set out for the start again.
    returns: u32,
    /// The answer once it is back.
    outcome: Outcome,
}

impl Trip {
    /// The drive to the robot's own place, from `at` beside it.
    pub(super) fn back_from(at: Point, outcome: Outcome) -> Self {
        Self {
            link: Link {
                port: 0,
                to: DOCK,
                pose: frame_at(at),
                slack: 0.0,
            },
            pilot: Pilot::new(at, Point::origin(), ARRIVAL),
            is_aligned: true,
            returns: 1,
            outcome,
        }
    }
}

impl Driver {
    pub(super) fn start(&mut self, command: &Command) -> Result<Headway, Halt> {
        let (here, pose) = (self.places.here, self.senses.tracker.pose());
        if !self.places.is_visited(here) {
            // The dock is where the first command finds the robot.
            self.senses.tracker.change_frame(&pose);
            self.trail.clear();
        } else if origin(&pose).coords.norm() > STRAYED {
            return Err(Halt::Displaced);
        }
        let link = command.port.map(|port| self.places.link_at(here, port));
        Ok(Headway::Next(match link {
            None => Task::Look(Look::new(Outcome::Ok)),
            Some(None) => Task::Look(Look::new(Outcome::Blocked)),
            Some(Some(link)) => {
                self.is_docked = false;
                self.rely_on_places_around(link.to, &link.pose);
                self.senses.tracker.take_slack();
                self.senses.tracker.doubt_more(link.slack);
                Task::Drive(Trip {
                    link,
                    pilot: self.pilot_along(&link),
                    is_aligned: false,
                    returns: 0,
                    outcome: Outcome::Blocked,
                })
            }
        }))
    }

    pub(super) fn drive(&mut self, trip: &mut Trip, moment: &Moment) -> Result<Headway, Halt> {
        let (pose, sees_ahead) = (self.senses.tracker.pose(), moment.sweep.sees_ahead());
        let is_new = !self.places.is_visited(trip.link.to);
        if is_new && trip.returns == 0 {
            self.record_way(moment, &pose);
        }
        let surroundings = (&self.obstacles, sees_ahead);
        match trip
            .pilot
            .steer((&pose, moment.seconds), surroundings, &self.robot)
        {
            Steering::Drive(velocity) => return Ok(Headway::Going(velocity)),
            Steering::Arrived if trip.returns > 0 => {
                self.glimpses.clear();
                return Ok(Headway::Next(Task::Look(Look::after_return(trip.outcome))));
            }
            Steering::Arrived if is_new && !trip.is_aligned && self.align_copy(trip, moment) => {}
            Steering::Arrived => return Ok(self.step_onto(trip.link)),
            Steering::Stuck if !sees_ahead => return Err(Halt::BlindAhead),
            Steering::Stuck if trip.returns == RETURNS => return Err(Halt::BoxedIn),
            Steering::Stuck if trip.returns == 0 && self.may_stop_short(trip) => {
                let spot = trip.link.pose.inverse() * origin(&pose);
                self.move_promise(trip, &frame_at(spot));
            }
            Steering::Stuck => {
                trip.returns += 1;
                trip.pilot = Pilot::new(origin(&trip.link.pose), Point::origin(), ARRIVAL);
            }
        }
        Ok(Headway::Going(Velocity::default()))
    }

    fn pilot_along(&self, link: &Link) -> Pilot {
        let tolerance = if self.must_dock_at(link.to) {
            DOCKING
        } else {
            ARRIVAL
        };
        Pilot::new(Point::origin(), origin(&link.pose), tolerance)
    }

    fn record_way(&mut self, moment: &Moment, pose: &Frame) {
        let last = self.glimpses.last().map(|last| origin(&last.view.eye));
        if (origin(pose) - last.unwrap_or_default()).norm() > GLIMPSE_SPACING {
            self.glimpses.push(Glimpse::of(&moment.sweep, pose));
        }
    }

    /// Moves a copy to the very spot of its original, and says whether it did.
    fn align_copy(&mut self, trip: &mut Trip, moment: &Moment) -> bool {
        trip.is_aligned = true;
        let model = self.places.model(trip.link.to);
        let Some(model) = model.and_then(|model| self.places[model].sight.as_deref()) else {
            return false;
        };
        let tracker = &mut self.senses.tracker;
        let slack = trip.link.slack.hypot(tracker.take_slack());
        let mut glimpses = self.glimpses.clone();
        glimpses.push(Glimpse::of(&moment.sweep, &tracker.pose()));
        let back = trip.link.pose.inverse();
        glimpses.iter_mut().for_each(|glimpse| glimpse.shift(&back));
        let is_sure = self.unchecked_slack.hypot(slack) < SURE_SLACK;
        let fit = locate(model, &Sight::of(&glimpses), is_sure);
        trip.link.slack = slack;
        if fit.is_some_and(|fit| fit.is_firm) {
            (self.unchecked_slack, trip.link.slack) = (0.0, 0.0);
        }
        fit.map(|fit| self.move_promise(trip, &fit.pose.inverse()))
            .is_some()
    }

    /// Moves the far end by `shift`, in its own frame.
    fn move_promise(&mut self, trip: &mut Trip, shift: &Frame) {
        self.places.shift(trip.link.to, shift);
        trip.link.pose *= shift;
        trip.pilot = self.pilot_along(&trip.link);
    }

    /// Whether to put a promise where the robot is stuck. Where something has come into a way that
    /// was seen free, the floor behind it must not be given up, so the answer is `BLOCKED`.
    fn may_stop_short(&self, trip: &Trip) -> bool {
        let (places, id) = (&self.places, trip.link.to);
        let pose = self.senses.tracker.pose();
        let at = origin(&pose);
        let has_come = places[places.here].sight.as_deref().is_some_and(|sight| {
            self.obstacles
                .points()
                .any(|point| sight.sees_through(pose * point))
        });
        let is_leaf = places.links(id).len() == 1 && at.coords.norm() > NUDGE;
        places.is_movable(id)
            && ((at - origin(&trip.link.pose)).norm() < NUDGE || (is_leaf && !has_come))
    }

    fn step_onto(&mut self, mut link: Link) -> Headway {
        if !self.places.is_visited(link.to) {
            self.pin_down(&mut link);
        }
        self.unchecked_slack = self.unchecked_slack.hypot(link.slack);
        self.senses.tracker.change_frame(&link.pose);
        let back = link.pose.inverse();
        self.glimpses
            .iter_mut()
            .for_each(|glimpse| glimpse.shift(&back));
        (self.places.here, self.entry_port) = (link.to, Some(link.port));
        Headway::Next(Task::Look(Look::new(Outcome::Ok)))
    }

    /// A promise lies where the edge that was driven has led. Whatever doubt that edge had passes
    /// to the others.
    fn pin_down(&mut self, link: &mut Link) {
        let (here, places) = (self.places.here, &mut self.places);
        if places.model(link.to).is_some() {
            return;
        }
        let driven = self.senses.tracker.take_slack();
        for other in places.links(link.to).to_vec() {
            let slack = if other.to == here {
                driven
            } else {
                other.slack.hypot(link.slack).hypot(driven)
            };
            places.remeasure(link.to, Link { slack, ..other });
        }
        link.slack = driven;
    }

    /// Tracks by the sights around `centre`, which lies at `pose`. The nearest count most.
    fn rely_on_places_around(&mut self, centre: PlaceId, pose: &Frame) {
        let places = &self.places;
        let routes = places.routes(centre, 3.0 * self.robot.place_spacing);
        let is_end = |id: PlaceId| id == centre || id == places.here;
        let (ends, others): (Vec<&Reached>, Vec<&Reached>) =
            routes.all.iter().partition(|reached| is_end(reached.id));
        let others = others
            .into_iter()
            .filter(|other| other.slack < RELIED_SLACK);
        let sights = ends.into_iter().chain(others).filter_map(|reached| {
            Some((places[reached.id].sight.as_deref()?, pose * reached.pose))
        });
        let surfels = sights.take(RELIED_ON).flat_map(|(sight, frame)| {
            sight.surfels.iter().map(move |surfel| surfel.moved(&frame))
        });
        self.senses.tracker.rely_on(surfels.collect());
    }
}
