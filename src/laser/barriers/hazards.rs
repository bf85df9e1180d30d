//! What the robot has found by touch or by another sensor. It hangs on keyframes, and so moves with
//! the map.

use nalgebra::Point3;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::sighting::{Depths, Sighting};
use super::{Barrier, Barriers, Origin};
use crate::laser::delta::Delta;
use crate::laser::mapper::{Anchor, Solution};
use crate::laser::sensing::CleanScan;
use crate::plane::{Frame, Point, direction, frame_at, origin, square_of};

/// A touch tells only that something is ahead. It is marked at these metres to the side.
const TOUCH_WIDTH: [f64; 5] = [-0.12, -0.06, 0.0, 0.06, 0.12];
/// Another sensor counts within this many metres, where a depth camera errs by a few centimetres.
const SIGHT: f64 = 2.5;
/// Its hits within a square of this side are one spot.
const GRAIN: f64 = 0.06;
/// Each reading adds 1 to a spot's score, or takes 1 off. Places are planned around it from the first
/// score on, and it gets no more than the second.
const SCORES: (u8, u8) = (2, 4);
/// A hit is the laser's own if it has one within these metres, and this share of the range.
const SAME_THING: (f64, f64) = (0.04, 0.04);
/// A camera that serves as the laser is blind all around, and its angle may be off by these radians.
/// So a hit counts only where its beams to both sides have passed.
const CAMERA_ERROR: f64 = 0.1;
/// The stamps of two sensors may disagree by this many seconds, in which the robot turns on.
const JITTER: f64 = 0.1;
/// A spot may be off by this many standard deviations. The manual allows for this many metres anyway.
const MISPLACED: (f64, f64) = (2.0, 0.1);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Spot {
    at: Anchor,
    height: f64,
    source: u32,
    score: u8,
    /// The metres by which it may be misplaced, beyond what any spot may.
    #[serde(default)]
    error: f64,
}

/// The robot at the time of a sighting.
pub(crate) struct Viewer {
    pub(crate) at: Anchor,
    pub(crate) turn_rate: f64,
    /// The standard deviation of the angle between the base's axes and the laser's.
    pub(crate) heading_error: f64,
}

impl Viewer {
    fn error_at(&self, spot: Point) -> f64 {
        (MISPLACED.0 * self.heading_error * spot.coords.norm() - MISPLACED.1).max(0.0)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hazards {
    /// Each faces the way in which the robot could not go on.
    touches: Vec<Anchor>,
    spots: Vec<Spot>,
}

/// What has changed since the hazards were last stored.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct HazardChanges {
    touches: Delta<Anchor>,
    spots: Delta<Spot>,
}

impl Hazards {
    pub(crate) fn changes_since(&self, old: &Self) -> HazardChanges {
        HazardChanges {
            touches: Delta::between(&old.touches, &self.touches),
            spots: Delta::between(&old.spots, &self.spots),
        }
    }

    /// Returns `None` if these are no changes of these hazards.
    pub(crate) fn apply(&mut self, changes: HazardChanges) -> Option<()> {
        changes.touches.apply(&mut self.touches)?;
        changes.spots.apply(&mut self.spots)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.touches.is_empty() && self.spots.is_empty()
    }

    pub(crate) fn add_touch(&mut self, at: Anchor) {
        self.touches.push(at);
    }

    /// In the frame of `viewer`.
    pub(crate) fn barriers(&self, viewer: &Anchor, solution: &Solution) -> Barriers {
        let poses = (self.touches.iter()).filter_map(|at| solution.pose_of(at, viewer));
        let touches = poses.flat_map(|pose| {
            TOUCH_WIDTH.map(|y| Barrier {
                at: pose * Point::new(0.0, y),
                girth: 0.0,
                origin: Origin::Touch,
            })
        });
        let sure = self.spots.iter().filter(|spot| spot.score >= SCORES.0);
        let spots = sure.filter_map(|spot| {
            Some(Barrier {
                at: origin(&solution.pose_of(&spot.at, viewer)?),
                girth: -spot.error,
                origin: Origin::Sighting,
            })
        });
        Barriers(touches.chain(spots).collect())
    }

    /// Takes in what the `robot` saw. `scan` is its laser's, with the pose that it had for that.
    /// Returns the hits that the laser does not show, with those in its blind zone. These may be walls,
    /// and so make no spot.
    pub(crate) fn add_sighting(
        &mut self,
        sighting: &Sighting,
        robot: &Viewer,
        scan: (&CleanScan, &Frame),
        solution: &Solution,
    ) -> Vec<Point> {
        let (mut hits, too_near) = unexplained(sighting, robot.turn_rate, scan);
        let unseen = hits.values().map(|hit| hit.xy()).chain(too_near).collect();
        let depths = Depths::of(sighting);
        let mut seen_again = Vec::new();
        for spot in self
            .spots
            .iter_mut()
            .filter(|it| it.source == sighting.source)
        {
            let at = solution.pose_of(&spot.at, &robot.at).as_ref().map(origin);
            let Some(at) = at.filter(|at| at.coords.norm() < SIGHT) else {
                continue;
            };
            if hits.contains_key(&square_of(at, GRAIN)) {
                seen_again.push(square_of(at, GRAIN));
                spot.score = SCORES.1.min(spot.score + 1);
                spot.error = spot.error.min(robot.error_at(at));
            } else if depths.see_through(Point3::new(at.x, at.y, spot.height)) {
                spot.score = spot.score.saturating_sub(1);
            }
        }
        // Few spots change their index in this way, so little has to be stored.
        while let Some(gone) = self.spots.iter().rposition(|spot| spot.score == 0) {
            self.spots.swap_remove(gone);
        }
        seen_again.iter().for_each(|square| _ = hits.remove(square));
        self.spots.extend(hits.values().map(|hit| Spot {
            at: robot.at.moved(&frame_at(hit.xy())),
            height: hit.z,
            source: sighting.source,
            score: 1,
            error: robot.error_at(hit.xy()),
        }));
        unseen
    }
}

/// For each square, the nearest hit in the robot's way that the laser does not show, and then the
/// hits that are too near for it. Its `scan` is in the frame `later`.
fn unexplained(
    sighting: &Sighting,
    turn_rate: f64,
    (scan, later): (&CleanScan, &Frame),
) -> (FxHashMap<[i32; 2], Point3<f64>>, Vec<Point>) {
    let mut hits: FxHashMap<[i32; 2], Point3<f64>> = FxHashMap::default();
    let range = |hit: &Point3<f64>| hit.coords.xy().norm();
    let in_the_way = |hit: &&Point3<f64>| sighting.heights.contains(&hit.z) && range(hit) < SIGHT;
    for hit in sighting.hits.iter().filter(in_the_way) {
        let nearest = hits.entry(square_of(hit.xy(), GRAIN)).or_insert(*hit);
        *nearest = if range(hit) < range(nearest) {
            *hit
        } else {
            *nearest
        };
    }
    let (count, mut too_near) = (hits.len(), Vec::new());
    hits.retain(|_, hit| {
        let tolerance = SAME_THING.0 + (SAME_THING.1 + JITTER * turn_rate.abs()) * range(hit);
        let (seen, hit) = (hit.xy(), later.inverse_transform_point(&hit.xy()));
        let ray = hit - scan.laser;
        if scan
            .blind_range
            .is_some_and(|blind| ray.norm() <= blind + tolerance)
        {
            too_near.extend((!sighting.is_echo).then_some(seen));
            return false;
        }
        let has_passed = || {
            let is_beside =
                |angle: f64| direction(angle).dot(&ray) > CAMERA_ERROR.cos() * ray.norm();
            let mut beside = scan
                .beams
                .iter()
                .filter(|beam| is_beside(beam.angle))
                .peekable();
            beside.peek().is_some() && beside.all(|beam| beam.range > ray.norm() + tolerance)
        };
        (scan.hits.iter()).all(|wall| (wall - hit).norm_squared() > tolerance * tolerance)
            && (scan.blind_range.is_none() || has_passed())
    });
    if sighting.is_echo && hits.len() < count {
        hits.clear();
    }
    (hits, too_near)
}
