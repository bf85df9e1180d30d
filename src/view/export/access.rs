//! What the route graphs share: which edges a planner may use, and a unique name for each vertex.

use rustc_hash::FxHashMap;

use crate::explore::{Map, MapEdge, State};
use crate::graph::Graph;

/// How far a planner can rely on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// The robot has stood at both ends, and has not been turned back.
    Open,
    /// The robot has seen the edge, but the run stopped before it had stood at both ends.
    Unexplored,
    /// The robot was turned back on this edge, or on every way to one of its ends.
    Barred,
}

/// Each edge of the map, with how far a planner can rely on it.
pub(super) fn edges_with_access(map: &Map) -> impl Iterator<Item = (&MapEdge, Access)> {
    // A map that did not come from a run may mark no vertex as visited. Then all count as visited.
    let is_from_a_run = map.has_visited_vertex();
    let is_visited = move |id: u32| !is_from_a_run || map.vertices[id as usize].visited;
    let mut is_reachable: Vec<bool> = (0..map.vertices.len() as u32).map(is_visited).collect();
    // In the state `unreachable`, the run has already found that no unvisited vertex can be
    // reached.
    if map.status.state != State::Unreachable && is_reachable.contains(&false) {
        mark_reachable(map, &mut is_reachable);
    }
    map.edges.iter().map(move |edge| {
        let ends = [edge.a, edge.b];
        let access = if edge.closed || ends.iter().any(|&id| !is_reachable[id as usize]) {
            Access::Barred
        } else if ends.into_iter().all(is_visited) {
            Access::Open
        } else {
            Access::Unexplored
        };
        (edge, access)
    })
}

/// Marks every vertex that can be reached from a marked one without passing a closed door.
fn mark_reachable(map: &Map, is_reached: &mut [bool]) {
    let open = map.edges.iter().filter(|edge| !edge.closed);
    let open: Vec<(u32, u32)> = open.map(|edge| (edge.a, edge.b)).collect();
    let graph = Graph::from_edges(map.vertices.len(), &open);
    let reached = graph.vertices().filter(|&id| is_reached[id as usize]);
    for id in graph.connected_to(reached) {
        is_reached[id as usize] = true;
    }
}

/// The start and end of each one-way lane that a fleet may drive: two for each open edge.
pub(super) fn open_lanes(map: &Map) -> impl Iterator<Item = [usize; 2]> {
    edges_with_access(map)
        .filter(|&(_, access)| access == Access::Open)
        .flat_map(|(edge, _)| [[edge.a, edge.b], [edge.b, edge.a]])
        .map(|ends| ends.map(|id| id as usize))
}

/// How many of the map's edges have no lanes.
pub(super) fn left_out_count(map: &Map) -> usize {
    map.edges.len() - open_lanes(map).count() / 2
}

/// A name for each vertex, since fleets send robots to places by name. The name is the vertex's
/// label, or else its landmark, if no other vertex has that text. Otherwise it is made from the id.
pub(super) fn unique_names(map: &Map) -> Vec<String> {
    let (mut labels, mut landmarks) = (FxHashMap::default(), FxHashMap::default());
    for vertex in &map.vertices {
        *labels.entry(vertex.label.as_str()).or_insert(0) += 1;
        *landmarks.entry(vertex.landmark.as_str()).or_insert(0) += 1;
    }
    let name = |id: usize| {
        let (label, landmark) = (&*map.vertices[id].label, &*map.vertices[id].landmark);
        if !label.is_empty() && labels[label] == 1 {
            return label.to_owned();
        }
        if !landmark.is_empty() && landmarks[landmark] == 1 && !labels.contains_key(landmark) {
            return landmark.to_owned();
        }
        let mut name = format!("place_{id}");
        while labels.contains_key(&*name) || landmarks.contains_key(&*name) {
            name.push('_');
        }
        name
    };
    (0..map.vertices.len()).map(name).collect()
}
