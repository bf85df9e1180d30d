//! Finds the people in keyframes, so that the audit does not take them for walls.
//!
//! A person may stand so close to a wall that no scan sees far past them, and still bar a passage.
//! The keyframes of one pass are placed well enough against each other to show such a one.

use std::sync::Arc;

use crate::laser::sensing::Keyframe;
use crate::plane::{Frame, Point};

/// This many keyframes before and after one belong to its pass.
const SAME_PASS: usize = 6;
/// What has come or gone must be this many metres wide. A leg may just have been missed.
const NARROWEST: f64 = 0.12;

/// For each keyframe, the spots where someone stood in it or in the one before or after. Whoever
/// has walked on to floor that no other scan shows is still near those.
pub(super) fn passers_by(placed: &[(Arc<Keyframe>, Frame)]) -> Vec<Vec<Point>> {
    let around =
        |index: usize, count| index.saturating_sub(count)..placed.len().min(index + count + 1);
    let fleeting_in = |index: usize| -> Vec<Point> {
        let others = around(index, SAME_PASS).filter(|&other| other != index);
        others
            .flat_map(|other| seen_through(&placed[index], &placed[other]))
            .collect()
    };
    let fleeting: Vec<Vec<Point>> = (0..placed.len()).map(fleeting_in).collect();
    (0..placed.len())
        .map(|index| fleeting[around(index, 1)].concat())
        .collect()
}

/// The ends of each thing in `keyframe` that `other` saw through.
fn seen_through(
    (keyframe, pose): &(Arc<Keyframe>, Frame),
    (other, their_pose): &(Arc<Keyframe>, Frame),
) -> Vec<Point> {
    let there = their_pose.inv_mul(pose);
    let gone = (keyframe.hits).split(|hit| !other.free_space.returns_from_behind(there * hit));
    let things = gone.flat_map(|run| run.chunk_by(|a, b| (a - b).norm() < NARROWEST));
    let ends = things.map(|run| [run[0], run[run.len() - 1]]);
    let wide = ends.filter(|[one, other]| (one - other).norm() > NARROWEST);
    wide.flatten().map(|hit| pose * hit).collect()
}
