//! The classes that decide what an explorer can promise.

use serde::Serialize;

use super::Graph;
use super::chordal::is_chordal;
use super::holes::count_holes;
use super::weetman::{self, Verdict};

/// The size of a world and the classes that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Classification {
    /// The number of vertices.
    pub vertices: usize,
    /// The number of edges.
    pub edges: usize,
    /// Whether every cycle of four or more edges has a chord.
    pub chordal: bool,
    /// Whether the triangle and interval conditions hold from every root.
    pub weetman: bool,
    /// The number of independent cycles that triangles do not fill: the first Betti number,
    /// mod 2, of the clique complex.
    pub holes: usize,
}

impl Classification {
    /// Classifies a connected graph.
    pub(crate) fn of(graph: &Graph) -> Self {
        let chordal = is_chordal(graph);
        // Chordal graphs are Weetman. If Weetman's conditions hold from even one root, triangles
        // fill every cycle, so there are no holes to count.
        let (weetman, holes) = if chordal {
            (true, 0)
        } else {
            match weetman::check(graph) {
                Verdict::Holds => (true, 0),
                Verdict::FailsFromLaterRoot => (false, 0),
                Verdict::FailsFromFirstRoot => (false, count_holes(graph)),
            }
        };
        Self {
            vertices: graph.vertex_count(),
            edges: graph.edge_count(),
            chordal,
            weetman,
            holes,
        }
    }
}
