//! One run without its exchange: answers come in, and the next move or the end comes out.

mod ending;
mod plan;

pub(super) use self::ending::{Conclusion, Ending};
pub(super) use self::plan::Plan;
use super::partial_map::{Audit, Doors, PartialMap, Port, SeenBall, Texts};
use super::route::Route;
use super::strategy::{Failure, Planner};
use super::{Map, Settings, State, Status};
use crate::protocol::{Command, Observation, Outcome, Validator};

#[derive(Debug)]
pub(super) struct Exploration {
    map: PartialMap,
    planner: Box<dyn Planner>,
    validator: Validator,
    ball: SeenBall,
    entry_port: Option<Port>,
    moves: u64,
    looks: u64,
    conclusion: Option<Conclusion>,
    /// How the run will end once the robot is home.
    returning: Option<Ending>,
    way_home: Route,
}

impl Exploration {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            map: PartialMap::new(settings.ball_rules(), settings.labels_are_names),
            planner: settings.strategy.planner(settings.metric()),
            validator: Validator::default(),
            ball: SeenBall::default(),
            entry_port: None,
            moves: 0,
            looks: 0,
            conclusion: None,
            returning: None,
            way_home: Route::default(),
        }
    }

    pub(super) fn is_returning(&self) -> bool {
        self.returning.is_some()
    }

    pub(super) fn conclusion(&self) -> Option<&Conclusion> {
        self.conclusion.as_ref()
    }

    pub(super) fn advice(&self) -> Option<&'static str> {
        self.conclusion
            .is_none()
            .then(|| self.planner.advice(&self.map))?
    }

    /// `status` with the counters filled in.
    pub(super) fn count(&self, status: Status) -> Status {
        let counts = self.map.counts();
        let (vertices, visited, edges) = (counts.vertices, counts.visited, counts.edges);
        Status {
            moves: self.moves,
            looks: self.looks,
            vertices,
            visited,
            edges,
            ..status
        }
    }

    pub(super) fn map(&self, status: Status) -> Map {
        let is_proving =
            matches!(status.state, State::Exploring | State::Paused) && !self.is_returning();
        let proof = if is_proving {
            self.planner.proof(&self.map)
        } else {
            Vec::new()
        };
        self.map.snapshot(status, &proof)
    }

    /// Whether `port` is one that a command could name now.
    pub(super) fn offers(&self, port: Port) -> bool {
        !self.map.is_empty() && self.map.edge(self.map.current(), port).is_some()
    }

    /// Takes every door to be open again, and drops the end that closed ones led to.
    pub(super) fn forget_doors(&mut self) {
        self.map.doors = Doors::default();
        self.planner.forget_doors();
        self.returning = None;
    }

    /// Takes in the answer to `command`. An error is the reason for a fault, and leaves the map as
    /// it was.
    pub(super) fn absorb(
        &mut self,
        command: Command,
        observation: &Observation,
    ) -> Result<(), String> {
        let Err(failure) = self.take_in(command, observation) else {
            return Ok(());
        };
        self.map.roll_back();
        let step = command.step;
        match failure {
            Failure::Invalid(reason) => Err(format!("step {step}: {reason}")),
            Failure::Contradiction(contradiction) => {
                let vertex = self.map.public_id(self.map.current());
                let reason = self.map.explain(&contradiction);
                Err(format!("step {step}, at vertex {vertex}: {reason}"))
            }
            Failure::OutsideClass(reason) => {
                self.conclusion = Some(Conclusion::OutsideClass(reason));
                Ok(())
            }
        }
    }

    /// The whole way of an observation.
    fn take_in(&mut self, command: Command, observation: &Observation) -> Result<(), Failure> {
        self.validate(command, observation)?;
        self.follow_robot(command, observation.outcome);
        let texts = self.map.check_arrival(observation, self.entry_port)?;
        self.learn(observation, texts)?;
        let has_changed = self.map.commit();
        self.update_conclusion(has_changed)
    }

    /// The checks that need no map.
    fn validate(&mut self, command: Command, observation: &Observation) -> Result<(), Failure> {
        let reason = match observation.outcome {
            Outcome::Lost => "the robot answered LOST: it restarted, or it follows another run",
            Outcome::Blocked if command.port.is_none() => {
                "the robot answered BLOCKED when told to stay"
            }
            Outcome::Ok if command.look && observation.ball.is_none() => {
                "the robot was told to look but sent no ball"
            }
            _ => {
                let checked = self.map.rules().validate(&mut self.validator, observation);
                return checked
                    .map_err(|error| Failure::Invalid(format!("malformed observation: {error}")));
            }
        };
        Err(Failure::Invalid(reason.into()))
    }

    fn follow_robot(&mut self, command: Command, outcome: Outcome) {
        if self.map.is_empty() {
            self.map.add_homebase();
        }
        let here = self.map.current();
        let Some(&edge) = command
            .port
            .and_then(|port| self.map.edge(here, Port(port)))
        else {
            return;
        };
        if outcome == Outcome::Blocked {
            self.map.doors.refused(here, edge, self.moves);
        } else {
            self.map.doors.crossed(here, edge);
            self.map.stand_on(edge.target);
            self.entry_port = Some(edge.back_port);
            self.moves += 1;
        }
    }

    /// Checks the ball against the map, and hands the strategy whatever can add to the map.
    fn learn(&mut self, observation: &Observation, texts: Texts) -> Result<(), Failure> {
        let (rules, map) = (self.map.rules(), &mut self.map);
        if let Some(ball) = &observation.ball {
            self.looks += 1;
            self.ball
                .fill(observation, ball, texts, &self.validator, map);
            rules.check_ports(map, &self.ball)?;
        }
        let has_names = map.labels_are_names();
        match (&self.conclusion, &observation.ball) {
            (Some(Conclusion::OutsideClass(_)), _) => Ok(()),
            (_, Some(_)) if has_names || !rules.is_final(map, map.current()) => {
                self.planner.learn(map, &self.ball)
            }
            (_, None) if has_names => self.planner.learn_texts(map, texts),
            _ => Ok(()),
        }
    }

    /// An end stands while the map does. A look on the way home may show a new place, or a way
    /// round a closed door.
    fn update_conclusion(&mut self, has_changed: bool) -> Result<(), Failure> {
        self.returning
            .take_if(|ending| has_changed && ending.state == State::Unreachable);
        if self.conclusion.is_none() || has_changed {
            self.conclusion = match self.map.audit()? {
                Audit::Unfinished => None,
                Audit::Complete => Some(Conclusion::Complete),
                Audit::LandmarkTwice(landmark) => Some(Conclusion::LandmarkTwice(landmark)),
            };
        }
        Ok(())
    }
}
