//! Floor that the robot could reach and has not covered, and the next place on the way there.

use super::terrain::{AMPLE, Terrain};
use crate::laser::places::PlaceId;
use crate::laser::sensing::{RESOLUTION, SURFEL_NOISE};
use crate::laser::survey::{CHECK_TOLERANCE, PLACE_GAP, TIGHT_GAP};
use crate::plane::{Point, Spread, Steps};

/// Floor is lost from this many metres beyond the coverage. The surveys see it a little differently,
/// so this is more than they allow.
const TOLERANCE: f64 = CHECK_TOLERANCE + 0.1;
/// Floor within this many metres of `max_distance` is never lost.
const NEAR_LIMIT: f64 = 0.7;
/// The metres of a way that are searched for spots, beyond `place_spacing`.
const LONGEST_DETOUR: f64 = 12.0;

pub(crate) struct LostFloor {
    pub(crate) at: Point,
    /// A place, and in its frame a spot on the way there to which it can have an edge.
    pub(crate) mend: Option<(PlaceId, Point)>,
}

impl Terrain<'_> {
    /// Of all lost floor, that nearest to `robot`.
    pub(crate) fn lost_floor(&self, robot: Point) -> Option<LostFloor> {
        let floor = self.floor;
        let is_open = |cell| self.is_passable(cell) && self.beyond_limit(cell) < -NEAR_LIMIT;
        let covered = self.drives(self.parameters.place_spacing, |cell| {
            (self.is_free(cell) && self.spare_room(cell) > -RESOLUTION - SURFEL_NOISE).then_some(1.0)
        });
        let is_covered = |cell| covered.reaches(cell);
        let edge = self.cells().filter(|&cell| is_covered(cell) && !floor.beside(cell).all(is_covered));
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
        let way: Vec<usize> = ways.way_back(nearest).collect();
        Some(LostFloor {
            at: floor.centre(nearest),
            mend: [PLACE_GAP, TIGHT_GAP + SURFEL_NOISE].into_iter().find_map(|gap| {
                let mut spots = way.iter().map(|&cell| floor.centre(cell));
                spots.find_map(|spot| self.edge_to(spot, gap))
            }),
        })
    }

    /// The nearest place with a straight way to `spot`, if that lies `gap` from all places.
    fn edge_to(&self, spot: Point, gap: f64) -> Option<(PlaceId, Point)> {
        let places = self.layout.places.iter();
        let mut near: Vec<_> = places
            .map(|(&id, place)| ((place.point() - spot).norm(), id, place))
            .filter(|near| near.0 <= self.parameters.place_spacing)
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.first().filter(|nearest| nearest.0 >= gap)?;
        let (_, id, place) = near.into_iter().find(|near| self.is_drivable(near.2.point(), spot))?;
        Some((id, place.pose.inverse_transform_point(&spot)))
    }

    /// A place may itself be closer to a wall than an edge may.
    fn is_drivable(&self, place: Point, spot: Point) -> bool {
        let wanted = self.parameters.clearance().min(self.clearance.blend(place)) - SURFEL_NOISE;
        let steps = ((spot - place).norm() / RESOLUTION).ceil();
        let mut points = (0..=steps as u32).map(|step| place.lerp(&spot, f64::from(step) / steps));
        points.all(|point| {
            let is_seen = (point - place).norm() < self.parameters.robot_radius
                || self.floor.cell_at(point).is_some_and(|cell| self.is_free(cell));
            is_seen && self.clearance.blend(point) >= wanted
        })
    }
}
