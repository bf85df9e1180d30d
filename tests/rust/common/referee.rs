//! What `complete` promises in a changing world, as docs/proof.md states it, checked against the
//! truth and against all that the robot showed.

use std::collections::{BTreeMap, BTreeSet};

use binocular_explorer::explore::Map;
use binocular_explorer::protocol::Observation;

type Edge = (usize, usize);

pub struct Referee {
    /// For each place, the neighbour behind each port.
    ports: Vec<BTreeMap<u32, usize>>,
    looks_per_place: usize,
    last_step: Option<u64>,
    shown: BTreeSet<Edge>,
    stood_on: BTreeSet<usize>,
    landmarks: BTreeSet<usize>,
    /// The place of the latest look, and the exits in each look since the robot came there.
    looks_in_a_row: (usize, Vec<BTreeSet<usize>>),
    /// Exits that `looks_per_place` looks in a row have lacked, from the place to its neighbour.
    undependable: BTreeSet<Edge>,
}

/// What the promise leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    TheWorld,
    PartOfTheWorld,
    PlaceTwice,
}

fn edge(a: usize, b: usize) -> Edge {
    (a.min(b), a.max(b))
}

impl Referee {
    pub fn new(ports: Vec<BTreeMap<u32, usize>>, looks_per_place: u32) -> Self {
        Self {
            ports,
            looks_per_place: looks_per_place as usize,
            last_step: None,
            shown: BTreeSet::new(),
            stood_on: BTreeSet::new(),
            landmarks: BTreeSet::new(),
            looks_in_a_row: (0, Vec::new()),
            undependable: BTreeSet::new(),
        }
    }

    /// Notes an answer that the robot gave on the place `at`. A repeated step counts once.
    pub fn note(&mut self, at: usize, answer: &Observation) {
        let Some(ball) = &answer.ball else { return };
        if self.last_step >= Some(answer.step) {
            return;
        }
        self.last_step = Some(answer.step);
        self.stood_on.insert(at);
        self.landmarks
            .extend((!answer.landmark.is_empty()).then_some(at));
        let behind = &self.ports[at];
        let exits: BTreeSet<_> = ball.neighbors.iter().map(|n| behind[&n.port]).collect();
        self.shown.extend(exits.iter().map(|&next| edge(at, next)));
        let rim = ball.rim.iter();
        self.shown
            .extend(rim.map(|rim| edge(behind[&rim.port_a], behind[&rim.port_b])));

        if self.looks_in_a_row.0 != at {
            self.looks_in_a_row = (at, Vec::new());
        }
        let looks = &mut self.looks_in_a_row.1;
        looks.push(exits);
        if let Some(first) = looks.len().checked_sub(self.looks_per_place) {
            let is_lacking = |next: &&usize| looks[first..].iter().all(|look| !look.contains(next));
            self.undependable
                .extend(behind.values().filter(is_lacking).map(|&next| (at, next)));
        }
    }

    /// Checks a complete map, whose robot stands on the place `at`.
    pub fn check(&self, map: &Map, at: usize) -> Result<Finding, &'static str> {
        let places = self.places_of(map, at).ok_or("a map edge is not real")?;
        let place = |vertex: u32| places[vertex as usize];
        let on_map: BTreeSet<_> = map
            .edges
            .iter()
            .map(|e| edge(place(e.a), place(e.b)))
            .collect();
        let distinct = BTreeSet::from_iter(places.iter().copied());
        let has_every_exit = |&from: &usize| {
            let mut exits = self.ports[from].values();
            exits.all(|&to| {
                self.undependable.contains(&(from, to)) || on_map.contains(&edge(from, to))
            })
        };
        if on_map != self.shown {
            Err("the map is not the union of all that was shown")
        } else if distinct != self.stood_on || map.vertices.iter().any(|vertex| !vertex.visited) {
            Err("a place that was shown is unvisited")
        } else if !distinct.iter().all(has_every_exit) {
            Err("a dependable exit is missing")
        } else if distinct.len() < places.len() {
            match self.dependable_exits_lead_to_landmarks() {
                true => Err("a place is on the map twice"),
                false => Ok(Finding::PlaceTwice),
            }
        } else if 2 * on_map.len() == self.ports.iter().map(BTreeMap::len).sum::<usize>() {
            Ok(Finding::TheWorld)
        } else {
            Ok(Finding::PartOfTheWorld)
        }
    }

    /// The place of each map vertex, by following ports from where the robot stands.
    fn places_of(&self, map: &Map, at: usize) -> Option<Vec<usize>> {
        let mut exits = vec![Vec::new(); map.vertices.len()];
        for edge in &map.edges {
            exits[edge.a as usize].push((edge.port_a, edge.b as usize));
            exits[edge.b as usize].push((edge.port_b, edge.a as usize));
        }
        let mut places = vec![None; map.vertices.len()];
        let mut stack = vec![(map.current as usize, at)];
        while let Some((vertex, place)) = stack.pop() {
            match places[vertex].replace(place) {
                Some(known) if known != place => return None,
                Some(_) => {}
                None => {
                    for &(port, next) in &exits[vertex] {
                        stack.push((next, *self.ports[place].get(&port)?));
                    }
                }
            }
        }
        places.into_iter().collect()
    }

    fn dependable_exits_lead_to_landmarks(&self) -> bool {
        let mut reached = self.landmarks.clone();
        let mut stack = Vec::from_iter(reached.clone());
        while let Some(to) = stack.pop() {
            for &from in self.ports[to].values() {
                let leads_here =
                    self.stood_on.contains(&from) && !self.undependable.contains(&(from, to));
                if leads_here && reached.insert(from) {
                    stack.push(from);
                }
            }
        }
        reached == self.stood_on
    }
}
