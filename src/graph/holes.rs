//! Counts holes: the first Betti number, mod 2, of the clique complex.
//!
//! Each edge outside a spanning tree closes one independent cycle, and each triangle says that its
//! three edges sum to zero. Most triangles merely make an edge zero or two edges equal, which a
//! union-find records. Gaussian elimination handles the few triangles that remain.

use rustc_hash::FxHashMap;

use super::Graph;

/// The class of the edges whose cycles triangles fill. No edge has this number: an edge is numbered
/// by its arc from the higher vertex to the lower, and arc 0 leaves vertex 0.
const FILLED: u32 = 0;
/// The unions are repeated as long as a pass removes more than one in this many open classes.
const WORTHWHILE_SHARE: usize = 50;

/// Counts the holes of a connected graph.
pub(super) fn count_holes(graph: &Graph) -> usize {
    if graph.edge_count() == 0 {
        return 0;
    }
    // In breadth-first order, two edges of a triangle tend to be classified before it comes up.
    let graph = graph.induced(&graph.parts().largest);
    let mut classes = EdgeClasses::new(&graph);
    loop {
        let open_before = classes.open;
        for_each_triangle(&graph, |edges| match classes.sum(edges) {
            [FILLED, a, b] => classes.unite(a, b),
            _three_open_classes => {}
        });
        if classes.open == 0 {
            return 0;
        }
        if open_before - classes.open <= open_before / WORTHWHILE_SHARE {
            break;
        }
    }
    let mut relations = Relations::default();
    for_each_triangle(&graph, |edges| {
        if relations.by_pivot.len() < classes.open {
            let sum = classes.sum(edges);
            relations.add(&sum[sum.partition_point(|&class| class == FILLED)..]);
        }
    });
    classes.open - relations.by_pivot.len()
}

/// Visits the three edges of each triangle, in the order of the triangles' last vertices.
fn for_each_triangle(graph: &Graph, mut visit: impl FnMut([u32; 3])) {
    for last in graph.vertices() {
        for last_middle in graph.arcs(last).take_while(|&arc| graph.target(arc) < last) {
            let middle = graph.target(last_middle);
            let (few, many) = if graph.arcs(last).len() < graph.arcs(middle).len() {
                (last, middle)
            } else {
                (middle, last)
            };
            for arc in graph
                .arcs(few)
                .take_while(|&arc| graph.target(arc) < middle)
            {
                if let Some(third) = graph.arc_between(many, graph.target(arc)) {
                    visit([last_middle as u32, arc as u32, third as u32]);
                }
            }
        }
    }
}

/// Edges that close the same cycle up to triangles. A class is known by its smallest member.
struct EdgeClasses {
    parent: Vec<u32>,
    /// The number of *open* classes, which are all but `FILLED`.
    open: usize,
}

impl EdgeClasses {
    /// `graph` is numbered breadth-first, so each vertex's first arc leads to its tree parent.
    fn new(graph: &Graph) -> Self {
        let mut parent: Vec<u32> = (0..2 * graph.edge_count() as u32).collect();
        for vertex in graph.vertices() {
            parent[graph.arcs(vertex).start] = FILLED;
        }
        let open = graph.edge_count() + 1 - graph.vertex_count();
        Self { parent, open }
    }

    fn find(&mut self, mut edge: u32) -> u32 {
        while self.parent[edge as usize] != edge {
            let grandparent = self.parent[self.parent[edge as usize] as usize];
            self.parent[edge as usize] = grandparent;
            edge = grandparent;
        }
        edge
    }

    /// The classes of `edges` in ascending order, where two equal ones have cancelled to `FILLED`.
    fn sum(&mut self, edges: [u32; 3]) -> [u32; 3] {
        let mut classes = edges.map(|edge| self.find(edge));
        classes.sort_unstable();
        match classes {
            [a, b, odd] | [odd, a, b] if a == b => [FILLED, FILLED, odd],
            distinct => distinct,
        }
    }

    fn unite(&mut self, smaller: u32, larger: u32) {
        if smaller != larger {
            self.parent[larger as usize] = smaller;
            self.open -= 1;
        }
    }
}

/// The rows of the Gaussian elimination. Each is an ascending list of classes that sum to zero,
/// stored under its last class, the pivot.
#[derive(Default)]
struct Relations {
    by_pivot: FxHashMap<u32, Vec<u32>>,
}

impl Relations {
    fn add(&mut self, relation: &[u32]) {
        let mut row = relation.to_vec();
        while let Some(&pivot) = row.last() {
            let Some(known) = self.by_pivot.get(&pivot) else {
                self.by_pivot.insert(pivot, row);
                return;
            };
            row = symmetric_difference(&row, known);
        }
    }
}

fn symmetric_difference(mut a: &[u32], mut b: &[u32]) -> Vec<u32> {
    let mut result = Vec::with_capacity(a.len() + b.len());
    while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
        if x != y {
            result.push(x.min(y));
        }
        a = &a[usize::from(x <= y)..];
        b = &b[usize::from(y <= x)..];
    }
    result.extend(a.iter().chain(b));
    result
}
