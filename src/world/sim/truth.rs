//! Compares a map with the world, which the explorer never gets to see.

use super::names::Names;
use super::odometry::Odometry;
use super::robot::SimulatedRobot;
use crate::explore::{Map, MapEdge, MapVertex, State, Status};

/// Marks a vertex whose place is not known yet, and the end of a list in `Incidence`.
const NONE: u32 = u32::MAX;

impl SimulatedRobot {
    /// Whether `map` is exactly the world: the same vertices, edges, ports, labels and landmarks,
    /// with its homebase where the robot's latest run began. If the robot reports [`Names`], a
    /// vertex may carry any name of its place.
    pub fn matches(&self, map: &Map) -> bool {
        let graph = self.scene.graph();
        if (map.vertices.len(), map.edges.len()) != (graph.vertex_count(), graph.edge_count()) {
            return false;
        }
        let mut taken = vec![false; graph.vertex_count()];
        let is_new = |&vertex: &u32| !std::mem::replace(&mut taken[vertex as usize], true);
        self.locate(map)
            .is_some_and(|places| places.iter().all(is_new))
    }

    /// The place that each vertex of `map` stands for, found by following ports from the homebase.
    /// An unfinished map may have several vertices for one place.
    ///
    /// Returns `None` if the map is empty or says anything false: an edge, label or landmark that
    /// the world lacks, a port used twice, or a visited vertex that lacks one of its edges, its
    /// label or its landmark. In a world with doors or missed edges, any vertex may lack edges.
    pub fn locate(&self, map: &Map) -> Option<Vec<u32>> {
        self.follow_ports(map, self.changes.is_none())
    }

    /// Like `locate`, but a visited vertex may always lack edges, as it does in the middle of a
    /// phase of `weetman`.
    pub(crate) fn locate_part(&self, map: &Map) -> Option<Vec<u32>> {
        self.follow_ports(map, false)
    }

    fn follow_ports(&self, map: &Map, visited_are_whole: bool) -> Option<Vec<u32>> {
        let incidence = Incidence::new(map)?;
        let mut places = vec![NONE; map.vertices.len()];
        *places.get_mut(map.homebase as usize)? = self.homebase;
        let mut stack = vec![map.homebase];
        let mut ports = Vec::new();
        while let Some(vertex) = stack.pop() {
            let place = places[vertex as usize];
            ports.clear();
            for (port, neighbor) in incidence.around(vertex) {
                let target = self.scene.behind(place, port)?;
                let known = &mut places[neighbor as usize];
                if *known == NONE {
                    *known = target;
                    stack.push(neighbor);
                } else if *known != target {
                    return None;
                }
                ports.push(port);
            }
            ports.sort_unstable();
            let vertex = &map.vertices[vertex as usize];
            let lacks_edges = ports.len() < self.scene.graph().arcs(place).len();
            if !ports.is_sorted_by(|a, b| a < b)
                || !self.has_texts_of(vertex, place)
                || visited_are_whole && vertex.visited && lacks_edges
            {
                return None;
            }
        }
        (!places.contains(&NONE)).then_some(places)
    }

    /// The world as a finished map, whose vertices have the world's indices. The map has the true
    /// positions, unless the robot reports no positions.
    pub fn world_map(&self) -> Map {
        let scene = &self.scene;
        let graph = scene.graph();
        let measures = self.odometry.is_some();
        let vertex = |id: u32| MapVertex {
            key: id,
            visited: self.visited[id as usize],
            label: scene.label(id).to_owned(),
            landmark: scene.landmark(id).to_owned(),
            position: scene.position(id).filter(|_| measures),
        };
        let edge = |(a, b): (u32, u32)| MapEdge {
            a,
            b,
            port_a: scene.port_towards(a, b),
            port_b: scene.port_towards(b, a),
            offset: scene
                .offset(a, b)
                .filter(|_| measures)
                .map(|offset| offset.map(|x| x as f32)),
            closed: false,
        };
        Map {
            status: Status {
                state: State::Complete,
                moves: self.moves(),
                visited: self.visited_count() as u64,
                vertices: graph.vertex_count() as u64,
                edges: graph.edge_count() as u64,
                ..Status::default()
            },
            homebase: self.homebase,
            current: self.location(),
            vertices: graph.vertices().map(vertex).collect(),
            edges: graph.edges().map(edge).collect(),
            ..Map::default()
        }
    }

    /// A checksum of what decides a fresh robot's answers, by which a journal is matched to its
    /// simulation. The world's positions and `see_neighbor_text` are not part of it.
    pub(crate) fn fingerprint(&self) -> u32 {
        let (scene, graph) = (&self.scene, self.scene.graph());
        let mut sum = crc32fast::Hasher::new();
        let mut bytes = Vec::new();
        for vertex in graph.vertices() {
            bytes.clear();
            for arc in graph.arcs(vertex) {
                bytes.extend(graph.target(arc).to_le_bytes());
                bytes.extend(scene.ports.port(arc).to_le_bytes());
            }
            for text in [scene.label(vertex), scene.landmark(vertex)] {
                // UTF-8 never holds this byte, so it ends the text.
                bytes.extend(text.bytes().chain([0xff]));
            }
            sum.update(&bytes);
        }
        let drift = self.odometry.as_ref().map_or(-1.0, Odometry::sigma);
        sum.update(&drift.to_le_bytes());
        sum.update(&self.seed.to_le_bytes());
        sum.update(&self.homebase.to_le_bytes());
        // Journals store the checksum, so an option that is off must add nothing to it. Otherwise a
        // journal written without that option could not be resumed.
        self.names.add_to_fingerprint(&mut sum);
        if let Some(changes) = &self.changes {
            changes.add_to_fingerprint(&mut sum);
        }
        sum.finalize()
    }

    /// Whether `vertex` has the label and the landmark of `place`. An unvisited vertex may lack
    /// them.
    fn has_texts_of(&self, vertex: &MapVertex, place: u32) -> bool {
        let is_unread = |text: &str| text.is_empty() && !vertex.visited;
        let is_right_label = match self.names {
            Names::None => vertex.label == self.scene.label(place),
            _ => Names::belongs_to(&vertex.label, place),
        };
        (is_right_label || is_unread(&vertex.label))
            && (vertex.landmark == self.scene.landmark(place) || is_unread(&vertex.landmark))
    }
}

/// The edge ends at each vertex of a map, as linked lists. Edge `e` has the ends `2e` and `2e + 1`.
struct Incidence<'a> {
    edges: &'a [MapEdge],
    first: Vec<u32>,
    next: Vec<u32>,
}

impl<'a> Incidence<'a> {
    /// `None` if an edge names a vertex that the map lacks.
    fn new(map: &'a Map) -> Option<Self> {
        let mut first = vec![NONE; map.vertices.len()];
        let mut next = Vec::with_capacity(2 * map.edges.len());
        for (end, vertex) in (0..).zip(map.edges.iter().flat_map(|edge| [edge.a, edge.b])) {
            next.push(std::mem::replace(first.get_mut(vertex as usize)?, end));
        }
        let edges = &map.edges;
        Some(Self { edges, first, next })
    }

    /// Each port of `vertex`, with the neighbour behind it.
    fn around(&self, vertex: u32) -> impl Iterator<Item = (u32, u32)> {
        let present = |end: u32| (end != NONE).then_some(end as usize);
        let first = present(self.first[vertex as usize]);
        std::iter::successors(first, move |&end| present(self.next[end])).map(|end| {
            let edge = &self.edges[end / 2];
            [(edge.port_a, edge.b), (edge.port_b, edge.a)][end % 2]
        })
    }
}
