//! Finds the poses at which one set of surfels may lie on another, with no first guess.
//!
//! At each heading, every pair of surfels that face the same way votes for the shift that would
//! bring them together. This is a Hough transform, and its peaks are starts for ICP.

use std::f64::consts::{PI, TAU};

use rustc_hash::FxHashSet;

use crate::laser::sensing::Surfel;
use crate::plane::{Frame, Grid, Point, Vector, bearing, bounds};

/// The side of a cell of votes, in metres. ICP bridges twice as much.
pub(super) const CELL: f64 = 0.3;
/// Surfels vote from up to this many metres away. One step of heading moves those by a cell.
const REACH: f64 = 8.0;
pub(super) const HEADING_STEP: f64 = CELL / REACH;
/// Normals are sorted into this many sectors. A pair votes if its sectors are the same or adjacent,
/// which allows for normals that err by 10°.
const SECTORS: usize = 36;
/// The most surfels that vote, which bounds the time.
const MAX_VOTERS: usize = 200;
/// This many peaks are returned. Each costs a local map and an alignment.
const MAX_PEAKS: usize = 12;
/// Peaks are one if they are within these metres and radians, from which ICP leads to one pose.
pub(super) const SAME_PEAK: (f64, f64) = (3.0 * CELL, 3.0 * HEADING_STEP);

/// The poses to search: those within `metres` and `radians` of `centre`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub(super) centre: Frame,
    pub(super) metres: f64,
    pub(super) radians: f64,
}

fn sector_of(normal: Vector) -> usize {
    (bearing(normal).rem_euclid(TAU) / TAU * SECTORS as f64) as usize % SECTORS
}

/// One surfel for each cell and rough direction, so that dense walls do not outvote sparse ones.
pub(super) fn thinned(surfels: impl Iterator<Item = Surfel>) -> impl Iterator<Item = Surfel> {
    let mut taken = FxHashSet::default();
    surfels.filter(move |surfel| {
        let cell = surfel.point.map(|x| (x / CELL).floor() as i32);
        taken.insert((cell.x, cell.y, sector_of(surfel.normal) / 3))
    })
}

/// The poses of `moving` in the frame of `fixed` that get at least this `share` of the most votes,
/// best first. The number of votes is added to `effort`.
pub(super) fn peaks(
    moving: &[Surfel],
    fixed: impl Iterator<Item = Surfel>,
    window: &Window,
    share: f64,
    effort: &mut f64,
) -> Vec<Frame> {
    let voters = voters_among(moving);
    let least = |most: u16| share * f64::from(most);
    distinct(poll(&voters, fixed, window, least, effort), share)
}

/// All poses of `moving` at which at least this `share` of it lies on `fixed`, with their votes.
pub(super) fn all_peaks(moving: &[Surfel], fixed: &[Surfel], share: f64) -> Vec<(u16, Frame)> {
    let voters = voters_among(moving);
    let everywhere = Window {
        centre: Frame::identity(),
        metres: f64::INFINITY,
        radians: PI,
    };
    let least = |_| share * voters.len() as f64;
    poll(&voters, fixed.iter().copied(), &everywhere, least, &mut 0.0)
}

fn voters_among(moving: &[Surfel]) -> Vec<Surfel> {
    let near = moving
        .iter()
        .filter(|surfel| surfel.point.coords.norm() < REACH);
    let voters: Vec<Surfel> = thinned(near.copied()).collect();
    let stride = voters.len().div_ceil(MAX_VOTERS).max(1);
    voters.into_iter().step_by(stride).collect()
}

/// The poses with their votes. At each heading they need the `least` votes for the most there.
fn poll(
    voters: &[Surfel],
    fixed: impl Iterator<Item = Surfel>,
    window: &Window,
    least: impl Fn(u16) -> f64,
    effort: &mut f64,
) -> Vec<(u16, Frame)> {
    let centre = Point::from(window.centre.translation.vector);
    let in_reach = |surfel: &Surfel| (surfel.point - centre).norm() < window.metres + REACH;
    let fixed: Vec<Surfel> = thinned(fixed.inspect(|_| *effort += 1.0).filter(in_reach)).collect();
    let Some((low, high)) = bounds(fixed.iter().map(|surfel| surfel.point)) else {
        return Vec::new();
    };
    let (reach, radius) = (Vector::repeat(REACH), Vector::repeat(window.metres));
    let area = (
        (low - reach).sup(&(centre - radius)),
        (high + reach).inf(&(centre + radius)),
    );
    let mut ballot = Ballot::over(area, &fixed);

    let steps = (window.radians.min(PI) / HEADING_STEP).ceil() as i32;
    let mut found = Vec::new();
    for step in -steps..=steps {
        let turn = Frame::rotation(window.centre.rotation.angle() + f64::from(step) * HEADING_STEP);
        for voter in voters {
            ballot.vote(&voter.moved(&turn));
        }
        let winners = ballot.count(&least).into_iter();
        found.extend(
            winners.map(|(votes, at)| (votes, Frame::new(at.coords, turn.rotation.angle()))),
        );
    }
    *effort += ballot.cast as f64;
    found
}

/// Keeps the best of each cluster of poses, if it has this `share` of the most votes.
fn distinct(mut found: Vec<(u16, Frame)>, share: f64) -> Vec<Frame> {
    found.sort_by_key(|peak| std::cmp::Reverse(peak.0));
    let least = share * found.first().map_or(0.0, |best| f64::from(best.0));
    let mut peaks: Vec<Frame> = Vec::new();
    for (_, pose) in found.into_iter().filter(|peak| f64::from(peak.0) >= least) {
        if peaks.len() < MAX_PEAKS && !peaks.iter().any(|other| is_same_peak(other, &pose)) {
            peaks.push(pose);
        }
    }
    peaks
}

pub(super) fn is_same_peak(one: &Frame, other: &Frame) -> bool {
    let apart = one.inv_mul(other);
    apart.translation.vector.norm() < SAME_PEAK.0 && apart.rotation.angle().abs() < SAME_PEAK.1
}

/// The votes for each shift, at one heading.
struct Ballot {
    /// For each sector, the fixed surfels that face about that way: in cells, and sorted by `x`.
    partners: Vec<Vec<[f32; 2]>>,
    /// Each cell's votes, and its last voter, who may not vote there twice.
    cells: Grid<(u16, u16)>,
    /// The cells that have votes.
    marked: Vec<usize>,
    voter: u16,
    /// The number of votes at all headings so far.
    cast: usize,
}

impl Ballot {
    fn over(area: (Point, Point), fixed: &[Surfel]) -> Self {
        let (cells, mut partners) = (
            Grid::spanning(area, CELL, (0, 0)),
            vec![Vec::new(); SECTORS],
        );
        for surfel in fixed {
            let at: [f32; 2] = cells.in_cells(surfel.point).map(|x| x as f32 - 0.5).into();
            let sector = sector_of(surfel.normal) + SECTORS;
            (sector - 1..=sector + 1).for_each(|sector| partners[sector % SECTORS].push(at));
        }
        for list in &mut partners {
            list.sort_by(|a, b| a[0].total_cmp(&b[0]));
        }
        Self {
            partners,
            cells,
            marked: Vec::new(),
            voter: 0,
            cast: 0,
        }
    }

    /// Each shift counts for the four nearest cells, so that no border splits a peak.
    fn vote(&mut self, surfel: &Surfel) {
        self.voter += 1;
        let width = self.cells.width();
        let limits = [width, self.cells.height()].map(|count| (count - 1) as f32);
        let own = surfel.point.map(|x| (x / CELL) as f32);
        let partners = &self.partners[sector_of(surfel.normal)];
        let partners = &partners[partners.partition_point(|partner| partner[0] < own.x)..];
        let shifts = partners
            .iter()
            .map(|partner| [partner[0] - own.x, partner[1] - own.y]);
        let shifts = shifts.take_while(|shift| shift[0] < limits[0]);
        for [x, y] in shifts.filter(|shift| (0.0..limits[1]).contains(&shift[1])) {
            self.cast += 1;
            let first = y as u32 as usize * width + x as u32 as usize;
            for cell in [first, first + 1, first + width, first + width + 1] {
                let (votes, voter) = &mut self.cells[cell];
                if *votes == 0 {
                    self.marked.push(cell);
                }
                *votes += u16::from(std::mem::replace(voter, self.voter) != self.voter);
            }
        }
    }

    /// Returns the shifts that have the `least` votes for the most, and empties the ballot.
    fn count(&mut self, least: impl Fn(u16) -> f64) -> Vec<(u16, Point)> {
        let most = self.marked.iter().map(|&cell| self.cells[cell].0).max();
        let least = least(most.unwrap_or(0));
        let mut winners = Vec::new();
        for cell in self.marked.drain(..) {
            let (votes, _) = std::mem::take(&mut self.cells[cell]);
            if f64::from(votes) >= least {
                winners.push((votes, self.cells.centre(cell)));
            }
        }
        self.voter = 0;
        winners
    }
}
