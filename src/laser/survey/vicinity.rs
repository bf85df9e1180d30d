//! The places around the robot, with their poses from where it stands.

use rustc_hash::FxHashMap;

use crate::laser::Parameters;
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::laser::tracking::{PoseDoubt, Template};
use crate::plane::{Frame, Point, origin};

/// Around a longer loop, dead reckoning alone does not tell which walls are the same.
const LONGEST_RECKONING: f64 = 30.0;
/// Two sights must share this many surfels to correct a pose.
const LEAST_SHARED: usize = 15;
const MOST_DISPUTED: f64 = 0.25;

#[derive(Debug)]
pub(crate) struct Vicinity {
    /// Reached around short loops, nearest on the graph first. The robot's own place is left out.
    pub(super) known: Vec<Reached>,
    /// Beyond a long loop, as the guess has them.
    pub(super) guessed: Vec<Reached>,
    /// Visited places that are near by dead reckoning, but far on the graph. Nearest first.
    pub(super) strangers: Vec<Reached>,
    pub(super) dock: Point,
}

pub(super) fn reckoning_limit(parameters: &Parameters) -> f64 {
    let least = 4.0 * parameters.place_spacing;
    parameters.trusted_loop.min(LONGEST_RECKONING.max(least))
}

/// How far dead reckoning along a route may be off, for a search that must not miss.
pub(super) fn drift_bound(reached: &Reached) -> f64 {
    (0.5 + 0.06 * reached.route + 2.0 * reached.slack).min(4.0)
}

impl Vicinity {
    /// Also corrects the edges of the robot's place by what both of their ends saw.
    pub(super) fn of(places: &mut Places, parameters: &Parameters) -> Self {
        let here = places.here;
        let routes = places.routes(here, f64::INFINITY);
        let mut nearby = Self {
            known: Vec::new(),
            guessed: Vec::new(),
            strangers: Vec::new(),
            dock: routes.to(DOCK).map_or(Point::origin(), Reached::point),
        };
        let template = places[here].sight.as_deref().map(Template::of);
        // What a place's pose was corrected by holds for the places behind it too.
        let mut corrections: FxHashMap<PlaceId, Frame> = FxHashMap::default();
        for mut reached in routes.all[1..].iter().copied() {
            let reckoned = reached.pose;
            let correction = corrections.get(&reached.parent).copied();
            reached.pose = correction.unwrap_or_default() * reckoned;
            let mut is_known = reached.loop_length() <= reckoning_limit(parameters);
            let is_near = reached.distance() <= parameters.survey_radius();
            let sights = template.as_ref().zip(places[reached.id].sight.as_deref());
            if let Some((template, sight)) = sights.filter(|_| is_known && is_near) {
                let fit = template.fit(sight, reached.pose, doubt_of(&reached), LEAST_SHARED);
                if fit.is_within(MOST_DISPUTED) {
                    reached.pose = fit.pose;
                    reached.slack *= if fit.is_firm { 0.0 } else { 1.0 };
                } else {
                    is_known = reached.parent == here;
                }
            }
            if is_known {
                corrections.insert(reached.id, reached.pose * reckoned.inverse());
                nearby.known.extend(is_near.then_some(reached));
            } else if places.is_visited(reached.id)
                && places.model(reached.id).is_none()
                && reached.distance() <= parameters.longest_link() + drift_bound(&reached)
            {
                nearby.strangers.push(reached);
            }
        }
        for reached in nearby.known.iter().filter(|known| known.parent == here) {
            if let Some(link) = places.link_to(here, reached.id) {
                let (pose, slack) = (reached.pose, reached.slack);
                places.remeasure(
                    here,
                    Link {
                        pose,
                        slack,
                        ..link
                    },
                );
            }
        }
        let by_distance = |a: &Reached, b: &Reached| a.distance().total_cmp(&b.distance());
        nearby.strangers.sort_by(by_distance);
        nearby
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Reached> {
        self.known.iter().chain(&self.guessed)
    }

    /// Whether `point` is at least `gap` from every place, the robot's own included.
    pub(super) fn has_room_at(&self, point: Point, gap: f64) -> bool {
        let mut taken = self.all().map(Reached::point).chain([Point::origin()]);
        taken.all(|other| (other - point).norm() >= gap)
    }

    /// Hangs a new promise from the robot's place.
    pub(super) fn promise(&mut self, places: &mut Places, pose: Frame) -> Reached {
        let (here, id) = (places.here, places.add(&pose, None));
        places.join(here, id, pose, 0.0);
        let reached = Reached {
            id,
            parent: here,
            route: origin(&pose).coords.norm(),
            pose,
            slack: 0.0,
        };
        self.known.push(reached);
        reached
    }
}

fn doubt_of(reached: &Reached) -> PoseDoubt {
    PoseDoubt::new(
        0.03 + 0.003 * reached.route + reached.slack,
        0.005 + 0.0005 * reached.route + 0.15 * reached.slack,
    )
}
