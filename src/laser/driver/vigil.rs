//! Waiting for something to leave that may be a person, and alone bars the way to more floor.

use std::f64::consts::PI;

use super::pilot::turn_rate;
use super::{Driver, TrackedScan, Velocity};
use crate::laser::audit::{Layout, LostFloor, Terrain, bystanders};
use crate::laser::places::{PlaceId, SurveyState};
use crate::plane::{Grid, Occupancy, Point, bearing, origin};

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
    /// Both, on the floor.
    ends: [Point; 2],
    sees_all_round: bool,
    seconds_left: f64,
}

/// What a bystander calls for.
pub(super) enum Watch {
    Now(Vigil),
    /// No place has a view of it yet.
    AfterApproach(LostFloor),
}

impl Vigil {
    fn covers(&self, at: Point) -> bool {
        let [place, thing] = self.ends.map(|end| (end - at).norm());
        thing < SAME_THING || (self.sees_all_round && place < PLAIN_VIEW)
    }
}

impl Driver {
    /// What is to be done about a bystander on the `floor` that hides floor which is not covered, and
    /// has not been watched. The robot may first have to get near it.
    pub(super) fn unwatched_bystander(
        &self,
        (floor, terrain): (&Grid<Occupancy>, &Terrain),
        layout: &Layout,
        robot: Point,
    ) -> Option<Watch> {
        let mut suspects = bystanders(floor);
        suspects.retain(|it| !self.vigils.iter().any(|old| old.covers(it.disc.centre)));
        suspects.first()?;
        let way = terrain.without(&suspects).lost_floor(robot)?.way;
        let gaps = suspects.iter().flat_map(|it| {
            let gaps = way
                .iter()
                .map(|point| (point - it.disc.centre).norm() - it.disc.radius);
            gaps.enumerate().map(|(index, gap)| (gap, index, it.disc))
        });
        let (_, index, thing) = gaps.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (at, has_view) = (thing.centre, |from| terrain.shows(from, thing, PLAIN_VIEW));
        let viewer = layout.nearest_place(at, has_view);
        let approach = viewer
            .is_none()
            .then(|| terrain.approach(&way[index..], at, has_view));
        let (place, pose) = viewer.or_else(|| layout.nearest_place(*way.last()?, |_| true))?;
        let vigil = Vigil {
            place,
            thing: pose.inverse_transform_point(&at),
            ends: [origin(&pose), at],
            sees_all_round: false,
            seconds_left: PATIENCE,
        };
        let watch = (approach.flatten()).map_or(Watch::Now(vigil), Watch::AfterApproach);
        (!self.places.cut_off()(place)).then_some(watch)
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
