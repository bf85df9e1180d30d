//! A world's neighbour lists, and the shortest paths along them.

use std::collections::VecDeque;

use binocular_explorer::world::World;

/// The neighbours of each vertex, in ascending order.
pub fn neighbors_in(world: &World) -> Vec<Vec<usize>> {
    let mut neighbors = vec![Vec::new(); world.vertex_count()];
    for (a, b) in world.edges() {
        neighbors[a as usize].push(b as usize);
        neighbors[b as usize].push(a as usize);
    }
    neighbors.iter_mut().for_each(|list| list.sort_unstable());
    neighbors
}

/// The depth and the parent of each vertex. The root is its own parent.
pub fn shortest_paths(neighbors: &[Vec<usize>], root: usize) -> (Vec<usize>, Vec<usize>) {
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
