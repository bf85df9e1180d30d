//! The walks that any robot needs to prove the loops of a world with one landmark.
//!
//! Each independent hole needs a walk of its own from the dock back to the dock. Otherwise a larger
//! world that covers this one fits all that was seen. The cheapest such walks are the greedy system
//! of loops of Erickson and Whittlesey.

use std::collections::{BTreeSet, HashMap};

use binocular_explorer::world::World;

use super::paths::{neighbors_in, shortest_paths};

pub struct LowerBound {
    /// The total length of those walks.
    pub loop_moves: usize,
    /// No robot maps the world in fewer moves. It must visit each place and walk each loop, but it
    /// sees the dock from next door, which can save the first and the last move of a loop.
    pub moves: usize,
}

impl LowerBound {
    pub fn of(world: &World, dock: usize) -> Self {
        let lengths = independent_loops(&neighbors_in(world), dock);
        let loop_moves: usize = lengths.iter().sum();
        let moves = (loop_moves - 2 * lengths.len()).max(world.vertex_count() - 1);
        Self { loop_moves, moves }
    }
}

/// The lengths of the shortest loops through `dock` that are independent modulo triangles.
///
/// Each edge outside a tree of shortest paths closes one loop. A triangle says that the loops of its
/// edges add up to nothing, over GF(2). Elimination lets each such relation remove its longest loop.
fn independent_loops(neighbors: &[Vec<usize>], dock: usize) -> Vec<usize> {
    let (depth, parent) = shortest_paths(neighbors, dock);
    let loop_of = |a: usize, b: usize| {
        (parent[a] != b && parent[b] != a).then_some((depth[a] + depth[b] + 1, a, b))
    };
    let later = |a: usize| neighbors[a].iter().copied().filter(move |&b| a < b);
    let edges = || (0..neighbors.len()).flat_map(|a| later(a).map(move |b| (a, b)));
    let mut removed: HashMap<_, BTreeSet<_>> = HashMap::new();
    for (a, b) in edges() {
        for c in later(b).filter(|c| neighbors[a].binary_search(c).is_ok()) {
            let sides = [loop_of(a, b), loop_of(b, c), loop_of(a, c)];
            let mut relation: BTreeSet<_> = sides.into_iter().flatten().collect();
            while let Some(&longest) = relation.last() {
                let Some(earlier) = removed.get(&longest) else {
                    removed.insert(longest, relation);
                    break;
                };
                relation = &relation ^ earlier;
            }
        }
    }
    let loops = edges().filter_map(|(a, b)| loop_of(a, b));
    let kept = loops.filter(|closed| !removed.contains_key(closed));
    kept.map(|(length, ..)| length).collect()
}
