//! The walks that any robot needs to prove the loops of a world with one landmark.
//!
//! Each independent hole needs a walk of its own from the dock back to the dock. Otherwise a larger
//! world that covers this one fits all that was seen. The cheapest such walks are the greedy system
//! of loops of Erickson and Whittlesey.

use std::collections::{BTreeSet, HashMap, VecDeque};

use binocular_explorer::world::World;

/// The total length of those walks.
pub fn loop_moves(world: &World, dock: usize) -> usize {
    loop_lengths(world, dock).iter().sum()
}

/// No robot maps `world` in fewer moves. It must visit each place and walk each loop, but it sees
/// the dock from next door, which can save the first and the last move of a loop.
pub fn moves(world: &World, dock: usize) -> usize {
    let loops: usize = loop_lengths(world, dock)
        .iter()
        .map(|length| length - 2)
        .sum();
    loops.max(world.vertex_count() - 1)
}

fn loop_lengths(world: &World, dock: usize) -> Vec<usize> {
    let mut neighbors = vec![BTreeSet::new(); world.vertex_count()];
    for (a, b) in world.edges() {
        neighbors[a as usize].insert(b as usize);
        neighbors[b as usize].insert(a as usize);
    }
    independent_loops(&neighbors, dock)
}

/// The lengths of the shortest loops through `dock` that are independent modulo triangles.
///
/// Each edge outside a tree of shortest paths closes one loop. A triangle says that the loops of its
/// edges add up to nothing, over GF(2). Elimination lets each such relation remove its longest loop.
fn independent_loops(neighbors: &[BTreeSet<usize>], dock: usize) -> Vec<usize> {
    let (depth, parent) = shortest_paths(neighbors, dock);
    let loop_of = |a: usize, b: usize| {
        (parent[a] != b && parent[b] != a).then_some((depth[a] + depth[b] + 1, a, b))
    };
    let edges = || {
        let onward = |a: usize| neighbors[a].range(a..).map(move |&b| (a, b));
        (0..neighbors.len()).flat_map(onward)
    };
    let mut removed: HashMap<_, BTreeSet<_>> = HashMap::new();
    for (a, b) in edges() {
        for &c in neighbors[b].range(b..).filter(|c| neighbors[a].contains(c)) {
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

/// The depth and the parent of each vertex. The root is its own parent.
fn shortest_paths(neighbors: &[BTreeSet<usize>], root: usize) -> (Vec<usize>, Vec<usize>) {
    let (mut depth, mut parent) = (
        vec![usize::MAX; neighbors.len()],
        vec![root; neighbors.len()],
    );
    depth[root] = 0;
    let mut queue = VecDeque::from([root]);
    while let Some(vertex) = queue.pop_front() {
        for &next in &neighbors[vertex] {
            if depth[next] == usize::MAX {
                (depth[next], parent[next]) = (depth[vertex] + 1, vertex);
                queue.push_back(next);
            }
        }
    }
    (depth, parent)
}
