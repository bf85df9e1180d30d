//! The driver's interface and state machine: messages come in, and velocities and observations go
//! out.
//!
//! Each scan is cleaned and given to the mapper, to whose map the `anchors` tie the places. A
//! command is then worked on as a `Task`: a `trip` along the edge, steered by `pilot`, and a `look`
//! at the place, which ends with the survey, at last with `auditing`, and with the `answer`. The
//! survey may first send the robot to `scout` a loop. The first command begins with the `checkup`,
//! which shows whether the robot is set up rightly, and `crab` refines that later.
//!
//! The robot need not be where the explorer takes it to be. `recall` answers from memory, and
//! `dispatch` sends the robot to where it is needed, or home for a `recess`. A robot that is lost,
//! has just been switched on, or has noticed a `lifting`, goes back to the last `checkpoint`, and makes
//! a `search` for its pose.
//!
//! The `layer` keeps the barriers up to date, a `touch` adds one, and `barring` closes the edges that
//! they cross. Between bare walls, only a `sway` shows a touch.
//!
//! If the explorer tells its ports ahead, the robot answers from old places while `rolling`. Where
//! someone may be standing in a door, the audit has it keep a `vigil`.

mod anchors;
mod answer;
mod auditing;
mod barring;
mod blind_zone;
mod charting;
mod checkpoint;
mod checkup;
#[cfg(feature = "ros")]
mod course;
mod crab;
mod dispatch;
mod headway;
mod layer;
mod lifting;
mod look;
mod obstacles;
mod pilot;
mod posts;
mod recall;
mod recent_hits;
mod recess;
mod revisit;
mod rolling;
mod scout;
mod search;
mod sway;
mod touch;
mod trip;
mod vigil;
mod wayfinding;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use self::anchors::Anchors;
use self::auditing::Auditing;
#[cfg(feature = "ros")]
pub(crate) use self::charting::Masker;
pub(crate) use self::checkpoint::{Changes, Checkpoint};
use self::checkup::{Checkup, Findings, Streams};
use self::crab::Crab;
use self::dispatch::Transit;
use self::headway::Effort;
#[cfg(feature = "ros")]
pub(crate) use self::headway::Headway;
pub(crate) use self::headway::Purpose;
use self::layer::Layer;
use self::lifting::Lifting;
use self::look::Look;
use self::obstacles::Obstacles;
use self::recall::Recall;
use self::recess::{Battery, Recess};
use self::rolling::Settling;
use self::scout::Scout;
use self::search::Search;
use self::touch::Touch;
use self::trip::Trip;
use self::vigil::Vigil;
use super::barriers::{KeepOuts, Sighting};
use super::mapper::Mapper;
use super::marks::coordinates;
use super::places::{DOCK, PlaceId, Places};
use super::sensing::{CleanScan, Cleaner, Keyframe, seconds_between};
use super::survey::{LoopSearch, Surveyor};
use super::{Halt, ParameterError, Parameters, Scan, ScanFault};
use crate::plane::{Frame, Point, Pose, Vector};
use crate::protocol::{Command, Duty, Observation, Outcome, PortsAhead, Responder};

/// The seconds for which no scan may fit before the robot counts as lost. A person who steps
/// right in front of the laser is gone sooner.
const LOST_AFTER: f64 = 3.0;
/// After this many scans that are of no use, five minutes at 10 Hz, the robot stops waiting.
const MAX_USELESS_SCANS: u32 = 3000;
/// Some drivers publish a sweep again until the next is ready. For this many seconds, a period of
/// the slowest laser and a little more, the robot keeps its velocity through such repeats.
const REPEATS_LAST: f64 = 0.25;

/// What the base is to do until the next scan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Velocity {
    /// Forwards, in m/s.
    pub linear: f64,
    /// Anticlockwise, in rad/s.
    pub angular: f64,
}

impl Velocity {
    fn turning(angular: f64) -> Self {
        let linear = 0.0;
        Self { linear, angular }
    }

    fn times(self, factor: f64) -> Self {
        let (linear, angular) = (self.linear * factor, self.angular * factor);
        Self { linear, angular }
    }
}

/// A scan that fits the map, with the robot's motion since the scan before.
struct TrackedScan {
    scan: CleanScan,
    seconds: f64,
    /// The robot's pose in the frame that it had at the scan before. Its position is the wheels',
    /// since the tracker's jumps where it mends a drift.
    step: Frame,
    /// How the robot has moved by the tracker.
    advance: Vector,
    /// How far it has moved forwards by its wheels.
    rolled: f64,
    /// Whether walls give the turn in `step`. Else a slip may have gone unnoticed.
    is_heading_held: bool,
}

/// What the robot is doing.
#[derive(Debug)]
enum Task {
    Start,
    Check(Box<Checkup>),
    Drive(Trip),
    Look(Look),
    Scout(Box<Scout>),
    Search,
    /// Holds the seconds spent so far.
    Park(f64),
    Settle(Settling),
}

impl Task {
    /// The drive back to the robot's own place from `at`, after which the answer is `outcome`.
    fn drive_back(at: Point, outcome: Outcome) -> Self {
        Self::Drive(Trip::back_from(at, outcome))
    }
}

/// The result of working on a task for one scan.
enum Progress {
    Going(Velocity),
    /// The base is to get no command, to show whether it stops by itself.
    Silent,
    Next(Task),
    /// The robot has made the move of the open command.
    Done(Outcome),
    /// Nothing is left to do.
    Idle,
}

/// Turns a robot with a 2D laser and wheel odometry into one that the explorer can drive.
///
/// It reads no clock: all time comes from the stamps. The explorer must run with
/// `labels_are_names` and `changing_world`.
#[derive(Debug)]
pub struct Driver {
    robot: Parameters,
    cleaner: Cleaner,
    streams: Streams,
    findings: Findings,
    crab: Crab,
    lifting: Lifting,
    /// Whether the checkup may leave the base without commands.
    may_fall_silent: bool,
    /// The robot's motion in the checkup, of which the mapper has not been told yet.
    unmapped: Frame,
    /// The stamp of the last scan that was used, and the velocity that it gave.
    last_steered: (Duration, Option<Velocity>),
    mapper: Mapper,
    anchors: Anchors,
    obstacles: Obstacles,
    layer: Layer,
    /// With their outline.
    keep_outs: (Arc<KeepOuts>, Vec<Point>),
    /// The outline that the robot last kept to, if a new mask has come while it was lost.
    untested_since: Option<Vec<Point>>,
    /// The latest of each source, until the next scan.
    sightings: Vec<Sighting>,
    touch: Touch,
    places: Places,
    surveyor: Surveyor,
    /// The keyframes for the local map of a new place, in the tracker's frame.
    keyframes: Vec<Keyframe>,
    /// The drift of the edges driven since a local map last fixed the pose, in metres.
    unchecked_drift: f64,
    /// By how much walls have corrected the pose, if they did not fix it on the place just left.
    mended: Option<Vector>,
    /// How often, in this command, a look has found the robot off its place.
    misses: u32,
    auditing: Auditing,
    /// Whether audits run on a thread of their own.
    audits_aside: bool,
    vigils: Vec<Vigil>,
    /// How many scans in a row have been of no use to a command.
    useless_scans: u32,
    is_docked: bool,
    is_held: bool,
    responder: Responder,
    /// The port by which the robot came to its place.
    entry_port: Option<u32>,
    /// The command that waits for its answer.
    command: Option<Command>,
    ports_ahead: Option<PortsAhead>,
    task: Option<Task>,
    recall: Recall,
    transit: Transit,
    recess: Option<Recess>,
    battery: Battery,
    effort: Effort,
    checkpoint: Option<Arc<Checkpoint>>,
    /// Set while the robot does not know where on its map it is.
    search: Option<Box<Search>>,
    /// The pose on the floor at which the robot has just been found off its way.
    last_seen: Option<Frame>,
    /// How many searches have found the robot since its last move for the explorer.
    finds: u32,
    /// The first command of a new run, which waits while a move of the last run is finished.
    next_run: Option<Command>,
    last_answer: Option<Observation>,
    outbox: VecDeque<Observation>,
    fault: Option<ScanFault>,
    halt: Option<Halt>,
}

impl Driver {
    /// Makes a driver. The spot where the first command finds the robot becomes the dock.
    pub fn new(parameters: Parameters) -> Result<Self, ParameterError> {
        parameters.validate()?;
        Ok(Self {
            robot: parameters,
            cleaner: Cleaner::default(),
            streams: Streams::default(),
            findings: Findings::default(),
            crab: Crab::default(),
            lifting: Lifting::default(),
            may_fall_silent: false,
            unmapped: Frame::identity(),
            last_steered: (Duration::ZERO, None),
            mapper: Mapper::default(),
            anchors: Anchors::default(),
            obstacles: Obstacles::default(),
            layer: Layer::default(),
            keep_outs: Default::default(),
            sightings: Vec::new(),
            touch: Touch::default(),
            places: Places::new(),
            surveyor: Surveyor::new(parameters),
            keyframes: Vec::new(),
            unchecked_drift: 0.0,
            mended: None,
            misses: 0,
            auditing: Auditing::default(),
            audits_aside: false,
            vigils: Vec::new(),
            untested_since: None,
            useless_scans: 0,
            is_docked: false,
            is_held: false,
            responder: Responder::default(),
            entry_port: None,
            command: None,
            ports_ahead: None,
            task: None,
            recall: Recall::default(),
            transit: Transit::default(),
            recess: None,
            battery: Battery::default(),
            effort: Effort::default(),
            checkpoint: None,
            search: None,
            last_seen: None,
            finds: 0,
            next_run: None,
            last_answer: None,
            outbox: VecDeque::new(),
            fault: None,
            halt: None,
        })
    }

    /// Takes in the pose that the wheels give. It may start anywhere, and come at any rate.
    pub fn handle_odometry(&mut self, stamp: Duration, pose: Pose) {
        self.streams.note_odometry(stamp);
        self.cleaner.add_odometry(stamp, pose);
    }

    /// Takes in the dock sensor's reading. It is forgotten when the next move begins, so that a
    /// sensor that has fallen silent on the dock cannot confirm another spot.
    pub fn handle_dock(&mut self, is_docked: bool) {
        self.is_docked = is_docked;
    }

    /// Pauses or resumes the driver. While it is held, it goes on mapping but gives no velocity
    /// and does no work. Stopping the wheels is up to the caller.
    pub fn hold(&mut self, is_held: bool) {
        self.is_held = is_held;
        if is_held {
            self.interrupt();
        }
    }

    /// Whether a command is waiting for its answer.
    pub fn is_busy(&self) -> bool {
        self.command.is_some()
    }

    /// Whether the robot has something to do, unless it is held.
    pub(crate) fn has_work(&self) -> bool {
        let is_wanted = self.recess.map_or(self.is_busy(), |it| !it.is_home);
        (self.task.is_some() || is_wanted) && self.halt.is_none()
    }

    /// Takes in a command of the explorer. The work on it is done as scans come.
    pub fn handle_command(&mut self, command: &Command) {
        match (self.responder.receive(command), &self.command) {
            (Duty::Refuse, _) => self.outbox.push_back(answer::lost(command)),
            _ if self.halt.is_some() => self.outbox.push_back(answer::lost(command)),
            (Duty::Repeat, Some(_)) => {}
            (Duty::Repeat, None) => self.outbox.extend(self.last_answer.clone()),
            (Duty::Begin, Some(_)) if self.task.is_some() => self.next_run = Some(*command),
            (Duty::Perform, Some(_)) => self.outbox.push_back(answer::lost(command)),
            (Duty::Begin, _) => self.begin_run(*command),
            (Duty::Perform, None) => self.take_up(*command),
        }
    }

    /// Takes in a scan, and answers with a velocity unless the driver is idle, held or halted. The
    /// last velocity of each command is zero.
    pub fn handle_scan(&mut self, scan: &Scan) -> Option<Velocity> {
        if self.halt.is_some() {
            return None;
        }
        let was_idle = !self.has_work() || self.is_held;
        self.note_scan(scan.stamp);
        let tracked = self.map(scan);
        self.fault = tracked.as_ref().err().copied();
        let (last_used, last_velocity) = self.last_steered;
        let result = match tracked {
            Ok(tracked) if self.streams.fault().is_none() => {
                let result = self.advance(tracked);
                self.last_steered = (scan.stamp, result.unwrap_or_default());
                result
            }
            Err(ScanFault::Frozen) if seconds_between(last_used, scan.stamp) < REPEATS_LAST => {
                self.fault = None;
                Ok(last_velocity)
            }
            _ => self.stand(),
        };
        let stop = Some(Velocity::default());
        let result = result.or_else(|halt| self.recover_from(halt).map(|()| stop));
        let velocity = result.unwrap_or_else(|halt| {
            self.give_up(halt);
            stop
        });
        velocity.filter(|_| !was_idle)
    }

    /// The next observation for the explorer, if one is ready.
    pub fn poll_observation(&mut self) -> Option<Observation> {
        self.outbox.pop_front()
    }

    /// What was wrong with the last scan, if anything.
    pub fn scan_fault(&self) -> Option<ScanFault> {
        self.fault
    }

    /// Why the driver has stopped for good, if it has.
    pub fn halt(&self) -> Option<Halt> {
        self.halt
    }

    /// The [`halt`](Self::halt) in words. It comes with the spot in doubt, or the size of a wrong
    /// set-up, and with what would help.
    pub fn cause_of_halt(&self) -> Option<String> {
        let halt = self.halt?;
        let spot = self
            .auditing
            .doubt
            .map(|at| format!(", at {}", coordinates(at.into())));
        let spot = spot.unwrap_or_default();
        Some(match (halt, self.findings.suspect(), halt.remedy()) {
            (Halt::WrongSetUp, Some(fault), _) => format!("{halt}: {fault}"),
            (_, Some(suspect), _) => format!("{halt}{spot}; the cause may be that {suspect}"),
            (_, None, Some(remedy)) => format!("{halt}{spot}. {remedy}"),
            (_, None, None) => format!("{halt}{spot}"),
        })
    }

    /// The numbers of long loops that were guessed, and of guesses that were found wrong.
    pub(crate) fn guesses(&self) -> (usize, usize) {
        (self.surveyor.guessed, self.surveyor.refuted)
    }

    /// Replaces the search for long loops.
    pub(crate) fn search_loops_by(&mut self, search: impl LoopSearch + 'static) {
        self.surveyor.loop_search = Box::new(search);
    }

    fn give_up(&mut self, halt: Halt) {
        self.halt = Some(halt);
        self.note_doubt();
        if halt.doubts_map() {
            self.revoke_stored_audit();
        }
        let open = self.command.take();
        self.outbox
            .extend(self.next_run.or(open).as_ref().map(answer::lost));
    }

    /// The mapper that gets the scans.
    fn live_mapper(&self) -> &Mapper {
        self.search.as_ref().map_or(&self.mapper, |it| &it.mapper)
    }

    /// The robot's pose in the frame that it tracks in.
    fn pose(&self) -> Frame {
        self.live_mapper().tracker.pose()
    }

    /// Cleans `scan` and gives it to the mapper, unless the checkup keeps it back.
    fn map(&mut self, scan: &Scan) -> Result<TrackedScan, ScanFault> {
        let is_constrained = self.live_mapper().tracker.is_constrained();
        let mut scan = scan.clone();
        scan.mount.yaw += self.findings.mount_correction();
        let mut reading = self.cleaner.clean(&scan, &self.robot, is_constrained)?;
        let mut wheels = reading.step;
        wheels.translation.vector *= self.findings.metres_per_count();
        let mut step = self.crab.correct(&wheels);
        let mut advance = step.translation.vector;
        self.obstacles.doubt_silence(&mut reading.scan, &step);
        let may_map = match &mut self.task {
            Some(Task::Check(checkup)) if !self.is_held => checkup.follow(&reading, &self.findings),
            _ => true,
        };
        if may_map {
            let unmapped = std::mem::take(&mut self.unmapped);
            reading.step = unmapped * step;
            let tracked = match &mut self.search {
                Some(search) => search.mapper.add(&reading)?,
                None => self.mapper.add(&reading).inspect(|tracked| {
                    self.anchors.extend_trail(tracked, &self.mapper);
                })?,
            };
            let seen = unmapped.inv_mul(&tracked);
            if self.findings.is_done {
                self.lifting.follow(&seen, &step, reading.seconds);
            }
            (step.rotation, advance) = (seen.rotation, seen.translation.vector);
            let is_fixed = is_constrained && self.live_mapper().tracker.is_constrained();
            if is_fixed && self.findings.is_done && self.findings.has_blind_zone {
                self.crab.learn(&wheels, &seen);
            }
        } else {
            self.unmapped *= step;
        }
        Ok(TrackedScan {
            scan: reading.scan,
            seconds: reading.seconds,
            step,
            advance,
            rolled: step.translation.x,
            is_heading_held: self.live_mapper().tracker.holds_heading(),
        })
    }

    /// Scans that fit nothing and a motion that the wheels have not made are signs that add up.
    fn is_carried(&self) -> bool {
        self.live_mapper().unmatched_for() / LOST_AFTER + self.lifting.evidence() > 1.0
    }

    /// What to do while scans or odometry are of no use.
    fn stand(&mut self) -> Result<Option<Velocity>, Halt> {
        self.interrupt();
        self.last_steered.1 = Some(Velocity::default());
        if self.is_carried() {
            return Err(Halt::LostTrack);
        }
        self.useless_scans += u32::from(self.has_work() && !self.is_held);
        if self.useless_scans > MAX_USELESS_SCANS {
            return Err(Halt::NoScans);
        }
        self.refuse_bad_streams()?;
        Ok(Some(Velocity::default()))
    }

    fn advance(&mut self, mut tracked: TrackedScan) -> Result<Option<Velocity>, Halt> {
        self.useless_scans = 0;
        if self.is_carried() {
            return Err(Halt::LostTrack);
        }
        let is_driving = matches!(
            self.task,
            Some(Task::Drive(_) | Task::Scout(_) | Task::Search | Task::Settle(_))
        ) && !self.is_held;
        self.touch.discount_spin(&mut tracked);
        self.obstacles.mount_error = self.findings.mount_error() * self.crab.share_left();
        let hits = self.watch_barriers(&tracked);
        (self.obstacles.recent_hits).update(&tracked, hits, is_driving);
        let watched = pilot::watch_radius(&self.robot);
        self.obstacles.update(&tracked, watched, is_driving);
        (self.obstacles).keep_off_barriers(self.robot.robot_radius + 2.0 * pilot::HAIR, watched);
        if !self.places.is_visited(DOCK) || self.search.as_ref().is_some_and(|it| it.is_at_start())
        {
            self.obstacles
                .suppose_walls_go_on(&tracked.scan, self.robot.robot_radius);
        }
        self.surveyor.parameters = self.robot.within_reach(tracked.scan.reach);
        self.surveyor.may_withdraw = self.is_told_ahead();
        self.await_charge(tracked.seconds)?;
        if self.is_held || !self.has_work() {
            self.touch.forget_motion();
            return Ok(Some(Velocity::default()));
        }
        self.effort.metres += tracked.step.translation.vector.norm();
        self.effort.seconds += tracked.seconds;
        self.watch_for_doors(&tracked);
        // A robot that reacts late does everything in slow motion.
        let pace = if self.findings.is_done {
            self.findings.pace()
        } else {
            1.0
        };
        tracked.seconds *= pace;
        if let Some(velocity) = self.recoil(&tracked)? {
            self.interrupt();
            return Ok(Some(velocity.times(pace)));
        }
        let mut task = self.task.take().unwrap_or(Task::Start);
        self.note_command(Velocity::default());
        let result = loop {
            let progress = match &mut task {
                Task::Start => self.start(),
                Task::Check(checkup) => self.check(checkup, &tracked),
                Task::Drive(trip) => self.drive(trip, &tracked),
                Task::Look(look) => self.look(look, &tracked),
                Task::Scout(scout) => self.scout(scout, &tracked),
                Task::Search => self.search(&tracked),
                Task::Park(spent) => self.park(spent, tracked.seconds),
                Task::Settle(settling) => Ok(self.settle(settling, &tracked)),
            };
            self.touch.is_blocked = false;
            match progress {
                Ok(Progress::Next(next)) => task = next,
                Ok(Progress::Done(outcome)) => {
                    let onward = self.way_through(self.places.here);
                    let onward = onward.filter(|_| outcome == Outcome::Ok);
                    self.finish(outcome);
                    let velocity = onward.map(|link| self.roll_into(&link, &tracked));
                    return Ok(Some(velocity.unwrap_or_default().times(pace)));
                }
                Ok(Progress::Idle) => return Ok(Some(Velocity::default())),
                Ok(Progress::Going(velocity)) => {
                    let is_known_way = matches!(&task, Task::Drive(trip) if trip.is_known_way);
                    break Ok(Some(self.temper(velocity, is_known_way).times(pace)));
                }
                Ok(Progress::Silent) => break Ok(None),
                Err(halt) => break Err(halt),
            }
        };
        self.task = Some(task);
        result
    }

    fn finish(&mut self, outcome: Outcome) {
        self.anchors.vouch_for(&self.places, &mut self.mapper);
        (self.transit, self.finds, self.battery.fruitless_charges) = Default::default();
        self.recall.unsurveyed = None;
        (self.recall.postponed, self.recall.was_from_memory) = Default::default();
        match self.next_run.take() {
            Some(first) => self.begin_run(first),
            None => {
                self.answer(outcome, Some(self.places.here));
                self.places.note_answer();
            }
        }
        self.make_checkpoint();
    }

    /// Whether the dock sensor will be asked at `id`.
    fn must_dock_at(&self, id: PlaceId) -> bool {
        self.robot.dock_sensor && id != DOCK && self.places.oldest_twin(id) == DOCK
    }
}
