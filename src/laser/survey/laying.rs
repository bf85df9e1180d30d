//! Laying promises until each point of the rim is the duty of one.

use super::SLACK;
use super::needs::Needs;
use super::patch::Patch;
use super::vicinity::Vicinity;
use crate::laser::Parameters;
use crate::laser::places::{Places, Reached};
use crate::plane::{Point, Spread, frame_at};

/// A new place keeps this far from all others, so only finitely many can be laid.
const LEAST_GAP: f64 = 0.4;
// What a spot is worth for each point that it would cover.
const PER_RIM_POINT: f64 = 3.0;
const PER_SEEN_POINT: f64 = 1.0;
const PER_UNSEEN_POINT: f64 = 0.5;
/// The share of its worth that a spot loses by lying a whole `place_spacing` away.
const DISTANCE_COST: f64 = 0.15;
/// The share that it loses if the robot only just fits there.
const TIGHTNESS_COST: f64 = 0.4;
/// A promise takes on duties up to this many `place_spacing`s away, though it will not cover them
/// all. Putting off a place until its floor is seen from nearer often makes it needless.
const DUTY_REACH: f64 = 2.0;
/// A promise this close to a way leads along it.
const ON_THE_WAY: f64 = 0.6;

/// A point of floor, and what it is still worth to cover it.
struct FloorPoint {
    point: Point,
    worth: f64,
}

struct Laying<'a> {
    patch: &'a Patch,
    parameters: &'a Parameters,
    /// The rim comes first.
    targets: Vec<FloorPoint>,
    rim_length: usize,
    /// From the robot's place, were the unknown free.
    own_drives: Spread,
}

pub(super) fn lay_promises(
    places: &mut Places,
    nearby: &mut Vicinity,
    patch: &Patch,
    needs: &Needs,
    parameters: &Parameters,
) {
    let rim = needs.rim(patch, &places[places.here].duties);
    let rim_length = rim.len();
    let rim = rim.into_iter().map(|point| (point, PER_RIM_POINT));
    let wanted = needs.wanted(patch).map(|(point, is_seen)| match is_seen {
        true => (point, PER_SEEN_POINT),
        false => (point, PER_UNSEEN_POINT),
    });
    let targets = rim.chain(wanted);
    let mut laying = Laying {
        patch,
        parameters,
        targets: targets
            .map(|(point, worth)| FloorPoint { point, worth })
            .collect(),
        rim_length,
        own_drives: patch.drives(
            patch.foothold(Point::origin()),
            parameters.place_spacing + 2.0 * SLACK,
        ),
    };
    let promises = nearby.all().filter(|other| places.is_promise(other.id));
    laying.entrust_near(places, &promises.copied().collect::<Vec<_>>());
    laying.lay_in_sight(places, nearby);
    laying.lay_around_corners(places, nearby);
}

impl Laying<'_> {
    fn is_open_rim(&self, target: usize) -> bool {
        target < self.rim_length && self.targets[target].worth > 0.0
    }

    /// The targets left that a place at `spot` would cover.
    fn covered_from(&self, spot: Point) -> Vec<usize> {
        let reach = self.parameters.place_spacing + SLACK / 2.0;
        let covers = |&index: &usize| {
            let FloorPoint { point, worth } = self.targets[index];
            worth > 0.0
                && (point - spot).norm_squared() <= reach * reach
                && self.patch.may_be_drivable(spot, point)
        };
        let mut covered: Vec<usize> = (0..self.rim_length).filter(covers).collect();
        if !covered.is_empty() {
            covered.extend((self.rim_length..self.targets.len()).filter(covers));
        }
        covered
    }

    fn entrust(&mut self, places: &mut Places, promise: &Reached, targets: &[usize]) {
        for &target in targets {
            if self.is_open_rim(target) {
                let duty = promise.pose.inverse() * self.targets[target].point;
                places[promise.id].duties.push(duty);
            }
            self.targets[target].worth = 0.0;
        }
    }

    /// Gives each target to the nearest of `promises` by the way there, if that would see it or
    /// brings the robot nearer to it.
    fn entrust_near(&mut self, places: &mut Places, promises: &[Reached]) {
        if !(0..self.rim_length).any(|target| self.is_open_rim(target)) {
            return;
        }
        let (patch, reach) = (self.patch, self.parameters.place_spacing * DUTY_REACH);
        let footholds = promises
            .iter()
            .map(|promise| patch.foothold(promise.point()));
        let footholds: Vec<Option<usize>> = footholds.collect();
        let drives = patch.drives(footholds.iter().flatten().copied(), reach);
        for index in 0..self.targets.len() {
            let FloorPoint { point, worth } = self.targets[index];
            let Some(cell) = patch.seen.cell_at(point).filter(|_| worth > 0.0) else {
                continue;
            };
            let source = drives.way_back(cell).last();
            let promise = source.and_then(|_| footholds.iter().position(|&at| at == source));
            if let Some(promise) = promise.map(|index| &promises[index])
                && (drives.cost(cell) < self.own_drives.cost(cell)
                    || patch.may_be_drivable(promise.point(), point))
            {
                self.entrust(places, promise, &[index]);
            }
        }
    }

    /// Lays the spot that would cover the most, as long as one would cover any of the rim.
    fn lay_in_sight(&mut self, places: &mut Places, nearby: &mut Vicinity) {
        let spacing = self.parameters.place_spacing;
        let mut spots = self.patch.spots(spacing);
        spots.retain(|spot| self.parameters.allows(spot, nearby));
        let offer = |spot: Point| {
            let appeal = (1.0 - DISTANCE_COST * spot.coords.norm() / spacing)
                * (1.0 - TIGHTNESS_COST * (1.0 - self.patch.comfort(spot)));
            (spot, appeal, self.covered_from(spot))
        };
        let mut offers: Vec<_> = spots.into_iter().map(offer).collect();
        loop {
            offers.retain(|(spot, _, covered)| {
                covered.iter().any(|&target| self.is_open_rim(target))
                    && nearby.has_room_at(*spot, LEAST_GAP)
            });
            let scored = offers.iter().map(|(spot, appeal, covered)| {
                let worths = covered.iter().map(|&target| self.targets[target].worth);
                (appeal * worths.sum::<f64>(), spot, covered)
            });
            let Some((_, &spot, covered)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return;
            };
            let promise = nearby.promise(places, frame_at(spot));
            self.entrust(places, &promise, covered);
            self.entrust_near(places, &[promise]);
        }
    }

    /// For rim that no spot in sight would cover, a promise on the way there takes the duty on.
    fn lay_around_corners(&mut self, places: &mut Places, nearby: &mut Vicinity) {
        for target in 0..self.rim_length {
            if !self.is_open_rim(target) {
                continue;
            }
            let way = self.patch.way_from(self.targets[target].point);
            let leads_there = |other: &&Reached| {
                let is_close = |point: &Point| (point - other.point()).norm() < ON_THE_WAY;
                places.is_promise(other.id) && way.iter().any(is_close)
            };
            let known = nearby.all().find(leads_there).copied();
            let promise = known.or_else(|| {
                let reach = self.parameters.place_spacing;
                let stop = self.patch.next_stop(&way, nearby, reach)?;
                let is_allowed = self.parameters.allows(&stop, nearby);
                is_allowed.then(|| nearby.promise(places, frame_at(stop)))
            });
            if let Some(promise) = promise {
                self.entrust(places, &promise, &[target]);
                self.entrust_near(places, &[promise]);
            }
        }
    }
}
