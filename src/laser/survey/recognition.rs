//! Recognising old places that are near by dead reckoning, but far on the graph.

use super::Surveyor;
use super::vicinity::{Vicinity, drift_bound, reckoning_limit};
use crate::laser::places::{PlaceId, Places, Reached};
use crate::laser::tracking::{Resemblance, Template, shifts};
use crate::plane::{Frame, Point, Vector, frame_at, origin};

/// The strangers that are compared at one place.
const MOST_STRANGERS: usize = 6;
/// Two reckonings of one place lie closer together than this.
pub(super) const SAME_SPOT: f64 = 1.0;
/// A match this close to dead reckoning needs no check for rivals.
const UNRIVALLED: f64 = 0.6;
/// Otherwise no other match may lie within this many times its distance.
const RIVAL_RANGE: f64 = 2.5;

/// Compares the sight of the robot's place with those of strangers.
struct Comparer<'a> {
    places: &'a Places,
    nearby: &'a Vicinity,
    template: Template<'a>,
    /// The longest route from a stranger to another place of its sheet.
    sheet_radius: f64,
}

impl Surveyor {
    /// The old place that the robot's sight fits, with its pose.
    pub(crate) fn propose_loop(&mut self, places: &mut Places) -> Option<Reached> {
        let nearby = Vicinity::of(places, &self.parameters);
        self.find_old_places(places, &nearby)?.first().copied()
    }

    /// The *sheet* of old places around a stranger that fits the robot's sight, with their poses.
    pub(super) fn find_old_places(
        &mut self,
        places: &Places,
        nearby: &Vicinity,
    ) -> Option<Vec<Reached>> {
        let strangers = &nearby.strangers[..nearby.strangers.len().min(MOST_STRANGERS)];
        let comparer = Comparer {
            places,
            nearby,
            template: Template::of(places[places.here].sight.as_deref()?),
            sheet_radius: reckoning_limit(&self.parameters) / 2.0,
        };
        if let Some(shift) = self.misjudgement {
            let shift = places[places.here].reckoned.inverse() * shift;
            let mut sheets = strangers.iter().filter_map(|stranger| {
                Some(comparer.sheet(stranger.id, &comparer.compare(stranger, shift).pose()?))
            });
            if let Some(sheet) = sheets.find(|sheet| self.linkable(places, sheet).next().is_some())
            {
                self.misjudgement = None;
                return Some(sheet);
            }
        }
        let (stranger, pose) = comparer.best_match(strangers)?;
        // A dock sensor finds any wrong guess out. A scan may not, if the dock has look-alikes too.
        let is_safe = self.parameters.dock_sensor || !comparer.has_rival(stranger, &pose);
        is_safe.then(|| comparer.sheet(stranger.id, &pose))
    }

    /// The visited places of `sheet` to which the robot's own sight shows a straight way.
    pub(super) fn linkable<'a>(
        &self,
        places: &'a Places,
        sheet: &'a [Reached],
    ) -> impl Iterator<Item = &'a Reached> + use<'a> {
        let parameters = self.parameters;
        sheet.iter().filter(move |old| {
            places.is_visited(old.id)
                && old.distance() <= parameters.longest_link()
                && places
                    .twin_link(places.here, old.id)
                    .is_none_or(|twin| places.link_at(places.here, twin.port).is_none())
                && shows_way(places, places.here, old.point(), parameters.clearance())
        })
    }
}

impl Comparer<'_> {
    /// Dead reckoning stands unless the sights dispute it. A search from a pose that they do not
    /// dispute would take the next aisle for this one.
    fn best_match<'s>(&self, strangers: &'s [Reached]) -> Option<(&'s Reached, Frame)> {
        let mut disputed = None;
        for stranger in strangers {
            match self.compare(stranger, Vector::zeros()) {
                Resemblance::Same(pose) => return Some((stranger, pose)),
                Resemblance::Disputed => disputed = disputed.or(Some(stranger)),
                Resemblance::Unrelated => {}
            }
        }
        let stranger = disputed?;
        let shifts = shifts(drift_bound(stranger)).into_iter().skip(1);
        let mut verdicts = shifts.map(|shift| self.compare(stranger, shift));
        let verdict = verdicts.find(|verdict| !matches!(verdict, Resemblance::Disputed))?;
        Some((stranger, verdict.pose()?))
    }

    fn has_rival(&self, stranger: &Reached, pose: &Frame) -> bool {
        let error = origin(pose) - stranger.point();
        let is_rival = |shift: Vector| {
            (shift - error).norm() > SAME_SPOT && {
                let other = self.compare(stranger, shift).pose();
                other.is_some_and(|other| (origin(&other) - origin(pose)).norm() > SAME_SPOT)
            }
        };
        let radius = (RIVAL_RANGE * error.norm()).min(drift_bound(stranger));
        error.norm() > UNRIVALLED && shifts(radius).into_iter().any(is_rival)
    }

    fn compare(&self, stranger: &Reached, shift: Vector) -> Resemblance {
        let Some(sight) = &self.places[stranger.id].sight else {
            return Resemblance::Unrelated;
        };
        match self
            .template
            .compare(sight, frame_at(shift.into()) * stranger.pose)
        {
            Resemblance::Same(pose) if self.has_failed(&self.sheet(stranger.id, &pose)) => {
                Resemblance::Disputed
            }
            verdict => verdict,
        }
    }

    /// The places around `centre` that are not around the robot, if `centre` lies at `pose`.
    fn sheet(&self, centre: PlaceId, pose: &Frame) -> Vec<Reached> {
        let own = self.places.routes(self.places.here, self.sheet_radius);
        let mut sheet = self.places.routes(centre, self.sheet_radius).all;
        sheet.retain(|old| own.to(old.id).is_none());
        sheet.iter_mut().for_each(|old| old.pose = pose * old.pose);
        sheet
    }

    /// Whether `sheet` puts an old place where a copy of it has been refuted.
    fn has_failed(&self, sheet: &[Reached]) -> bool {
        let known = self
            .nearby
            .known
            .iter()
            .map(|known| (known.id, known.point()));
        known
            .chain([(self.places.here, Point::origin())])
            .any(|(id, point)| {
                let is_there = |old: &Reached| {
                    self.places.unlike(id) == Some(old.id)
                        && (old.point() - point).norm() < SAME_SPOT
                };
                sheet.iter().any(is_there)
            })
    }
}

/// Whether the sight of `from` shows a straight way to `end`. Sights of one spot differ a little,
/// so this asks for less than laying a place does.
pub(super) fn shows_way(places: &Places, from: PlaceId, end: Point, clearance: f64) -> bool {
    let sight = places[from].sight.as_deref();
    sight.is_some_and(|sight| sight.shows_way_to(end, clearance - 0.03))
}
