//! Trees, drawn in rings around their centre with no edges crossing.

use std::f64::consts::TAU;

use super::{Point, polar};
use crate::graph::Graph;

/// A breadth-first search tree from one root.
struct RootedTree {
    /// The vertices that the root reaches, in order of depth.
    order: Vec<u32>,
    /// The parent of each vertex. The root is its own parent.
    parents: Vec<u32>,
    depths: Vec<u32>,
}

impl RootedTree {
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
        && RootedTree::at(graph, 0).order.len() == graph.vertex_count()
}

/// The middle vertex of a longest path. Adding a leaf moves it by one edge at most, which keeps the
/// drawing steady.
fn centre(graph: &Graph) -> u32 {
    let from_end = RootedTree::at(graph, RootedTree::at(graph, 0).deepest());
    let other_end = from_end.deepest();
    let half = from_end.depths[other_end as usize] / 2;
    (0..half).fold(other_end, |vertex, _| from_end.parents[vertex as usize])
}

/// Puts each vertex on the ring of its depth, near the middle of its subtree's wedge.
pub(super) fn radial(graph: &Graph) -> Vec<Point> {
    let tree = RootedTree::at(graph, centre(graph));
    // The angle that each subtree needs to give every vertex the same length of ring.
    let mut angle_needed = vec![0.0_f64; graph.vertex_count()];
    let mut children_angle = angle_needed.clone();
    for &vertex in tree.order[1..].iter().rev() {
        let vertex = vertex as usize;
        angle_needed[vertex] = children_angle[vertex].max(1.0 / f64::from(tree.depths[vertex]));
        children_angle[tree.parents[vertex] as usize] += angle_needed[vertex];
    }

    let mut angles = vec![0.0; graph.vertex_count()];
    // Where each vertex's wedge starts, and its width.
    let mut wedges = vec![(0.0, TAU); graph.vertex_count()];
    for &vertex in &tree.order {
        let (mut start, width) = wedges[vertex as usize];
        // Going round from the parent keeps the same cyclic order wherever the centre is.
        let parent = tree.parents[vertex as usize];
        let around = graph.neighbors(vertex);
        let (earlier, later) = around.split_at(around.partition_point(|&other| other < parent));
        for &child in later.iter().chain(earlier).filter(|&&v| v != parent) {
            let share = width * angle_needed[child as usize] / children_angle[vertex as usize];
            wedges[child as usize] = (start, share);
            let (from, depth) = (angles[vertex as usize], tree.depths[vertex as usize]);
            angles[child as usize] = child_angle(from, start + share / 2.0, depth.into());
            start += share;
        }
    }
    let rings = tree.depths.iter().zip(angles);
    rings
        .map(|(&depth, angle)| polar(depth.into(), angle))
        .collect()
}

/// The angle of a child whose parent lies at the angle `from` on ring `depth`, and whose wedge has
/// its middle at `goal`.
///
/// The edge stops short of the tangent to the parent's ring, so it stays between its two rings. The
/// result rises with both `from` and `goal`, so each ring keeps the order of the wedges. Hence no
/// edges cross.
fn child_angle(from: f64, goal: f64, depth: f64) -> f64 {
    if depth == 0.0 {
        return goal;
    }
    let tangent = (depth / (depth + 1.0)).acos();
    from + (goal - from) / (1.5 * (goal - from) / tangent).hypot(1.0)
}
