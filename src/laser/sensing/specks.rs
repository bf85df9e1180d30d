//! False points close to the laser, from dust or stray light. Each would make the robot brake and
//! swerve. A thin leg looks the same in one scan, but stays where it is.

use std::collections::VecDeque;

use super::{CleanScan, SURFEL_NOISE};
use crate::plane::{Frame, Point};

/// Only hits within this many metres may be specks. There, anything 4 cm wide meets two beams.
const NEAR: f64 = 1.0;
/// Hits are remembered within this many metres, so that a leg is known before it comes near.
const WATCHED: f64 = 1.5 * NEAR;
/// Two hits are of one thing within this many metres.
const TOGETHER: f64 = 2.0 * SURFEL_NOISE;
/// A hit is alone if none of this many hits to each side is of the same thing.
const BESIDE: usize = 2;
/// It is false, as is a pair, where even a wire of this many metres would meet twice as many beams.
const WIRE: f64 = 0.01;
/// Elsewhere it is real if this many of that many earlier scans show it. By chance, one scan does so for
/// about one speck in 50.
const CONFIRMED: (usize, usize) = (2, 5);

#[derive(Debug, Default)]
pub(super) struct Specks {
    /// The near hits of the last scans, in the odometry's frame.
    recent: VecDeque<Vec<Point>>,
}

impl Specks {
    /// Drops the specks of `scan`. `pose` is the odometry's.
    pub(super) fn sift(&mut self, scan: &mut CleanScan, pose: &Frame) {
        let is_within = |hit: &Point, range: f64| (hit - scan.laser).norm_squared() < range * range;
        let near = scan.hits.iter().filter(|hit| is_within(hit, WATCHED));
        let near: Vec<Point> = near.map(|hit| pose * hit).collect();
        let gap = TOGETHER.max(2.0 * NEAR * scan.beam_width);
        let count_at = |hits: &[Point], at: Point| {
            let is_there = |hit: &&Point| (*hit - at).norm_squared() < gap * gap;
            hits.iter().filter(is_there).count()
        };
        let is_speck = |&index: &usize| {
            let (hits, hit) = (&scan.hits, scan.hits[index]);
            let beside = &hits[index.saturating_sub(BESIDE)..hits.len().min(index + BESIDE + 1)];
            let shows_it = |hits: &&Vec<Point>| count_at(hits, pose * hit) > 0;
            is_within(&hit, NEAR) && {
                let count = count_at(beside, hit);
                let is_too_thin = is_within(&hit, WIRE / (2.0 * count as f64 * scan.beam_width));
                (count <= BESIDE && is_too_thin)
                    || (count == 1 && self.recent.iter().filter(shows_it).count() < CONFIRMED.0)
            }
        };
        let specks = (0..scan.hits.len()).filter(is_speck);
        let specks: Vec<Point> = specks.map(|index| scan.hits[index]).collect();
        scan.retain(|beam| !specks.contains(&beam.end));
        self.recent.truncate(CONFIRMED.1 - 1);
        self.recent.push_front(near);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser::Scan;

    /// How many hits are left of a pair at `range`, with a quarter of a degree between the beams.
    fn kept_of_pair(range: f32) -> usize {
        let scan = Scan {
            angle_increment: 0.25_f64.to_radians(),
            range_max: 10.0,
            ranges: vec![range; 2],
            ..Scan::default()
        };
        let mut scan = CleanScan::of(&scan, None, 0.2);
        Specks::default().sift(&mut scan, &Frame::identity());
        scan.hits.len()
    }

    #[test]
    fn a_pair_of_hits_is_dropped_only_where_it_is_thinner_than_half_a_wire() {
        assert_eq!([0.4, 0.8].map(kept_of_pair), [0, 2]);
    }
}
