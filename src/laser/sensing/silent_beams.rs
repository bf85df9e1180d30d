//! Lasers that write 0 where nothing came back, as a TurtleBot 3's does.
//!
//! By REP 117 that is an error, and such a laser would count as blind wherever the way is open.
//! So a 0 is taken for no return if its beam is known to work.

use std::borrow::Cow;
use std::f64::consts::TAU;

use super::{DIRECTIONS, RESOLUTION, Scan};
use crate::plane::direction;

/// Beams are remembered by their share of the scan, since some lasers vary their number.
const SLOTS: usize = DIRECTIONS;
/// If this many radians of adjacent beams fall silent from one scan to the next, the laser has
/// failed there. No turn hides that much wall at once: it is 4 rad/s for a laser at 5 Hz.
const SUDDEN: f64 = 0.8;
/// An obstacle nearer than `range_min` also gives 0. So a 0 counts as no return only where that
/// blind zone ends within this many metres of the robot's body.
const BLIND_ZONE: f64 = RESOLUTION;
/// A 0 shows free floor for at most this many metres. An LDS-02 reaches that far, and claims 100 m.
const SILENT_REACH: f64 = 8.0;

/// What is known of the beams in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Slot {
    /// The beam has not returned since the start or since it failed. It may be masked or dirty.
    #[default]
    Unproven,
    /// The beam returned in the last scan.
    Hit,
    /// The beam has returned before, and is silent now.
    Silent,
}

#[derive(Debug, Default)]
pub(crate) struct SilentBeams {
    slots: Vec<Slot>,
    /// A laser that has once written +∞ follows REP 117, so its zeros are errors.
    writes_infinity: bool,
}

fn is_silent(range: f32) -> bool {
    range == 0.0 || range.is_nan()
}

impl SilentBeams {
    /// Returns `scan` with +∞ for each 0 that means no return. `body` is the robot's radius.
    pub(crate) fn interpret<'a>(&mut self, scan: &'a Scan, body: f64) -> Cow<'a, Scan> {
        self.writes_infinity |= scan.ranges.contains(&f32::INFINITY);
        if self.writes_infinity {
            return Cow::Borrowed(scan);
        }
        self.learn(scan, body);
        let mut read = scan.clone();
        for (index, range) in read.ranges.iter_mut().enumerate() {
            let works = self.slots[slot_of(index, scan)] != Slot::Unproven;
            if *range == 0.0 && works && !sticks_out(scan, index, scan.range_min, body + BLIND_ZONE)
            {
                *range = f32::INFINITY;
                read.range_max = read.range_max.min(SILENT_REACH);
            }
        }
        Cow::Owned(read)
    }

    fn learn(&mut self, scan: &Scan, body: f64) {
        self.slots.resize(SLOTS, Slot::Unproven);
        let before = self.slots.clone();
        let mut indices: Vec<usize> = (0..scan.ranges.len()).collect();
        // Around a full circle, a silent run goes on from the last beam to the first.
        if (indices.len() + 2) as f64 * scan.angle_increment.abs() > TAU {
            let first_return = scan.ranges.iter().position(|&range| !is_silent(range));
            indices.rotate_left(first_return.unwrap_or(0));
        }
        let is_alike =
            |&a: &usize, &b: &usize| is_silent(scan.ranges[a]) == is_silent(scan.ranges[b]);
        for run in indices.chunk_by(is_alike) {
            let lost = run
                .iter()
                .filter(|&&index| before[slot_of(index, scan)] == Slot::Hit);
            let has_failed = lost.count() as f64 * scan.angle_increment.abs() > SUDDEN;
            for &index in run {
                let (range, slot) = (scan.ranges[index], &mut self.slots[slot_of(index, scan)]);
                *slot = match is_silent(range) {
                    // A beam that ends on the robot's own mast shows nothing of the floor.
                    false if sticks_out(scan, index, range.into(), body) && range > 0.0 => {
                        Slot::Hit
                    }
                    true if !has_failed && *slot != Slot::Unproven => Slot::Silent,
                    _ => Slot::Unproven,
                };
            }
        }
    }
}

fn slot_of(index: usize, scan: &Scan) -> usize {
    index * SLOTS / scan.ranges.len()
}

/// Whether the beam `index` is farther than `radius` from the robot's centre at `range`.
fn sticks_out(scan: &Scan, index: usize, range: f64, radius: f64) -> bool {
    let way =
        direction(scan.heading_at(scan.angle_min + index as f64 * scan.angle_increment)) * range;
    (scan.mount.x + way.x).hypot(scan.mount.y + way.y) > radius
}
