//! Where a building repeats itself, as with racks, it may go on doing so beyond the map. The robot
//! may then be somewhere new that looks like an old place, and the map holds no rival to show it.

use super::graph::{KeyframeId, PoseGraph};
use super::neighbours::MATCH_RANGE;
use super::surroundings::{LOOP_OVERLAP, firm_fit, surroundings_of};
use super::voting::{SAME_PEAK, Window, is_same_peak, peaks};
use crate::laser::sensing::LocalMap;
use crate::laser::tracking::{PoseUncertainty, Template};
use crate::plane::{Frame, UncertainPose, Vector};

/// The robot is in a corridor if walls hold it this many times better across than along. From
/// inside one, it cannot see whether there is another beside it.
const CORRIDOR: f64 = 1.7;
/// The mouths of other corridors are looked for along routes of this many metres, a long aisle.
const WAY_IN: f64 = 30.0;

/// The direction of the corridor, in the robot's frame, if the match `held` shows little but one.
pub(super) fn corridor_of(held: &UncertainPose) -> Option<Vector> {
    let PoseUncertainty {
        position, slide, ..
    } = PoseUncertainty::of(held);
    let is_corridor = position + slide.norm() > CORRIDOR * position;
    is_corridor.then(|| held.pose.inverse_transform_vector(&slide).normalize())
}

/// The motions of the robot at keyframe `id`, of the size of `window`, that may lead to a spot with
/// the same `surroundings`. `held` is their match with an old place. If that is far from dead
/// reckoning or shows only a corridor, what repeats on the way there counts too.
pub(super) fn lookalikes(
    graph: &PoseGraph,
    (id, surroundings): (KeyframeId, &LocalMap),
    (held, is_surprising): (&UncertainPose, bool),
    window: &Window,
    effort: &mut f64,
) -> Vec<Frame> {
    let mut shifts = repetitions(surroundings, window, effort);
    let corridor = corridor_of(held);
    if corridor.is_some() || is_surprising {
        // What repeats along a corridor shows in its own surroundings.
        let is_across = |shift: &Frame| {
            corridor.is_none_or(|along| along.perp(&shift.translation.vector).abs() > SAME_PEAK.0)
        };
        shifts.extend(
            on_the_way_in(graph, id, window, effort)
                .into_iter()
                .filter(is_across),
        );
    }
    shifts
        .iter()
        .flat_map(|shift| [*shift, shift.inverse()])
        .collect()
}

/// The shifts after which the surroundings of some spot on the routes to `id` fit themselves again.
fn on_the_way_in(
    graph: &PoseGraph,
    id: KeyframeId,
    window: &Window,
    effort: &mut f64,
) -> Vec<Frame> {
    let (mut spots, mut shifts) = (vec![Frame::identity()], Vec::new());
    let window = Window {
        radians: 0.0,
        ..*window
    };
    for one in graph.reckon(id, UncertainPose::default(), WAY_IN) {
        let at = one.at.pose;
        if spots
            .iter()
            .all(|spot| spot.inv_mul(&at).translation.vector.norm() > MATCH_RANGE)
        {
            spots.push(at);
            let there = repetitions(&surroundings_of(graph, one.id), &window, effort);
            shifts.extend(there.iter().map(|shift| at * shift * at.inverse()));
        }
    }
    shifts
}

/// The motions after which `surroundings` fit themselves again.
fn repetitions(surroundings: &LocalMap, window: &Window, effort: &mut f64) -> Vec<Frame> {
    let (centre, surfels) = (Frame::identity(), &surroundings.surfels);
    // One pose and its repetition may lie on opposite sides of the window.
    let window = Window {
        centre,
        metres: 2.0 * window.metres,
        ..*window
    };
    let starts = peaks(
        surfels,
        surfels.iter().copied(),
        &window,
        LOOP_OVERLAP,
        effort,
    );
    let template = Template::of(surroundings);
    let fits = starts
        .iter()
        .skip(1)
        .filter_map(|start| firm_fit(&template, surroundings, start));
    fits.map(|fit| fit.pose)
        .filter(|shift| !is_same_peak(shift, &centre))
        .collect()
}
