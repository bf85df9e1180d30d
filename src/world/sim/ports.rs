//! The numbers that each vertex gives its edges.

use std::f64::consts::FRAC_PI_4;

use rand::seq::SliceRandom;

use super::dice::Purpose;
use super::options::Ports;
use crate::graph::Graph;
use crate::protocol::Position;
use crate::world::World;

/// The port of every arc (edge in one direction) of a world. It finds an arc's port, and a port's
/// arc.
#[derive(Clone, Debug)]
pub(super) struct PortTable {
    ports: Vec<u32>,
    /// The arcs of each vertex, sorted by port for binary search.
    by_port: Vec<u32>,
}

impl PortTable {
    pub(super) fn new(world: &World, choice: Option<Ports>, seed: u64) -> Self {
        let graph = &world.graph;
        let ports = match choice {
            None if !world.ports.is_empty() => world.ports.clone(),
            None | Some(Ports::Shuffled) => shuffled(graph, seed),
            Some(Ports::Compass) if world.positions.is_empty() => by_offset(graph),
            Some(Ports::Compass) => by_direction(graph, &world.positions),
        };
        let mut by_port: Vec<u32> = (0..ports.len() as u32).collect();
        for vertex in graph.vertices() {
            by_port[graph.arcs(vertex)].sort_unstable_by_key(|&arc| ports[arc as usize]);
        }
        Self { ports, by_port }
    }

    pub(super) fn port(&self, arc: usize) -> u32 {
        self.ports[arc]
    }

    /// The port at `source` of its edge to `target`. The two must be adjacent.
    pub(super) fn towards(&self, graph: &Graph, source: u32, target: u32) -> u32 {
        let arc = graph.arc_between(source, target);
        self.ports[arc.expect("ports are asked of adjacent vertices only")]
    }

    /// The arc that leaves `vertex` through `port`.
    pub(super) fn arc(&self, graph: &Graph, vertex: u32, port: u32) -> Option<usize> {
        let arcs = &self.by_port[graph.arcs(vertex)];
        let found = arcs.binary_search_by_key(&port, |&arc| self.ports[arc as usize]);
        found.ok().map(|index| arcs[index] as usize)
    }
}

/// Random ports. Each vertex draws from twice as many numbers as it needs, so that no code can rely
/// on ports being `0..degree`.
fn shuffled(graph: &Graph, seed: u64) -> Vec<u32> {
    let mut dice = Purpose::Ports.dice(seed);
    let mut ports = Vec::with_capacity(2 * graph.edge_count());
    let mut pool = Vec::new();
    for vertex in graph.vertices() {
        let degree = graph.arcs(vertex).len();
        pool.clear();
        pool.extend(0..2 * degree as u32);
        ports.extend_from_slice(pool.partial_shuffle(&mut dice, degree).0);
    }
    ports
}

/// Compass ports for a world without positions. Each vertex numbers its neighbours in order of
/// index, starting above its own and wrapping around. On a ring, port 0 thus always leads onwards.
fn by_offset(graph: &Graph) -> Vec<u32> {
    let ports_at = |vertex: u32| {
        let neighbors = graph.neighbors(vertex);
        let degree = neighbors.len();
        let lower = neighbors.partition_point(|&neighbor| neighbor < vertex);
        (0..degree).map(move |index| ((index + degree - lower) % degree) as u32)
    };
    graph.vertices().flat_map(ports_at).collect()
}

/// Compass ports for a world with positions. Ports 0 to 7 run anticlockwise from east, and each
/// further edge in the same direction adds 8.
fn by_direction(graph: &Graph, positions: &[Position]) -> Vec<u32> {
    let eighths = |from: u32, to: u32| {
        let (from, to) = (positions[from as usize], positions[to as usize]);
        (to[1] - from[1]).atan2(to[0] - from[0]) / FRAC_PI_4
    };
    // The compass is aligned with the first edge. Otherwise the edges of a rotated grid could lie
    // halfway between two directions, and be rounded differently from vertex to vertex.
    let first = graph.edges().next().map_or(0.0, |(a, b)| eighths(a, b));
    let tilt = first - first.round();
    let mut ports = Vec::with_capacity(2 * graph.edge_count());
    for vertex in graph.vertices() {
        let mut next_port = [0, 1, 2, 3, 4, 5, 6, 7];
        for &neighbor in graph.neighbors(vertex) {
            let direction = ((eighths(vertex, neighbor) - tilt).round() as i32).rem_euclid(8);
            let port = &mut next_port[direction as usize];
            ports.push(*port);
            *port += 8;
        }
    }
    ports
}
