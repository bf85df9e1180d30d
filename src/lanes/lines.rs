//! The straight lines that a person would draw first: down each corridor and aisle, square through
//! each door, and evenly spaced across wide floor.
//!
//! Each direction of the grain is drawn by itself, on a sheet whose rows run that way. The best
//! row is taken first, and covers the floor beside it.

use std::collections::BinaryHeap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::grain::Grain;
use super::network::Network;
use super::service::SERVED;
use super::space::{Segment, Space, length};
use crate::plane::{Frame, Grid, Point, Vector, bounds, direction, frame_at, left_of};

/// Lines on wide floor lie up to this many metres apart, so that all between them is served.
const SPACING: f64 = 2.0 * SERVED - 0.2;
/// The outermost lies up to this many metres from the open floor's edge, so that corners are served.
const VERGE: f64 = 0.68 * SERVED;
/// A line covers this many metres to each side.
const COVER: f64 = SERVED + 0.1;
/// A line goes on for up to this many metres over covered floor, to meet one that crosses it.
const OVERSHOOT: f64 = 3.0;
/// Open floor of less than this many metres across is a door or an aisle.
const THROAT: f64 = 1.0;
/// What a metre of line is worth anywhere, how much more in its ideal spot, and how much more in
/// the middle of a throat. By trial.
const WORTH: [f64; 3] = [0.6, 0.4, 3.0];
/// A line keeps this many times the room below which it would be cramped.
const STRICTNESS: f64 = 1.1;
/// A shorter line, in metres, is not drawn, nor are lines that touch no others and have less than
/// the second length together.
const SHORTEST: [f64; 2] = [1.0, 4.0];

pub(super) fn draw(space: &Space, grain: &Grain) -> Network {
    let mut network = Network::default();
    for &angle in &grain.angles {
        let is_its_own = |point| grain.angle_at(point) == angle;
        let mut own: Vec<Point> = space
            .open_cells()
            .map(|cell| space.room.centre(cell))
            .collect();
        own.retain(|&point| is_its_own(point));
        for turn in [0.0, FRAC_PI_2] {
            for line in Sheet::new(space, angle + turn, &own, is_its_own).lines() {
                if length(line) >= SHORTEST[0] && space.cost(line).is_finite() {
                    let ends = line.map(|end| network.add_node(end));
                    network.connect(ends);
                }
            }
        }
    }
    drop_fragments(&mut network);
    network
}

fn drop_fragments(network: &mut Network) {
    let mut is_seen = vec![false; network.id_bound()];
    for first in 0..network.id_bound() {
        if !is_seen[first] {
            let nodes = network
                .routes(&[(first, 0.0)], f64::INFINITY)
                .map(|route| route.node);
            let lanes = nodes
                .inspect(|&node| is_seen[node] = true)
                .flat_map(|it| network.lanes_at(it));
            let lanes: Vec<_> = lanes.filter(|[one, other]| one < other).collect();
            if lanes
                .iter()
                .map(|&lane| length(network.segment(lane)))
                .sum::<f64>()
                < SHORTEST[1]
            {
                lanes.into_iter().for_each(|lane| network.unlink(lane));
            }
        }
    }
}

/// A cell of a sheet.
#[derive(Clone, Copy, Default)]
struct Spot {
    is_open: bool,
    is_covered: bool,
    /// What a line gains here, or 0 if none may lie here.
    worth: f32,
}

struct Sheet(Grid<Spot>);

impl Sheet {
    /// `own` are points that span the floor on which the lines may lie.
    fn new(space: &Space, angle: f64, own: &[Point], is_its_own: impl Fn(Point) -> bool) -> Self {
        let (turn, side) = (Frame::rotation(angle), space.cell_size());
        let (low, high) =
            bounds(own.iter().map(|at| turn.inverse_transform_point(at))).unwrap_or_default();
        let size = (high - low).map(|metres| (metres / side).round() as usize + 1);
        let corner = turn * frame_at(low - Vector::repeat(side / 2.0));
        let mut spots = Grid::from_fn((size.x, size.y), side, corner, |x, y| {
            let centre = corner * (Point::new(x as f64 + 0.5, y as f64 + 0.5) * side);
            let is_open = space.is_open.at(centre) == Some(&true);
            Spot {
                is_open,
                ..Spot::default()
            }
        });
        let across = left_of(direction(angle));
        for column in 0..size.x {
            for rows in runs(size.y, |row| spots[row * size.x + column].is_open) {
                let width = rows.len() as f64 * side;
                for row in rows.clone() {
                    let (cell, from_edge) =
                        (row * size.x + column, (row - rows.start) as f64 + 0.5);
                    let centre = spots.centre(cell);
                    if is_its_own(centre) && !space.is_cramped(centre, across, STRICTNESS) {
                        spots[cell].worth = (side * worth_at(from_edge * side, width)) as f32;
                    }
                }
            }
        }
        Self(spots)
    }

    fn lines(mut self) -> Vec<Segment> {
        let (width, side) = (self.0.width(), self.0.resolution());
        let mut queue = BinaryHeap::new();
        for first in (0..self.0.cells().len()).step_by(width) {
            for run in runs(width, |column| self.0[first + column].worth > 0.0) {
                let run = first + run.start..first + run.end;
                if run.len() as f64 * side >= SHORTEST[0] {
                    queue.push((self.gain(run.clone()), run.start, run.end));
                }
            }
        }
        let mut lines = Vec::new();
        while let Some((promised, start, end)) = queue.pop() {
            match self.gain(start..end) {
                0 => {}
                gain if gain < promised => queue.push((gain, start, end)),
                _ => {
                    for cells in self.stretches(start..end) {
                        cells.clone().for_each(|cell| self.cover_beside(cell));
                        lines.push([cells.start, cells.end - 1].map(|cell| self.0.centre(cell)));
                    }
                }
            }
        }
        lines
    }

    /// The worth of the `cells` that are not covered, in tenths of a millimetre.
    fn gain(&self, cells: Range<usize>) -> u64 {
        let spots = self.0.cells()[cells].iter().filter(|spot| !spot.is_covered);
        spots.map(|spot| (1e4 * spot.worth) as u64).sum()
    }

    /// The parts of `run` that are not covered, with their overshoots.
    fn stretches(&self, run: Range<usize>) -> Vec<Range<usize>> {
        let overshoot = (OVERSHOOT / self.0.resolution()) as usize;
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for bare in runs(run.len(), |index| !self.0[run.start + index].is_covered) {
            let start = run.start + bare.start.saturating_sub(overshoot);
            let end = run.end.min(run.start + bare.end + overshoot);
            match stretches.last_mut().filter(|last| last.end >= start) {
                Some(last) => last.end = end,
                None => stretches.push(start..end),
            }
        }
        stretches
    }

    fn cover_beside(&mut self, cell: usize) {
        let (column, row) = self.0.column_and_row(cell);
        for side in [-1, 1] {
            for step in 0..=(COVER / self.0.resolution()) as isize {
                match self.0.index_of(column, row + side * step) {
                    Some(other) if self.0[other].is_open => self.0[other].is_covered = true,
                    _ => break,
                }
            }
        }
    }
}

/// What a metre of line is worth this far `from_edge` of open floor that is `width` across.
fn worth_at(from_edge: f64, width: f64) -> f64 {
    let off = if width <= SPACING + 0.1 {
        (from_edge - width / 2.0).abs()
    } else {
        let gaps = ((width - 2.0 * VERGE) / SPACING).ceil();
        let verge = VERGE.min(width / (2.0 * gaps + 2.0));
        let spacing = (width - 2.0 * verge) / gaps;
        let nearest = ((from_edge - verge) / spacing).round().clamp(0.0, gaps);
        (from_edge - verge - nearest * spacing).abs()
    };
    let closeness = (1.0 - off / (width / 2.0).min(1.0)).max(0.0);
    WORTH[0] + closeness * if width < THROAT { WORTH[2] } else { WORTH[1] }
}

/// The longest ranges below `count` in which `holds` is true throughout.
fn runs(count: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in (0..count).filter(|&index| holds(index)) {
        match runs.last_mut().filter(|last| last.end == index) {
            Some(last) => last.end += 1,
            None => runs.push(index..index + 1),
        }
    }
    runs
}
