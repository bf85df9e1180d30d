//! The logic of one run: answers come in, and the next move or the end comes out.
//!
//! Step numbers, resends and time are left to `Explorer`.

mod ending;
mod plan;

use self::ending::ROBOT_IS_LOST;
pub(super) use self::ending::{Conclusion, Ending, Setback};
pub(super) use self::plan::Plan;
use super::partial_map::{Audit, Barred, PartialMap, Port, SeenBall, Texts};
use super::planner::{Failure, Planner};
use super::route::Route;
use super::{Map, Settings, State, Status};
use crate::protocol::{Command, Observation, Outcome, Validator};

#[derive(Debug)]
pub(super) struct Exploration {
    map: PartialMap,
    planner: Box<dyn Planner>,
    validator: Validator,
    /// The latest ball. It is kept so that its buffers are reused.
    ball: SeenBall,
    /// The entry port that the robot must report, going by the map.
    entry_port: Option<Port>,
    moves: u64,
    looks: u64,
    conclusion: Option<Conclusion>,
    /// How the run will end once the robot is home.
    returning: Option<Ending>,
    way_home: Route,
    /// This takes effect with the next answer.
    pub(super) barred: Barred,
}

impl Exploration {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            map: PartialMap::new(settings.ball_rules(), settings.labels_are_names),
            planner: settings
                .strategy
                .planner(settings.metric(), settings.compact_from),
            validator: Validator::default(),
            ball: SeenBall::default(),
            entry_port: None,
            moves: 0,
            looks: 0,
            conclusion: None,
            returning: None,
            way_home: Route::default(),
            barred: Barred::default(),
        }
    }

    pub(super) fn postpone(&mut self, labels: Vec<String>) {
        self.map.postponed = labels.into_iter().collect();
    }

    pub(super) fn is_returning(&self) -> bool {
        self.returning.is_some()
    }

    pub(super) fn conclusion(&self) -> Option<&Conclusion> {
        self.conclusion.as_ref()
    }

    /// Whether the observations so far prove the map complete.
    pub(super) fn is_proven(&self) -> bool {
        self.conclusion == Some(Conclusion::Complete)
    }

    pub(super) fn advice(&self) -> Option<&'static str> {
        self.conclusion
            .is_none()
            .then(|| self.planner.advice(&self.map))?
    }

    /// `status` with the counters filled in.
    pub(super) fn with_counters(&self, status: Status) -> Status {
        let counts = self.map.counts();
        let withdrawn = self.map.withdrawn_counts();
        let (vertices, edges) = (counts.vertices - withdrawn.0, counts.edges - withdrawn.1);
        let visited = counts.visited;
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
        let (map, here) = (&self.map, self.map.current());
        !map.is_empty() && (map.is_passed(here) || map.edge(here, port).is_some())
    }

    /// Whether the robot may arrive at an unvisited vertex without a look.
    fn may_pass_unseen(&self) -> bool {
        self.planner.may_pass_unseen() && !self.map.rules().may_hide_edges()
    }

    /// Takes every door to be open again, and calls off a trip home that closed doors have caused.
    pub(super) fn forget_doors(&mut self) {
        self.map.doors.forget_attempts();
        self.planner.forget_doors();
        self.returning = None;
    }

    /// Takes in the answer to `command`, and tells whether that changed the map. An error takes
    /// the answer off the map again, unless it is the audit's, which blames no single answer.
    pub(super) fn absorb(
        &mut self,
        command: Command,
        observation: &Observation,
    ) -> Result<bool, Setback> {
        let step = command.step;
        self.take_in(command, observation).or_else(|failure| {
            self.map.roll_back();
            match failure {
                Failure::Invalid(reason) => {
                    Err(Setback::Breakdown(format!("step {step}: {reason}")))
                }
                Failure::Contradiction(contradiction) => {
                    let vertex = self.map.public_id(self.map.current());
                    let reason = self.map.explain(&contradiction);
                    let reason = format!("step {step}, at vertex {vertex}: {reason}");
                    Err(Setback::Contradiction(reason))
                }
                Failure::OutsideClass(reason) => {
                    self.conclusion = Some(Conclusion::OutsideClass(reason));
                    Ok(false)
                }
            }
        })
    }

    /// Takes an observation through every stage, from validation to the audit.
    fn take_in(&mut self, command: Command, observation: &Observation) -> Result<bool, Failure> {
        self.validate(command, observation)?;
        self.follow_robot(command, observation)?;
        let texts = self.map.check_arrival(observation, self.entry_port)?;
        self.learn(observation, texts)?;
        let has_changed = self.map.commit() | self.map.bar(&self.barred);
        self.update_conclusion(has_changed)?;
        Ok(has_changed)
    }

    /// Makes the checks that need no map.
    fn validate(&mut self, command: Command, observation: &Observation) -> Result<(), Failure> {
        let reason = match observation.outcome {
            Outcome::Lost => ROBOT_IS_LOST,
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

    /// Moves the robot on the map as the answer says, or records the closed door that stopped it.
    fn follow_robot(&mut self, command: Command, answer: &Observation) -> Result<(), Failure> {
        if self.map.is_empty() {
            self.map.add_homebase();
        }
        let (here, Some(port)) = (self.map.current(), command.port.map(Port)) else {
            return Ok(());
        };
        let known = self.map.edge(here, port).copied();
        if answer.outcome == Outcome::Blocked {
            // A port that no ball has shown may not exist, so it is not recorded as a closed door.
            if let Some(edge) = known {
                self.map.doors.refused(here, edge, self.moves);
            }
            return Ok(());
        }
        let edge = match (known, answer.entry_port) {
            (Some(edge), _) => edge,
            (None, Some(entry)) => self.map.add_crossed_edge(port, Port(entry)),
            (None, None) => {
                let reason = "the robot has moved, but reports no entry port";
                return Err(Failure::Invalid(reason.into()));
            }
        };
        self.map.doors.crossed(here, edge);
        self.map.stand_on(edge.target);
        self.entry_port = Some(edge.back_port);
        self.moves += 1;
        Ok(())
    }

    /// Checks the ball against the map, and hands the strategy whatever can add to the map.
    fn learn(&mut self, observation: &Observation, texts: Texts) -> Result<(), Failure> {
        let is_unseen = self.may_pass_unseen() && self.map.needs_look(self.map.current());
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
            (_, None) if is_unseen => {
                map.pass(observation.degree, texts);
                self.planner.learn_texts(map, texts)
            }
            (_, None) if has_names => self.planner.learn_texts(map, texts),
            _ => Ok(()),
        }
    }

    /// Audits the map. A conclusion holds only until the map changes: a look on the way home may
    /// show a new place, or a way around a closed door.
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
