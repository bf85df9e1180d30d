//! Planning new places until every frontier point is assigned to one.

use super::COVERAGE_TOLERANCE;
use super::costmap::Costmap;
use super::frontier::Frontier;
use super::vicinity::{PLACE_GAP, Vicinity};
use crate::laser::Parameters;
use crate::laser::places::{Places, Reached};
use crate::plane::{Point, Spread, frame_at};

// These values were found by trial.

// The score of a spot for each point that it would cover.
const PER_FRONTIER_POINT: f64 = 3.0;
const PER_SEEN_POINT: f64 = 1.0;
const PER_UNSEEN_POINT: f64 = 0.5;
/// The share of its score that a spot loses by lying a whole `place_spacing` away.
const DISTANCE_COST: f64 = 0.15;
/// The share of its score that a spot loses if the robot only just fits there.
const TIGHTNESS_COST: f64 = 0.4;
/// A planned place is assigned frontier up to this many `place_spacing`s away, though it will not
/// cover all of it. A further place often proves needless once that floor is seen from nearer.
const ASSIGNMENT_REACH: f64 = 2.0;
/// A spot counts as covering floor up to this many metres beyond `place_spacing`. It is well within the
/// tolerance, or the new place would leave a rim that needs another.
const COVERED_BEYOND: f64 = 0.45;
/// A planned place within this many metres of a way leads along it.
pub(super) const ON_THE_WAY: f64 = 0.6;

/// A point of wanted floor. Its `worth` is its part of a spot's score, and drops to 0 once a
/// planned place accounts for it.
struct FloorPoint {
    point: Point,
    worth: f64,
}

/// A greedy set cover of the frontier by planned places.
struct PlacePlanner<'a> {
    costmap: &'a Costmap,
    parameters: &'a Parameters,
    /// `frontier_length` frontier points, followed by a sample of the wanted floor.
    targets: Vec<FloorPoint>,
    frontier_length: usize,
    /// The shortest drives from the robot's place, if the unknown is free.
    own_drives: Spread,
}

/// Assigns the frontier of the robot's place to the places already planned, and plans new ones for
/// the rest. Returns the way back from a point for which it could plan none, if there is one.
pub(super) fn plan_places(
    places: &mut Places,
    nearby: &mut Vicinity,
    costmap: &Costmap,
    frontier: &Frontier,
    parameters: &Parameters,
) -> Vec<Point> {
    let points = frontier.points_to_assign(costmap, &places[places.here].assigned_frontier);
    if points.is_empty() {
        return Vec::new();
    }
    let frontier_length = points.len();
    let points = points.into_iter().map(|point| (point, PER_FRONTIER_POINT));
    let wanted = frontier
        .wanted(costmap)
        .map(|(point, is_seen)| match is_seen {
            true => (point, PER_SEEN_POINT),
            false => (point, PER_UNSEEN_POINT),
        });
    let targets = points.chain(wanted);
    let mut planner = PlacePlanner {
        costmap,
        parameters,
        targets: targets
            .map(|(point, worth)| FloorPoint { point, worth })
            .collect(),
        frontier_length,
        own_drives: costmap.drives(
            costmap.nearest_passable(Point::origin()),
            parameters.place_spacing + 2.0 * COVERAGE_TOLERANCE,
        ),
    };
    let planned_places = nearby.all().filter(|other| places.awaits_survey(other.id));
    planner.assign_to_nearest(places, &planned_places.copied().collect::<Vec<_>>());
    planner.plan_in_view(places, nearby);
    planner.plan_around_corners(places, nearby);
    let left = (0..frontier_length).find(|&target| planner.is_open_frontier(target));
    left.map_or(Vec::new(), |target| {
        costmap.way_from(planner.targets[target].point)
    })
}

impl PlacePlanner<'_> {
    fn is_open_frontier(&self, target: usize) -> bool {
        target < self.frontier_length && self.targets[target].worth > 0.0
    }

    /// The open targets that a place at `spot` would cover, or none if it would cover no frontier.
    fn covered_from(&self, spot: Point) -> Vec<usize> {
        let reach = self.parameters.place_spacing + COVERED_BEYOND;
        let covers = |&index: &usize| {
            let FloorPoint { point, worth } = self.targets[index];
            worth > 0.0
                && (point - spot).norm_squared() <= reach * reach
                && self.costmap.may_be_drivable(spot, point)
        };
        let mut covered: Vec<usize> = (0..self.frontier_length).filter(covers).collect();
        if !covered.is_empty() {
            covered.extend((self.frontier_length..self.targets.len()).filter(covers));
        }
        covered
    }

    /// Marks `targets` as accounted for, and assigns the frontier points among them to `planned`.
    fn assign(&mut self, places: &mut Places, planned: &Reached, targets: &[usize]) {
        for &target in targets {
            if self.is_open_frontier(target) {
                let point = planned.pose.inverse() * self.targets[target].point;
                places[planned.id].assigned_frontier.push(point);
            }
            self.targets[target].worth = 0.0;
        }
    }

    /// Gives each open target to the planned place with the shortest drive to it, if that place has
    /// a straight way there or is nearer to it than the robot is.
    fn assign_to_nearest(&mut self, places: &mut Places, planned_places: &[Reached]) {
        if !(0..self.frontier_length).any(|target| self.is_open_frontier(target)) {
            return;
        }
        let (costmap, reach) = (
            self.costmap,
            self.parameters.place_spacing * ASSIGNMENT_REACH,
        );
        let cells = planned_places
            .iter()
            .map(|planned| costmap.nearest_passable(planned.point()));
        let cells: Vec<Option<usize>> = cells.collect();
        let drives = costmap.drives(cells.iter().flatten().copied(), reach);
        for index in 0..self.targets.len() {
            let FloorPoint { point, worth } = self.targets[index];
            let Some(cell) = costmap.seen.cell_at(point).filter(|_| worth > 0.0) else {
                continue;
            };
            let source = drives.way_back(cell).last();
            let planned = source.and_then(|_| cells.iter().position(|&at| at == source));
            if let Some(planned) = planned.map(|index| &planned_places[index])
                && (drives.cost(cell) < self.own_drives.cost(cell)
                    || costmap.may_be_drivable(planned.point(), point))
            {
                self.assign(places, planned, &[index]);
            }
        }
    }

    /// Plans places at the best spots, one by one, until no spot would cover open frontier.
    fn plan_in_view(&mut self, places: &mut Places, nearby: &mut Vicinity) {
        let spacing = self.parameters.place_spacing;
        let spots = self.costmap.spots(spacing);
        let candidate = |spot: Point| {
            let factor = (1.0 - DISTANCE_COST * spot.coords.norm() / spacing)
                * (1.0 - TIGHTNESS_COST * (1.0 - self.costmap.roominess(spot)))
                * nearby.safety_at(spot);
            (spot, factor, self.covered_from(spot))
        };
        let mut candidates: Vec<_> = spots.into_iter().map(candidate).collect();
        loop {
            candidates.retain(|(spot, _, covered)| {
                covered.iter().any(|&target| self.is_open_frontier(target))
                    && nearby.has_room_at(*spot, PLACE_GAP)
            });
            let scored = candidates.iter().map(|(spot, factor, covered)| {
                let worths = covered.iter().map(|&target| self.targets[target].worth);
                (factor * worths.sum::<f64>(), spot, covered)
            });
            let Some((_, &spot, covered)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return;
            };
            let planned = nearby.plan_place(places, frame_at(spot));
            self.assign(places, &planned, covered);
            self.assign_to_nearest(places, &[planned]);
        }
    }

    /// Assigns frontier that no spot in view would cover to a place on the way there, and plans
    /// that place if there is none.
    fn plan_around_corners(&mut self, places: &mut Places, nearby: &mut Vicinity) {
        for target in 0..self.frontier_length {
            if !self.is_open_frontier(target) {
                continue;
            }
            let way = self.costmap.way_from(self.targets[target].point);
            let leads_there = |other: &&Reached| {
                let is_close = |point: &Point| (point - other.point()).norm() < ON_THE_WAY;
                places.awaits_survey(other.id) && way.iter().any(is_close)
            };
            let known = nearby.all().find(leads_there).copied();
            let planned = known.or_else(|| {
                let reach = self.parameters.place_spacing;
                let stop = self.costmap.next_stop(&way, nearby, reach)?;
                Some(nearby.plan_place(places, frame_at(stop)))
            });
            if let Some(planned) = planned {
                self.assign(places, &planned, &[target]);
                self.assign_to_nearest(places, &[planned]);
            }
        }
    }
}
