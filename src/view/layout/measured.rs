//! Positions from odometry, with the drift spread over the closed loops by least squares.

use nalgebra::Vector3;

use super::solver::Laplacian;
use super::{graph_of, place_missing};
use crate::explore::{Map, MapEdge};

/// Coordinates beyond this many metres are taken for garbage, which keeps every sum finite.
const MAX_COORDINATE: f64 = 1e9;
/// The weight of an edge that has no measurement. It only keeps its ends from floating apart.
const UNMEASURED_WEIGHT: f32 = 1e-3;
/// The relative error allowed in an offset, which is stored in single precision.
const OFFSET_PRECISION: f64 = 1e-6;

/// Whether the map can be laid out from measurements: some vertex has a position, and at least half
/// of the edges have a length. This rules out a robot that leaves all its positions at zero.
pub(in crate::view) fn is_measured(map: &Map) -> bool {
    let has_length = |edge: &&MapEdge| measured_offset(map, edge).is_some_and(|v| v.amax() > 0.0);
    (0..map.vertices.len() as u32).any(|id| reported_position(map, id).is_some())
        && 2 * map.edges.iter().filter(has_length).count() >= map.edges.len()
}

/// The positions that best fit the edges' offsets, with the homebase where it was reported. The
/// solver starts from the positions `before`.
pub(super) fn corrected(map: &Map, mut before: Vec<Option<Vector3<f64>>>) -> Vec<Vector3<f64>> {
    if let Some(exact) = free_of_drift(map) {
        return exact;
    }
    let graph = graph_of(map);
    let mut weights = vec![0.0; 2 * graph.edge_count()];
    let mut offsets = vec![Vector3::<f32>::zeros(); weights.len()];
    for edge in &map.edges {
        let (weight, offset) = match measured_offset(map, edge) {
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
        .find_map(|id| Some((id as usize, reported_position(map, id)?)))
        .unwrap_or_default();
    before[anchor].get_or_insert(origin);
    let mut points = place_missing(&graph, before, |_, arc| offsets[arc].cast());

    // The net force on a vertex, if each edge is a spring that wants its measured offset.
    let force = |source: u32| -> Vector3<f64> {
        let residuals = graph.arcs(source).map(|arc| {
            let actual = points[graph.target(arc) as usize] - points[source as usize];
            (actual - offsets[arc].cast()) * f64::from(weights[arc])
        });
        residuals.sum()
    };
    let forces = graph.vertices().map(force).collect();
    let total_length: f64 = offsets
        .iter()
        .map(|offset| offset.cast::<f64>().norm())
        .sum();
    let tolerance = 1e-3 * total_length / offsets.len().max(1) as f64;
    let corrections = Laplacian::new(&graph, &weights, anchor).solve(forces, tolerance);
    let shift = origin - points[anchor] - corrections[anchor];
    for (point, step) in points.iter_mut().zip(corrections) {
        *point += step + shift;
    }
    points
}

/// The reported positions themselves, if every edge agrees with them.
fn free_of_drift(map: &Map) -> Option<Vec<Vector3<f64>>> {
    let points: Vec<Vector3<f64>> = (0..map.vertices.len() as u32)
        .map(|id| reported_position(map, id))
        .collect::<Option<_>>()?;
    let agrees = |edge: &MapEdge| {
        let actual = points[edge.b as usize] - points[edge.a as usize];
        measured_offset(map, edge)
            .is_none_or(|offset| (offset - actual).amax() <= OFFSET_PRECISION * offset.amax())
    };
    map.edges.iter().all(agrees).then_some(points)
}

fn reported_position(map: &Map, id: u32) -> Option<Vector3<f64>> {
    plausible(map.vertices.get(id as usize)?.position?.into())
}

/// The measured vector from the edge's end `a` to its end `b`.
fn measured_offset(map: &Map, edge: &MapEdge) -> Option<Vector3<f64>> {
    match edge.offset {
        Some(offset) => plausible(Vector3::from(offset).cast()),
        None => Some(reported_position(map, edge.b)? - reported_position(map, edge.a)?),
    }
}

fn plausible(vector: Vector3<f64>) -> Option<Vector3<f64>> {
    (vector.iter().all(|value| value.abs() <= MAX_COORDINATE)).then_some(vector)
}
