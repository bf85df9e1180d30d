//! The occupancy grid that the local maps of all places add up to.

use std::sync::Arc;

use crate::laser::sensing::LocalMap;
use crate::plane::{Frame, Grid, Occupancy, Vector, bounds};

/// The side of a cell, in metres.
const RESOLUTION: f64 = 0.05;
/// The metres of unknown cells around all that was seen.
const BORDER: f64 = 0.5;
/// Free floor ends this many metres before a hit, so that a wall's cells get no votes against it.
const INSET: f64 = 0.03;
/// One place that saw a cell occupied weighs as much as this many that saw it free.
const WALL_WEIGHT: u16 = 3;

/// The numbers of places that saw a cell free and occupied.
#[derive(Clone, Copy, Default)]
struct Votes {
    free: u16,
    occupied: u16,
    /// The last place that voted, counted from 1, so that each place votes only once.
    voter: u32,
}

pub(super) fn fuse(local_maps: &[(Arc<LocalMap>, Frame)]) -> Grid<Occupancy> {
    let outlines = |(local_map, pose): &(Arc<LocalMap>, Frame)| -> Vec<_> {
        let free_spaces = local_map.free_spaces.iter();
        free_spaces
            .map(|free_space| free_space.outline(pose, INSET))
            .collect()
    };
    let (low, high) = bounds(local_maps.iter().flat_map(outlines).flatten()).unwrap_or_default();
    let low = (low - Vector::repeat(BORDER)).map(|x| (x / RESOLUTION).floor() * RESOLUTION);
    let high = high + Vector::repeat(BORDER);
    let mut votes = Grid::spanning((low, high), RESOLUTION, Votes::default());
    for (voter, placed) in (1..).zip(local_maps) {
        let is_first = |votes: &mut Votes| std::mem::replace(&mut votes.voter, voter) != voter;
        for wall in &placed.0.walls {
            if let Some(cell) = votes.cell_at(placed.1 * wall) {
                let votes = &mut votes[cell];
                votes.occupied = votes.occupied.saturating_add(is_first(votes).into());
            }
        }
        for outline in outlines(placed) {
            votes.paint_polygon(&outline, |votes| {
                votes.free = votes.free.saturating_add(is_first(votes).into());
            });
        }
    }
    votes.map(|cell| match (votes[cell].free, votes[cell].occupied) {
        (0, 0) => Occupancy::Unknown,
        (free, occupied) if occupied.saturating_mul(WALL_WEIGHT) >= free => Occupancy::Occupied,
        _ => Occupancy::Free,
    })
}
