//! A simulated robot behind a bad link, among closed doors, with a sensor that may fail.

use std::time::Duration;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::dice::{Purpose, edge_item};
use super::error::RobotError;
use super::faults::Faults;
use super::lies;
use super::link::Link;
use super::robot::SimulatedRobot;
use crate::protocol::{Command, Observation};

/// A [`SimulatedRobot`] with [`Faults`]. It reads no clock: the caller passes the time.
#[derive(Clone, Debug)]
pub struct FaultyRobot {
    robot: SimulatedRobot,
    /// The faults. Those that strike once, such as `restart_at`, are cleared when they have struck.
    faults: Faults,
    commands: Link<Command>,
    observations: Link<Observation>,
    blocked: BlockedEdges,
    /// The run id and step of the latest command that was carried out.
    latest: Option<(u64, u64)>,
    driving_until: Duration,
    /// The latest answer, if it was a lie. A repeated command must get the same lie again.
    lie: Option<Observation>,
    has_lied: bool,
}

impl FaultyRobot {
    /// Gives `robot` its faults.
    ///
    /// # Errors
    /// If [`Faults::validate`] refuses `faults`.
    pub fn new(robot: SimulatedRobot, faults: Faults) -> Result<Self, RobotError> {
        faults.validate()?;
        Ok(Self {
            robot,
            commands: Link::new(Purpose::Commands.dice(faults.seed)),
            observations: Link::new(Purpose::Observations.dice(faults.seed)),
            faults,
            blocked: BlockedEdges::default(),
            latest: None,
            driving_until: Duration::ZERO,
            lie: None,
            has_lied: false,
        })
    }

    /// Sends a command on its way to the robot.
    pub fn handle_command(&mut self, command: &Command, now: Duration) {
        self.advance(now);
        self.commands.send(*command, &self.faults, now);
        self.advance(now);
    }

    /// The next observation that has come through by `now`. Call it until it gives `None`.
    pub fn poll_observation(&mut self, now: Duration) -> Option<Observation> {
        self.advance(now);
        let (_, observation) = self.observations.receive(now)?;
        Some(observation)
    }

    /// When to call `poll_observation` next, if any message is under way.
    pub fn poll_timeout(&self) -> Option<Duration> {
        let arrivals = [
            self.commands.next_arrival(),
            self.observations.next_arrival(),
        ];
        arrivals.into_iter().flatten().min()
    }

    /// The truthful robot inside. During a move it already counts as standing at the edge's far
    /// end.
    pub fn robot(&self) -> &SimulatedRobot {
        &self.robot
    }

    /// Whether `malformed_at` or `contradict_at` has struck. A run may end before either does.
    pub fn has_lied(&self) -> bool {
        self.has_lied
    }

    /// Serves every command that has reached the robot by `now`.
    fn advance(&mut self, now: Duration) {
        while let Some((arrival, command)) = self.commands.receive(now) {
            self.serve(&command, arrival);
        }
    }

    fn serve(&mut self, command: &Command, arrival: Duration) {
        let restart_at = &mut self.faults.restart_at;
        if restart_at.take_if(|step| *step == command.step).is_some() {
            self.robot.restart();
            self.commands.clear();
            self.latest = None;
            return;
        }
        let id = Some((command.run_id, command.step));
        // A repeat of the command that the robot is still driving gets no answer.
        if id == self.latest && arrival < self.driving_until {
            return;
        }
        // Any other command waits for the end of the drive.
        let mut ready = arrival.max(self.driving_until);
        let is_open = |a, b| self.blocked.try_to_pass(a, b, &self.faults);
        let (carried_out, mut observation) = self.robot.answer_with_doors(command, is_open);
        if carried_out {
            if command.port.is_some() {
                ready += self.faults.move_time;
            }
            (self.latest, self.driving_until) = (id, ready);
            self.lie = self.spoil(&mut observation).then(|| observation.clone());
            self.has_lied |= self.lie.is_some();
        } else if id == self.latest
            && let Some(lie) = &self.lie
        {
            observation.clone_from(lie);
        }
        self.observations.send(observation, &self.faults, ready);
    }

    /// Turns `observation` into a lie if one is due, and returns whether it did.
    fn spoil(&mut self, observation: &mut Observation) -> bool {
        let (step, seed) = (observation.step, self.faults.seed);
        let malformed = self
            .faults
            .malformed_at
            .take_if(|due| *due <= step && lies::malform(observation, seed));
        let contradictory = self
            .faults
            .contradict_at
            .take_if(|due| *due <= step && lies::contradict(observation, &self.robot));
        malformed.or(contradictory).is_some()
    }
}

/// The closed doors of `blocked_for_good` and `blocked_for_a_while`. The seed decides which edges
/// they are, so only the attempts to cross them need to be stored.
#[derive(Clone, Debug, Default)]
struct BlockedEdges {
    attempts: FxHashMap<u64, u32>,
}

impl BlockedEdges {
    fn try_to_pass(&mut self, a: u32, b: u32, faults: &Faults) -> bool {
        let edge = edge_item(a, b);
        let lot: f64 = Purpose::Doors.dice_for(faults.seed, edge).random();
        if lot < faults.blocked_for_good {
            return false;
        }
        if lot >= faults.blocked_for_good + faults.blocked_for_a_while {
            return true;
        }
        let attempts = self.attempts.entry(edge).or_default();
        *attempts = attempts.saturating_add(1);
        *attempts > faults.block_attempts
    }
}
