//! Solves a weighted graph Laplacian by conjugate gradients with a multigrid preconditioner.
//!
//! Plain conjugate gradients carry a correction one edge further in each iteration, so a large
//! floor would take thousands. A hierarchy of coarser graphs carries it across the map at once.
//! Each of them has one vertex for each cluster of the graph before it.

use nalgebra::Vector3;

use crate::graph::Graph;

/// One vector for each vertex.
type VectorField = Vec<Vector3<f64>>;

const MAX_ITERATIONS: usize = 300;
/// The factor on a coarse correction. A cluster moves as one rigid piece, so the coarse graph is
/// too stiff and its correction too small.
const OVERCORRECTION: f64 = 1.8;
const NO_CLUSTER: u32 = u32::MAX;

/// A sparse symmetric matrix, with each vertex's total weight on the diagonal and the negated
/// weights of its edges elsewhere.
pub(super) struct Laplacian {
    /// The index in `arcs` of each vertex's first arc, followed by the number of arcs.
    starts: Vec<usize>,
    /// The target and the weight of each arc.
    arcs: Vec<(u32, f32)>,
    /// The weight that ties each vertex to the origin. Without any, the whole graph could slide and
    /// the matrix would be singular.
    anchor_weights: Vec<f32>,
    diagonal: Vec<f64>,
    /// The cluster of each vertex, and the Laplacian of the clusters.
    coarser: Option<(Vec<u32>, Box<Laplacian>)>,
}

impl Laplacian {
    /// `weights` has one positive entry for each arc, the same in both directions. The vertex
    /// `anchor` is tied to the origin.
    pub(super) fn new(graph: &Graph, weights: &[f32], anchor: usize) -> Self {
        let ends = graph.vertices().map(|vertex| graph.arcs(vertex).end);
        let arcs = (weights.iter().enumerate()).map(|(arc, &weight)| (graph.target(arc), weight));
        let mut anchor_weights = vec![0.0; graph.vertex_count()];
        anchor_weights[anchor] = 1.0;
        let starts = std::iter::once(0).chain(ends).collect();
        Self::assemble(starts, arcs.collect(), anchor_weights)
    }

    /// The `x` for which this matrix times `x` is `load`, to about `tolerance` in each entry.
    pub(super) fn solve(&self, load: VectorField, tolerance: f64) -> VectorField {
        let mut solution = vec![Vector3::zeros(); load.len()];
        let mut residual = load;
        let mut direction = self.precondition(&residual);
        let mut energy = dot(&residual, &direction);
        for _ in 0..MAX_ITERATIONS {
            let product: VectorField = (0..direction.len())
                .map(|vertex| self.row_times(vertex, &direction))
                .collect();
            let step_size = energy / dot(&direction, &product);
            if !step_size.is_normal() {
                break;
            }
            for vertex in 0..solution.len() {
                solution[vertex] += step_size * direction[vertex];
                residual[vertex] -= step_size * product[vertex];
            }
            let error = self.precondition(&residual);
            if error.iter().all(|entry| entry.amax() <= 0.1 * tolerance) {
                break;
            }
            let last_energy = std::mem::replace(&mut energy, dot(&residual, &error));
            for (entry, error) in direction.iter_mut().zip(error) {
                *entry = error + *entry * (energy / last_energy);
            }
        }
        solution
    }

    fn assemble(starts: Vec<usize>, arcs: Vec<(u32, f32)>, anchor_weights: Vec<f32>) -> Self {
        let mut matrix = Self {
            starts,
            arcs,
            anchor_weights,
            diagonal: Vec::new(),
            coarser: None,
        };
        let total = |vertex: usize| -> f64 {
            let weights = matrix.arcs_of(vertex).iter().map(|arc| f64::from(arc.1));
            weights.sum::<f64>() + f64::from(matrix.anchor_weights[vertex])
        };
        // A vertex with no edge and no anchor weight has no load either, so any diagonal will do.
        let totals = (0..matrix.anchor_weights.len()).map(total);
        matrix.diagonal = totals.map(|t| if t > 0.0 { t } else { 1.0 }).collect();
        if !matrix.arcs.is_empty() {
            let (clusters, count) = matrix.clusters();
            let coarse = matrix.contracted(&clusters, count);
            matrix.coarser = Some((clusters, Box::new(coarse)));
        }
        matrix
    }

    fn arcs_of(&self, vertex: usize) -> &[(u32, f32)] {
        &self.arcs[self.starts[vertex]..self.starts[vertex + 1]]
    }

    fn row_times(&self, vertex: usize, field: &VectorField) -> Vector3<f64> {
        let own = self.diagonal[vertex] * field[vertex];
        (self.arcs_of(vertex).iter()).fold(own, |sum, &(other, weight)| {
            sum - f64::from(weight) * field[other as usize]
        })
    }

    /// Groups each vertex with some neighbours, and returns each vertex's cluster and the number of
    /// clusters. Only an isolated vertex stays alone, so each level at least halves the others.
    fn clusters(&self) -> (Vec<u32>, usize) {
        let mut clusters = vec![NO_CLUSTER; self.anchor_weights.len()];
        let mut count = 0;
        for vertex in 0..clusters.len() {
            let around = || self.arcs_of(vertex).iter().map(|arc| arc.0 as usize);
            if around().chain([vertex]).all(|v| clusters[v] == NO_CLUSTER) {
                around().chain([vertex]).for_each(|v| clusters[v] = count);
                count += 1;
            }
        }
        // Each vertex that is left has a neighbour in a cluster, or it would have started one.
        let joined = |vertex: usize| {
            let placed =
                (self.arcs_of(vertex).iter()).filter(|arc| clusters[arc.0 as usize] != NO_CLUSTER);
            match clusters[vertex] {
                NO_CLUSTER => (placed.max_by(|a, b| a.1.total_cmp(&b.1)))
                    .map_or(0, |arc| clusters[arc.0 as usize]),
                cluster => cluster,
            }
        };
        ((0..clusters.len()).map(joined).collect(), count as usize)
    }

    /// The Laplacian of the graph in which each cluster is contracted to one vertex.
    fn contracted(&self, clusters: &[u32], count: usize) -> Self {
        let mut anchor_weights = vec![0.0; count];
        let mut rows: Vec<Vec<(u32, f32)>> = vec![Vec::new(); count];
        for (vertex, &cluster) in clusters.iter().enumerate() {
            anchor_weights[cluster as usize] += self.anchor_weights[vertex];
            let arcs = (self.arcs_of(vertex).iter())
                .map(|&(other, weight)| (clusters[other as usize], weight));
            rows[cluster as usize].extend(arcs.filter(|arc| arc.0 != cluster));
        }
        let (mut starts, mut arcs) = (vec![0], Vec::new());
        for mut row in rows {
            row.sort_unstable_by_key(|arc| arc.0);
            let parallel = row.chunk_by(|a, b| a.0 == b.0);
            arcs.extend(parallel.map(|same| (same[0].0, same.iter().map(|arc| arc.1).sum())));
            starts.push(arcs.len());
        }
        Self::assemble(starts, arcs, anchor_weights)
    }

    /// Solves roughly, by one multigrid V-cycle. Its two Gauss-Seidel sweeps run in opposite
    /// orders, which keeps the preconditioner symmetric, as conjugate gradients require.
    fn precondition(&self, load: &VectorField) -> VectorField {
        let mut field = vec![Vector3::zeros(); load.len()];
        let relax = |vertex: usize, field: &mut VectorField| {
            let residual = load[vertex] - self.row_times(vertex, field);
            field[vertex] += residual / self.diagonal[vertex];
        };
        (0..load.len()).for_each(|vertex| relax(vertex, &mut field));
        if let Some((clusters, coarse)) = &self.coarser {
            let mut coarse_load = vec![Vector3::zeros(); coarse.anchor_weights.len()];
            for (vertex, &cluster) in clusters.iter().enumerate() {
                coarse_load[cluster as usize] += load[vertex] - self.row_times(vertex, &field);
            }
            let correction = coarse.precondition(&coarse_load);
            for (entry, &cluster) in field.iter_mut().zip(clusters) {
                *entry += OVERCORRECTION * correction[cluster as usize];
            }
        }
        (0..load.len()).rev().for_each(|v| relax(v, &mut field));
        field
    }
}

fn dot(left: &VectorField, right: &VectorField) -> f64 {
    left.iter().zip(right).map(|(a, b)| a.dot(b)).sum()
}
