//! Guessing that the robot is back, after a loop too long to trust.

use super::Surveyor;
use super::nearby::{Nearby, drift_bound, reckoning_limit};
use crate::laser::places::{DOCK, Link, PlaceId, Places, Reached};
use crate::laser::sensing::Sight;
use crate::laser::tracking::{Doubt, Fit, Template};
use crate::plane::{Frame, Point, Vector, frame_at, origin};

/// The strangers that are compared at one place, and those of them that may be searched for.
const MOST_STRANGERS: usize = 6;
const MOST_SEARCHES: usize = 1;
const LEAST_SHARED: usize = 30;
const MOST_DISPUTED: f64 = 0.12;
/// The distance between the starts of a search, which one alignment bridges.
const SEARCH_STEP: f64 = 0.8;
/// Two reckonings of one place lie closer together than this.
pub(super) const SAME_SPOT: f64 = 1.0;

/// What two sights say about a loop between them.
pub(crate) enum Verdict {
    /// They show the same surroundings, with the other one at this pose.
    Same(Frame),
    /// They share too little, or nothing that holds the pose in every direction.
    Unrelated,
    Disputed,
}

/// Compares two sights, starting from `prior`.
pub(crate) fn judge(template: &Template, other: &Sight, prior: Frame) -> Verdict {
    let fit: Fit = template.fit(other, prior, Doubt::new(0.3, 0.04), LEAST_SHARED);
    match (fit.is_within(MOST_DISPUTED), fit.is_firm) {
        (true, true) => Verdict::Same(fit.pose),
        (true, false) => Verdict::Unrelated,
        (false, _) => Verdict::Disputed,
    }
}

/// Shifts of up to `radius`, the shortest first.
fn shifts(radius: f64) -> Vec<Vector> {
    let steps = (radius / SEARCH_STEP).ceil() as i32;
    let square = (-steps..=steps).flat_map(|x| (-steps..=steps).map(move |y| [x, y]));
    let mut shifts: Vec<Vector> = square
        .map(|shift| Vector::from(shift.map(f64::from)) * SEARCH_STEP)
        .filter(|shift| shift.norm() <= radius.max(SEARCH_STEP))
        .collect();
    shifts.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
    shifts
}

impl Surveyor {
    /// Looks for old places around the robot. If they are found, they join `nearby` as guessed,
    /// and the copy that will put the guess to the test is returned.
    pub(super) fn guess_loop(
        &mut self,
        places: &mut Places,
        nearby: &mut Nearby,
    ) -> Option<PlaceId> {
        let mut sheet = self.find_old_places(places, nearby)?;
        let routes = places.routes(places.here, reckoning_limit(&self.parameters) / 2.0);
        let stands_for = |copy: &Reached, old: &Reached| {
            places.original(copy.id) == Some(old.id)
                && (copy.point() - old.point()).norm() < SAME_SPOT
        };
        let mut copies = routes.all.iter();
        let earlier = copies.find(|copy| sheet.iter().any(|old| stands_for(copy, old)));
        sheet.retain(|old| {
            let has_copy = routes.all.iter().any(|copy| stands_for(copy, old));
            old.distance() <= self.parameters.survey_radius()
                && (places.is_visited(old.id) || !has_copy)
        });
        let copy = match earlier {
            Some(copy) => copy.id,
            None => self.hang_copy(places, &mut sheet)?,
        };
        nearby.guessed = sheet;
        Some(copy)
    }

    /// The old places around a stranger that the robot's sight fits, with their poses from here.
    fn find_old_places(&mut self, places: &Places, nearby: &Nearby) -> Option<Vec<Reached>> {
        let template = Template::of(places[places.here].sight.as_ref()?);
        let attempt = |stranger: &Reached, shift: Vector| {
            let sight = places[stranger.id].sight.as_ref().ok_or(false)?;
            match judge(&template, sight, frame_at(shift.into()) * stranger.pose) {
                Verdict::Same(pose) => {
                    let sheet = self.sheet(places, stranger.id, &pose);
                    match is_refuted(places, nearby, &sheet) {
                        true => Err(true),
                        false => Ok(sheet),
                    }
                }
                Verdict::Unrelated => Err(false),
                Verdict::Disputed => Err(true),
            }
        };
        let strangers = || nearby.strangers.iter().take(MOST_STRANGERS);
        if let Some(shift) = self.misjudgement {
            let shift = places[places.here].reckoned.inverse() * shift;
            let is_linkable = |sheet: &Vec<Reached>| self.linkable(places, sheet).next().is_some();
            let sheets = strangers().filter_map(|stranger| attempt(stranger, shift).ok());
            if let Some(sheet) = sheets.into_iter().find(is_linkable) {
                self.misjudgement = None;
                return Some(sheet);
            }
        }
        // Dead reckoning stands unless the sights dispute it. A search from a pose that they do
        // not dispute would take the next aisle for this one.
        let mut disputed = Vec::new();
        for stranger in strangers() {
            match attempt(stranger, Vector::zeros()) {
                Ok(sheet) => return Some(sheet),
                Err(is_disputed) => disputed.extend(is_disputed.then_some(stranger)),
            }
        }
        disputed
            .into_iter()
            .take(MOST_SEARCHES)
            .find_map(|stranger| {
                let shifts = shifts(drift_bound(stranger)).into_iter().skip(1);
                let mut attempts = shifts.map(|shift| attempt(stranger, shift));
                attempts.find(|attempt| !matches!(attempt, Err(true)))?.ok()
            })
    }

    /// The places around `centre`, if that lies at `pose`.
    fn sheet(&self, places: &Places, centre: PlaceId, pose: &Frame) -> Vec<Reached> {
        let limit = reckoning_limit(&self.parameters) / 2.0;
        let own = places.routes(places.here, limit);
        let mut sheet = places.routes(centre, limit).all;
        sheet.retain(|old| own.to(old.id).is_none());
        sheet.iter_mut().for_each(|old| old.pose = pose * old.pose);
        sheet
    }

    /// The visited places of `sheet` to which the robot's own sight shows a straight way.
    fn linkable<'a>(
        &self,
        places: &'a Places,
        sheet: &'a [Reached],
    ) -> impl Iterator<Item = &'a Reached> + use<'a> {
        let parameters = self.parameters;
        sheet.iter().filter(move |old| {
            places.is_visited(old.id)
                && old.distance() <= parameters.longest_link()
                && places.twin_link(places.here, old.id).is_none_or(|twin| places.link_at(places.here, twin.port).is_none())
                && shows_way(places, places.here, old.point(), parameters.clearance())
        })
    }

    /// Hangs the copy of an old place from here, on the shortest way to the dock.
    fn hang_copy(&mut self, places: &mut Places, sheet: &mut Vec<Reached>) -> Option<PlaceId> {
        let (here, from_dock) = (places.here, places.routes(DOCK, f64::INFINITY));
        let offers = self.linkable(places, sheet).map(|old| {
            let promise = self.promise_to_take_over(places, old);
            // Taking a promise over spares a drive to it and back.
            let saving = promise.map_or(0.0, |link| 2.0 * link.length());
            (
                old.distance() + from_dock.length_to(old.id) - saving,
                *old,
                promise,
            )
        });
        let (_, old, promise) = offers.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if let Some(promise) = promise {
            let pose = old.pose * promise.pose;
            let duties = std::mem::take(&mut places[promise.to].duties);
            places[here].duties.extend(duties.iter().map(|duty| pose * duty));
            places.shift(promise.to, &pose.inverse());
            places.stand_for(here, promise.to);
            sheet.retain(|other| other.id != promise.to);
        }
        let copy = places.add(&old.pose, Some(old.id));
        places.join(here, copy, old.pose).then_some(())?;
        self.guessed += 1;
        Some(copy)
    }

    /// The edge from `old` to a promise that was laid for the floor where the robot now stands.
    /// Moved here, it folds into this place once the loop is proved.
    fn promise_to_take_over(&self, places: &Places, old: &Reached) -> Option<Link> {
        let (here, parameters) = (places.here, &self.parameters);
        let distance = |link: &Link| origin(&(old.pose * link.pose)).coords.norm();
        let can_move = |link: &&Link| {
            places.is_movable(link.to)
                && link.to < here
                && places.original(here).is_none()
                && !places[here].is_copied
                && places.twin_link(here, old.id).is_none()
                && places.links(link.to).len() == 1
                && distance(link) < old.distance().min(1.3 * parameters.place_spacing)
        };
        let links = places.links(old.id).iter().filter(can_move);
        let nearest = links.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let spot = origin(&old.pose.inverse());
        let link = nearest.filter(|_| shows_way(places, old.id, spot, parameters.clearance()));
        link.copied()
    }
}

/// Whether the sight of `from` shows a straight way to `end`. Sights of one spot differ a little,
/// so this asks for less than laying a place does.
pub(super) fn shows_way(places: &Places, from: PlaceId, end: Point, clearance: f64) -> bool {
    let sight = places[from].sight.as_ref();
    sight.is_some_and(|sight| sight.shows_way_to(end, clearance - 0.03))
}

/// Whether `sheet` puts an old place where a copy of it has already failed.
fn is_refuted(places: &Places, nearby: &Nearby, sheet: &[Reached]) -> bool {
    let known = nearby.known.iter().map(|known| (known.id, known.point()));
    known
        .chain([(places.here, Point::origin())])
        .any(|(id, point)| {
            let is_there = |old: &Reached| {
                places.unlike(id) == Some(old.id) && (old.point() - point).norm() < SAME_SPOT
            };
            sheet.iter().any(is_there)
        })
}
