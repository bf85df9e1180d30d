//! Things on the floor that may be people, who would leave if the robot waited.

use std::f64::consts::TAU;

use crate::plane::{Disc, Grid, Occupancy, bounds, direction};

/// The metres across a person with a bag. What the scans leave of a passer-by may be one cell.
const ACROSS: f64 = 0.7;
/// The metres from its outermost cells that count as part of it.
const FRINGE: f64 = 0.1;
/// Free floor is looked for in this many directions from it, at these metres beyond its fringe.
const DIRECTIONS: usize = 24;
const BEYOND: [f64; 3] = [0.1, 0.2, 0.3];
/// Behind a piece of a wall, at least this many of those directions in a row show none.
const BEHIND_A_WALL: usize = 11;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bystander {
    pub(crate) disc: Disc,
    /// Whether scans have passed it on both sides. If not, it may be all that was seen of a wall.
    pub(super) stands_free: bool,
}

/// The things that are no larger than a person, and touch nothing.
pub(crate) fn bystanders(floor: &Grid<Occupancy>) -> Vec<Bystander> {
    let is_wall = |cell: usize| floor[cell] == Occupancy::Occupied;
    let mut near_wall = floor.map(|_| false);
    for cell in (0..floor.cells().len()).filter(|&cell| is_wall(cell)) {
        (floor.around(cell, 1)).for_each(|near| near_wall[near.1] = true);
    }
    let bystander = |part: Vec<usize>| {
        let cells = part.into_iter().filter(|&cell| is_wall(cell));
        let (low, high) = bounds(cells.map(|cell| floor.centre(cell)))?;
        let across = Some((high - low).norm()).filter(|&across| across < ACROSS)?;
        let (centre, radius) = (low.lerp(&high, 0.5), across / 2.0 + FRINGE);
        let disc = Disc { centre, radius };
        let stands_free = stands_free(disc, floor);
        Some(Bystander { disc, stands_free })
    };
    near_wall
        .parts()
        .into_iter()
        .filter_map(bystander)
        .collect()
}

fn stands_free(Disc { centre, radius }: Disc, floor: &Grid<Occupancy>) -> bool {
    let shows_floor = |step: usize| {
        let heading = direction(TAU * step as f64 / DIRECTIONS as f64);
        let spots = BEYOND.map(|metres| centre + heading * (radius + metres));
        spots
            .iter()
            .any(|&spot| floor.at(spot) == Some(&Occupancy::Free))
    };
    // Two rounds hold every stretch in one piece.
    let rounds: Vec<bool> = (0..2 * DIRECTIONS).map(shows_floor).collect();
    rounds
        .split(|&shows| shows)
        .all(|hidden| hidden.len() < BEHIND_A_WALL)
}
