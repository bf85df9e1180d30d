//! Finding walls that are on the map twice, one copy turned against the other.
//!
//! A slip where the laser has nothing to go by bends the map at that spot, and strains no constraint.

use rustc_hash::FxHashMap;

use super::graph::KeyframeId;
use super::{Anchor, Mapper, Solution};
use crate::laser::sensing::{Keyframe, RESOLUTION};
use crate::laser::tracking::{PoseUncertainty, Surface};
use crate::plane::{Frame, origin, square_of};

/// Keyframes are compared up to this many metres apart, which is as far as a cheap laser reaches.
const RANGE: f64 = 3.5;
/// How far a slip may have misplaced one of them, as standard deviations in metres and radians.
const SLIPPED: PoseUncertainty = PoseUncertainty::new(0.4, 0.2);
/// Drift turns such near keyframes against each other by fewer radians than this.
const BENT: f64 = 0.1;
/// Walls that cross so shallowly are seen through at only this many surfels. The turn must leave fewer
/// than one in as many.
const MIN_CONFLICTS: usize = 4;
/// It must also lay this many surfels on each other, which is 2 m of wall, and twice as many as before.
const MIN_TURNED: usize = 20;

impl Mapper {
    /// A keyframe whose walls `solution` lays across the same walls of an older one.
    pub(crate) fn bend(&self, solution: &Solution) -> Option<Anchor> {
        let mut squares: FxHashMap<[i32; 2], Vec<KeyframeId>> = FxHashMap::default();
        let keyframes = &self.graph.keyframes;
        let is_bent = |&id: &KeyframeId| {
            let [x, y] = square_of(origin(&solution.poses[id]), RANGE);
            let around = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| [x, y]));
            let mut older = around.filter_map(|square| squares.get(&square)).flatten();
            let is_bent = older.any(|&other| {
                let pose = solution.poses[id].inv_mul(&solution.poses[other]);
                solution.parts[id] == solution.parts[other]
                    && pose.translation.vector.norm() < RANGE
                    && fits_only_when_turned(&keyframes[id], &keyframes[other], pose)
            });
            squares.entry([x, y]).or_default().push(id);
            is_bent
        };
        (0..keyframes.len()).find(is_bent).map(Anchor::on)
    }
}

/// A door, or a thing that was moved, contradicts too. But no turn mends that and keeps the walls.
fn fits_only_when_turned(own: &Keyframe, other: &Keyframe, pose: Frame) -> bool {
    let conflicts = |pose| {
        own.conflicts(other, &pose, RESOLUTION)
            .iter()
            .sum::<usize>()
    };
    let before = conflicts(pose);
    if before < MIN_CONFLICTS {
        return false;
    }
    let surface = Surface::new(&own.surfels);
    let as_laid = surface.align(&other.surfels, pose, PoseUncertainty::default());
    let needed = MIN_TURNED.max(2 * as_laid.matched);
    needed <= own.surfels.len().min(other.surfels.len()) && {
        let turned = surface.align(&other.surfels, pose, SLIPPED);
        turned.matched >= needed
            && pose.rotation.angle_to(&turned.pose.rotation).abs() > BENT
            && MIN_CONFLICTS * conflicts(turned.pose) < before
    }
}
