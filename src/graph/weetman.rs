//! Weetman's conditions, which speak of the *predecessors* of a vertex: its neighbours that are
//! one step nearer to a root.
//!
//! - Triangle condition: adjacent vertices at the same distance share a predecessor.
//! - Interval condition: the predecessors of each vertex induce a connected graph.

use super::Graph;

const UNREACHED: u32 = u32::MAX;
/// How far from each root the local test looks.
const LOCAL_RADIUS: u32 = 3;

/// Whether the conditions hold from every root. If they hold at least from the first root, the
/// graph has no holes.
pub(super) enum Verdict {
    Holds,
    FailsFromFirstRoot,
    FailsFromLaterRoot,
}

/// Checks Weetman's conditions on a connected graph.
///
/// A full search from every root takes quadratic time, which graphs of large diameter such as grids
/// can avoid. If the conditions hold from one root, the graph is simply connected. If the triangle
/// and quadrangle conditions also hold within distance 3 of every root, they hold at any distance
/// (the local-to-global theorem in "Weakly modular graphs and nonpositive curvature" by Chalopin,
/// Chepoi, Hirai and Osajda). Any two predecessors of `v` then share a predecessor `x`, and the
/// interval condition from the root `x` connects them through predecessors of `v`.
pub(super) fn check(graph: &Graph) -> Verdict {
    let mut layers = Layers::new(graph);
    if !layers.holds_from(0, UNREACHED) {
        return Verdict::FailsFromFirstRoot;
    }
    let mut proven = layers.depth() > 2 * LOCAL_RADIUS;
    for root in graph.vertices() {
        if !proven {
            break;
        }
        if !layers.holds_from(root, LOCAL_RADIUS) {
            return Verdict::FailsFromLaterRoot;
        }
        proven = layers.quadrangle_condition();
    }
    if proven
        || graph
            .vertices()
            .all(|root| layers.holds_from(root, UNREACHED))
    {
        Verdict::Holds
    } else {
        Verdict::FailsFromLaterRoot
    }
}

/// A breadth-first search that reuses its buffers from one root to the next.
struct Layers<'a> {
    graph: &'a Graph,
    order: Vec<u32>,
    distance: Vec<u32>,
    /// The predecessors of all reached vertices, in one ascending list after another.
    predecessors: Vec<u32>,
    /// The start and end of each vertex's list in `predecessors`.
    spans: Vec<(u32, u32)>,
    /// Scratch space of the interval condition; `waiting` is all false between uses.
    waiting: Vec<bool>,
    stack: Vec<u32>,
}

impl<'a> Layers<'a> {
    fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            order: Vec::new(),
            distance: vec![UNREACHED; graph.vertex_count()],
            predecessors: Vec::new(),
            spans: vec![(0, 0); graph.vertex_count()],
            waiting: vec![false; graph.vertex_count()],
            stack: Vec::new(),
        }
    }

    /// Whether both conditions hold within `radius` of `root`.
    fn holds_from(&mut self, root: u32, radius: u32) -> bool {
        self.search(root, radius);
        (1..self.order.len()).all(|index| {
            let vertex = self.order[index];
            self.triangle_condition(vertex) && self.interval_condition(vertex)
        })
    }

    fn search(&mut self, root: u32, radius: u32) {
        for vertex in self.order.drain(..) {
            self.distance[vertex as usize] = UNREACHED;
        }
        self.predecessors.clear();
        self.distance[root as usize] = 0;
        self.order.push(root);
        let mut next = 0;
        while let Some(&vertex) = self.order.get(next) {
            next += 1;
            let here = self.distance[vertex as usize];
            let start = self.predecessors.len() as u32;
            for &neighbor in self.graph.neighbors(vertex) {
                let there = &mut self.distance[neighbor as usize];
                if *there < here {
                    self.predecessors.push(neighbor);
                } else if *there == UNREACHED && here < radius {
                    *there = here + 1;
                    self.order.push(neighbor);
                }
            }
            self.spans[vertex as usize] = (start, self.predecessors.len() as u32);
        }
    }

    fn depth(&self) -> u32 {
        self.order.last().map_or(0, |&v| self.distance[v as usize])
    }

    fn predecessors_of(&self, vertex: u32) -> &[u32] {
        let (start, end) = self.spans[vertex as usize];
        &self.predecessors[start as usize..end as usize]
    }

    fn share_predecessor(&self, a: u32, b: u32) -> bool {
        let (a, b) = (self.predecessors_of(a), self.predecessors_of(b));
        let (few, many) = if a.len() < b.len() { (a, b) } else { (b, a) };
        few.iter().any(|v| many.binary_search(v).is_ok())
    }

    fn triangle_condition(&self, vertex: u32) -> bool {
        let here = self.distance[vertex as usize];
        let lower = self
            .graph
            .neighbors(vertex)
            .iter()
            .take_while(|&&v| v < vertex);
        lower
            .filter(|&&v| self.distance[v as usize] == here)
            .all(|&peer| self.share_predecessor(vertex, peer))
    }

    /// Whether any two predecessors of a reached vertex share a predecessor.
    fn quadrangle_condition(&self) -> bool {
        // Within distance 2 the condition always holds, since the root is the shared predecessor.
        let mut far = self
            .order
            .iter()
            .filter(|&&v| self.distance[v as usize] > 2);
        far.all(|&vertex| {
            let all = self.predecessors_of(vertex);
            (1..all.len()).all(|i| all[..i].iter().all(|&v| self.share_predecessor(all[i], v)))
        })
    }

    fn interval_condition(&mut self, vertex: u32) -> bool {
        let (start, end) = self.spans[vertex as usize];
        let [first, others @ ..] = &self.predecessors[start as usize..end as usize] else {
            return true;
        };
        others.iter().for_each(|&v| self.waiting[v as usize] = true);
        let mut left = others.len();
        self.stack.clear();
        self.stack.push(*first);
        while left > 0
            && let Some(reached) = self.stack.pop()
        {
            // At a high degree, testing each predecessor is cheaper than scanning all neighbours.
            let neighbors = self.graph.neighbors(reached);
            let is_high_degree = neighbors.len() > 16 * others.len();
            for &v in if is_high_degree { others } else { neighbors } {
                if self.waiting[v as usize] && (!is_high_degree || self.graph.adjacent(v, reached))
                {
                    self.waiting[v as usize] = false;
                    self.stack.push(v);
                    left -= 1;
                }
            }
        }
        others
            .iter()
            .for_each(|&v| self.waiting[v as usize] = false);
        left == 0
    }
}
