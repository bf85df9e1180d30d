//! What the route graphs share: which edges a planner may use, and a unique name for each place.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::explore::{Map, MapEdge, State};
use crate::graph::Graph;

/// How far a planner can rely on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Passage {
    /// The robot has stood at both ends, and has not been turned back.
    Open,
    /// The robot has seen the edge, but the run stopped before it had stood at both ends.
    Unexplored,
    /// The robot was turned back on this edge, or on every way to one of its ends.
    Barred,
}

/// Each edge of the map with its passage.
pub(super) fn passages(map: &Map) -> impl Iterator<Item = (&MapEdge, Passage)> + Clone {
    // A map that a program has put together need not mark any place as visited.
    let is_from_a_run = map.has_visited_vertex();
    let is_visited = move |id: u32| !is_from_a_run || map.vertices[id as usize].visited;
    let mut is_reachable: Vec<bool> = (0..map.vertices.len() as u32).map(is_visited).collect();
    // In `unreachable`, the run has already found that it cannot get any farther.
    if map.status.state != State::Unreachable && is_reachable.contains(&false) {
        spread_over_open_edges(map, &mut is_reachable);
    }
    map.edges.iter().map(move |edge| {
        let ends = [edge.a, edge.b];
        let passage = if edge.closed || ends.iter().any(|&id| !is_reachable[id as usize]) {
            Passage::Barred
        } else if ends.into_iter().all(is_visited) {
            Passage::Open
        } else {
            Passage::Unexplored
        };
        (edge, passage)
    })
}

fn spread_over_open_edges(map: &Map, is_reached: &mut [bool]) {
    let open = map.edges.iter().filter(|edge| !edge.closed);
    let open: Vec<(u32, u32)> = open.map(|edge| (edge.a, edge.b)).collect();
    let graph = Graph::from_edges(map.vertices.len(), &open);
    let reached = graph.vertices().filter(|&id| is_reached[id as usize]);
    let mut queue: VecDeque<u32> = reached.collect();
    while let Some(id) = queue.pop_front() {
        for &next in graph.neighbors(id) {
            if !std::mem::replace(&mut is_reached[next as usize], true) {
                queue.push_back(next);
            }
        }
    }
}

/// The start and end of each one-way lane that a fleet may drive: two for each open edge.
pub(super) fn open_lanes(map: &Map) -> impl Iterator<Item = [usize; 2]> {
    passages(map)
        .filter(|&(_, passage)| passage == Passage::Open)
        .flat_map(|(edge, _)| [[edge.a, edge.b], [edge.b, edge.a]])
        .map(|ends| ends.map(|id| id as usize))
}

/// Fleets send robots to places by name. A place goes by its label, or else by its landmark, if no
/// other place has that text. Otherwise its name is made from its id.
pub(super) fn unique_names(map: &Map) -> Vec<String> {
    let mut carriers: FxHashMap<&str, usize> = FxHashMap::default();
    let mut is_shared = vec![[false; 2]; map.vertices.len()];
    let texts = |id: usize| [&map.vertices[id].label, &map.vertices[id].landmark];
    // Labels come first, so that a landmark never takes the name that a place had in its world.
    for kind in 0..2 {
        for id in (0..map.vertices.len()).filter(|&id| !texts(id)[kind].is_empty()) {
            let text = texts(id)[kind];
            let first = *carriers.entry(text).or_insert(id);
            if first != id {
                is_shared[id][kind] = true;
                is_shared[first][kind] |= texts(first)[kind] == text;
            }
        }
    }
    let name = |id: usize| {
        let own = (0..2).find(|&kind| !texts(id)[kind].is_empty() && !is_shared[id][kind]);
        if let Some(kind) = own {
            return texts(id)[kind].clone();
        }
        let mut name = format!("place_{id}");
        while carriers.contains_key(name.as_str()) {
            name.push('_');
        }
        name
    };
    (0..map.vertices.len()).map(name).collect()
}
