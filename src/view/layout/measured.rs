//! Positions from odometry, with the drift spread over the closed loops by least squares.

use nalgebra::Vector3;

use super::solver::Laplacian;
use super::{extended, graph_of};
use crate::explore::{Map, MapEdge};

/// Coordinates beyond this many metres are taken for garbage, which keeps every sum finite.
const FARTHEST: f64 = 1e9;
/// The pull of an edge that nobody measured. It only keeps its ends from floating away.
const UNMEASURED_WEIGHT: f32 = 1e-3;
/// How closely an offset, which is stored in single precision, can agree with two positions.
const OFFSET_PRECISION: f64 = 1e-6;

/// Whether the robot reported enough geometry to lay the map out by. One that claims to have
/// positions but leaves them all at zero has not.
pub(in crate::view) fn is_measured(map: &Map) -> bool {
    let has_length = |edge: &&MapEdge| measurement(map, edge).is_some_and(|v| v.amax() > 0.0);
    (0..map.vertices.len() as u32).any(|id| reported(map, id).is_some())
        && 2 * map.edges.iter().filter(has_length).count() >= map.edges.len()
}

/// The positions that best fit the edges' offsets, with the homebase where it was reported.
/// The search starts from the positions `before`.
pub(super) fn corrected(map: &Map, mut before: Vec<Option<Vector3<f64>>>) -> Vec<Vector3<f64>> {
    if let Some(exact) = free_of_drift(map) {
        return exact;
    }
    let graph = graph_of(map);
    let mut weights = vec![0.0; 2 * graph.edge_count()];
    let mut offsets = vec![Vector3::<f32>::zeros(); weights.len()];
    for edge in &map.edges {
        let (weight, offset) = match measurement(map, edge) {
            Some(offset) => (1.0, offset.cast()),
            None => (UNMEASURED_WEIGHT, Vector3::zeros()),
        };
        for (source, target, offset) in [(edge.a, edge.b, offset), (edge.b, edge.a, -offset)] {
            if let Some(arc) = graph.arc_between(source, target) {
                (weights[arc], offsets[arc]) = (weight, offset);
            }
        }
    }
    let (anchor, origin) = (std::iter::once(map.homebase).chain(graph.vertices()))
        .find_map(|id| Some((id as usize, reported(map, id)?)))
        .unwrap_or_default();
    before[anchor].get_or_insert(origin);
    let mut points = extended(&graph, before, |_, arc| offsets[arc].cast());

    // What the edges of each vertex, taken together, would move it by.
    let pull = |source: u32| -> Vector3<f64> {
        let misfits = graph.arcs(source).map(|arc| {
            let actual = points[graph.target(arc) as usize] - points[source as usize];
            (actual - offsets[arc].cast()) * f64::from(weights[arc])
        });
        misfits.sum()
    };
    let pulls = graph.vertices().map(pull).collect();
    let total_length: f64 = offsets
        .iter()
        .map(|offset| offset.cast::<f64>().norm())
        .sum();
    let tolerance = 1e-3 * total_length / offsets.len().max(1) as f64;
    let moves = Laplacian::new(&graph, &weights, anchor).solve(pulls, tolerance);
    let shift = origin - points[anchor] - moves[anchor];
    for (point, step) in points.iter_mut().zip(moves) {
        *point += step + shift;
    }
    points
}

/// The reported positions themselves, if every edge agrees with them.
fn free_of_drift(map: &Map) -> Option<Vec<Vector3<f64>>> {
    let points: Vec<Vector3<f64>> = (0..map.vertices.len() as u32)
        .map(|id| reported(map, id))
        .collect::<Option<_>>()?;
    let agrees = |edge: &MapEdge| {
        let actual = points[edge.b as usize] - points[edge.a as usize];
        measurement(map, edge)
            .is_none_or(|offset| (offset - actual).amax() <= OFFSET_PRECISION * offset.amax())
    };
    map.edges.iter().all(agrees).then_some(points)
}

fn reported(map: &Map, id: u32) -> Option<Vector3<f64>> {
    plausible(map.vertices.get(id as usize)?.position?.into())
}

/// The vector from `a` to `b`.
fn measurement(map: &Map, edge: &MapEdge) -> Option<Vector3<f64>> {
    match edge.offset {
        Some(offset) => plausible(Vector3::from(offset).cast()),
        None => Some(reported(map, edge.b)? - reported(map, edge.a)?),
    }
}

fn plausible(vector: Vector3<f64>) -> Option<Vector3<f64>> {
    (vector.iter().all(|value| value.abs() <= FARTHEST)).then_some(vector)
}
