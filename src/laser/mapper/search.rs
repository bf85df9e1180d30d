//! Searches an old part of the map for the robot's surroundings, and for rivals of what it finds.

use super::graph::{KeyframeId, PoseGraph};
use super::neighbours::{GATE, UNMODELLED};
use super::reckoning::Reckoned;
use super::repetition::{corridor_of, lookalikes};
use super::surroundings::{PEAK, firm_fit, local_map};
use super::voting::{CELL, HEADING_STEP, Window, is_same_peak, peaks};
use crate::laser::sensing::LocalMap;
use crate::laser::tracking::{
    CLEARLY_SAME, Fit, IGNORED_CONFLICTS, LOOP_SHARED, PoseUncertainty, Template, shifts,
};
use crate::plane::{Frame, UncertainPose, Vector};

/// A loop may lie this many standard deviations from dead reckoning, and a search reaches that far.
/// A laser's own distortion adds up faster than noise would: a TurtleBot 3 errs by 6 round a hall.
/// A match in a corridor says too little to outweigh as much, and must lie within the `GATE`.
pub(super) const LOOP_GATE: f64 = 2.0 * GATE;
/// Beyond this many standard deviations, a loop must fit better than dead reckoning's own pose, and
/// the search for lookalikes is wider.
const SURPRISING: f64 = GATE / 2.0;
/// A peak with less than this share of the best one's votes is no rival. By trial.
const RIVAL_VOTES: f64 = 0.7;
/// A fit rivals the best one if it has this share of its surfels. By trial.
const RIVAL_SHARED: f64 = 0.8;
/// An error along a round corridor turns the robot too. Its radius is at least this many metres.
const TIGHTEST_BEND: f64 = 2.5;
/// The metres around each of the `shifts` in which this many peaks are tried.
const STRETCH: f64 = 0.65;
const PEAKS_PER_STRETCH: usize = 2;
/// Where a single match must decide, any fit counts that has this share of the most surfels.
const WEAKEST_RIVAL: f64 = 0.5;

/// The robot's surroundings, found in an old part of the map.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    /// The old keyframe nearest to the robot.
    pub(super) id: KeyframeId,
    /// The robot's pose in that keyframe's frame.
    pub(super) robot: UncertainPose,
    pub(super) shared: usize,
}

/// The poses to search for a robot that dead reckoning puts at `expected`.
pub(super) fn window_around(expected: &UncertainPose) -> Window {
    Window {
        centre: expected.pose,
        metres: 2.0 * CELL + LOOP_GATE * expected.position_error(),
        radians: HEADING_STEP + LOOP_GATE * expected.heading_error(),
    }
}

/// All poses of `now` in the frame of `old` that the walls fix, within `metres` of `expected`.
pub(crate) fn all_fits(
    old: &LocalMap,
    now: &LocalMap,
    expected: &Frame,
    metres: f64,
) -> Vec<Frame> {
    let template = Template::of(old);
    // Along a corridor every pose gets many votes, so each stretch of it has a vote of its own.
    let peaks_near = |shift: Vector| {
        let window = Window {
            centre: Frame::new(
                expected.translation.vector + shift,
                expected.rotation.angle(),
            ),
            metres: STRETCH,
            radians: (shift.norm() + STRETCH) / TIGHTEST_BEND,
        };
        let mut found = peaks(
            &now.surfels,
            old.surfels.iter().copied(),
            &window,
            RIVAL_VOTES,
            &mut 0.0,
        );
        found.truncate(PEAKS_PER_STRETCH);
        found
    };
    let starts = shifts(metres).into_iter().flat_map(peaks_near);
    let fits = starts.map(|start| template.fit(now, start, PEAK, LOOP_SHARED));
    let fits: Vec<Fit> = fits
        .filter(|fit| fit.is_constrained && fit.is_within(CLEARLY_SAME))
        .collect();
    // Where the old map ends, a lookalike may share more walls with it than the true pose does.
    let most = fits.iter().map(|fit| fit.shared).max().unwrap_or(0) as f64;
    let good = fits
        .iter()
        .filter(|fit| fit.shared as f64 >= WEAKEST_RIVAL * most);
    good.map(|fit| fit.pose).collect()
}

/// Searches `region` for the `surroundings` of the robot at keyframe `id`. `None` unless they fit
/// where dead reckoning allows, and no other pose may be the true one.
pub(super) fn search(
    graph: &PoseGraph,
    (id, surroundings): (KeyframeId, &LocalMap),
    region: &[Reckoned],
    expected: &UncertainPose,
    effort: &mut f64,
) -> Option<Found> {
    let fixed = region.iter().flat_map(|one| {
        let surfels = graph.keyframes[one.id].surfels.iter();
        surfels.map(|surfel| surfel.moved(&one.at.pose))
    });
    let window = window_around(expected);
    let starts = peaks(&surroundings.surfels, fixed, &window, RIVAL_VOTES, effort);
    let fit_at = |start: &Frame| {
        let (nearest, old) = local_map(graph, region.iter(), start);
        nearest.zip(firm_fit(&Template::of(&old), surroundings, start))
    };
    let expected = expected.widened(CELL / GATE, HEADING_STEP / GATE);
    let (nearest, best) = fit_at(starts.first()?)?;
    let deviations = expected.deviations_to(&best.pose);
    let is_surprising = deviations > SURPRISING;

    let is_rival = |(_, other): (_, Fit)| {
        other.shared as f64 >= RIVAL_SHARED * best.shared as f64
            && !is_same_peak(&other.pose, &best.pose)
    };
    // Where the map ends, the next aisle shares more walls with it than the robot's own does.
    let expected_fits = || {
        let (_, old) = local_map(graph, region.iter(), &expected.pose);
        let plain = Template::of(&old).fit(
            surroundings,
            expected.pose,
            PoseUncertainty::LOOP,
            LOOP_SHARED,
        );
        plain.shared >= LOOP_SHARED
            && plain.conflicts <= best.conflicts.max(IGNORED_CONFLICTS)
            && !is_same_peak(&plain.pose, &best.pose)
    };
    let is_as_likely =
        |shift: &Frame| expected.deviations_to(&(best.pose * shift)) < deviations.hypot(GATE);
    let gate = corridor_of(&best.measured).map_or(LOOP_GATE, |_| GATE);
    let is_doubtful = deviations > gate
        || starts[1..].iter().filter_map(fit_at).any(is_rival)
        || (is_surprising && expected_fits())
        || lookalikes(
            graph,
            (id, surroundings),
            (&best.measured, is_surprising),
            &window,
            effort,
        )
        .iter()
        .any(is_as_likely);

    let robot = UncertainPose {
        pose: nearest.at.pose.inv_mul(&best.pose),
        ..best.measured
    };
    (!is_doubtful).then(|| Found {
        id: nearest.id,
        robot: robot.widened(UNMODELLED.0, UNMODELLED.1),
        shared: best.shared,
    })
}
