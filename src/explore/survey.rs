//! One run without its exchange: answers come in, and the next move or the end comes out.

use super::atlas::{Arc, Atlas, HOMEBASE, Sight};
use super::route::{Reach, Route, Search};
use super::strategy::{Pilot, Stop};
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
pub(super) struct Survey {
    atlas: Atlas,
    pilot: Box<dyn Pilot>,
    validator: Validator,
    sight: Sight,
    entry_port: Option<u32>,
    moves: u64,
    looks: u64,
    /// What the observations have settled, whatever the limits are.
    verdict: Option<Ending>,
    /// How the run will end once the robot is home.
    returning: Option<Ending>,
    way_home: Route,
}

impl Survey {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            atlas: Atlas::default(),
            pilot: settings.strategy.pilot(),
            validator: Validator::default(),
            sight: Sight::default(),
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
            .then(|| self.pilot.advice(&self.atlas))?
    }

    /// `status` with the counters filled in.
    pub(super) fn count(&self, status: Status) -> Status {
        let counts = self.atlas.counts();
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
            self.pilot.proof(&self.atlas)
        } else {
            Vec::new()
        };
        self.atlas.snapshot(status, &proof)
    }

    /// Whether `port` is one that a command could name now.
    pub(super) fn offers(&self, port: u32) -> bool {
        self.atlas.id_bound() > 0 && self.atlas.arc(self.atlas.current(), port).is_some()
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
            self.atlas.roll_back();
        }
        match learnt {
            Ok(()) => {}
            Err(Stop::OutsideClass(reason)) => {
                self.verdict = Some(Ending::new(State::OutsideClass, reason))
            }
            Err(Stop::Fault(contradiction)) => {
                let vertex = self.atlas.public_id(self.atlas.current());
                return Err(format!(
                    "step {step}, at vertex {vertex}: {}",
                    self.atlas.explain(&contradiction)
                ));
            }
        }
        Ok(())
    }

    pub(super) fn plan(&mut self, settings: &Settings) -> Plan {
        if self.atlas.id_bound() == 0 {
            return Plan::Move {
                port: None,
                look: true,
                patience: 0,
            };
        }
        self.atlas.doors.open_due(self.moves);
        let ending = self
            .returning
            .take()
            .or_else(|| self.verdict.clone())
            .or_else(|| self.limit_reached(settings));
        let ending = match ending {
            Some(ending) => ending,
            None => {
                match self.through_doors(|run| run.pilot.next_port(&mut run.atlas, run.moves)) {
                    Some(plan) => return plan,
                    None => Ending::new(State::Unreachable, self.describe_missing()),
                }
            }
        };
        if !settings.return_home || self.atlas.current() == HOMEBASE {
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
        if self.atlas.id_bound() == 0 {
            self.atlas.add_homebase();
        }
        let here = self.atlas.current();
        let Some(arc) = command
            .port
            .and_then(|port| self.atlas.arc(here, port).copied())
        else {
            return;
        };
        if outcome == Outcome::Blocked {
            self.atlas.doors.refused(here, arc, self.moves);
        } else {
            self.atlas.doors.crossed(here, arc);
            self.atlas.stand_on(arc.target);
            self.entry_port = Some(arc.back_port);
            self.moves += 1;
        }
    }

    fn learn(&mut self, observation: &Observation) -> Result<(), Stop> {
        self.atlas.check_arrival(observation, self.entry_port)?;
        let Some(ball) = &observation.ball else {
            return Ok(());
        };
        self.looks += 1;
        self.sight
            .fill(observation, ball, &self.validator, &mut self.atlas);
        self.atlas.check_sight(&self.sight)?;
        if self.atlas.is_open(self.atlas.current()) && self.verdict.is_none() {
            self.pilot.learn(&mut self.atlas, &self.sight)?;
            self.atlas.commit();
            if self.atlas.is_proven_complete()? {
                self.verdict = Some(Ending::new(
                    State::Complete,
                    "every vertex has been visited",
                ));
            }
        }
        Ok(())
    }

    fn limit_reached(&self, settings: &Settings) -> Option<Ending> {
        let counts = self.atlas.counts();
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
                let attempts = self.atlas.doors.open_all()?;
                (choose(self)?, attempts)
            }
        };
        let Arc { target, .. } = *self.atlas.arc(self.atlas.current(), port)?;
        Some(Plan::Move {
            port: Some(port),
            look: self.atlas.is_open(target),
            patience,
        })
    }

    fn port_homewards(&mut self) -> Option<u32> {
        let atlas = &self.atlas;
        self.way_home.follow(atlas).or_else(|| {
            self.way_home =
                Search::default().route(atlas, atlas.current(), |vertex| match vertex {
                    HOMEBASE => Reach::Goal,
                    _ if atlas.is_open(vertex) => Reach::Avoid,
                    _ => Reach::Pass,
                })?;
            self.way_home.follow(atlas)
        })
    }

    fn describe_missing(&self) -> String {
        const LISTED: usize = 8;
        let atlas = &self.atlas;
        let mut doors: Vec<_> = atlas
            .doors
            .closed_ends()
            .filter(|&(vertex, _)| !atlas.is_open(vertex))
            .collect();
        let leads_to_visited = |vertex, port| {
            atlas
                .arc(vertex, port)
                .is_none_or(|arc| !atlas.is_open(arc.target))
        };
        doors.sort_by_key(|&(vertex, port)| (leads_to_visited(vertex, port), vertex, port));
        let list = |items: Vec<String>| {
            let more = if items.len() > LISTED { ", ..." } else { "" };
            format!("{}{more}", items[..items.len().min(LISTED)].join(", "))
        };
        let missing = atlas
            .vertices()
            .enumerate()
            .filter(|&(_, vertex)| atlas.is_open(vertex));
        let counts = atlas.counts();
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
                        atlas.public_id(vertex)
                    ))
                    .collect()
            ),
        )
    }
}
