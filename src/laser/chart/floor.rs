//! The occupancy grid that the sights of all places add up to.

use std::sync::Arc;

use crate::laser::sensing::Sight;
use crate::plane::{Frame, Grid, Occupancy, Vector, bounds};

const RESOLUTION: f64 = 0.05;
const BORDER: f64 = 0.5;
/// Free floor ends this far before a hit, so that a wall's own cells get no votes against it.
const INSET: f64 = 0.03;
/// A wall stands unless this many times more places saw free floor there.
const WALL_WEIGHT: u16 = 3;

/// The places that saw a cell free, and those that saw it occupied.
#[derive(Clone, Copy, Default)]
struct Votes {
    free: u16,
    occupied: u16,
    /// One more than the number of the last place that voted.
    voter: u32,
}

pub(super) fn fuse(sights: &[(Arc<Sight>, Frame)]) -> Grid<Occupancy> {
    let outlines = |(sight, pose): &(Arc<Sight>, Frame)| -> Vec<_> {
        let views = sight.views.iter();
        views.map(|view| view.outline(pose, INSET)).collect()
    };
    let (low, high) = bounds(sights.iter().flat_map(outlines).flatten()).unwrap_or_default();
    let low = (low - Vector::repeat(BORDER)).map(|x| (x / RESOLUTION).floor() * RESOLUTION);
    let high = high + Vector::repeat(BORDER);
    let mut votes = Grid::spanning((low, high), RESOLUTION, Votes::default());
    for (voter, placed) in (1..).zip(sights) {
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
