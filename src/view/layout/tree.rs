//! Trees, drawn in rings around their centre with no edges crossing.

use std::f64::consts::TAU;

use super::{Point, polar};
use crate::graph::Graph;

/// The tree as it hangs from one vertex.
struct Rooted {
    /// The vertices that the root leads to, by depth.
    order: Vec<u32>,
    /// The root is its own parent.
    parents: Vec<u32>,
    depths: Vec<u32>,
}

impl Rooted {
    fn at(graph: &Graph, root: u32) -> Self {
        let mut order = vec![root];
        let mut parents = vec![u32::MAX; graph.vertex_count()];
        let mut depths = vec![0; graph.vertex_count()];
        parents[root as usize] = root;
        let mut next = 0;
        while let Some(&vertex) = order.get(next) {
            next += 1;
            for &child in graph.neighbors(vertex) {
                if parents[child as usize] == u32::MAX {
                    parents[child as usize] = vertex;
                    depths[child as usize] = depths[vertex as usize] + 1;
                    order.push(child);
                }
            }
        }
        Self {
            order,
            parents,
            depths,
        }
    }

    fn deepest(&self) -> u32 {
        self.order[self.order.len() - 1]
    }
}

pub(super) fn is_tree(graph: &Graph) -> bool {
    graph.edge_count() + 1 == graph.vertex_count()
        && Rooted::at(graph, 0).order.len() == graph.vertex_count()
}

/// The middle of a longest path. A new vertex moves it by one edge at most.
fn centre(graph: &Graph) -> u32 {
    let from_end = Rooted::at(graph, Rooted::at(graph, 0).deepest());
    let other_end = from_end.deepest();
    let half = from_end.depths[other_end as usize] / 2;
    (0..half).fold(other_end, |vertex, _| from_end.parents[vertex as usize])
}

/// Puts each vertex on the ring of its depth, in the middle of a wedge that holds its subtree.
pub(super) fn radial(graph: &Graph) -> Vec<Point> {
    let tree = Rooted::at(graph, centre(graph));
    // The angle that each subtree needs to give every vertex the same length of ring.
    let mut needs = vec![0.0_f64; graph.vertex_count()];
    let mut children_need = needs.clone();
    for &vertex in tree.order[1..].iter().rev() {
        let vertex = vertex as usize;
        needs[vertex] = children_need[vertex].max(1.0 / f64::from(tree.depths[vertex]));
        children_need[tree.parents[vertex] as usize] += needs[vertex];
    }

    let mut points = vec![Point::zeros(); graph.vertex_count()];
    // The middle and the width of each vertex's wedge.
    let mut wedges = vec![(0.0, TAU); graph.vertex_count()];
    for &vertex in &tree.order {
        let (middle, mut width) = wedges[vertex as usize];
        let depth = f64::from(tree.depths[vertex as usize]);
        points[vertex as usize] = polar(depth, middle);
        if depth > 0.0 {
            // An edge that turned further than the ring's tangent could cross another.
            width = width.min(2.0 * (depth / (depth + 1.0)).acos());
        }
        // Going round from the parent keeps the same cyclic order wherever the centre is.
        let parent = tree.parents[vertex as usize];
        let around = graph.neighbors(vertex);
        let (earlier, later) = around.split_at(around.partition_point(|&other| other < parent));
        let mut start = middle - width / 2.0;
        for &child in later.iter().chain(earlier).filter(|&&v| v != parent) {
            let share = width * needs[child as usize] / children_need[vertex as usize];
            wedges[child as usize] = (start + share / 2.0, share);
            start += share;
        }
    }
    points
}
