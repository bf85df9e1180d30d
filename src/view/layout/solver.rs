//! Solves a weighted graph Laplacian by conjugate gradients with a multigrid preconditioner.
//!
//! Plain conjugate gradients carry a correction one edge further in each iteration, so a large
//! floor would take thousands. Coarser graphs, each made of the clumps of the one before, carry it
//! across the map at once.

use nalgebra::Vector3;

use crate::graph::Graph;

type Field = Vec<Vector3<f64>>;

const MAX_ITERATIONS: usize = 300;
/// A clump moves as one rigid piece, which makes the coarse graph too stiff. This makes up for it.
const OVERCORRECTION: f64 = 1.8;
const NO_CLUMP: u32 = u32::MAX;

/// A sparse symmetric matrix: each vertex's total weight on the diagonal, less its links.
pub(super) struct Laplacian {
    /// Where each vertex's links start, and where the last one's end.
    starts: Vec<usize>,
    links: Vec<(u32, f32)>,
    /// The weight that ties each vertex to the origin, without which the whole could slide.
    ties: Vec<f32>,
    diagonal: Vec<f64>,
    /// The clump of each vertex, and the Laplacian of the clumps.
    coarser: Option<(Vec<u32>, Box<Laplacian>)>,
}

impl Laplacian {
    /// `weights` has one positive entry for each arc, the same in both directions.
    pub(super) fn new(graph: &Graph, weights: &[f32], anchor: usize) -> Self {
        let ends = graph.vertices().map(|vertex| graph.arcs(vertex).end);
        let links = (weights.iter().enumerate()).map(|(arc, &weight)| (graph.target(arc), weight));
        let mut ties = vec![0.0; graph.vertex_count()];
        ties[anchor] = 1.0;
        let starts = std::iter::once(0).chain(ends).collect();
        Self::assemble(starts, links.collect(), ties)
    }

    /// The `x` for which this matrix times `x` is `load`, to about `tolerance` in each entry.
    pub(super) fn solve(&self, load: Field, tolerance: f64) -> Field {
        let mut solution = vec![Vector3::zeros(); load.len()];
        let mut residual = load;
        let mut direction = self.approximate(&residual);
        let mut energy = dot(&residual, &direction);
        for _ in 0..MAX_ITERATIONS {
            let image: Field = (0..direction.len())
                .map(|vertex| self.row_times(vertex, &direction))
                .collect();
            let stride = energy / dot(&direction, &image);
            if !stride.is_normal() {
                break;
            }
            for vertex in 0..solution.len() {
                solution[vertex] += stride * direction[vertex];
                residual[vertex] -= stride * image[vertex];
            }
            let error = self.approximate(&residual);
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

    fn assemble(starts: Vec<usize>, links: Vec<(u32, f32)>, ties: Vec<f32>) -> Self {
        let mut matrix = Self {
            starts,
            links,
            ties,
            diagonal: Vec::new(),
            coarser: None,
        };
        let total = |vertex: usize| -> f64 {
            let weights = matrix.links_of(vertex).iter().map(|link| f64::from(link.1));
            weights.sum::<f64>() + f64::from(matrix.ties[vertex])
        };
        // A vertex with no link and no tie has no load either, so any diagonal will do.
        let totals = (0..matrix.ties.len()).map(total);
        matrix.diagonal = totals.map(|t| if t > 0.0 { t } else { 1.0 }).collect();
        if !matrix.links.is_empty() {
            let (clumps, count) = matrix.clumps();
            let coarse = matrix.contracted(&clumps, count);
            matrix.coarser = Some((clumps, Box::new(coarse)));
        }
        matrix
    }

    fn links_of(&self, vertex: usize) -> &[(u32, f32)] {
        &self.links[self.starts[vertex]..self.starts[vertex + 1]]
    }

    fn row_times(&self, vertex: usize, field: &Field) -> Vector3<f64> {
        let own = self.diagonal[vertex] * field[vertex];
        (self.links_of(vertex).iter()).fold(own, |sum, &(other, weight)| {
            sum - f64::from(weight) * field[other as usize]
        })
    }

    /// Groups each vertex with some neighbours. A linked vertex is never left alone, so each
    /// level has at most half as many of them as the one before.
    fn clumps(&self) -> (Vec<u32>, usize) {
        let mut clumps = vec![NO_CLUMP; self.ties.len()];
        let mut count = 0;
        for vertex in 0..clumps.len() {
            let around = || self.links_of(vertex).iter().map(|link| link.0 as usize);
            if around().chain([vertex]).all(|v| clumps[v] == NO_CLUMP) {
                around().chain([vertex]).for_each(|v| clumps[v] = count);
                count += 1;
            }
        }
        // Each vertex that is left has a neighbour in a clump, or it would have founded one.
        let joined = |vertex: usize| {
            let placed =
                (self.links_of(vertex).iter()).filter(|link| clumps[link.0 as usize] != NO_CLUMP);
            match clumps[vertex] {
                NO_CLUMP => (placed.max_by(|a, b| a.1.total_cmp(&b.1)))
                    .map_or(0, |link| clumps[link.0 as usize]),
                clump => clump,
            }
        };
        ((0..clumps.len()).map(joined).collect(), count as usize)
    }

    fn contracted(&self, clumps: &[u32], count: usize) -> Self {
        let mut ties = vec![0.0; count];
        let mut rows: Vec<Vec<(u32, f32)>> = vec![Vec::new(); count];
        for (vertex, &clump) in clumps.iter().enumerate() {
            ties[clump as usize] += self.ties[vertex];
            let links = (self.links_of(vertex).iter())
                .map(|&(other, weight)| (clumps[other as usize], weight));
            rows[clump as usize].extend(links.filter(|link| link.0 != clump));
        }
        let (mut starts, mut links) = (vec![0], Vec::new());
        for mut row in rows {
            row.sort_unstable_by_key(|link| link.0);
            let parallel = row.chunk_by(|a, b| a.0 == b.0);
            links.extend(parallel.map(|same| (same[0].0, same.iter().map(|link| link.1).sum())));
            starts.push(links.len());
        }
        Self::assemble(starts, links, ties)
    }

    /// A rough solution. The two sweeps run in opposite orders, which keeps it symmetric in
    /// `load`, as conjugate gradients require.
    fn approximate(&self, load: &Field) -> Field {
        let mut field = vec![Vector3::zeros(); load.len()];
        let settle = |vertex: usize, field: &mut Field| {
            let misfit = load[vertex] - self.row_times(vertex, field);
            field[vertex] += misfit / self.diagonal[vertex];
        };
        (0..load.len()).for_each(|vertex| settle(vertex, &mut field));
        if let Some((clumps, coarse)) = &self.coarser {
            let mut coarse_load = vec![Vector3::zeros(); coarse.ties.len()];
            for (vertex, &clump) in clumps.iter().enumerate() {
                coarse_load[clump as usize] += load[vertex] - self.row_times(vertex, &field);
            }
            let correction = coarse.approximate(&coarse_load);
            for (entry, &clump) in field.iter_mut().zip(clumps) {
                *entry += OVERCORRECTION * correction[clump as usize];
            }
        }
        (0..load.len()).rev().for_each(|v| settle(v, &mut field));
        field
    }
}

fn dot(left: &Field, right: &Field) -> f64 {
    left.iter().zip(right).map(|(a, b)| a.dot(b)).sum()
}
