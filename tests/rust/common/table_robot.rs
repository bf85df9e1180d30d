//! A robot in a world whose every port and text the test chooses. It shares no code with the
//! simulated robot, so it also checks that one.

use std::collections::{BTreeMap, BTreeSet};

use binocular_explorer::explore::Map;
use binocular_explorer::protocol::{Ball, Command, Neighbor, Observation, Outcome, RimEdge};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

#[derive(Clone, Debug, Default)]
pub struct TableRobot {
    /// For each vertex, the neighbour behind each port.
    pub ports: Vec<BTreeMap<u32, usize>>,
    pub landmarks: BTreeMap<usize, String>,
    pub sees_neighbor_landmarks: bool,
    /// Closed edges, each with its smaller end first.
    pub closed: BTreeSet<(usize, usize)>,
    /// Edges that the next look lacks, likewise.
    pub hidden: BTreeSet<(usize, usize)>,
    /// The label of each vertex, which is also read from next door.
    pub labels: BTreeMap<usize, String>,
    pub at: usize,
    pub entry_port: Option<u32>,
}

impl TableRobot {
    /// `behind(vertex, port)` gives the neighbour there, if any. The robot starts at vertex 0.
    pub fn new(vertices: usize, ports: u32, behind: impl Fn(usize, u32) -> Option<usize>) -> Self {
        let table = |vertex| {
            (0..ports)
                .filter_map(|port| Some((port, behind(vertex, port)?)))
                .collect()
        };
        Self {
            ports: (0..vertices).map(table).collect(),
            ..Self::default()
        }
    }

    /// A robot with shuffled ports, which starts at a random vertex and may see landmarks next door.
    pub fn random(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
        rng: &mut Pcg64,
    ) -> Self {
        let mut neighbors = vec![Vec::new(); vertices];
        for (a, b) in edges {
            neighbors[a].push(b);
            neighbors[b].push(a);
        }
        neighbors.iter_mut().for_each(|list| list.shuffle(rng));
        let behind = |vertex: usize, port: u32| neighbors[vertex].get(port as usize).copied();
        let mut robot = Self::new(vertices, vertices as u32, behind);
        (robot.at, robot.sees_neighbor_landmarks) = (rng.random_range(0..vertices), rng.random());
        robot
    }

    /// A floor drawn with `#` for walls, with compass ports. Vertices count along the rows.
    pub fn on_floor(rows: &[impl AsRef<str>]) -> Self {
        const STEPS: [(i32, i32); 8] = [
            (1, 0),
            (1, 1),
            (0, 1),
            (-1, 1),
            (-1, 0),
            (-1, -1),
            (0, -1),
            (1, -1),
        ];
        let row_cells = |(y, row): (i32, &str)| {
            (0..)
                .zip(row.chars())
                .filter(|c| c.1 != '#')
                .map(|c| (y, c.0))
                .collect::<Vec<_>>()
        };
        let cells: Vec<(i32, i32)> = (0..)
            .zip(rows.iter().map(AsRef::as_ref))
            .flat_map(row_cells)
            .collect();
        let at = |y, x| cells.binary_search(&(y, x)).ok();
        Self::new(cells.len(), 8, |vertex, port| {
            let ((y, x), (dx, dy)) = (cells[vertex], STEPS[port as usize]);
            at(y, x + dx).and(at(y + dy, x)).and(at(y + dy, x + dx))
        })
    }

    pub fn with_landmark(mut self, vertex: usize, landmark: &str) -> Self {
        self.landmarks.insert(vertex, landmark.into());
        self
    }

    pub fn answer(&mut self, command: &Command) -> Observation {
        let mut outcome = Outcome::Ok;
        if let Some(port) = command.port {
            let is_open = |&next: &usize| {
                !self
                    .closed
                    .contains(&(self.at.min(next), self.at.max(next)))
            };
            match self.ports[self.at].get(&port).copied().filter(is_open) {
                Some(next) => (self.entry_port, self.at) = (self.port(next, self.at), next),
                None => outcome = Outcome::Blocked,
            }
        }
        Observation {
            run_id: command.run_id,
            step: command.step,
            outcome,
            entry_port: self.entry_port,
            degree: self.exits().count() as u32,
            label: self.label(self.at),
            landmark: self.landmark(self.at),
            ball: command.look.then(|| self.ball()),
            ..Observation::default()
        }
    }

    /// Whether `map` is this world, port for port, with the robot where it says.
    pub fn matches(&self, map: &Map) -> bool {
        let mut arcs = vec![BTreeMap::new(); map.vertices.len()];
        for edge in &map.edges {
            arcs[edge.a as usize].insert(edge.port_a, edge.b as usize);
            arcs[edge.b as usize].insert(edge.port_b, edge.a as usize);
        }
        let mut image = BTreeMap::from([(map.current as usize, self.at)]);
        let mut stack = vec![map.current as usize];
        while let Some(vertex) = stack.pop() {
            let ports = &self.ports[image[&vertex]];
            if !arcs[vertex].keys().eq(ports.keys()) {
                return false;
            }
            for (port, &next) in &arcs[vertex] {
                match image.insert(next, ports[port]) {
                    None => stack.push(next),
                    Some(known) if known != ports[port] => return false,
                    Some(_) => {}
                }
            }
        }
        image.len() == self.ports.len() && map.vertices.len() == self.ports.len()
    }

    fn port(&self, from: usize, to: usize) -> Option<u32> {
        self.ports[from]
            .iter()
            .find(|entry| *entry.1 == to)
            .map(|entry| *entry.0)
    }

    fn is_shown(&self, a: usize, b: usize) -> bool {
        !self.hidden.contains(&(a.min(b), a.max(b)))
    }

    fn exits(&self) -> impl Iterator<Item = (u32, usize)> + '_ {
        let all = self.ports[self.at]
            .iter()
            .map(|(&port, &next)| (port, next));
        all.filter(|&(_, next)| self.is_shown(self.at, next))
    }

    fn label(&self, vertex: usize) -> String {
        self.labels.get(&vertex).cloned().unwrap_or_default()
    }

    fn landmark(&self, vertex: usize) -> String {
        self.landmarks.get(&vertex).cloned().unwrap_or_default()
    }

    fn ball(&self) -> Ball {
        let mut ball = Ball::default();
        for (port_a, a) in self.exits() {
            ball.neighbors.push(Neighbor {
                port: port_a,
                back_port: self.port(a, self.at).unwrap(),
                label: self.label(a),
                landmark: if self.sees_neighbor_landmarks {
                    self.landmark(a)
                } else {
                    String::new()
                },
                ..Neighbor::default()
            });
            for (port_b, b) in self.exits().take_while(|exit| exit.0 < port_a) {
                if let Some((a_to_b, b_to_a)) = self.port(a, b).zip(self.port(b, a))
                    && self.is_shown(a, b)
                {
                    ball.rim.push(RimEdge {
                        port_a,
                        port_b,
                        a_to_b,
                        b_to_a,
                    });
                }
            }
        }
        ball
    }
}
