//! Which beams work. A beam that is masked, dirty or dead is as silent as one that looks down an
//! open way, and must never pass for one.
//!
//! So silence counts only once the beam has returned. It stops counting when the beam stays silent
//! towards a wall that other beams have just seen, and counts again after the next return.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::clean_scan::Beam;
use super::directions::{STEP, around, index_of};
use super::{CleanScan, DIRECTIONS, SURE_RANGE, SURFEL_NOISE, Surfel};
use crate::plane::{Frame, bearing, extent_of, frame_at};

/// A glimpse is kept after this many metres plus radians, and this many are kept. Odometry errs
/// little over that stretch.
const GLIMPSE_SPACING: f64 = 0.15;
const GLIMPSES: usize = 6;
/// Silent beams have failed if they miss this many surfels of one glimpse. That is 0.6 m of wall,
/// and more than a person who has walked away.
const MISSED: usize = 8;
/// A working beam may miss a wall beyond this share of its reach, as a Neato's mostly does, or one
/// whose normal it meets at a cosine under this.
const SURE_REACH: f64 = 0.7;
const SURE_FACING: f64 = 0.5;
/// The radians at each end of a silence that miss nothing, since odometry and timing err.
const FRINGE: f64 = 0.05;

/// One scan, in the odometry's frame.
#[derive(Debug)]
struct Glimpse {
    /// The laser's position, with the robot's axes.
    viewpoint: Frame,
    walls: Vec<Surfel>,
    /// The slots of each run of silent beams.
    silences: Vec<Vec<usize>>,
    /// For each direction, the silence that it lies well within.
    silence_towards: Vec<Option<usize>>,
}

#[derive(Debug)]
pub(super) struct BeamHealth {
    /// For each slot, whether its silence shows an open way.
    is_proven: Vec<bool>,
    /// The newest comes last. Each has enough walls to be missed, or enough silence to miss them.
    glimpses: VecDeque<Glimpse>,
    last_glimpse: Option<Frame>,
}

impl Default for BeamHealth {
    fn default() -> Self {
        Self {
            is_proven: vec![false; DIRECTIONS],
            glimpses: VecDeque::new(),
            last_glimpse: None,
        }
    }
}

impl BeamHealth {
    /// Drops the silent beams of `scan` that are not known to work. `pose` is the odometry's.
    pub(super) fn sift(&mut self, scan: &mut CleanScan, pose: &Frame) {
        let mut now = Glimpse::of(scan, pose);
        let reach = (SURE_REACH * scan.reach).min(SURE_RANGE);
        let mut failed = Vec::new();
        for earlier in &self.glimpses {
            failed.extend(now.slots_that_miss(&earlier.walls, reach));
        }
        let moved = self.last_glimpse.map(|last| last.inv_mul(pose));
        if moved.is_none_or(|moved| extent_of(&moved) > GLIMPSE_SPACING) {
            let surfels = scan.surfels().into_iter();
            now.walls = surfels.map(|surfel| surfel.moved(pose)).collect();
            // On a straight drive, walls only ever come out of a dead sector ahead.
            for earlier in &self.glimpses {
                failed.extend(earlier.slots_that_miss(&now.walls, reach));
            }
            self.keep(now);
            self.last_glimpse = Some(*pose);
        }

        let spread = (scan.beam_width / STEP / 2.0).round() as usize;
        let mut mark = |slot: usize, is_proven: bool| {
            around(slot, spread).for_each(|near| self.is_proven[near] = is_proven);
        };
        failed.into_iter().for_each(|slot| mark(slot, false));
        let returned = scan.beams.iter().filter(|beam| !beam.is_silent());
        returned.for_each(|beam| mark(beam.slot, true));
        too_close_to_see(scan).for_each(|slot| mark(slot, false));
        scan.retain(|beam| !beam.is_silent() || self.is_proven[beam.slot]);
    }

    /// Forgets the walls, since the odometry no longer tells where they are.
    pub(super) fn forget_walls(&mut self) {
        self.glimpses.clear();
        self.last_glimpse = None;
    }

    /// Empty glimpses only replace each other, so a laser that has died is still held against the
    /// last walls that it saw.
    fn keep(&mut self, glimpse: Glimpse) {
        if self
            .glimpses
            .back()
            .is_some_and(|last| last.walls.is_empty())
        {
            self.glimpses.pop_back();
        } else if self.glimpses.len() == GLIMPSES {
            self.glimpses.pop_front();
        }
        self.glimpses.push_back(glimpse);
    }
}

impl Glimpse {
    /// Leaves the walls out, since they take time to find.
    fn of(scan: &CleanScan, pose: &Frame) -> Self {
        let mut beams: Vec<&Beam> = scan.beams.iter().collect();
        // Around a full circle, a silence goes on from the last beam to the first.
        if scan.field + 3.0 * scan.beam_width > TAU {
            let first_return = beams.iter().position(|beam| !beam.is_silent());
            beams.rotate_left(first_return.unwrap_or(0));
        }
        let (mut silences, mut silence_towards) = (Vec::new(), vec![None; DIRECTIONS]);
        let fringe = (FRINGE / scan.beam_width).ceil() as usize;
        let spread = (scan.beam_width / STEP).ceil() as usize;
        let runs = beams.chunk_by(|a, b| a.is_silent() && b.is_silent());
        for run in runs.filter(|run| run.len() > 2 * fringe) {
            for beam in &run[fringe..run.len() - fringe] {
                for direction in (index_of(beam.angle)..).take(spread) {
                    silence_towards[direction % DIRECTIONS] = Some(silences.len());
                }
            }
            silences.push(run.iter().map(|beam| beam.slot).collect());
        }
        Self {
            viewpoint: pose * frame_at(scan.laser),
            walls: Vec::new(),
            silences,
            silence_towards,
        }
    }

    /// The slots of the silences that should have shown some of `walls`.
    fn slots_that_miss(&self, walls: &[Surfel], reach: f64) -> impl Iterator<Item = usize> {
        let (back, mut missed) = (self.viewpoint.inverse(), vec![0; self.silences.len()]);
        for wall in walls.iter().take_while(|_| !self.silences.is_empty()) {
            let Surfel { point, normal } = wall.moved(&back);
            let range = point.coords.norm();
            if range < reach
                && -normal.dot(&point.coords) > SURE_FACING * range
                && let Some(silence) = self.silence_towards[index_of(bearing(point.coords))]
            {
                missed[silence] += 1;
            }
        }
        let silences = self.silences.iter().zip(missed);
        silences
            .filter(|(_, missed)| *missed >= MISSED)
            .flat_map(|(slots, _)| slots.iter().copied())
    }
}

/// The slots where a wall runs into the laser's blind zone, and those of the silent beams beside
/// it.
fn too_close_to_see(scan: &CleanScan) -> impl Iterator<Item = usize> {
    let is_near = |beam: &Beam| {
        scan.blind_range
            .is_some_and(|blind| beam.range < blind + 2.0 * SURFEL_NOISE)
    };
    let beams = &scan.beams;
    let near = (0..beams.len()).filter(move |&index| is_near(&beams[index]));
    near.flat_map(|index| {
        let before = beams[..index]
            .iter()
            .rev()
            .take_while(|beam| beam.is_silent());
        let after = beams[index + 1..]
            .iter()
            .take_while(|beam| beam.is_silent());
        before
            .chain(after)
            .chain([&beams[index]])
            .map(|beam| beam.slot)
    })
}
