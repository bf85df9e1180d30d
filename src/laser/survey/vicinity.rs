//! The places around the robot, with their poses from where it stands.

use rustc_hash::FxHashMap;

use crate::laser::Parameters;
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::laser::sensing::SURFEL_NOISE;
use crate::laser::tracking::{MIN_SHARED, PoseUncertainty, Template};
use crate::plane::{Frame, Point, origin};

/// Around a loop of more metres than this, dead reckoning cannot tell which walls are the same. By
/// trial.
const LONGEST_RECKONING: f64 = 30.0;
/// With a larger share of conflicts, a place is not where dead reckoning puts it. By trial.
const MISPLACED_CONFLICTS: f64 = 0.25;
/// Where no walls confirm it, a loop is closed by dead reckoning only up to this drift, in metres.
/// That is 9 m of bare corridor, on which poor wheels err by less than twins lie apart.
const LOOP_DRIFT: f64 = 0.15;
/// A place keeps this many metres from all others, so that the robot's stops on two of them are
/// no twins. Where nothing else leads on, the second gap will do.
pub(crate) const PLACE_GAP: f64 = 0.65;
pub(crate) const TIGHT_GAP: f64 = 0.52;
/// A robot that must turn to see all round needs this many metres more, since it may creep as it does.
const STITCHED_GAP: f64 = 0.13;
/// Drift widens a gap by at most this many metres, or there would be no room for places.
const MAX_SLACK: f64 = 0.3;
/// From a place whose pose is not sure, a new one had better keep this many metres: half the default
/// spacing, which is the most that a second row of places can keep from the first.
pub(super) const SAFE_GAP: f64 = 1.5;
/// The worst error of dead reckoning: these metres, this share of the route, which is three times
/// the simulated wheels' error, and this many drifts.
const WORST_ERROR: [f64; 3] = [0.5, 0.06, 2.0];
/// Errors of more metres than this take too long to search.
const MAX_ERROR_BOUND: f64 = 4.0;
/// A pose errs by at most this many times its drift, which is a standard deviation.
pub(super) const DRIFTS: f64 = 3.0;
/// The usual error of a tracked route: at its start, for each metre, and for each metre of drift.
/// By trial.
const POSITION_ERROR: [f64; 3] = [SURFEL_NOISE, 0.003, 1.0];
const HEADING_ERROR: [f64; 3] = [0.005, 0.0005, 0.15];

#[derive(Debug)]
pub(crate) struct Vicinity {
    /// The nearby places whose poses are known, since an edge to them would close only a short
    /// loop. The robot's own place is left out.
    pub(super) known: Vec<Reached>,
    /// The places beyond a long loop, at the poses that the guessed loop gives them.
    pub(super) guessed: Vec<Reached>,
    /// The candidates for a loop: visited places that are near by dead reckoning but far on the
    /// graph. The nearest comes first.
    pub(super) candidates: Vec<Reached>,
    /// All places that are near by dead reckoning, and not `known`.
    pub(super) unsure: Vec<Reached>,
    pub(super) here: PlaceId,
    /// Where the robot first stopped on each place, in its frame.
    stops: FxHashMap<PlaceId, Point>,
    /// The metres by which the robot's own local map may misplace any of them.
    slack: f64,
    /// The dock's position by dead reckoning.
    pub(super) dock: Point,
}

/// The length of the longest loop that is closed by dead reckoning and a local alignment alone.
pub(super) fn reckoning_limit(parameters: &Parameters) -> f64 {
    let least = parameters.shortest_loop();
    parameters.trusted_loop.min(LONGEST_RECKONING.max(least))
}

/// A generous bound, in metres, on the error of dead reckoning along a route.
pub(crate) fn reckoning_error_bound(reached: &Reached) -> f64 {
    error_along(reached, WORST_ERROR).min(MAX_ERROR_BOUND)
}

impl Vicinity {
    /// Finds the places around the robot's place, and refines their poses by aligning local maps.
    /// The edges of the robot's place are updated with those poses.
    pub(super) fn of(places: &mut Places, parameters: &Parameters) -> Self {
        let here = places.here;
        let routes = places.routes(here, f64::INFINITY);
        let mut nearby = Self {
            known: Vec::new(),
            guessed: Vec::new(),
            candidates: Vec::new(),
            unsure: Vec::new(),
            here,
            stops: places.ids().map(|id| (id, places[id].first_stop)).collect(),
            slack: match places[here].local_map.as_deref() {
                Some(local_map) if local_map.is_stitched() => STITCHED_GAP,
                _ => 0.0,
            },
            dock: routes.to(DOCK).map_or(Point::origin(), Reached::point),
        };
        let template = places[here].local_map.as_deref().map(Template::of);
        // The correction of a place's pose also applies to the places whose routes pass through it.
        // So does the variance of the drift that it takes away.
        let mut corrections: FxHashMap<PlaceId, (Frame, f64)> = FxHashMap::default();
        for mut reached in routes.all[1..].iter().copied() {
            let (reckoned, variance) = (reached.pose, reached.drift.powi(2));
            let correction = corrections
                .get(&reached.parent)
                .copied()
                .unwrap_or_default();
            reached.pose = correction.0 * reckoned;
            reached.drift = (variance - correction.1).max(0.0).sqrt();
            let mut is_known = reached.loop_length() <= reckoning_limit(parameters);
            let is_near = reached.distance() <= parameters.survey_radius();
            let local_maps = template
                .as_ref()
                .zip(places[reached.id].local_map.as_deref());
            if let Some((template, local_map)) = local_maps.filter(|_| is_known && is_near) {
                let fit = template.fit(
                    local_map,
                    reached.pose,
                    uncertainty_of(&reached),
                    MIN_SHARED,
                );
                if fit.is_within(MISPLACED_CONFLICTS) {
                    reached.pose = fit.pose;
                    reached.drift *= if fit.is_constrained { 0.0 } else { 1.0 };
                } else {
                    is_known = reached.parent == here;
                }
            }
            let is_round_a_loop = reached.route > reached.distance() + parameters.place_spacing;
            is_known &= !is_round_a_loop || reached.drift <= LOOP_DRIFT;
            nearby
                .unsure
                .extend((is_near && !is_known).then_some(reached));
            if is_known {
                let removed = variance - reached.drift.powi(2);
                corrections.insert(reached.id, (reached.pose * reckoned.inverse(), removed));
                nearby.known.extend(is_near.then_some(reached));
            } else if places.is_visited(reached.id)
                && places.visited_twin(reached.id).is_none()
                && reached.distance() <= parameters.longest_link() + reckoning_error_bound(&reached)
            {
                nearby.candidates.push(reached);
            }
        }
        for reached in nearby.known.iter().filter(|known| known.parent == here) {
            if let Some(link) = places.link_to(here, reached.id) {
                let (pose, drift) = (reached.pose, reached.drift);
                places.remeasure(
                    here,
                    Link {
                        pose,
                        drift,
                        ..link
                    },
                );
            }
        }
        let by_distance = |a: &Reached, b: &Reached| a.distance().total_cmp(&b.distance());
        nearby.candidates.sort_by(by_distance);
        nearby
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Reached> {
        self.known.iter().chain(&self.guessed)
    }

    /// Whether `point` is at least `gap` from every place, the robot's own included, and clear
    /// of the robot's stops on them.
    pub(super) fn has_room_at(&self, point: Point, gap: f64) -> bool {
        (point - self.stops[&self.here]).norm() >= TIGHT_GAP + self.slack
            && point.coords.norm() >= gap + self.slack
            && self.is_clear_of_others(point, gap)
    }

    pub(super) fn is_clear_of_others(&self, point: Point, gap: f64) -> bool {
        let is_clear = |other: &Reached| (other.point() - point).norm() >= gap;
        self.all().all(|other| self.is_clear_of(other, point, gap)) && self.unplaced().all(is_clear)
    }

    /// Whether `point` keeps `gap` from `other`, and is clear of the stop on it, even if its pose errs.
    pub(super) fn is_clear_of(&self, other: &Reached, point: Point, gap: f64) -> bool {
        let error = (DRIFTS * other.drift).clamp(self.slack, MAX_SLACK);
        let stop = other.pose * self.stops.get(&other.id).copied().unwrap_or_default();
        (other.point() - point).norm() >= gap + error && (stop - point).norm() >= TIGHT_GAP + error
    }

    /// From 0 on a place whose pose is not sure, to 1 where a new one cannot be its twin.
    pub(super) fn safety_at(&self, point: Point) -> f64 {
        let distances = self.unplaced().map(|other| (other.point() - point).norm());
        (distances.fold(SAFE_GAP, f64::min) / SAFE_GAP).powi(3)
    }

    /// The places that are near by dead reckoning, and neither known nor guessed.
    fn unplaced(&self) -> impl Iterator<Item = &Reached> {
        let is_guessed = |id| self.guessed.iter().any(|guessed| guessed.id == id);
        self.unsure
            .iter()
            .filter(move |other| !is_guessed(other.id))
    }

    /// Adds a planned place at `pose`, with an edge from the robot's place.
    pub(super) fn plan_place(&mut self, places: &mut Places, pose: Frame) -> Reached {
        let (here, id) = (places.here, places.add(&pose, None));
        places.join(here, id, pose, 0.0);
        let reached = Reached {
            id,
            parent: here,
            route: origin(&pose).coords.norm(),
            pose,
            drift: 0.0,
        };
        self.known.push(reached);
        reached
    }
}

fn uncertainty_of(reached: &Reached) -> PoseUncertainty {
    PoseUncertainty::new(
        error_along(reached, POSITION_ERROR),
        error_along(reached, HEADING_ERROR),
    )
}

fn error_along(reached: &Reached, [least, per_metre, per_drift]: [f64; 3]) -> f64 {
    least + per_metre * reached.route + per_drift * reached.drift
}
