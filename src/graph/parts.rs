//! Connected components, here called parts, and induced subgraphs.

use super::Graph;

/// The number of connected components of a graph, and the largest of them.
pub(crate) struct Parts {
    pub(crate) count: usize,
    /// The vertices of the largest component, in breadth-first order. A tie goes to the component
    /// with the lowest vertex.
    pub(crate) largest: Vec<u32>,
}

impl Graph {
    pub(crate) fn parts(&self) -> Parts {
        let mut seen = vec![false; self.vertex_count()];
        let (mut count, mut largest, mut part) = (0, Vec::new(), Vec::new());
        for root in self.vertices() {
            if seen[root as usize] {
                continue;
            }
            self.gather([root], &mut seen, &mut part);
            count += 1;
            if part.len() > largest.len() {
                std::mem::swap(&mut part, &mut largest);
            }
        }
        Parts { count, largest }
    }

    /// The vertices that are connected to any of `roots`.
    pub(crate) fn connected_to(&self, roots: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut found = Vec::new();
        self.gather(roots, &mut vec![false; self.vertex_count()], &mut found);
        found
    }

    /// Fills `part` in breadth-first order from `roots`, and marks its vertices as seen.
    fn gather(&self, roots: impl IntoIterator<Item = u32>, seen: &mut [bool], part: &mut Vec<u32>) {
        part.clear();
        part.extend(roots);
        part.iter().for_each(|&root| seen[root as usize] = true);
        let mut next = 0;
        while let Some(&vertex) = part.get(next) {
            next += 1;
            let neighbors = self.neighbors(vertex).iter();
            part.extend(neighbors.filter(|&&v| !std::mem::replace(&mut seen[v as usize], true)));
        }
    }

    /// The subgraph on `vertices`, in which `vertices[i]` has become vertex `i`.
    pub(crate) fn induced(&self, vertices: &[u32]) -> Self {
        let mut renumbered = vec![None; self.vertex_count()];
        for (new, &old) in (0..).zip(vertices) {
            renumbered[old as usize] = Some(new);
        }
        let edges: Vec<(u32, u32)> = self
            .edges()
            .filter_map(|(a, b)| renumbered[a as usize].zip(renumbered[b as usize]))
            .collect();
        Self::from_edges(vertices.len(), &edges)
    }
}
