//! A move along one edge: to its far end, or else back to where it began.

use super::TrackedScan;
use super::look::{Look, OFF_PLACE};
use super::pilot::{Pilot, Steering};
use super::revisit::{SURE_DRIFT, locate};
use super::{Driver, Halt, Progress, Task, Velocity};
use crate::laser::places::{DOCK, Link, PlaceId, Reached};
use crate::laser::sensing::{Keyframe, LocalMap, SURFEL_NOISE};
use crate::laser::survey::TIGHT_GAP;
use crate::plane::{Clearance, Frame, Point, Vector, frame_at, nearest_share, origin};
use crate::protocol::Outcome;

/// The robot has arrived within this many metres of a place: two scans' way at the default speed
/// and 5 Hz.
pub(super) const ARRIVAL: f64 = 0.12;
/// Where it can get no closer, this many metres will do.
const ALL_BUT_THERE: f64 = 0.18;
/// On a short edge it must be within this share of its length, so that its stops lie apart.
const ARRIVAL_SHARE: f64 = 0.1;
/// The tolerance in metres at a copy of the dock, where the dock sensor must respond.
const DOCKING: f64 = SURFEL_NOISE;
/// If the robot is over this many metres from its place or its edge, it must find itself. It is a
/// little more than `locate` searches.
pub(super) const STRAYED: f64 = 1.5;
/// On the way to a new place, a scan for its local map is kept after this many metres. By trial.
const WAY_SPACING: f64 = 0.7;
/// The tracker matches against the local maps of this many places, which bounds its time.
const REFERENCE_PLACES: usize = 5;
/// The local map of a place with more drift than this, in metres, would blur the walls. By trial.
const MAX_REFERENCE_DRIFT: f64 = 0.2;
/// A planned place that cannot be reached may be moved this many metres, whatever blocks it. It is
/// about the width of a person.
const NUDGE: f64 = 0.5;
/// The number of attempts to drive back before the robot counts as boxed in. They take a minute.
pub(super) const RETURNS: u32 = 5;

/// The state of a move.
#[derive(Debug)]
pub(super) struct Trip {
    pub(super) link: Link,
    pilot: Pilot,
    /// Whether the driver has tried to align a copy at the far end with its twin's local map.
    is_aligned: bool,
    /// The number of attempts to drive back so far. It is 0 on the way out.
    returns: u32,
    /// The outcome to report if the robot has to drive back.
    outcome: Outcome,
    /// Whether the robot has driven this edge before.
    pub(super) is_known_way: bool,
}

impl Trip {
    #[cfg(feature = "ros")]
    pub(super) fn is_going_back(&self) -> bool {
        self.returns > 0
    }

    /// The drive to the robot's own place, from `at` beside it. It follows no edge, so its link is
    /// a dummy that only holds `at`.
    pub(super) fn back_from(at: Point, outcome: Outcome) -> Self {
        Self {
            link: Link {
                port: 0,
                to: DOCK,
                pose: frame_at(at),
                drift: 0.0,
            },
            pilot: Pilot::new(at, Point::origin(), ARRIVAL),
            is_aligned: true,
            returns: 1,
            outcome,
            is_known_way: false,
        }
    }
}

impl Driver {
    /// The drive along `link`, from the robot's place.
    pub(super) fn set_out(&mut self, link: Link) -> Task {
        self.is_docked = false;
        self.track_against_places_around(link.to, &link.pose);
        self.mapper.tracker.take_drift();
        self.mapper.tracker.add_uncertainty(link.drift);
        let is_known_way = self.anchors.was_driven(&link);
        let has_answered_unsure = self.unchecked_drift >= SURE_DRIFT && !self.transit.is_under_way;
        self.mended = (is_known_way && has_answered_unsure).then(Vector::zeros);
        Task::Drive(Trip {
            link,
            pilot: self.pilot_along(&link),
            is_aligned: false,
            returns: 0,
            outcome: Outcome::Blocked,
            is_known_way,
        })
    }

    pub(super) fn drive(
        &mut self,
        trip: &mut Trip,
        tracked: &TrackedScan,
    ) -> Result<Progress, Halt> {
        let (pose, sees_ahead) = (self.mapper.tracker.pose(), self.obstacles.sees_ahead());
        // Someone may have driven the robot off while the driver was held.
        if trip.pilot.distance_to(origin(&pose)) > STRAYED {
            return Err(self.strayed());
        }
        self.note_correction(pose * (tracked.advance - tracked.step.translation.vector))?;
        let is_new = !self.places.is_visited(trip.link.to);
        if is_new && trip.returns == 0 {
            self.record_way(tracked, &pose);
        }
        let is_back = trip.returns > 0 && origin(&pose).coords.norm() < OFF_PLACE;
        // A place may lie so close to a wall that noise bars the last few centimetres.
        let is_all_but_there = trip.returns == 0
            && !self.places.is_movable(trip.link.to)
            && (origin(&pose) - origin(&trip.link.pose)).norm() < ALL_BUT_THERE;
        let is_barred =
            self.touch.is_blocked || (trip.returns == 0 && self.is_way_barred(&trip.link));
        // A robot that must turn to see all round, or dock, does so on the very spot.
        if trip.returns == 0 && self.obstacles.sees_sideways() && !self.must_dock_at(trip.link.to) {
            let onward = self.way_through(trip.link.to);
            let onward = onward.map(|link| trip.link.pose * link.pose.translation.vector);
            trip.pilot.arrive_rolling(onward, &self.robot);
        }
        let steering = match is_barred {
            true => Steering::Stuck,
            false => self.steer(&mut trip.pilot, tracked),
        };
        match steering {
            Steering::Drive(velocity) => return Ok(Progress::Going(velocity)),
            Steering::Arrived | Steering::Stuck if is_back => {
                self.keyframes.clear();
                return Ok(Progress::Next(Task::Look(Look::new(trip.outcome))));
            }
            Steering::Arrived if is_new && !trip.is_aligned && self.align_copy(trip, tracked) => {}
            Steering::Arrived => return Ok(self.step_onto(trip.link)),
            Steering::Stuck if is_all_but_there && !is_barred => {
                return Ok(self.step_onto(trip.link));
            }
            Steering::Stuck if !sees_ahead && !is_barred => return Err(Halt::BlindAhead),
            Steering::Stuck if trip.returns == RETURNS => return Err(Halt::BoxedIn),
            Steering::Stuck if trip.returns == 0 && !is_barred && self.may_stop_short(trip) => {
                let spot = trip.link.pose.inverse() * origin(&pose);
                self.move_planned_place(trip, &frame_at(spot));
            }
            Steering::Stuck => {
                if trip.returns == 0 {
                    let ahead = pose.inv_mul(&trip.link.pose);
                    self.anchors.turn_back(&trip.link, ahead, &self.mapper);
                }
                trip.returns += 1;
                trip.pilot = Pilot::new(origin(&trip.link.pose), Point::origin(), ARRIVAL);
            }
        }
        Ok(Progress::Going(Velocity::default()))
    }

    fn is_way_barred(&self, link: &Link) -> bool {
        let place = self
            .anchors
            .of(self.places.here)
            .filter(|_| self.has_barriers());
        place.is_some_and(|place| {
            let barriers = self.barriers_around(&place, link.length() + self.robot.clearance());
            let done = nearest_share(origin(&self.pose()), Point::origin(), origin(&link.pose));
            self.is_barred((link, done), &barriers, false)
        })
    }

    pub(super) fn pilot_along(&self, link: &Link) -> Pilot {
        let tolerance = if self.must_dock_at(link.to) {
            DOCKING
        } else {
            (ARRIVAL_SHARE * link.length()).clamp(DOCKING, ARRIVAL)
        };
        Pilot::new(Point::origin(), origin(&link.pose), tolerance)
    }

    pub(super) fn record_way(&mut self, tracked: &TrackedScan, pose: &Frame) {
        let last = self
            .keyframes
            .last()
            .map(|last| origin(&last.free_space.viewpoint));
        if (origin(pose) - last.unwrap_or_default()).norm() > WAY_SPACING {
            self.keyframes.push(Keyframe::of(&tracked.scan, pose));
        }
    }

    /// Moves the copy at the far end to the exact spot of its twin, and says whether it did.
    fn align_copy(&mut self, trip: &mut Trip, tracked: &TrackedScan) -> bool {
        trip.is_aligned = true;
        let twin = self.places.visited_twin(trip.link.to);
        let Some(twin) = twin.and_then(|twin| self.places[twin].local_map.as_deref()) else {
            return false;
        };
        let tracker = &mut self.mapper.tracker;
        let drift = trip.link.drift.hypot(tracker.take_drift());
        let mut keyframes = self.keyframes.clone();
        keyframes.push(Keyframe::of(&tracked.scan, &tracker.pose()));
        let now = LocalMap::around(&trip.link.pose, keyframes);
        let fit = locate(twin, &now, self.unchecked_drift.hypot(drift));
        trip.link.drift = drift;
        if fit.is_some_and(|fit| fit.is_constrained) {
            (self.unchecked_drift, trip.link.drift) = (0.0, 0.0);
        }
        fit.map(|fit| self.move_planned_place(trip, &fit.pose.inverse()))
            .is_some()
    }

    /// Moves the planned place at the far end by `shift`, in its own frame, and steers there.
    fn move_planned_place(&mut self, trip: &mut Trip, shift: &Frame) {
        self.places.shift(trip.link.to, shift);
        trip.link.pose *= shift;
        trip.pilot = self.pilot_along(&trip.link);
    }

    /// Whether to move the planned place to where the robot is stuck. Beyond `NUDGE`, only a leaf
    /// may move, and only if no new obstacle stands on floor that was seen free. The floor behind
    /// such an obstacle must not be given up, so the answer is then `BLOCKED`.
    fn may_stop_short(&self, trip: &Trip) -> bool {
        let (places, id) = (&self.places, trip.link.to);
        let pose = self.mapper.tracker.pose();
        let at = origin(&pose);
        let has_new_obstacle = places[places.here]
            .local_map
            .as_deref()
            .is_some_and(|local_map| {
                self.obstacles
                    .points()
                    .any(|point| local_map.sees_through(pose * point))
            });
        let is_leaf = places.links(id).len() == 1 && at.coords.norm() > NUDGE;
        let others = places.routes(places.here, self.robot.neighbourhood()).all;
        let is_apart = |other: &Reached| other.id == id || (other.point() - at).norm() > TIGHT_GAP;
        let stays_open = |link: &Link| {
            let spot = link.pose.inverse() * trip.link.pose.inverse() * at;
            places.shows_way(link.to, spot, self.robot.robot_radius)
        };
        places.is_movable(id)
            && self.obstacles.barriers.room_at(Point::origin()) > self.robot.clearance()
            && others.iter().all(is_apart)
            && places.links(id).iter().all(stays_open)
            && ((at - origin(&trip.link.pose)).norm() < NUDGE || (is_leaf && !has_new_obstacle))
    }

    /// Makes the far end of `link` the robot's place, and changes to its frame.
    fn step_onto(&mut self, mut link: Link) -> Progress {
        self.anchors.pass(&link);
        if self.places.is_visited(link.to) {
            // An edge may be known exactly, and the robot still drift where it sees no wall.
            link.drift = link.drift.max(self.mapper.tracker.take_drift());
        } else {
            self.update_drift(&mut link);
        }
        self.unchecked_drift = self.unchecked_drift.hypot(link.drift);
        self.mapper.tracker.change_frame(&link.pose);
        let back = link.pose.inverse();
        self.keyframes
            .iter_mut()
            .for_each(|keyframe| keyframe.shift(&back));
        (self.places.here, self.entry_port) = (link.to, Some(link.port));
        Progress::Next(Task::Look(Look::new(Outcome::Ok)))
    }

    /// Updates the drift of a planned place's edges at its first visit. The place now lies where
    /// the robot arrived, so the driven edge has only the drift of this drive, and its earlier
    /// drift passes to the other edges.
    fn update_drift(&mut self, link: &mut Link) {
        let (here, places) = (self.places.here, &mut self.places);
        if places.visited_twin(link.to).is_some() {
            return;
        }
        let driven = self.mapper.tracker.take_drift();
        for other in places.links(link.to).to_vec() {
            let drift = if other.to == here {
                driven
            } else {
                other.drift.hypot(link.drift).hypot(driven)
            };
            places.remeasure(link.to, Link { drift, ..other });
        }
        link.drift = driven;
    }

    /// Gives the tracker the local maps around `centre`, which lies at `pose`. The ends of the edge
    /// come first, and then the nearest places.
    fn track_against_places_around(&mut self, centre: PlaceId, pose: &Frame) {
        let places = &self.places;
        let routes = places.routes(centre, self.robot.neighbourhood());
        let is_end = |id: PlaceId| id == centre || id == places.here;
        let (ends, others): (Vec<&Reached>, Vec<&Reached>) =
            routes.all.iter().partition(|reached| is_end(reached.id));
        let others = others
            .into_iter()
            .filter(|other| other.drift < MAX_REFERENCE_DRIFT);
        let local_maps = ends.into_iter().chain(others).filter_map(|reached| {
            Some((
                places[reached.id].local_map.as_deref()?,
                pose * reached.pose,
            ))
        });
        let surfels = local_maps
            .take(REFERENCE_PLACES)
            .flat_map(|(local_map, frame)| {
                local_map
                    .surfels
                    .iter()
                    .map(move |surfel| surfel.moved(&frame))
            });
        self.mapper.tracker.track_against(surfels.collect());
    }
}
