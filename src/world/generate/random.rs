//! Random worlds, grown one vertex at a time.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

use super::symmetric::pairs;
use super::{at_least, collect};
use crate::world::{World, WorldError, limits};

/// The chance that `chordal` joins a new vertex to each member of its anchor's clique. It gives
/// about three times as many edges as vertices.
const CLIQUE_SHARE: f64 = 2.0 / 3.0;
/// The most neighbours that `cop_win` lets a new vertex share with its dominator.
const MAX_SHARED_NEIGHBORS: usize = 4;

pub(super) fn tree(n: u32, rng: &mut Pcg64) -> Result<World, WorldError> {
    collect(n, (1..n).map(|v| (rng.random_range(0..v), v)))
}

/// Starts from a clique of `k + 1`, and joins each new vertex to a clique of `k`.
pub(super) fn k_tree(n: u32, k: u32, rng: &mut Pcg64) -> Result<World, WorldError> {
    at_least("K", k, 1)?;
    at_least("N", n, k + 1)?;
    // A vertex `v >= k` has `k` edges to earlier vertices. They start at this index of `edges`.
    let first_edge = |v: u32| u64::from(k) * u64::from(k - 1) / 2 + u64::from(v - k) * u64::from(k);
    limits::check_size(n.into(), first_edge(n))?;
    let mut edges = Vec::with_capacity(first_edge(n) as usize);
    edges.extend(pairs(k + 1));
    for vertex in k + 1..n {
        let anchor = rng.random_range(k..vertex);
        let left_out = rng.random_range(0..=k);
        for slot in 0..k {
            let (member, _) = edges[first_edge(anchor) as usize + slot as usize];
            edges.push((if slot == left_out { anchor } else { member }, vertex));
        }
    }
    World::from_edges(n as usize, &edges)
}

/// Joins each new vertex to a random earlier one, its *anchor*, and to part of the clique that the
/// anchor joined. A new vertex's neighbours thus form a clique, which keeps the graph chordal.
pub(super) fn chordal(n: u32, rng: &mut Pcg64) -> Result<World, WorldError> {
    let mut edges: Vec<(u32, u32)> = Vec::new();
    let mut first_edge = vec![0, 0];
    for vertex in 1..n {
        let anchor = rng.random_range(0..vertex);
        edges.push((anchor, vertex));
        for edge in first_edge[anchor as usize]..first_edge[anchor as usize + 1] {
            if rng.random_bool(CLIQUE_SHARE) {
                edges.push((edges[edge].0, vertex));
            }
        }
        first_edge.push(edges.len());
    }
    World::from_edges(n as usize, &edges)
}

/// Joins each new vertex to a random earlier one, its *dominator*, and to some of the dominator's
/// neighbours. Removing the vertices in reverse order dismantles the graph, so it is cop-win.
pub(super) fn cop_win(n: u32, rng: &mut Pcg64) -> Result<World, WorldError> {
    let mut neighbors: Vec<Vec<u32>> = vec![Vec::new(); n as usize];
    let mut edges = Vec::new();
    for vertex in 1..n {
        let dominator = rng.random_range(0..vertex);
        let count = rng.random_range(1..=MAX_SHARED_NEIGHBORS);
        let shared = neighbors[dominator as usize].sample(rng, count);
        let joined: Vec<u32> = shared.copied().chain([dominator]).collect();
        for &other in &joined {
            neighbors[other as usize].push(vertex);
            edges.push((other, vertex));
        }
        neighbors[vertex as usize] = joined;
    }
    drop(neighbors);
    World::from_edges(n as usize, &edges)
}
