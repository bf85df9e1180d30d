//! Worlds made from a name and a few numbers, such as `king:30,40`.

mod buildings;
mod grids;
mod random;
mod symmetric;

use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::error::{WorldError, excerpt};
use super::limits;
use super::model::World;
use crate::plane::{Grid, Occupancy};

/// How each generator of graphs is called. `parse` accepts only these names, and errors quote them.
const USAGES: [&str; 15] = [
    "path:N",
    "cycle:N",
    "star:N",
    "clique:N",
    "tree:N",
    "ktree:N,K",
    "chordal:N",
    "copwin:N",
    "johnson:N,K",
    "hypercube:D",
    "triangular:W,H",
    "grid:W,H",
    "king:W,H",
    "pillars:W,H[,SPACING]",
    "torus:W,H",
];
/// How each generator of floors for a laser robot is called.
const FLOOR_USAGES: [&str; 4] = ["rooms:W,H", "hall:W,H", "racks:W,H", "corridors:W,H"];
const DEFAULT_PILLAR_SPACING: u32 = 6;

/// Whether the user meant a generator, known or not, rather than a file.
pub(super) fn looks_like_call(spec: &str) -> bool {
    match spec.split_once(':') {
        Some((name, _)) => !name.contains('.') && !spec.contains(['/', '\\']),
        None => usage_of(spec, &USAGES).is_some(),
    }
}

/// The name, the usage and the numbers of a call to one of `usages`.
fn parse(
    spec: &str,
    usages: &[&'static str],
) -> Result<(String, &'static str, Vec<u32>), WorldError> {
    let (name, arguments) = spec.split_once(':').unwrap_or((spec, ""));
    let name = name.trim().to_lowercase().replace(['-', '_'], "");
    let usage = usage_of(&name, usages).ok_or_else(|| {
        let known = usages.join(" ");
        WorldError::new(format!(
            "no such file or generator; the generators are {known}"
        ))
    })?;
    let numbers = arguments
        .split_terminator(',')
        .map(|argument| number(argument.trim(), usage))
        .collect::<Result<_, _>>()?;
    Ok((name, usage, numbers))
}

fn wrong_count(usage: &str) -> WorldError {
    WorldError::new(format!("wrong number of arguments: write {usage}"))
}

pub(super) fn run_floor(spec: &str, seed: u64) -> Result<Grid<Occupancy>, WorldError> {
    let (name, usage, numbers) = parse(spec, &FLOOR_USAGES)?;
    let rng = &mut Pcg64::seed_from_u64(seed);
    match (name.as_str(), numbers.as_slice()) {
        ("rooms", &[w, h]) => buildings::rooms(w, h, rng),
        ("hall", &[w, h]) => buildings::hall(w, h, rng),
        ("racks", &[w, h]) => buildings::racks(w, h),
        ("corridors", &[w, h]) => buildings::corridors(w, h),
        _ => Err(wrong_count(usage)),
    }
}

pub(super) fn run(spec: &str, seed: u64) -> Result<World, WorldError> {
    let (name, usage, numbers) = parse(spec, &USAGES)?;
    let rng = &mut Pcg64::seed_from_u64(seed);
    match (name.as_str(), numbers.as_slice()) {
        ("path", &[n]) => symmetric::path(n),
        ("cycle", &[n]) => symmetric::cycle(n),
        ("star", &[n]) => symmetric::star(n),
        ("clique", &[n]) => symmetric::clique(n),
        ("johnson", &[n, k]) => symmetric::johnson(n, k),
        ("hypercube", &[dimension]) => symmetric::hypercube(dimension),
        ("tree", &[n]) => random::tree(n, rng),
        ("ktree", &[n, k]) => random::k_tree(n, k, rng),
        ("chordal", &[n]) => random::chordal(n, rng),
        ("copwin", &[n]) => random::cop_win(n, rng),
        ("triangular", &[w, h]) => grids::triangular(w, h),
        ("torus", &[w, h]) => grids::torus(w, h),
        ("grid", &[w, h]) => grids::square(w, h),
        ("king", &[w, h]) => grids::king(w, h),
        ("pillars", &[w, h]) => grids::pillars(w, h, DEFAULT_PILLAR_SPACING),
        ("pillars", &[w, h, spacing]) => grids::pillars(w, h, spacing),
        _ => Err(wrong_count(usage)),
    }
}

/// A lower bound on the rim edges of the largest ball in the world `spec`, found without building
/// that world. It is 0 unless the generator's arguments give the size of a clique.
pub(super) fn rim_lower_bound(spec: &str) -> u64 {
    let (name, _, numbers) = parse(spec, &USAGES).unwrap_or_default();
    let neighbors = match (name.as_str(), numbers.as_slice()) {
        ("clique", &[n]) => n.saturating_sub(1),
        ("ktree", &[n, k]) if n > k => k,
        _ => 0,
    };
    u64::from(neighbors) * u64::from(neighbors.saturating_sub(1)) / 2
}

fn usage_of(name: &str, usages: &[&'static str]) -> Option<&'static str> {
    let is_named = |usage: &&str| usage.split(':').next() == Some(name);
    usages.iter().copied().find(is_named)
}

fn number(argument: &str, usage: &str) -> Result<u32, WorldError> {
    if argument.is_empty() || !argument.bytes().all(|byte| byte.is_ascii_digit()) {
        let argument = excerpt(argument);
        return Err(WorldError::new(format!(
            "{argument} is not a whole number from 0 up: write {usage}"
        )));
    }
    // Bounding every argument keeps the generators' own arithmetic from overflowing.
    let value = argument.parse().unwrap_or(u32::MAX);
    limits::check_size(value.into(), 0)?;
    Ok(value)
}

fn at_least(name: &str, value: u32, minimum: u32) -> Result<(), WorldError> {
    if value >= minimum {
        return Ok(());
    }
    Err(WorldError::new(format!(
        "{name} must be at least {minimum}, not {value}"
    )))
}

/// The world on `n` vertices with `edges`. The caller must make sure that the edges are few enough
/// to collect.
fn collect(n: u32, edges: impl Iterator<Item = (u32, u32)>) -> Result<World, WorldError> {
    World::from_edges(n as usize, &edges.collect::<Vec<_>>())
}
