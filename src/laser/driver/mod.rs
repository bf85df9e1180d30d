//! The driver's outside: messages come in, and velocities and observations go out.

mod answer;
mod look;
mod obstacles;
mod pilot;
mod revisit;
mod scene;
mod senses;
mod trip;

use std::collections::VecDeque;
use std::time::Duration;

use self::look::Look;
use self::obstacles::Obstacles;
use self::senses::{Moment, Senses};
use self::trip::Trip;
use super::chart::Sketch;
use super::places::{DOCK, PlaceId, Places};
use super::sensing::Glimpse;
use super::survey::Surveyor;
use super::{Chart, Halt, ParameterError, Parameters, Scan, ScanFault};
use crate::plane::{Point, Pose, Vector, origin};
use crate::protocol::{Command, Duty, Observation, Outcome, Responder};

/// The seconds for which no scan may fit before the robot counts as lost.
const LOST_AFTER: f64 = 3.0;
const TRAIL_STEP: f64 = 0.2;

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
}

/// What the driver is doing about the present command.
#[derive(Debug)]
enum Task {
    Start,
    Drive(Trip),
    Look(Look),
}

impl Task {
    /// The drive back to the robot's own place from `at`, after which the answer is `outcome`.
    fn drive_back(at: Point, outcome: Outcome) -> Self {
        Self::Drive(Trip::back_from(at, outcome))
    }
}

/// What came of working on a task for one scan.
enum Headway {
    Going(Velocity),
    Next(Task),
    Done(Outcome),
}

/// Turns a robot with a 2D laser and wheel odometry into one that the explorer can drive.
///
/// It reads no clock: all time comes from the stamps. The explorer must run with
/// `labels_are_names` and `changing_world`.
#[derive(Debug)]
pub struct Driver {
    robot: Parameters,
    senses: Senses,
    obstacles: Obstacles,
    places: Places,
    surveyor: Surveyor,
    /// What was seen on the way to a new place, in the tracker's frame.
    glimpses: Vec<Glimpse>,
    /// Where the robot has been, each in the frame of a place.
    trail: Vec<(PlaceId, Point)>,
    /// The slack of the edges driven since a sight last fixed the pose.
    unchecked_slack: f64,
    is_docked: bool,
    is_held: bool,
    responder: Responder,
    entry_port: Option<u32>,
    work: Option<(Command, Task)>,
    /// The first command of a new run, while a move of the last is being finished.
    next_run: Option<Command>,
    last_answer: Option<Observation>,
    outbox: VecDeque<Observation>,
    fault: Option<ScanFault>,
    halt: Option<Halt>,
}

impl Driver {
    /// The spot where the first command finds the robot is its dock.
    ///
    /// # Errors
    /// Names the first parameter that is out of range.
    pub fn new(parameters: Parameters) -> Result<Self, ParameterError> {
        parameters.validate()?;
        Ok(Self {
            robot: parameters,
            senses: Senses::default(),
            obstacles: Obstacles::default(),
            places: Places::new(),
            surveyor: Surveyor::new(parameters),
            glimpses: Vec::new(),
            trail: Vec::new(),
            unchecked_slack: 0.0,
            is_docked: false,
            is_held: false,
            responder: Responder::default(),
            entry_port: None,
            work: None,
            next_run: None,
            last_answer: None,
            outbox: VecDeque::new(),
            fault: None,
            halt: None,
        })
    }

    /// Takes in the pose that the wheels give. It may start anywhere, and come at any rate.
    pub fn handle_odometry(&mut self, stamp: Duration, pose: Pose) {
        self.senses.odometry.record(stamp, pose);
    }

    /// Takes in what the dock sensor says. That holds until the next move begins, so a sensor
    /// that has fallen silent on the dock cannot vouch for another spot.
    pub fn handle_dock(&mut self, is_docked: bool) {
        self.is_docked = is_docked;
    }

    /// While it is held, the driver keeps track of the robot but gives no velocity and does no
    /// work. Stopping the wheels is up to the caller.
    pub fn hold(&mut self, is_held: bool) {
        self.is_held = is_held;
    }

    /// Whether a command is waiting for its answer.
    pub fn is_busy(&self) -> bool {
        self.work.is_some()
    }

    /// Takes in a command of the explorer. The work on it is done as scans come.
    pub fn handle_command(&mut self, command: &Command) {
        match (self.responder.receive(command), &self.work) {
            (Duty::Refuse, _) => self.outbox.push_back(answer::lost(command)),
            _ if self.halt.is_some() => self.outbox.push_back(answer::lost(command)),
            (Duty::Repeat, Some(_)) => {}
            (Duty::Repeat, None) => self.outbox.extend(self.last_answer.clone()),
            (Duty::Begin, Some(_)) => self.next_run = Some(*command),
            (Duty::Perform, Some(_)) => self.outbox.push_back(answer::lost(command)),
            (Duty::Begin, None) => self.begin_run(*command),
            (Duty::Perform, None) => self.work = Some((*command, Task::Start)),
        }
    }

    /// Takes in a scan, and answers with a velocity unless the driver is idle or held. The last
    /// velocity of each command is zero.
    pub fn handle_scan(&mut self, scan: &Scan) -> Option<Velocity> {
        if self.halt.is_some() {
            return None;
        }
        let was_idle = self.work.is_none() || self.is_held;
        let moment = self.senses.take_in(scan, &self.robot);
        self.fault = moment.as_ref().err().copied();
        let result = match moment {
            Ok(moment) => self.advance(&moment),
            Err(_) if self.senses.unmatched_for > LOST_AFTER => Err(Halt::LostTrack),
            Err(_) => Ok(Velocity::default()),
        };
        let velocity = result.unwrap_or_else(|halt| {
            self.halt = Some(halt);
            let open = self.work.take().map(|(command, _)| command);
            self.outbox
                .extend(self.next_run.or(open).as_ref().map(answer::lost));
            Velocity::default()
        });
        (!was_idle).then_some(velocity)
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

    /// The floor, the places and the path so far. This optimises all poses, so it is not quick.
    pub fn chart(&self) -> Chart {
        Chart::draw(&self.sketch(), &self.trail)
    }

    pub(crate) fn sketch(&self) -> Sketch {
        Sketch::of(&self.places)
    }

    /// The pose of the odometry's frame on `sketch`, as of the last scan that was taken in.
    #[cfg(feature = "ros")]
    pub(crate) fn odometry_frame(&self, sketch: &Sketch) -> Option<Pose> {
        let robot = sketch.poses.get(self.places.here)? * self.senses.tracker.pose();
        Some(Pose::of(&(robot * self.senses.last?.1.inverse())))
    }

    /// The long loops that were guessed, and those of them that were found wrong.
    pub(crate) fn guesses(&self) -> (usize, usize) {
        (self.surveyor.guessed, self.surveyor.refuted)
    }

    /// Makes the driver guess one long loop wrongly by `shift`, in the frame of its start.
    pub(crate) fn misjudge_a_loop(&mut self, shift: Vector) {
        self.surveyor.misjudgement = Some(shift);
    }

    fn begin_run(&mut self, command: Command) {
        (self.entry_port, self.work) = (None, Some((command, Task::Start)));
    }

    fn advance(&mut self, moment: &Moment) -> Result<Velocity, Halt> {
        self.obstacles
            .update(moment, pilot::watch_radius(&self.robot));
        self.surveyor.parameters = self.robot.within_reach(moment.sweep.reach);
        self.extend_trail();
        let Some((command, mut task)) = self.work.take_if(|_| !self.is_held) else {
            return Ok(Velocity::default());
        };
        loop {
            let progress = match &mut task {
                Task::Start => self.start(&command),
                Task::Drive(trip) => self.drive(trip, moment),
                Task::Look(look) => self.look(look, moment),
            };
            match progress {
                Ok(Headway::Next(next)) => task = next,
                Ok(Headway::Done(outcome)) => break self.finish(&command, outcome),
                Ok(Headway::Going(velocity)) => {
                    self.work = Some((command, task));
                    return Ok(velocity);
                }
                Err(halt) => {
                    self.work = Some((command, task));
                    return Err(halt);
                }
            }
        }
        Ok(Velocity::default())
    }

    fn finish(&mut self, command: &Command, outcome: Outcome) {
        if let Some(command) = self.next_run.take() {
            return self.begin_run(command);
        }
        let answer = answer::describe(&self.places, command, outcome, self.entry_port);
        self.outbox.push_back(answer.clone());
        self.last_answer = Some(answer);
    }

    /// Whether the dock sensor will be asked at `id`.
    fn must_dock_at(&self, id: PlaceId) -> bool {
        self.robot.dock_sensor && id != DOCK && self.places.first_original(id) == DOCK
    }

    fn extend_trail(&mut self) {
        let (here, at) = (self.places.here, origin(&self.senses.tracker.pose()));
        let is_noted =
            |last: &(PlaceId, Point)| last.0 == here && (last.1 - at).norm() < TRAIL_STEP;
        if !self.trail.last().is_some_and(is_noted) {
            self.trail.push((here, at));
        }
    }
}
