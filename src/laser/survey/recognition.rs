//! Recognising old places that are near by dead reckoning, but far on the graph.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::vicinity::{Vicinity, reckoning_error_bound, reckoning_limit};
use crate::laser::Parameters;
use crate::laser::places::{PlaceId, Places, Reached};
use crate::laser::sensing::SURFEL_NOISE;
use crate::laser::tracking::{
    CLEARLY_SAME, Fit, LOOP_SHARED, PoseUncertainty, Template, Verdict, shifts,
};
use crate::plane::{Frame, Point, Vector, frame_at, origin};

/// The number of loop candidates that are compared at one place, which bounds the time.
const MAX_CANDIDATES: usize = 6;
/// Two estimates of one place's position lie within this many metres of each other, and the next
/// aisle lies farther.
pub(super) const SAME_SPOT: f64 = 1.0;
/// A match within this many metres of dead reckoning is taken without a search for rivals.
const UNRIVALLED: f64 = 2.0 * PoseUncertainty::LOOP.position;
/// Rivals are searched for within this many times the match's distance from dead reckoning. By
/// trial.
pub(super) const RIVAL_RANGE: f64 = 2.5;

/// The old places around a loop's candidate, at the poses that its match gives them.
pub(crate) type Region = Vec<Reached>;

/// Decides which old places the robot is among.
pub(crate) trait LoopSearch: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn find(&mut self, comparer: &Comparer) -> Option<Region>;
}

#[derive(Debug)]
pub(super) struct BestMatch;

impl LoopSearch for BestMatch {
    fn find(&mut self, comparer: &Comparer) -> Option<Region> {
        comparer.best_region()
    }
}

/// Compares the local map of the robot's place with those of loop candidates.
pub(crate) struct Comparer<'a> {
    places: &'a Places,
    nearby: &'a Vicinity,
    parameters: &'a Parameters,
    template: Template<'a>,
}

/// The visited places of `region` to which an edge from the robot's place can be added.
pub(super) fn linkable<'a>(
    places: &'a Places,
    region: &'a [Reached],
    parameters: &'a Parameters,
) -> impl Iterator<Item = &'a Reached> {
    region.iter().filter(move |old| {
        places.is_visited(old.id)
            && old.distance() <= parameters.longest_link()
            && places
                .equivalent_link(places.here, old.id)
                .is_none_or(|link| {
                    places.is_open(&link) && places.link_at(places.here, link.port).is_none()
                })
            && shows_way(places, places.here, old.point(), parameters.clearance())
    })
}

impl<'a> Comparer<'a> {
    pub(super) fn of(
        places: &'a Places,
        nearby: &'a Vicinity,
        parameters: &'a Parameters,
    ) -> Option<Self> {
        let template = Template::of(places[places.here].local_map.as_deref()?);
        Some(Self {
            places,
            nearby,
            parameters,
            template,
        })
    }

    pub(crate) fn candidates(&self) -> &'a [Reached] {
        &self.nearby.candidates[..self.nearby.candidates.len().min(MAX_CANDIDATES)]
    }

    /// The pose of the robot's place in the dock's frame, by dead reckoning.
    pub(crate) fn reckoned(&self) -> Frame {
        self.places[self.places.here].reckoned
    }

    /// Whether an edge from the robot's place can lead into `region`.
    pub(crate) fn can_enter(&self, region: &Region) -> bool {
        linkable(self.places, region, self.parameters)
            .next()
            .is_some()
    }

    /// The region of the candidate whose local map matches that of the robot's place.
    pub(crate) fn best_region(&self) -> Option<Region> {
        let (candidate, pose) = self.best_match(self.candidates())?;
        // A dock sensor exposes any wrong guess. A scan may not, if the dock has look-alikes too,
        // so without a sensor an ambiguous match is refused.
        let is_safe = self.parameters.dock_sensor || !self.has_rival(candidate, &pose);
        is_safe.then(|| self.region(candidate, &pose))
    }

    /// The candidates that fit where dead reckoning puts them, though they may fit elsewhere too.
    pub(super) fn suspects(&self) -> impl Iterator<Item = Reached> + '_ {
        self.candidates().iter().filter_map(|old| {
            let fit = self.fit(old)?;
            let is_suspect = fit.shared >= LOOP_SHARED && fit.is_within(CLEARLY_SAME);
            let pose = fit.pose;
            is_suspect.then_some(Reached { pose, ..*old })
        })
    }

    /// The region of the old place that the robot has scouted from its own.
    pub(super) fn scouted_region(&self) -> Option<Region> {
        let old = self.places[self.places.here].scouted?;
        let mut region = self.region(&old, &self.fit(&old)?.pose);
        (region.iter_mut()).for_each(|other| other.drift = other.drift.hypot(old.drift));
        Some(region)
    }

    fn fit(&self, old: &Reached) -> Option<Fit> {
        let local_map = self.places[old.id].local_map.as_deref()?;
        Some((self.template).fit(local_map, old.pose, PoseUncertainty::LOOP, LOOP_SHARED))
    }

    /// The first candidate that matches, with its pose. Other poses than that of dead reckoning are
    /// searched only if the maps conflict there, since a search could take the next aisle for this
    /// one.
    fn best_match<'s>(&self, candidates: &'s [Reached]) -> Option<(&'s Reached, Frame)> {
        let mut conflicting = None;
        for candidate in candidates {
            match self.compare(candidate, Vector::zeros()) {
                Verdict::Same(pose) => return Some((candidate, pose)),
                Verdict::Conflicting => conflicting = conflicting.or(Some(candidate)),
                Verdict::Unrelated => {}
            }
        }
        let candidate = conflicting?;
        let shifts = shifts(reckoning_error_bound(candidate)).into_iter().skip(1);
        let mut verdicts = shifts.map(|shift| self.compare(candidate, shift));
        let verdict = verdicts.find(|verdict| !matches!(verdict, Verdict::Conflicting))?;
        Some((candidate, verdict.pose()?))
    }

    /// Whether `candidate` also matches at a pose well away from `pose`.
    fn has_rival(&self, candidate: &Reached, pose: &Frame) -> bool {
        let error = origin(pose) - candidate.point();
        let is_rival = |shift: Vector| {
            (shift - error).norm() > SAME_SPOT && {
                let other = self.compare(candidate, shift).pose();
                other.is_some_and(|other| (origin(&other) - origin(pose)).norm() > SAME_SPOT)
            }
        };
        let radius = (RIVAL_RANGE * error.norm()).min(reckoning_error_bound(candidate));
        error.norm() > UNRIVALLED && shifts(radius).into_iter().any(is_rival)
    }

    /// Compares with `candidate`, starting `shift` away from where dead reckoning puts it.
    pub(crate) fn compare(&self, candidate: &Reached, shift: Vector) -> Verdict {
        let Some(local_map) = &self.places[candidate.id].local_map else {
            return Verdict::Unrelated;
        };
        match self
            .template
            .compare(local_map, frame_at(shift.into()) * candidate.pose)
        {
            Verdict::Same(pose) if self.was_refuted(&self.region(candidate, &pose)) => {
                Verdict::Conflicting
            }
            verdict => verdict,
        }
    }

    /// The places around `centre` that are not around the robot, if `centre` lies at `pose`.
    pub(crate) fn region(&self, centre: &Reached, pose: &Frame) -> Region {
        let radius = reckoning_limit(self.parameters) / 2.0;
        let own = self.places.routes(self.places.here, radius);
        let mut region = self.places.routes(centre.id, radius).all;
        let is_unsure = |id| self.nearby.unsure.iter().any(|other| other.id == id);
        region.retain(|old| own.to(old.id).is_none() || is_unsure(old.id));
        region.iter_mut().for_each(|old| old.pose = pose * old.pose);
        region
    }

    /// Whether `region` puts an old place where a copy of it has been refuted.
    fn was_refuted(&self, region: &[Reached]) -> bool {
        let known = self
            .nearby
            .known
            .iter()
            .map(|known| (known.id, known.point()));
        known
            .chain([(self.places.here, Point::origin())])
            .any(|(id, point)| {
                let is_there = |old: &Reached| {
                    self.places.refuted_twin(id) == Some(old.id)
                        && (old.point() - point).norm() < SAME_SPOT
                };
                region.iter().any(is_there)
            })
    }
}

/// Whether the local map of `from` shows a straight way to `end`. Two maps of one spot differ a
/// little, so this allows for their noise.
pub(super) fn shows_way(places: &Places, from: PlaceId, end: Point, clearance: f64) -> bool {
    places.shows_way(from, end, clearance - SURFEL_NOISE)
}
