//! The task of a robot that does not know where it is: it drives from stop to stop until the locator
//! can tell, and then to the nearest place.
//!
//! All this is mapped by a mapper of its own, which is dropped afterwards. So a wrong idea of the
//! pose cannot spoil the job's map.

use std::f64::consts::PI;

use super::layer::Layer;
use super::look::Look;
use super::obstacles::Obstacles;
use super::pilot::{Pilot, Steering};
use super::revisit::locate;
use super::wayfinding::Wayfinder;
use super::{Driver, Halt, Progress, Task, TrackedScan, Velocity};
use crate::laser::barriers::Barriers;
use crate::laser::mapper::{Locator, Mapper};
use crate::laser::places::{DOCK, PlaceId};
use crate::laser::sensing::{LocalMap, SURFEL_NOISE};
use crate::laser::tracking::MIN_SHARED;
use crate::plane::{Frame, Point, Pose, extent_of, origin};
use crate::protocol::Outcome;

/// A robot has been put down if it moves by fewer metres plus radians in this many seconds.
const SETTLED: (f64, f64) = (0.1, 2.0);
/// A laser that sees all around and shows no wall may be covered. The robot waits this many seconds.
const BLIND_FOR: f64 = 60.0;
/// Stops lie the first of these metres apart. Where no room is left for that, or to confirm a pose,
/// this many more may lie the second apart.
const STOP_GAPS: [f64; 2] = [2.5, 1.0];
const MAX_NEAR_STOPS: u32 = 4;
/// A stop that every candidate has mapped is worth this many metres more than one that none has.
const PROSPECT: f64 = 15.0;
/// The robot gives up after this many metres or seconds.
const GIVE_UP: (f64, f64) = (100.0, 1200.0);
/// It also does when it has been found this often, and was lost again before it could answer.
const MAX_FINDS: u32 = 3;
/// The end of a leg is passed within this many metres.
const PASSING: f64 = 0.15;
/// The way to a place may end this many metres from it.
const BESIDE_PLACE: f64 = 0.35;
/// The metres by which the pose may be off there, until the place's local map has fixed it.
const ARRIVAL_ERROR: f64 = 0.15;
/// A pose that was tracked while someone else drove is a hint if it has drifted less than this.
const HINT_DRIFT: f64 = 0.3;

#[derive(Debug, Default)]
pub(super) struct Search {
    pub(super) mapper: Mapper,
    pub(super) layer: Layer,
    locator: Option<Locator>,
    /// The job's barriers, on its floor.
    barriers: Barriers,
    /// By a hint, the pose on the floor of the frame that the robot tracks in.
    hint: Option<Frame>,
    stops: Vec<Point>,
    near_stops: u32,
    /// Where something has stood in the way.
    barred: Vec<Point>,
    /// The place that the robot drives to, and its frame.
    goal: Option<(PlaceId, Frame)>,
    /// The places that did not look as they should.
    refused: Vec<PlaceId>,
    /// The metres and seconds that the search has taken.
    spent: (f64, f64),
    /// The seconds for which it has waited to be put down, or to see a wall.
    waited: f64,
    stage: Stage,
}

#[derive(Debug)]
enum Stage {
    /// Holds the robot's pose, and the seconds for which it has stayed there.
    Settling(Frame, f64),
    Looking(Look),
    /// Thinking is slow, so the robot has first been told to stand.
    Thinking,
    /// Holds the ends of the legs that are left, the last first.
    Driving(Vec<Point>, Pilot),
}

impl Default for Stage {
    fn default() -> Self {
        Self::Settling(Frame::identity(), 0.0)
    }
}

impl Search {
    /// Whether the robot has yet to leave the spot where it was switched on or put down.
    pub(super) fn is_at_start(&self) -> bool {
        self.stops.is_empty()
    }
}

impl Driver {
    /// Takes in a rough pose of the robot on the floor, as from rviz. It counts only while the robot
    /// [is searching](Self::is_searching), and only if the walls agree.
    pub fn handle_pose_hint(&mut self, pose: Pose) {
        if let Some(search) = self.search.as_mut().filter(|_| pose.is_finite()) {
            let tracked = search.mapper.tracker.pose() * self.unmapped;
            search.hint = Some(pose.frame() * tracked.inverse());
        }
    }

    /// Whether the robot does not know where on its map it is. It finds out when it is next needed.
    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    /// The place that the robot is on, or that its search has made it drive to.
    pub(crate) fn supposed_place(&self) -> Option<PlaceId> {
        match &self.search {
            Some(search) => Some(search.goal?.0),
            None => Some(self.places.here),
        }
    }

    /// The halt of a robot that someone has driven off. Its tracked pose then serves as a hint.
    pub(super) fn strayed(&mut self) -> Halt {
        if self.mapper.tracker.take_drift() < HINT_DRIFT {
            self.last_seen = self.pose_on_floor(&self.mapper.optimise());
        }
        Halt::Displaced
    }

    /// Begins a search if that can mend `halt`, and else returns it.
    pub(super) fn recover_from(&mut self, halt: Halt) -> Result<(), Halt> {
        let is_checking = matches!(self.task, Some(Task::Check(_)));
        let has_given_up = self.search.as_ref().is_some_and(|it| it.waited > BLIND_FOR);
        let may_search =
            !has_given_up && self.checkpoint.is_some() && !is_checking && self.finds < MAX_FINDS;
        if !(may_search && matches!(halt, Halt::LostTrack | Halt::Displaced)) {
            return Err(halt);
        }
        self.roll_back();
        let hint = self.last_seen.take();
        self.begin_search(hint);
        // What it remembers of its surroundings may be of another spot.
        self.obstacles = Obstacles::default();
        self.obstacles.start(self.robot.robot_radius, false);
        (self.task, self.transit, self.is_docked, self.lifting) = Default::default();
        self.mended = None;
        self.touch.forget_motion();
        Ok(())
    }

    pub(super) fn begin_search(&mut self, hint: Option<Frame>) {
        let last = self.search.take().unwrap_or_default();
        let mut search = Search {
            hint,
            spent: last.spent,
            waited: last.waited,
            ..Search::default()
        };
        search.mapper.become_cautious(self.robot.trusted_loop);
        self.search = Some(search.into());
    }

    pub(super) fn search(&mut self, tracked: &TrackedScan) -> Result<Progress, Halt> {
        let pose = self.pose();
        let Some(search) = &mut self.search else {
            return Ok(Progress::Next(Task::Start));
        };
        search.spent.0 += tracked.step.translation.vector.norm();
        search.spent.1 += tracked.seconds;
        if search.spent.0 > GIVE_UP.0 || search.spent.1 > GIVE_UP.1 {
            return Err(Halt::Unlocated);
        }
        let (mut velocity, look) = (Velocity::default(), || {
            Stage::Looking(Look::new(Outcome::Ok))
        });
        let is_blind = tracked.scan.field > PI && tracked.scan.hits.len() < MIN_SHARED;
        search.waited = match search.stage {
            Stage::Settling(..) => search.waited + tracked.seconds,
            _ => 0.0,
        };
        let stage = match std::mem::take(&mut search.stage) {
            Stage::Settling(..) if is_blind && search.waited > BLIND_FOR => {
                return Err(Halt::LostTrack);
            }
            Stage::Settling(spot, _) if is_blind || extent_of(&spot.inv_mul(&pose)) > SETTLED.0 => {
                Stage::Settling(pose, 0.0)
            }
            Stage::Settling(spot, seconds) if seconds < SETTLED.1 => {
                Stage::Settling(spot, seconds + tracked.seconds)
            }
            Stage::Settling(..) => look(),
            Stage::Looking(mut look) => match self.look_around(&mut look, tracked) {
                Some(rate) => {
                    velocity = Velocity::turning(rate);
                    Stage::Looking(look)
                }
                None => Stage::Thinking,
            },
            Stage::Thinking => {
                let view = LocalMap::around(&pose, std::mem::take(&mut self.keyframes));
                if let Some(task) = self.step_onto_goal(&view) {
                    return Ok(Progress::Next(task));
                }
                let mut legs = self.choose_way(view)?;
                let locator = self.search.as_ref().and_then(|it| it.locator.as_ref());
                let way = [&legs[..], &[origin(&pose)]].concat();
                self.note_wandering(locator.is_none_or(|it| it.may_leave_map(&way)));
                let end = legs.pop().unwrap_or(origin(&pose));
                Stage::Driving(legs, Pilot::new(origin(&pose), end, PASSING))
            }
            Stage::Driving(mut legs, mut pilot) => match self.steer(&mut pilot, tracked) {
                Steering::Drive(given) => {
                    velocity = given;
                    Stage::Driving(legs, pilot)
                }
                Steering::Arrived => match legs.pop() {
                    Some(end) => Stage::Driving(legs, Pilot::new(origin(&pose), end, PASSING)),
                    None => look(),
                },
                Steering::Stuck => {
                    self.give_up_way(pilot.carrot(&pose))?;
                    look()
                }
            },
        };
        if let Some(search) = &mut self.search {
            search.stage = stage;
        }
        Ok(Progress::Going(velocity))
    }

    /// Notes that the robot cannot get to `ahead`. What it has touched is a barrier already.
    fn give_up_way(&mut self, ahead: Point) -> Result<(), Halt> {
        let has_touched = self.touch.is_blocked;
        if !has_touched && !self.obstacles.sees_ahead() {
            return Err(Halt::BlindAhead);
        }
        if let Some(search) = &mut self.search {
            search.barred.extend((!has_touched).then_some(ahead));
            search.goal = None;
        }
        Ok(())
    }

    /// Ends the search if the robot has driven to a place, and its `view` fits there.
    fn step_onto_goal(&mut self, view: &LocalMap) -> Option<Task> {
        let (pose, search) = (self.pose(), self.search.as_mut()?);
        let (id, frame) = search.goal.take()?;
        search.refused.push(id);
        let (mut tracker, expected) = (search.mapper.tracker.clone(), frame.inv_mul(&pose));
        let local_map = self.places[id].local_map.as_deref()?;
        let fit = locate(local_map, &view.moved(&expected), ARRIVAL_ERROR)?;
        tracker.change_frame(&(frame * fit.pose.inverse()));
        let (pose, anchor) = (tracker.pose(), self.anchors.of(id)?);
        self.unchecked_drift = if fit.is_constrained {
            0.0
        } else {
            ARRIVAL_ERROR
        };
        let error = SURFEL_NOISE + self.unchecked_drift;
        self.mapper.resume_at(anchor.moved(&pose), error, tracker);
        (self.places.here, self.search, self.misses) = (id, None, 0);
        self.note_wandering(false);
        (self.transit.is_under_way, self.finds) = (true, self.finds + 1);
        Some(Task::drive_back(origin(&pose), Outcome::Ok))
    }

    /// Shows `view` to the locator, and returns the legs to a place or else to the next stop.
    fn choose_way(&mut self, view: LocalMap) -> Result<Vec<Point>, Halt> {
        let (pose, dock, whereabouts) = (self.pose(), self.anchors.of(DOCK), self.whereabouts());
        let is_first = self.search.as_ref().is_some_and(|it| it.is_at_start());
        let barriers =
            (is_first && self.has_barriers()).then(|| self.barriers(&self.mapper.optimise()));
        let has_keep_outs = self.has_keep_outs();
        let (search, dock) = self
            .search
            .as_deref_mut()
            .zip(dock)
            .ok_or(Halt::Unlocated)?;
        // A laser that is covered would show free floor all around.
        if search.is_at_start() && view.surfels.len() < MIN_SHARED {
            return Err(Halt::Unlocated);
        }
        let locator = (search.locator)
            .get_or_insert_with(|| Locator::new(self.mapper.graph(), &dock, whereabouts));
        let on_dock = (self.robot.dock_sensor && self.is_docked).then(Frame::identity);
        let hint = search.hint.map(|frame| frame * pose).or(on_dock);
        locator.add_view(view, (pose, search.mapper.tracker.take_drift()), hint);
        search.stops.push(origin(&pose));

        let tracked_frame = search.mapper.robot().moved(&pose.inverse());
        let own = (search.mapper).place_keyframes(&search.mapper.reckoned(), &tracked_frame);
        if let Some(barriers) = barriers {
            search.barriers = barriers;
        }
        // A hazard can be found again, but no sensor shows a keep-out.
        let floors = locator
            .possible_floors()
            .or((!has_keep_outs).then(Vec::new));
        let barriers = (search.layer).suppose(
            &search.barriers,
            &floors.ok_or(Halt::Unlocated)?,
            &search.mapper,
        );
        let wayfinder = |floor| {
            Wayfinder::new(
                (&floor, &barriers),
                origin(&pose),
                &search.barred,
                &self.robot,
            )
        };
        let (ways, prospects) = (wayfinder(own.floor()), locator.prospects());
        let [far, near] = STOP_GAPS.map(|gap| {
            let is_new = |spot: &Point| search.stops.iter().all(|stop| (stop - spot).norm() >= gap);
            let spots = ways.spots().filter(|(spot, _)| is_new(spot));
            spots.collect::<Vec<_>>()
        });
        let confirming = locator
            .spot_to_confirm()
            .and_then(|goal| cheapest(near.iter().map(|&(spot, _)| (spot, (spot - goal).norm()))));
        let [far, near] = [far, near].map(|spots| {
            cheapest(spots.into_iter().filter_map(|(spot, cost)| {
                let prospect = prospects(spot);
                (prospect > 0.0).then_some((spot, cost - PROSPECT * prospect))
            }))
        });
        let near = confirming.or(near.filter(|_| far.is_none()));
        let near = near.filter(|_| search.near_stops < MAX_NEAR_STOPS);
        // From inside a room, no spot of the corridor may be in sight that is far from all stops.
        if let Some(found) = locator.found(far.or(near).is_none()) {
            let mut keyframes = found.keyframes();
            keyframes.extend(own);
            let ways = wayfinder(keyframes.floor());
            let places = self
                .places
                .visited()
                .filter(|id| !search.refused.contains(id));
            let goals = places.filter_map(|id| {
                let frame = found.pose_of(&self.anchors.of(id)?)?;
                let (spot, cost) = ways.spot_near(origin(&frame), BESIDE_PLACE)?;
                Some(((id, frame, spot), cost))
            });
            if let Some((id, frame, spot)) = cheapest(goals) {
                search.goal = Some((id, frame));
                return Ok(ways.legs_to(spot));
            }
        }
        search.near_stops += u32::from(near.is_some());
        let next = near.or(far);
        Ok(ways.legs_to(next.ok_or(Halt::Unlocated)?))
    }
}

fn cheapest<T>(choices: impl Iterator<Item = (T, f64)>) -> Option<T> {
    Some(choices.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
}
