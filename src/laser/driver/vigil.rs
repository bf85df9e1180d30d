//! Waiting for something to leave that may be a person, and alone bars the way to more floor.

use std::f64::consts::PI;

use super::pilot::turn_rate;
use super::{Driver, TrackedScan, Velocity};
use crate::laser::audit::{LostFloor, Spot, Terrain, bystanders};
use crate::laser::places::{PlaceId, SurveyState};
use crate::plane::{Disc, Point, bearing};

/// What stays for this many seconds is no passer-by. A scan is kept this often meanwhile, in seconds.
const PATIENCE: f64 = 30.0;
const KEPT_EVERY: f64 = 10.0;
/// Within this many metres, a scan shows beyond doubt that something has gone.
const PLAIN_VIEW: f64 = 2.0;
/// With a narrow view, things within this many metres of each other are watched together.
const SAME_THING: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Vigil {
    /// The place from which to watch, and the thing to watch in its frame.
    place: PlaceId,
    thing: Point,
    sees_all_round: bool,
    seconds_left: f64,
}

impl Vigil {
    /// Whether this vigil has been kept, with `other` in plain view.
    fn has_watched(&self, other: Disc, terrain: &Terrain) -> bool {
        let faces = |place: &Spot| (place.pose * self.thing - other.centre).norm() < SAME_THING;
        self.seconds_left <= 0.0
            && terrain.layout.places.get(&self.place).is_some_and(|place| {
                (self.sees_all_round || faces(place))
                    && terrain.shows(place.stand(), other, PLAIN_VIEW)
            })
    }
}

impl Driver {
    /// The vigil for a bystander that hides floor which is not covered, and has not been
    /// watched. If no place has a view of it, that floor counts as lost.
    pub(super) fn unwatched_bystander(
        &self,
        terrain: &Terrain,
        robot: Point,
    ) -> Option<Result<Vigil, LostFloor>> {
        let mut suspects = bystanders(terrain.floor);
        suspects.retain(|it| !(self.vigils.iter()).any(|old| old.has_watched(it.disc, terrain)));
        suspects.first()?;
        let way = terrain.without(&suspects).lost_floor(robot)?.way;
        // Of several things that bar the way, the robot can get near only the first.
        let berth = self.surveyor.parameters.clearance();
        let gaps = suspects.iter().flat_map(|it| {
            let gap = move |point: &Point| (point - it.disc.centre).norm() - it.disc.radius;
            let gaps = way.iter().map(move |point| gap(point).max(berth));
            gaps.enumerate().map(|(index, gap)| (gap, index, it.disc))
        });
        let (_, index, thing) = gaps.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))?;
        let has_view = |from| terrain.shows(from, thing, PLAIN_VIEW);
        let is_cut_off = self.places.cut_off();
        let suits = |id, from| !is_cut_off(id) && has_view(from);
        Some(match terrain.layout.nearest_place(thing.centre, suits) {
            Some((place, pose)) => Ok(Vigil {
                place,
                thing: pose.inverse_transform_point(&thing.centre),
                sees_all_round: false,
                seconds_left: PATIENCE,
            }),
            None => Err(terrain.approach(&way[index..], thing.centre, has_view)),
        })
    }

    pub(super) fn plan_vigil(&mut self, vigil: Vigil) {
        self.places[vigil.place].survey = SurveyState::Failed;
        self.vigils.push(vigil);
    }

    /// The velocity that keeps the thing in view, while a vigil is due on the robot's place.
    pub(super) fn keep_vigil(&mut self, tracked: &TrackedScan) -> Option<Velocity> {
        let (pose, here) = (self.pose(), self.places.here);
        let vigil =
            (self.vigils.last_mut()).filter(|it| it.place == here && it.seconds_left > 0.0)?;
        let kept = |vigil: &Vigil| (vigil.seconds_left / KEPT_EVERY).ceil();
        let before = kept(vigil);
        vigil.seconds_left -= tracked.seconds;
        vigil.sees_all_round = tracked.scan.field > 1.9 * PI;
        if kept(vigil) < before {
            self.mapper.keep(&tracked.scan);
        }
        let angle = bearing(pose.inverse_transform_point(&vigil.thing).coords);
        let is_in_view = vigil.sees_all_round || angle.abs() < tracked.scan.field / 4.0;
        let rate = turn_rate(angle, &self.robot) * f64::from(!is_in_view);
        Some(Velocity::turning(rate))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laser::Parameters;
    use crate::laser::audit::Layout;
    use crate::laser::barriers::Barriers;
    use crate::plane::{Frame, Grid, Occupancy};

    #[test]
    fn only_what_was_in_plain_view_for_the_whole_vigil_has_been_watched() {
        let corners = [-4.0, 4.0].map(|it| Point::new(it, it));
        let open = Grid::spanning(corners.into(), 0.05, Occupancy::Free);
        let floor = open.map(|cell| match (open.centre(cell).y - 0.5).abs() < 0.1 {
            true => Occupancy::Occupied,
            false => Occupancy::Free,
        });
        let place = Spot {
            pose: Frame::identity(),
            stops: vec![Point::origin()],
            is_adrift: false,
        };
        let layout = Layout {
            places: [(0, place)].into(),
            ..Layout::default()
        };
        let (barriers, parameters) = (Barriers::default(), Parameters::default());
        let terrain = Terrain::of((&floor, Vec::new(), &barriers), &layout, &parameters);
        let watched = |sees_all_round, seconds_left| {
            let vigil = Vigil {
                place: 0,
                thing: Point::new(1.0, 0.0),
                sees_all_round,
                seconds_left,
            };
            // Ahead, behind, beyond the wall, and far off.
            [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [3.0, 0.0]].map(|at| {
                let (centre, radius) = (at.into(), 0.2);
                vigil.has_watched(Disc { centre, radius }, &terrain)
            })
        };
        assert_eq!(watched(true, 0.0), [true, true, false, false]);
        assert_eq!(watched(false, 0.0), [true, false, false, false]);
        assert_eq!(watched(true, 1.0), [false; 4]);
    }
}
