//! The part of a simulation that never changes: the world, its ports and its landmarks.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dice::Purpose;
use super::options::{Landmarks, RobotOptions};
use super::ports::PortTable;
use crate::graph::Graph;
use crate::protocol::{Position, RimEdge};
use crate::world::World;

#[derive(Clone, Debug)]
pub(super) struct Scene {
    world: Arc<World>,
    pub(super) ports: PortTable,
    landmarks: FxHashMap<u32, String>,
}

impl Scene {
    pub(super) fn new(world: Arc<World>, options: &RobotOptions, start: u32) -> Self {
        Self {
            ports: PortTable::new(&world, options.ports, options.seed),
            landmarks: place_landmarks(&world, options, start),
            world,
        }
    }

    pub(super) fn graph(&self) -> &Graph {
        &self.world.graph
    }

    pub(super) fn label(&self, vertex: u32) -> &str {
        let label = self.world.labels.get(vertex as usize);
        label.map_or("", String::as_str)
    }

    pub(super) fn landmark(&self, vertex: u32) -> &str {
        self.landmarks.get(&vertex).map_or("", String::as_str)
    }

    pub(super) fn position(&self, vertex: u32) -> Option<Position> {
        self.world.positions.get(vertex as usize).copied()
    }

    /// The vector between two vertices, in a world with positions.
    pub(super) fn offset(&self, from: u32, to: u32) -> Option<Position> {
        let (from, to) = (self.position(from)?, self.position(to)?);
        Some([0, 1, 2].map(|axis| to[axis] - from[axis]))
    }

    /// The vertex behind `port` of `vertex`.
    pub(super) fn behind(&self, vertex: u32, port: u32) -> Option<u32> {
        let arc = self.ports.arc(self.graph(), vertex, port)?;
        Some(self.graph().target(arc))
    }

    /// The port at `source` of its edge to `target`. The two must be adjacent.
    pub(super) fn port_towards(&self, source: u32, target: u32) -> u32 {
        self.ports.towards(self.graph(), source, target)
    }

    /// The rim edges of the ball at `center`, each listed once.
    pub(super) fn rim(&self, center: u32) -> Vec<RimEdge> {
        let graph = self.graph();
        let mut rim = Vec::new();
        let spokes = graph.arcs(center);
        for to_a in spokes.clone() {
            let a = graph.target(to_a);
            let mut add = |to_b: usize, a_to_b: usize| {
                rim.push(RimEdge {
                    port_a: self.ports.port(to_a),
                    port_b: self.ports.port(to_b),
                    a_to_b: self.ports.port(a_to_b),
                    b_to_a: self.port_towards(graph.target(to_b), a),
                });
            };
            // Walk the shorter list and search the longer, so that a hub costs little.
            let later_spokes = to_a + 1..spokes.end;
            if later_spokes.len() <= graph.arcs(a).len() {
                for to_b in later_spokes {
                    if let Some(a_to_b) = graph.arc_between(a, graph.target(to_b)) {
                        add(to_b, a_to_b);
                    }
                }
            } else {
                for a_to_b in graph.arcs(a).filter(|&arc| graph.target(arc) > a) {
                    if let Some(to_b) = graph.arc_between(center, graph.target(a_to_b)) {
                        add(to_b, a_to_b);
                    }
                }
            }
        }
        rim
    }
}

/// The landmark of each vertex that has one. These are the file's landmarks or else a dock at
/// `start`, and with `Landmarks::Fraction` also numbered tags on random vertices.
fn place_landmarks(world: &World, options: &RobotOptions, start: u32) -> FxHashMap<u32, String> {
    if options.landmarks == Landmarks::None {
        return FxHashMap::default();
    }
    let saved = (0..).zip(&world.landmarks);
    let mut placed: FxHashMap<u32, String> = saved
        .filter(|(_, text)| !text.is_empty())
        .map(|(vertex, text)| (vertex, text.clone()))
        .collect();
    if placed.is_empty() {
        placed.insert(start, "dock".to_owned());
    }
    if let Landmarks::Fraction(share) = options.landmarks {
        let vertices = world.graph.vertices();
        let mut free: Vec<u32> = vertices.filter(|v| !placed.contains_key(v)).collect();
        let count = (share * world.vertex_count() as f64).round() as usize;
        let taken: FxHashSet<&String> = world.landmarks.iter().collect();
        let names = (1u64..).map(|number| format!("tag-{number}"));
        let (chosen, _) = free.partial_shuffle(&mut Purpose::Landmarks.dice(options.seed), count);
        let unused_names = names.filter(|name| !taken.contains(name));
        placed.extend(chosen.iter().copied().zip(unused_names));
    }
    placed
}
