//! Choosing among equally near unvisited vertices, so that the robot seldom has to come back.
//!
//! A candidate's *frontier component* is the connected set of unvisited vertices that it belongs
//! to. A small component is probably a dead end, so it goes first. In a large one the visited area
//! must stay compact: a path that curls around unvisited ground meets it from two sides, and maps
//! it twice as if it were a hole.

use crate::explore::partial_map::{HOMEBASE, HUB_DEGREE, PartialMap, VertexId, mix};
use crate::explore::route::{Goal, Tree};

/// Components are measured up to this size, and all larger ones count the same.
const MAX_COMPONENT: usize = 12;
/// A component below this size is too small for a path to curl around anything.
const LARGE_COMPONENT: usize = 8;

// The terms of a candidate's cost, of which the lowest wins. They were balanced on trees, k-trees,
// triangulations and floors.
const PER_COMPONENT_VERTEX: i64 = 100;
/// A vertex with few unvisited neighbours is the likeliest to be stranded (Warnsdorff's rule).
const PER_UNVISITED_NEIGHBOR: i64 = 10;
/// In a large component, this term and the next two make the robot sweep a level from its end, fill
/// dents in the visited area, and finish one level before the next.
const PER_UNVISITED_NEIGHBOR_NOT_DEEPER: i64 = 4;
const PER_VISITED_NEIGHBOR: i64 = -6;
const PER_LEVEL_IN_LARGE_COMPONENT: i64 = 10;
/// In a small component the deeper vertex goes first, since the others lie on the way back.
const PER_LEVEL_IN_SMALL_COMPONENT: i64 = -1;

#[derive(Debug, Default)]
pub(super) struct Ranking {
    /// The frontier component that was measured last, as far as it was followed.
    component: Vec<VertexId>,
    /// Whether ties are broken by a hash. Where all places look alike, a fixed rule would walk one
    /// loop of the world for ever, and miss a landmark beside it.
    pub(super) breaks_ties_by_hash: bool,
}

impl Ranking {
    pub(super) fn best(&mut self, map: &PartialMap, tree: &Tree, goals: &[Goal]) -> Option<Goal> {
        self.component.clear();
        if let [only] = goals {
            return Some(*only);
        }
        goals.iter().copied().min_by_key(|goal| {
            let tie_break = self
                .breaks_ties_by_hash
                .then(|| mix(map.counts().visited, goal.vertex.index() as u64));
            (self.cost(map, tree, goal.vertex), tie_break)
        })
    }

    fn cost(&mut self, map: &PartialMap, tree: &Tree, vertex: VertexId) -> i64 {
        let depth = tree.depth(vertex);
        let mut buffer = [HOMEBASE; HUB_DEGREE];
        let neighbors = unvisited_neighbors(map, vertex, &mut buffer);
        let unvisited = neighbors.len() as i64;
        let component = if unvisited == 0 {
            1
        } else {
            self.component_size(map, vertex)
        };
        let levels = i64::from(depth) - i64::from(tree.depth(map.current()));
        let visited = map.edges(vertex).len().min(HUB_DEGREE) as i64 - unvisited;
        let shape = if component < LARGE_COMPONENT {
            // Names close loops without triangles, so a vertex can lie in a dent of the visited
            // area even though its component is small.
            let dent = if map.labels_are_names() { visited } else { 0 };
            PER_LEVEL_IN_SMALL_COMPONENT * levels + PER_VISITED_NEIGHBOR * dent
        } else {
            let unvisited_not_deeper = neighbors
                .iter()
                .filter(|&&next| tree.depth(next) <= depth)
                .count() as i64;
            PER_LEVEL_IN_LARGE_COMPONENT * levels
                + PER_UNVISITED_NEIGHBOR_NOT_DEEPER * unvisited_not_deeper
                + PER_VISITED_NEIGHBOR * visited
        };
        PER_COMPONENT_VERTEX * component as i64 + PER_UNVISITED_NEIGHBOR * unvisited + shape
    }

    fn component_size(&mut self, map: &PartialMap, vertex: VertexId) -> usize {
        if !self.component.contains(&vertex) {
            self.component.clear();
            self.component.push(vertex);
            let (mut next, mut buffer) = (0, [HOMEBASE; HUB_DEGREE]);
            while next < self.component.len() && self.component.len() < MAX_COMPONENT {
                for &neighbor in unvisited_neighbors(map, self.component[next], &mut buffer) {
                    // Pushing and then truncating adds a new neighbour without a branch.
                    let times = self
                        .component
                        .iter()
                        .filter(|&&known| known == neighbor)
                        .count();
                    let length = self.component.len() + 1 - times;
                    self.component.push(neighbor);
                    self.component.truncate(length);
                }
                next += 1;
            }
        }
        self.component.len().min(MAX_COMPONENT)
    }
}

/// The unvisited vertices among the first `HUB_DEGREE` neighbours of `vertex`. The loop has no
/// branch on what it reads, so the processor neither mispredicts nor waits for one cache miss
/// before it starts the next.
fn unvisited_neighbors<'a>(
    map: &PartialMap,
    vertex: VertexId,
    buffer: &'a mut [VertexId; HUB_DEGREE],
) -> &'a [VertexId] {
    let mut count = 0;
    for edge in map.edges(vertex).iter().take(HUB_DEGREE) {
        buffer[count] = edge.target;
        count += usize::from(map.needs_look(edge.target));
    }
    &buffer[..count]
}
