//! The classical families that one or two numbers determine.

use std::f64::consts::{PI, TAU};

use super::{at_least, collect};
use crate::world::limits::{self, MAX_VERTICES};
use crate::world::{World, WorldError};

pub(super) fn path(n: u32) -> Result<World, WorldError> {
    let positions = (0..n).map(|v| [v.into(), 0.0, 0.0]).collect();
    collect(n, (1..n).map(|v| (v - 1, v)))?.with_positions(positions)
}

pub(super) fn cycle(n: u32) -> Result<World, WorldError> {
    at_least("N", n, 3)?;
    let radius = 0.5 / (PI / f64::from(n)).sin();
    let positions = (0..n).map(|v| {
        let (sin, cos) = (TAU * f64::from(v) / f64::from(n)).sin_cos();
        [radius * cos, radius * sin, 0.0]
    });
    collect(n, (0..n).map(|v| (v, (v + 1) % n)))?.with_positions(positions.collect())
}

pub(super) fn star(n: u32) -> Result<World, WorldError> {
    collect(n, (1..n).map(|leaf| (0, leaf)))
}

pub(super) fn clique(n: u32) -> Result<World, WorldError> {
    limits::check_size(n.into(), binomial(n, 2))?;
    collect(n, pairs(n))
}

pub(super) fn hypercube(dimension: u32) -> Result<World, WorldError> {
    let n = 2_u32.saturating_pow(dimension);
    limits::check_size(n.into(), u64::from(n / 2) * u64::from(dimension))?;
    let edges = (0..n).flat_map(|v| (0..dimension).map(move |bit| (v, v ^ (1 << bit))));
    collect(n, edges.filter(|(a, b)| a < b))
}

/// The `k`-subsets of `n` things, adjacent when they share all members but one.
pub(super) fn johnson(n: u32, k: u32) -> Result<World, WorldError> {
    at_least("N", n, k)?;
    // Complements give the same graph.
    let k = k.min(n - k);
    let vertices = binomial(n, k);
    limits::check_size(vertices, 0)?;
    limits::check_size(
        0,
        vertices.saturating_mul(u64::from(k) * u64::from(n - k)) / 2,
    )?;
    if k == 0 {
        return clique(1);
    }
    // Each edge lies in exactly one clique of the subsets that extend a core of k - 1 members.
    let mut edges = Vec::new();
    let mut core: Vec<u32> = (0..k - 1).collect();
    for _ in 0..binomial(n, k - 1) {
        let outside = (0..n).filter(|member| !core.contains(member));
        let extensions: Vec<u32> = outside.map(|member| rank_with(&core, member)).collect();
        let ends = |(a, b): (u32, u32)| (extensions[a as usize], extensions[b as usize]);
        edges.extend(pairs(n - k + 1).map(ends));
        advance(&mut core);
    }
    World::from_edges(vertices as usize, &edges)
}

/// Each pair of the numbers below `n`, once.
pub(super) fn pairs(n: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..n).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// `n` choose `k`, or `u64::MAX` once a partial result exceeds `MAX_VERTICES`. For `k` up to
/// `n / 2` the partial results only grow, so the true value is then too large as well.
fn binomial(n: u32, k: u32) -> u64 {
    let mut value = 1;
    for taken in 0..k {
        if value > MAX_VERTICES {
            return u64::MAX;
        }
        value = value * u64::from(n.saturating_sub(taken)) / u64::from(taken + 1);
    }
    value
}

/// The index of the subset `core` plus `member` in colexicographic order, which is its vertex.
fn rank_with(core: &[u32], member: u32) -> u32 {
    let (below, above) = core.split_at(core.partition_point(|&other| other < member));
    let members = below.iter().chain([&member]).chain(above);
    members
        .zip(1..)
        .map(|(&m, slot)| binomial(m, slot) as u32)
        .sum()
}

/// Steps an ascending subset to the next one in colexicographic order.
fn advance(subset: &mut [u32]) {
    for slot in 0..subset.len() {
        subset[slot] += 1;
        if subset.get(slot + 1) != Some(&subset[slot]) {
            return;
        }
        subset[slot] = slot as u32;
    }
}
