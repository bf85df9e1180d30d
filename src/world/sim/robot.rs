//! A truthful robot that answers at once.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::changes::Changes;
use super::dice::Purpose;
use super::error::RobotError;
use super::names::Names;
use super::odometry::Odometry;
use super::options::{Drift, RobotOptions};
use super::scene::Scene;
use crate::protocol::{
    Ball, Command, Duty, Neighbor, Observation, Outcome, Position, Responder, RimEdge,
};
use crate::world::World;

/// A robot that walks in a [`World`], keeps every rule of the exchange and answers at once.
#[derive(Clone, Debug)]
pub struct SimulatedRobot {
    pub(super) scene: Scene,
    pub(super) seed: u64,
    see_neighbor_text: bool,
    pub(super) odometry: Option<Odometry>,
    pub(super) names: Names,
    pub(super) changes: Option<Changes>,
    /// The number of commands carried out, over all runs. It is the clock of `changes`.
    time: u64,
    responder: Responder,
    /// Where the latest run began.
    pub(super) homebase: u32,
    location: u32,
    entry_port: Option<u32>,
    last_outcome: Outcome,
    moves: u64,
    pub(super) visited: Vec<bool>,
    visited_count: usize,
}

impl SimulatedRobot {
    /// Puts a robot on its start.
    ///
    /// # Errors
    /// If the start names no vertex, or a number is out of range.
    pub fn new(world: Arc<World>, options: &RobotOptions) -> Result<Self, RobotError> {
        options.landmarks.validate()?;
        let odometry = match options.drift.validate()? {
            Drift::NoPositions => None,
            Drift::Sigma(sigma) => Some(Odometry::new(sigma, options.seed)),
        };
        let start = match (&options.start, world.homebase) {
            (Some(name), _) => world
                .vertex_named(name)
                .ok_or_else(|| RobotError::UnknownStart(name.clone()))?,
            (None, Some(homebase)) => homebase,
            (None, None) => Purpose::Start
                .dice(options.seed)
                .random_range(world.graph.vertices()),
        };
        let mut visited = vec![false; world.vertex_count()];
        visited[start as usize] = true;
        Ok(Self {
            scene: Scene::new(world, options, start),
            seed: options.seed,
            see_neighbor_text: options.see_neighbor_text,
            odometry,
            names: options.names.validate()?,
            changes: Changes::new(options)?,
            time: 0,
            responder: Responder::default(),
            homebase: start,
            location: start,
            entry_port: None,
            last_outcome: Outcome::Ok,
            moves: 0,
            visited,
            visited_count: 1,
        })
    }

    /// Answers `command`. By the rules of the exchange, a new command is carried out, a repeated
    /// one is answered again without a move, and one out of turn is refused.
    pub fn answer(&mut self, command: &Command) -> Observation {
        self.answer_with_doors(command, |_, _| true).1
    }

    /// The vertex of the world that the robot stands on.
    pub fn location(&self) -> u32 {
        self.location
    }

    /// The number of moves made, over all runs.
    pub fn moves(&self) -> u64 {
        self.moves
    }

    /// The number of places that the robot has stood on, over all runs.
    pub fn visited_count(&self) -> usize {
        self.visited_count
    }

    /// Like `answer`, but crosses an edge only if `is_open` allows it. The flag is true if the
    /// command was carried out just now, and false if it was a repeat or was refused.
    pub(super) fn answer_with_doors(
        &mut self,
        command: &Command,
        is_open: impl FnOnce(u32, u32) -> bool,
    ) -> (bool, Observation) {
        match self.responder.receive(command) {
            Duty::Refuse => return (false, self.report(command, Outcome::Lost)),
            Duty::Repeat => return (false, self.report(command, self.last_outcome)),
            Duty::Begin => (self.homebase, self.entry_port) = (self.location, None),
            Duty::Perform => {}
        }
        self.time += 1;
        let target = command
            .port
            .map(|port| self.scene.behind(self.location, port));
        self.last_outcome = match target {
            None => Outcome::Ok,
            Some(Some(target)) if !self.is_shut(target) && is_open(self.location, target) => {
                self.cross_to(target);
                Outcome::Ok
            }
            Some(_) => Outcome::Blocked,
        };
        (true, self.report(command, self.last_outcome))
    }

    /// Makes the robot forget every run, as if its driver had restarted. The robot does not move.
    pub(super) fn restart(&mut self) {
        self.responder = Responder::default();
    }

    fn is_shut(&self, neighbor: u32) -> bool {
        self.changes
            .is_some_and(|changes| changes.is_shut(self.location, neighbor, self.time))
    }

    /// The arcs from the robot's place that a look would show now.
    fn shown_arcs(&self) -> impl Iterator<Item = usize> + '_ {
        let graph = self.scene.graph();
        graph
            .arcs(self.location)
            .filter(|&arc| self.is_shown(self.location, graph.target(arc)))
    }

    fn is_shown(&self, a: u32, b: u32) -> bool {
        self.changes
            .is_none_or(|changes| changes.is_shown(a, b, self.time))
    }

    fn degree(&self) -> usize {
        match self.changes {
            Some(_) => self.shown_arcs().count(),
            None => self.scene.graph().arcs(self.location).len(),
        }
    }

    fn label(&self, vertex: u32) -> String {
        let name = self.names.name_of(vertex, self.moves, self.seed);
        name.unwrap_or_else(|| self.scene.label(vertex).to_owned())
    }

    fn cross_to(&mut self, target: u32) {
        if let Some(odometry) = &mut self.odometry
            && let Some(offset) = self.scene.offset(self.location, target)
        {
            odometry.travel(offset);
        }
        self.entry_port = Some(self.scene.port_towards(target, self.location));
        self.location = target;
        self.moves += 1;
        if !std::mem::replace(&mut self.visited[target as usize], true) {
            self.visited_count += 1;
        }
    }

    /// The position of `vertex` by the robot's odometry, if the robot reports positions.
    fn measure(&self, vertex: u32) -> Option<Position> {
        let odometry = self.odometry.as_ref()?;
        Some(odometry.measure(self.scene.position(vertex)?))
    }

    fn report(&self, command: &Command, outcome: Outcome) -> Observation {
        let accepted = outcome != Outcome::Lost;
        Observation {
            run_id: command.run_id,
            step: command.step,
            outcome,
            entry_port: self.entry_port.filter(|_| accepted),
            degree: self.degree() as u32,
            label: self.label(self.location),
            landmark: self.scene.landmark(self.location).to_owned(),
            position: self.measure(self.location),
            ball: (accepted && command.look).then(|| self.look(command.step)),
        }
    }

    /// The ball at the robot's place, shuffled so that the explorer cannot rely on any order. The
    /// order depends only on the seed and the step, so a repeated step gives an equal ball.
    fn look(&self, step: u64) -> Ball {
        let mut dice = Purpose::BallOrder.dice_for(self.seed, step);
        let mut neighbors = Vec::with_capacity(self.scene.graph().arcs(self.location).len());
        neighbors.extend(self.shown_arcs().map(|arc| self.neighbor(arc)));
        neighbors.shuffle(&mut dice);
        let mut rim = self.scene.rim(self.location);
        if self.changes.is_some() {
            rim.retain(|edge| self.is_triangle_shown(edge));
        }
        rim.shuffle(&mut dice);
        for edge in rim.iter_mut().filter(|_| dice.random()) {
            *edge = edge.reversed();
        }
        Ball { neighbors, rim }
    }

    /// A rim edge is seen only together with the edges to both of its ends.
    fn is_triangle_shown(&self, edge: &RimEdge) -> bool {
        let here = self.location;
        let [a, b] = [edge.port_a, edge.port_b].map(|port| self.scene.behind(here, port));
        a.zip(b).is_some_and(|(a, b)| {
            self.is_shown(here, a) && self.is_shown(here, b) && self.is_shown(a, b)
        })
    }

    fn neighbor(&self, arc: usize) -> Neighbor {
        let vertex = self.scene.graph().target(arc);
        let (label, landmark) = match self.see_neighbor_text {
            true => (self.label(vertex), self.scene.landmark(vertex).to_owned()),
            false => Default::default(),
        };
        Neighbor {
            port: self.scene.ports.port(arc),
            back_port: self.scene.port_towards(vertex, self.location),
            label,
            landmark,
            position: self.measure(vertex).unwrap_or_default(),
        }
    }
}
