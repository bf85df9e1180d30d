//! One run without its exchange: answers come in, and the next move or the end comes out.

use super::partial_map::{HOMEBASE, HalfEdge, PartialMap, SeenBall};
use super::route::{Reach, Route, Search};
use super::strategy::{Failure, Planner};
use super::{Map, Settings, State, Status};
use crate::protocol::{Command, Observation, Outcome, Validator};

/// With no other limit set, these keep ids and memory within bounds.
const MAX_VERTICES: u64 = 1_000_000_000;
const MAX_EDGES: u64 = 100_000_000;

/// A final state and its reason.
#[derive(Clone, Debug)]
pub(super) struct Ending {
    pub(super) state: State,
    pub(super) detail: String,
}

impl Ending {
    pub(super) fn new(state: State, detail: impl Into<String>) -> Self {
        Self {
            state,
            detail: detail.into(),
        }
    }
}

#[derive(Debug)]
pub(super) enum Plan {
    /// `patience` is above 0 when only doors that were closed that many times are left to try.
    Move {
        port: Option<u32>,
        look: bool,
        patience: u32,
    },
    End(Ending),
}

#[derive(Debug)]
pub(super) struct Exploration {
    map: PartialMap,
    planner: Box<dyn Planner>,
    validator: Validator,
    ball: SeenBall,
    entry_port: Option<u32>,
    moves: u64,
    looks: u64,
    /// What the observations have settled, whatever the limits are.
    verdict: Option<Ending>,
    /// How the run will end once the robot is home.
    returning: Option<Ending>,
    way_home: Route,
}

impl Exploration {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            map: PartialMap::default(),
            planner: settings.strategy.planner(),
            validator: Validator::default(),
            ball: SeenBall::default(),
            entry_port: None,
            moves: 0,
            looks: 0,
            verdict: None,
            returning: None,
            way_home: Route::default(),
        }
    }

    pub(super) fn is_returning(&self) -> bool {
        self.returning.is_some()
    }

    pub(super) fn is_proven_complete(&self) -> bool {
        self.verdict
            .as_ref()
            .is_some_and(|verdict| verdict.state == State::Complete)
    }

    pub(super) fn advice(&self) -> Option<&'static str> {
        self.verdict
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
    pub(super) fn offers(&self, port: u32) -> bool {
        self.map.id_bound() > 0 && self.map.edge(self.map.current(), port).is_some()
    }

    /// Takes in the answer to `command`. An error is the reason for a fault.
    pub(super) fn absorb(
        &mut self,
        command: Command,
        observation: &Observation,
    ) -> Result<(), String> {
        let step = command.step;
        self.screen(command, observation)
            .map_err(|reason| format!("step {step}: {reason}"))?;
        self.follow_robot(command, observation.outcome);
        let learnt = self.learn(observation);
        if learnt.is_err() {
            self.map.roll_back();
        }
        match learnt {
            Ok(()) => {}
            Err(Failure::OutsideClass(reason)) => {
                self.verdict = Some(Ending::new(State::OutsideClass, reason))
            }
            Err(Failure::Fault(contradiction)) => {
                let vertex = self.map.public_id(self.map.current());
                return Err(format!(
                    "step {step}, at vertex {vertex}: {}",
                    self.map.explain(&contradiction)
                ));
            }
        }
        Ok(())
    }

    pub(super) fn plan(&mut self, settings: &Settings) -> Plan {
        if self.map.id_bound() == 0 {
            return Plan::Move {
                port: None,
                look: true,
                patience: 0,
            };
        }
        self.map.doors.open_due(self.moves);
        let ending = self
            .returning
            .take()
            .or_else(|| self.verdict.clone())
            .or_else(|| self.limit_reached(settings));
        let ending = match ending {
            Some(ending) => ending,
            None => {
                match self.through_doors(|run| run.planner.next_port(&mut run.map, run.moves)) {
                    Some(plan) => return plan,
                    None => Ending::new(State::Unreachable, self.describe_missing()),
                }
            }
        };
        if !settings.return_home || self.map.current() == HOMEBASE {
            return Plan::End(ending);
        }
        let Some(plan) = self.through_doors(Self::port_homewards) else {
            let detail = format!(
                "{}; closed edges bar the way back to the homebase",
                ending.detail
            );
            return Plan::End(Ending { detail, ..ending });
        };
        self.returning = Some(ending);
        plan
    }

    /// The checks that need no map.
    fn screen(&mut self, command: Command, observation: &Observation) -> Result<(), String> {
        match observation.outcome {
            Outcome::Lost => {
                Err("the robot answered LOST: it restarted, or it follows another run".into())
            }
            Outcome::Blocked if command.port.is_none() => {
                Err("the robot answered BLOCKED when told to stay".into())
            }
            Outcome::Ok if command.look && observation.ball.is_none() => {
                Err("the robot was told to look but sent no ball".into())
            }
            _ => self
                .validator
                .check(observation)
                .map_err(|error| format!("malformed observation: {error}")),
        }
    }

    fn follow_robot(&mut self, command: Command, outcome: Outcome) {
        if self.map.id_bound() == 0 {
            self.map.add_homebase();
        }
        let here = self.map.current();
        let Some(edge) = command
            .port
            .and_then(|port| self.map.edge(here, port).copied())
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

    fn learn(&mut self, observation: &Observation) -> Result<(), Failure> {
        self.map.check_arrival(observation, self.entry_port)?;
        let Some(ball) = &observation.ball else {
            return Ok(());
        };
        self.looks += 1;
        self.ball
            .fill(observation, ball, &self.validator, &mut self.map);
        self.map.check_ports(&self.ball)?;
        if self.map.is_unvisited(self.map.current()) && self.verdict.is_none() {
            self.planner.learn(&mut self.map, &self.ball)?;
            self.map.commit();
            if self.map.is_proven_complete()? {
                self.verdict = Some(Ending::new(
                    State::Complete,
                    "every vertex has been visited",
                ));
            }
        }
        Ok(())
    }

    fn limit_reached(&self, settings: &Settings) -> Option<Ending> {
        let counts = self.map.counts();
        let max_vertices = Some(settings.max_vertices)
            .filter(|&limit| limit > 0)
            .map_or(MAX_VERTICES, |limit| limit.min(MAX_VERTICES));
        let limit = if settings.max_moves > 0 && self.moves >= settings.max_moves {
            format!("max_moves ({})", settings.max_moves)
        } else if counts.vertices > max_vertices {
            format!("max_vertices ({max_vertices})")
        } else if counts.edges > MAX_EDGES {
            format!("the limit of {MAX_EDGES} edges")
        } else {
            return None;
        };
        let advice = self
            .advice()
            .map(|advice| format!("; {advice}"))
            .unwrap_or_default();
        let unvisited = counts.vertices - counts.visited;
        Some(Ending::new(
            State::LimitReached,
            format!("stopped at {limit} with {unvisited} vertices unvisited{advice}"),
        ))
    }

    /// The move that `choose` finds, if need be after opening the doors that have attempts left.
    fn through_doors(&mut self, choose: impl Fn(&mut Self) -> Option<u32>) -> Option<Plan> {
        let (port, patience) = match choose(self) {
            Some(port) => (port, 0),
            None => {
                let attempts = self.map.doors.open_all()?;
                (choose(self)?, attempts)
            }
        };
        let HalfEdge { target, .. } = *self.map.edge(self.map.current(), port)?;
        Some(Plan::Move {
            port: Some(port),
            look: self.map.is_unvisited(target),
            patience,
        })
    }

    fn port_homewards(&mut self) -> Option<u32> {
        let map = &self.map;
        self.way_home.follow(map).or_else(|| {
            self.way_home = Search::default().route(map, map.current(), |vertex| match vertex {
                HOMEBASE => Reach::Goal,
                _ if map.is_unvisited(vertex) => Reach::Avoid,
                _ => Reach::Pass,
            })?;
            self.way_home.follow(map)
        })
    }

    fn describe_missing(&self) -> String {
        const LISTED: usize = 8;
        let map = &self.map;
        let mut doors: Vec<_> = map
            .doors
            .closed_ends()
            .filter(|&(vertex, _)| !map.is_unvisited(vertex))
            .collect();
        let leads_to_visited = |vertex, port| {
            map.edge(vertex, port)
                .is_none_or(|edge| !map.is_unvisited(edge.target))
        };
        doors.sort_by_key(|&(vertex, port)| (leads_to_visited(vertex, port), vertex, port));
        let list = |items: Vec<String>| {
            let more = if items.len() > LISTED { ", ..." } else { "" };
            format!("{}{more}", items[..items.len().min(LISTED)].join(", "))
        };
        let missing = map
            .vertices()
            .enumerate()
            .filter(|&(_, vertex)| map.is_unvisited(vertex));
        let counts = map.counts();
        format!(
            "closed edges leave {} of the {} vertices seen unvisited (ids {}), and whatever lies behind them; closed: {}",
            counts.vertices - counts.visited,
            counts.vertices,
            list(
                missing
                    .take(LISTED + 1)
                    .map(|(id, _)| id.to_string())
                    .collect()
            ),
            list(
                doors
                    .iter()
                    .take(LISTED + 1)
                    .map(|&(vertex, port)| format!(
                        "port {port} of vertex {}",
                        map.public_id(vertex)
                    ))
                    .collect()
            ),
        )
    }
}
