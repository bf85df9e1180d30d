//! Planning how to measure a loop that closes in a bare corridor.
//!
//! The walls there do not show how far along it the old places lie. A place on a guess could be a
//! twin of one, so the driver first follows them to a *waymark*: a place that walls hold all round.

use super::recognition::{Comparer, RIVAL_RANGE, SAME_SPOT, shows_way};
use super::vicinity::{DRIFTS, SAFE_GAP};
use super::{Parameters, Surveyor};
use crate::laser::places::{Place, Places, Reached};
use crate::laser::tracking::{LOOSE, looseness};
use crate::plane::Frame;

/// The walls of a waymark fix its position to the first of these metres. A person who stands in a
/// bare corridor gives no more than the second, which will do where there is nothing better.
const FIRM: [f64; 2] = [0.009, LOOSE];
/// The robot goes at most this many metres to a waymark.
const LONGEST_WAY: f64 = 40.0;
/// Noise and people can pass for waymarks. Where this many have, the robot tries no more.
const MAX_FAILURES: usize = 3;
/// The wheels' bias grows with the way, as the variance of the drift does. At this many metres for
/// each square metre, it is a tenth of the way.
const WORST_BIAS: f64 = 40.0;

/// All poses are by dead reckoning, in the frame of the robot's place.
#[derive(Debug)]
pub(crate) struct Scouting {
    /// The old place to which the loop would close.
    pub(crate) old: Reached,
    pub(crate) waymark: Reached,
    /// The places from the one after the waymark back to `old`. The error of dead reckoning may
    /// leave the robot short of the waymark.
    pub(crate) way: Vec<Reached>,
}

impl Scouting {
    /// The metres of the drive there and back.
    pub(crate) fn length(&self) -> f64 {
        let points: Vec<_> = self
            .way
            .iter()
            .map(Reached::point)
            .chain([Default::default()])
            .collect();
        2.0 * points
            .windows(2)
            .map(|ends| (ends[1] - ends[0]).norm())
            .sum::<f64>()
    }
}

impl Surveyor {
    /// `None` unless an old place seems to lie in the robot's corridor, and leads to a waymark.
    pub(super) fn plan_scouting(&self, places: &Places, comparer: &Comparer) -> Option<Scouting> {
        let mut suspects = comparer.suspects();
        let old = suspects.find(|old| is_in_reach(places, old, &self.parameters))?;
        // From a next place that cannot be its twin, the drive is shorter, and often needless.
        let is_near =
            old.distance() < self.parameters.place_spacing + SAFE_GAP + DRIFTS * old.drift;
        is_near.then_some(())?;
        let routes = places.open_routes(old.id, LONGEST_WAY);
        let misleading = routes
            .all
            .iter()
            .filter(|place| places[place.id].has_misled);
        (misleading.count() < MAX_FAILURES).then_some(())?;
        let goal = FIRM.into_iter().find_map(|firm| {
            let mut all = routes.all.iter();
            all.find(|place| is_waymark(&places[place.id], firm))
        })?;
        let back = |place: &&Reached| routes.to(place.parent).filter(|_| place.id != old.id);
        let onwards = routes.all[1..].iter().filter(|next| next.parent == goal.id);
        let beyond = onwards.max_by(|a, b| a.route.total_cmp(&b.route));
        let placed = |place: &Reached| Reached {
            pose: old.pose * place.pose,
            ..*place
        };
        Some(Scouting {
            old,
            waymark: placed(goal),
            way: std::iter::successors(beyond.or(Some(goal)), back)
                .map(placed)
                .collect(),
        })
    }
}

fn is_waymark(place: &Place, firm: f64) -> bool {
    let local_map = place.local_map.as_deref().filter(|_| !place.has_misled);
    local_map.is_some_and(|local_map| looseness(local_map) < firm)
}

/// The one of `fits` that is nearest to `expected`, unless another could be the true one after a
/// route with this `drift`.
pub(crate) fn unrivalled(fits: &[Frame], expected: &Frame, drift: f64) -> Option<Frame> {
    let apart = |a: &Frame, b: &Frame| (a.translation.vector - b.translation.vector).norm();
    let error = |fit: &Frame| apart(fit, expected);
    let nearest = fits.iter().min_by(|a, b| error(a).total_cmp(&error(b)))?;
    let radius = (RIVAL_RANGE * error(nearest)).max(WORST_BIAS * drift * drift);
    let is_rival = |fit: &Frame| error(fit) < radius && apart(fit, nearest) > SAME_SPOT;
    (!fits.iter().any(is_rival)).then_some(*nearest)
}

fn is_in_reach(places: &Places, old: &Reached, parameters: &Parameters) -> bool {
    old.distance() <= parameters.longest_link()
        && shows_way(places, places.here, old.point(), parameters.clearance())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::Vector;

    fn chosen(fits: &[f64], drift: f64) -> Option<f64> {
        let along = |&x: &f64| Frame::new(Vector::new(x, 0.0), 0.0);
        let fits: Vec<Frame> = fits.iter().map(along).collect();
        unrivalled(&fits, &Frame::identity(), drift).map(|fit| fit.translation.x)
    }

    #[test]
    fn the_nearest_fit_counts_if_the_others_are_far_or_on_its_spot() {
        assert_eq!(chosen(&[3.0, -0.4, -0.45], 0.1), Some(-0.4));
        assert_eq!(chosen(&[], 0.1), None);
    }

    #[test]
    fn a_fit_is_refused_if_a_lookalike_is_about_as_near() {
        assert_eq!(chosen(&[1.0, -2.0], 0.1), None);
    }

    #[test]
    fn a_fit_is_refused_if_the_wheels_could_have_erred_as_far_as_a_lookalike() {
        assert_eq!(chosen(&[3.0, -0.4], 0.3), None);
    }
}
