//! How far apart vertices should be drawn when nothing was measured.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::SQRT_2;

use crate::graph::Graph;

/// At most this many neighbours are sampled to estimate how many two vertices have in common.
const SAMPLED_NEIGHBORS: usize = 16;

/// A length for each arc, which is shorter the more neighbours its ends share.
///
/// On a floor, a cell and its neighbours make a block of 9. The blocks of cells side by side share
/// 6 cells, and those of diagonal cells share 4. Such edges get the lengths 1 and √2, without which
/// a square room would be drawn round.
pub(super) fn arc_lengths(graph: &Graph) -> Vec<f32> {
    let mut lengths = vec![0.0; 2 * graph.edge_count()];
    for (a, b) in graph.edges() {
        let mut around = [graph.neighbors(a), graph.neighbors(b)];
        around.sort_by_key(|neighbors| neighbors.len());
        let [fewer, more] = around;
        let stride = fewer.len().div_ceil(SAMPLED_NEIGHBORS);
        let sample = fewer.iter().step_by(stride);
        let common = stride * sample.filter(|v| more.binary_search(v).is_ok()).count();
        let share = ((common + 2) as f32 / (more.len() + 1) as f32).min(1.0);
        let length = 1.0 + (SQRT_2 - 1.0) * (6.0 - 9.0 * share) / 2.0;
        let arcs = [graph.arc_between(a, b), graph.arc_between(b, a)];
        for arc in arcs.into_iter().flatten() {
            lengths[arc] = length;
        }
    }
    lengths
}

/// A vertex that stands in for the part of the graph around it.
pub(super) struct Pivot {
    pub(super) vertex: usize,
    /// The distance from the pivot to each vertex.
    pub(super) distances: Vec<f32>,
    /// The distances of the vertices that are nearer to this pivot than to any other, ascending.
    pub(super) region: Vec<f32>,
}

/// Chooses `count` pivots, each as far as possible from those before it.
pub(super) fn pivots(graph: &Graph, lengths: &[f32], count: usize) -> Vec<Pivot> {
    let mut pivots = Vec::with_capacity(count);
    // For each vertex, how far its nearest pivot is, and which one that is.
    let mut nearest = vec![(f32::INFINITY, 0); graph.vertex_count()];
    let mut vertex = 0;
    for index in 0..count {
        let distances = distances_from(graph, lengths, vertex as u32);
        for (best, &distance) in nearest.iter_mut().zip(&distances) {
            if distance < best.0 {
                *best = (distance, index);
            }
        }
        pivots.push(Pivot {
            vertex,
            distances,
            region: Vec::new(),
        });
        let farthest = (0..nearest.len()).max_by(|&a, &b| nearest[a].0.total_cmp(&nearest[b].0));
        vertex = farthest.unwrap_or(0);
    }
    for (distance, index) in nearest {
        pivots[index].region.push(distance);
    }
    for pivot in &mut pivots {
        pivot.region.sort_unstable_by(f32::total_cmp);
    }
    pivots
}

/// Dijkstra's search. An unreachable vertex counts as just beyond the farthest reachable one.
fn distances_from(graph: &Graph, lengths: &[f32], source: u32) -> Vec<f32> {
    let mut distances = vec![f32::INFINITY; graph.vertex_count()];
    distances[source as usize] = 0.0;
    // The queue holds distances as bits, since non-negative floats sort as their bits do.
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    let mut farthest = 0.0;
    while let Some(Reverse((bits, vertex))) = queue.pop() {
        if f32::from_bits(bits) > distances[vertex as usize] {
            continue;
        }
        farthest = f32::from_bits(bits);
        for arc in graph.arcs(vertex) {
            let (target, distance) = (graph.target(arc), farthest + lengths[arc]);
            if distance < distances[target as usize] {
                distances[target as usize] = distance;
                queue.push(Reverse((distance.to_bits(), target)));
            }
        }
    }
    for distance in &mut distances {
        *distance = distance.min(farthest + 1.0);
    }
    distances
}
