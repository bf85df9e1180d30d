//! Floor that the robot could reach and has not covered, and the next place on the way there.

use super::terrain::{AMPLE, Terrain};
use crate::laser::barriers::{Barriers, NEARER};
use crate::laser::places::PlaceId;
use crate::laser::sensing::{RESOLUTION, SURFEL_NOISE};
use crate::laser::survey::{CHECK_TOLERANCE, PLACE_GAP, TIGHT_GAP};
use crate::plane::{Clearance, Disc, Occupancy, Point, Spread, Steps, Way, points_along};

/// Floor is lost from this many metres beyond the coverage. The manual promises 1.6 m, and the
/// rest allows for the errors of the floor.
const TOLERANCE: f64 = CHECK_TOLERANCE;
/// Floor within this many metres of `max_distance` is never lost.
const NEAR_LIMIT: f64 = 0.7;
/// The metres of a way that are searched for spots, beyond `place_spacing`.
const LONGEST_DETOUR: f64 = 12.0;
/// A new place keeps the first of these gaps if it can.
const GAPS: [f64; 2] = [PLACE_GAP, TIGHT_GAP + SURFEL_NOISE];
/// A spot off the way is searched for within this many metres of where that begins. It is tried
/// against this many points of the way, as many cells apart.
const RUN_UP: f64 = 2.0;
const RUN_UP_STRIDE: usize = 4;

#[derive(Debug)]
pub(crate) struct LostFloor {
    pub(crate) at: Point,
    /// The way from there back to a place.
    pub(crate) way: Vec<Point>,
    /// A place, and in its frame a spot on the way there to which it can have an edge.
    pub(crate) mend: Option<(PlaceId, Point)>,
}

impl Terrain<'_> {
    /// Of all lost floor, that nearest to `robot`.
    pub(crate) fn lost_floor(&self, robot: Point) -> Option<LostFloor> {
        let floor = self.floor;
        let is_open = |cell| self.is_passable(cell) && self.beyond_limit(cell) < -NEAR_LIMIT;
        let covered = self.drives(self.parameters.place_spacing, |cell| {
            (self.is_free(cell) && self.spare_room(cell) > -RESOLUTION).then_some(1.0)
        });
        let is_covered = |cell| covered.reaches(cell);
        let edge = self
            .cells()
            .filter(|&cell| is_covered(cell) && !floor.beside(cell).all(is_covered));
        let reach = (Steps::Short, TOLERANCE + 2.0 * floor.resolution());
        let beyond = Spread::over(floor, edge, reach, |cell| {
            (is_open(cell) && !is_covered(cell)).then_some(1.0)
        });
        let is_lost = |&cell: &usize| beyond.reaches(cell) && beyond.cost(cell) > TOLERANCE;
        let lost: Vec<usize> = self.cells().filter(is_lost).collect();
        lost.first()?;

        // The ways keep to the middle of passages. The coverage may have spread through a gap that
        // the robot cannot pass.
        let ways = self.drives(self.parameters.place_spacing + LONGEST_DETOUR, |cell| {
            let price = 2.0 - self.spare_room(cell) / AMPLE + f64::from(!self.is_free(cell));
            (self.is_passable(cell) && self.beyond_limit(cell) < 0.0).then_some(price as f32)
        });
        let remoteness = |&cell: &usize| (floor.centre(cell) - robot).norm();
        let lost = lost.into_iter().filter(|&cell| ways.reaches(cell));
        let nearest = lost.min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))?;
        let way: Vec<Point> = ways
            .way_back(nearest)
            .map(|cell| floor.centre(cell))
            .collect();
        let on_way = |gap| way.iter().find_map(|&spot| self.edge_to(spot, gap));
        Some(LostFloor {
            at: floor.centre(nearest),
            mend: GAPS
                .into_iter()
                .find_map(on_way)
                .or_else(|| self.run_up(&way)),
            way,
        })
    }

    /// Whether `thing` lies within `reach` of `from`, with nothing but free floor between.
    pub(crate) fn shows(&self, from: Point, thing: Disc, reach: f64) -> bool {
        let is_clear = |point: Point| {
            (point - thing.centre).norm() < thing.radius
                || self.floor.at(point) == Some(&Occupancy::Free)
        };
        (thing.centre - from).norm() < reach
            && points_along([from, thing.centre], RESOLUTION / 2.0).all(is_clear)
    }

    /// A spot on `way` that `has_view` of the `thing` that bars it, as if floor were lost there.
    pub(crate) fn approach(
        &self,
        way: &[Point],
        thing: Point,
        has_view: impl Fn(Point) -> bool,
    ) -> LostFloor {
        let spots = way
            .iter()
            .filter(|&&spot| (spot - thing).norm() > PLACE_GAP && has_view(spot));
        let on_way = |gap| spots.clone().find_map(|&spot| self.edge_to(spot, gap));
        LostFloor {
            at: thing,
            mend: GAPS.into_iter().find_map(on_way),
            way: way.to_vec(),
        }
    }

    /// Where no place has a straight line onto `way`, as beside the mouth of a narrow passage: the
    /// roomiest spot off the way that has.
    fn run_up(&self, way: &[Point]) -> Option<(PlaceId, Point)> {
        let (start, gap) = (*way.last()?, GAPS[1]);
        let ahead = way.iter().filter(|&&point| self.is_off_places(point, gap));
        let goals: Vec<&Point> = ahead
            .rev()
            .step_by(RUN_UP_STRIDE)
            .take(RUN_UP_STRIDE)
            .collect();
        let is_near = |&cell: &usize| {
            self.spare_room(cell) >= 0.0 && (self.floor.centre(cell) - start).norm() < RUN_UP
        };
        let mut cells: Vec<usize> = self.cells().filter(is_near).collect();
        cells.sort_by(|&a, &b| self.spare_room(b).total_cmp(&self.spare_room(a)));
        cells
            .into_iter()
            .map(|cell| self.floor.centre(cell))
            .find_map(|spot| {
                let leads_on =
                    |goal: &&Point| (*goal - spot).norm() >= gap && self.is_drivable(spot, **goal);
                self.edge_to(spot, gap)
                    .filter(|_| goals.iter().any(leads_on))
            })
    }

    fn is_off_places(&self, spot: Point, gap: f64) -> bool {
        let mut ends = self
            .layout
            .places
            .values()
            .flat_map(|place| [place.point(), place.stand()]);
        ends.all(|end| (end - spot).norm() >= gap)
    }

    /// The nearest place with a straight way to `spot`, if that lies `gap` from all places.
    fn edge_to(&self, spot: Point, gap: f64) -> Option<(PlaceId, Point)> {
        self.is_off_places(spot, gap).then_some(())?;
        let places = self.layout.places.iter();
        let mut near: Vec<_> = places
            .map(|(&id, place)| ((place.point() - spot).norm(), id, place))
            .filter(|near| near.0 <= self.parameters.place_spacing)
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (_, id, place) = near
            .into_iter()
            .find(|near| self.is_drivable(near.2.point(), spot))?;
        Some((id, place.pose.inverse_transform_point(&spot)))
    }

    /// A place may itself be closer to a wall than an edge may.
    fn is_drivable(&self, place: Point, spot: Point) -> bool {
        let (room, radius) = (self.clearance.room_at(place), self.parameters.robot_radius);
        let berth = self.parameters.clearance().min(room) - SURFEL_NOISE;
        let is_seen = |point: Point| {
            (point - place).norm() < radius || self.floor.at(point) == Some(&Occupancy::Free)
        };
        let passes = |kind: &Barriers| {
            kind.is_free(Way::between(place, spot, radius).leaving(kind.room_at(place) - NEARER))
        };
        self.clearance.is_free(Way::between(place, spot, berth))
            && self.barriers.kinds().iter().all(passes)
            && points_along([place, spot], RESOLUTION).all(is_seen)
    }
}
