//! Draws a graph so that distances on the page follow distances in the graph.
//!
//! The first drawing is pivot MDS (Brandes and Pich). It is refined by majorising sparse stress
//! (Ortmann, Klimenta and Brandes), in which each vertex is tied by springs to its neighbours and
//! to a few pivots, so that time and memory stay linear.

use nalgebra::{DMatrix, DVector};

use super::distances::{self, Pivot};
use super::{Point, align, direction_of, place_missing};
use crate::graph::Graph;

/// Larger graphs get fewer pivots and fewer sweeps, to stay near these amounts of work.
const SEARCH_BUDGET: usize = 12_000_000;
const SWEEP_BUDGET: usize = 20_000_000;
/// Pivot MDS uses at most this many of the pivots.
const MDS_PIVOTS: usize = 32;
/// A drawing that continues the previous one is kept until it has this many times the stress of a
/// fresh one. By then it is so tangled that a jump in the picture is the lesser evil.
const MAX_STRESS_RATIO: f64 = 1.5;

/// Draws a graph that is not empty. The drawing continues from the positions `before`, unless a
/// fresh one is much better.
pub(super) fn draw(graph: &Graph, before: &[Option<Point>]) -> Vec<Point> {
    let springs = Springs::new(graph);
    let mut fresh = springs.pivot_mds();
    springs.relax(&mut fresh);
    if before.iter().all(Option::is_none) {
        align::level(&mut fresh, graph);
        return fresh;
    }
    align::onto(&mut fresh, before);
    let mut continued = place_missing(graph, before.to_vec(), |source, arc| {
        fresh[graph.target(arc) as usize] - fresh[source as usize]
    });
    springs.relax(&mut continued);
    if springs.stress(&continued) > MAX_STRESS_RATIO * springs.stress(&fresh) {
        fresh
    } else {
        continued
    }
}

struct Springs<'a> {
    graph: &'a Graph,
    lengths: Vec<f32>,
    pivots: Vec<Pivot>,
    /// For each vertex in turn, the stiffness of its spring to each pivot.
    stiffness: Vec<f32>,
}

impl<'a> Springs<'a> {
    fn new(graph: &'a Graph) -> Self {
        let size = graph.vertex_count() + graph.edge_count();
        let count = (SEARCH_BUDGET / size).clamp(12, 250);
        let lengths = distances::arc_lengths(graph);
        let pivots = distances::pivots(graph, &lengths, count.min(graph.vertex_count()));
        let mut stiffness = Vec::with_capacity(graph.vertex_count() * pivots.len());
        for vertex in 0..graph.vertex_count() {
            stiffness.extend(pivots.iter().map(|pivot| {
                // The spring stands in for the vertices of the pivot's region that lie less than
                // half as far from the pivot as this vertex does.
                let distance = pivot.distances[vertex];
                let represented = pivot.region.partition_point(|&d| d < distance / 2.0);
                represented as f32 / distance.powi(2).max(f32::MIN_POSITIVE)
            }));
        }
        Self {
            graph,
            lengths,
            pivots,
            stiffness,
        }
    }

    /// Calls `visit(other end, rest length, stiffness)` for each spring that holds `vertex`.
    fn for_each_spring(&self, vertex: usize, mut visit: impl FnMut(usize, f64, f64)) {
        for arc in self.graph.arcs(vertex as u32) {
            let length = f64::from(self.lengths[arc]);
            visit(self.graph.target(arc) as usize, length, length.powi(-2));
        }
        let stiffness = &self.stiffness[vertex * self.pivots.len()..];
        for (pivot, &stiffness) in self.pivots.iter().zip(stiffness) {
            let length = pivot.distances[vertex];
            visit(pivot.vertex, length.into(), stiffness.into());
        }
    }

    /// The sum of `term(drawn length, rest length)` over all springs, weighted by stiffness.
    fn total(&self, points: &[Point], term: impl Fn(f64, f64) -> f64) -> f64 {
        let mut sum = 0.0;
        for (vertex, point) in points.iter().enumerate() {
            self.for_each_spring(vertex, |other, rest, stiffness| {
                sum += stiffness * term((point - points[other]).norm(), rest);
            });
        }
        sum
    }

    fn stress(&self, points: &[Point]) -> f64 {
        self.total(points, |drawn, rest| (drawn - rest).powi(2))
    }

    /// Pivot MDS: projects the distances to the first pivots on their two principal axes.
    fn pivot_mds(&self) -> Vec<Point> {
        let count = self.graph.vertex_count();
        let pivots = &self.pivots[..self.pivots.len().min(MDS_PIVOTS)];
        let mut squares = DMatrix::from_fn(count, pivots.len(), |vertex, pivot| {
            f64::from(pivots[pivot].distances[vertex]).powi(2)
        });
        let row_means = squares.column_mean();
        for mut column in squares.column_iter_mut() {
            column -= &row_means;
            column.add_scalar_mut(-column.mean());
        }
        let eigen = squares.tr_mul(&squares).symmetric_eigen();
        let mut ranks: Vec<usize> = (0..pivots.len()).collect();
        ranks.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let axis = |rank: usize| match ranks.get(rank) {
            // The projection grows with the square of the true extent along the axis. Dividing by
            // the fourth root of the eigenvalue restores the proportions.
            Some(&index) if eigen.eigenvalues[index] > 1e-9 => {
                &squares * eigen.eigenvectors.column(index) / eigen.eigenvalues[index].powf(0.25)
            }
            _ => DVector::zeros(count),
        };
        let (x, y) = (axis(0), axis(1));
        let mut points: Vec<Point> = (0..count).map(|v| Point::new(x[v], y[v])).collect();
        let scale = self.total(&points, |drawn, rest| drawn * rest)
            / self.total(&points, |drawn, _| drawn * drawn).max(1e-9);
        for (vertex, point) in points.iter_mut().enumerate() {
            // A small offset separates vertices that have the same distance to every pivot.
            *point = *point * scale + 0.05 * direction_of(vertex);
        }
        points
    }

    /// Moves each vertex in turn to where its springs would have it, until all are at rest.
    fn relax(&self, points: &mut [Point]) {
        let work = self.stiffness.len() + self.lengths.len();
        for _ in 0..(SWEEP_BUDGET / work).clamp(4, 200) {
            let mut longest_step = 0.0_f64;
            for vertex in 0..points.len() {
                let (mut pull, mut weight) = (Point::zeros(), 0.0);
                self.for_each_spring(vertex, |other, rest, stiffness| {
                    let away = points[vertex] - points[other];
                    pull += away * (stiffness * (rest / away.norm().max(1e-9) - 1.0));
                    weight += stiffness;
                });
                let step = pull / weight.max(1e-9);
                points[vertex] += step;
                longest_step = longest_step.max(step.amax());
            }
            if longest_step < 2e-3 {
                break;
            }
        }
    }
}
