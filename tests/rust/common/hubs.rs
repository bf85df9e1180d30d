//! Worlds whose hubs lie on loops.

use binocular_explorer::world::World;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn world(edges: &[(u32, u32)]) -> World {
    let last = edges.iter().map(|&(a, b)| a.max(b)).max().unwrap_or(0);
    World::from_edges(last as usize + 1, edges).expect("the graph is connected")
}

/// K(`hubs`, `others`): each hub is joined to each of the others.
pub fn bipartite(hubs: u32, others: u32) -> World {
    let edges = (0..hubs).flat_map(|hub| (0..others).map(move |other| (hub, hubs + other)));
    world(&edges.collect::<Vec<_>>())
}

/// A row of `links` + 1 hubs, which come first, with `width` vertices between each two.
pub fn chain(links: u32, width: u32) -> World {
    let between = |n: u32| [0, 1].map(|side| (n / width + side, links + 1 + n));
    world(&(0..links * width).flat_map(between).collect::<Vec<_>>())
}

/// Squares that share vertex 0.
pub fn squares(count: u32) -> World {
    let square = |first: u32| {
        [
            (0, first),
            (first, first + 1),
            (first + 1, first + 2),
            (first + 2, 0),
        ]
    };
    let edges = (0..count).flat_map(|index| square(1 + 3 * index));
    world(&edges.collect::<Vec<_>>())
}

/// Barabási and Albert's graph: each new vertex joins two others, drawn by their degrees.
pub fn power_law(vertices: u32) -> World {
    let (mut edges, mut rng) = (vec![(0, 1)], Pcg64::seed_from_u64(0));
    for vertex in 2..vertices {
        let [one, other] = [(); 2].map(|()| {
            let &(a, b) = edges.choose(&mut rng).expect("there is an edge");
            if rng.random() { a } else { b }
        });
        edges.extend([(one, vertex), (other, vertex)]);
    }
    world(&edges)
}
