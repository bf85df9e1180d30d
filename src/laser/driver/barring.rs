//! Which edges the barriers close, and what the explorer is told of that.

use super::{Driver, Halt};
use crate::explore::Barred;
use crate::laser::barriers::{Barriers, NEARER, Origin};
use crate::laser::places::{BarredPorts, Link};
use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{Clearance, Point, Way, distance_to_segment, origin};

/// A new edge is barred with less than this share of the margin, which the pilot needs.
const LEAST_MARGIN: f64 = 0.3;
/// A pane may go on for this many metres from where the robot has touched it.
const PANE: f64 = 2.5;
/// Each withdrawn place leaves less room for the next, so no place has this many for neighbours.
const MAX_WITHDRAWN: usize = 30;

impl Driver {
    /// Whether the `barriers` around a visited place close its `link`, beyond the share that is `done`.
    /// It takes less where the robot `was_turned_back`, and more where it has got through.
    pub(super) fn is_barred(
        &self,
        (link, done): (&Link, f64),
        barriers: &Barriers,
        was_turned_back: bool,
    ) -> bool {
        let (ends, robot) = ([Point::origin(), origin(&link.pose)], &self.robot);
        let way = |berth| Way::between(ends[1] * done, ends[1], berth);
        if was_turned_back {
            !barriers.is_free(way(robot.clearance() - SURFEL_NOISE))
        } else if self.anchors.was_driven(link) {
            let mut keep_outs = barriers.of(Origin::KeepOut);
            keep_outs.any(|it| way(robot.robot_radius).meets(it.at.into()).is_some())
        } else {
            barriers.kinds().iter().any(|kind| {
                let room_at = |stop| kind.room_at(stop) - NEARER;
                let way = way(robot.robot_radius + LEAST_MARGIN * robot.margin)
                    .leaving(room_at(ends[1] * done));
                !kind.is_free(match self.places.is_visited(link.to) {
                    true => way.entering(room_at(ends[1])),
                    false => way,
                })
            })
        }
    }

    pub(super) fn bar_edges(&mut self) -> Result<(), Halt> {
        let (places, mut barred) = (&self.places, BarredPorts::default());
        for id in places.visited() {
            let longest = places
                .links(id)
                .iter()
                .map(Link::length)
                .fold(0.0, f64::max);
            let barriers = places.barriers_around(id, longest + PANE);
            for link in places
                .links(id)
                .iter()
                .filter(|link| !places[link.to].is_withdrawn)
            {
                let mut touches = barriers.of(Origin::Touch).map(|touch| touch.at);
                let is_near =
                    |at| distance_to_segment(at, Point::origin(), origin(&link.pose)) < PANE;
                if self.is_barred((link, 0.0), &barriers, self.anchors.is_shut(link)) {
                    barred.closed.insert(link.port);
                } else if !self.anchors.was_driven(link) && touches.any(is_near) {
                    barred.doubtful.insert(link.port);
                }
            }
        }
        if self.places.bar(barred) {
            self.auditing.reopen();
        }
        let links = self.places.links(self.places.here).iter();
        match links
            .filter(|link| self.places[link.to].is_withdrawn)
            .count()
        {
            ..MAX_WITHDRAWN => Ok(()),
            _ => Err(Halt::NoWay),
        }
    }

    /// What goes with the last answer. An explorer that is not told of it ends `unreachable`.
    pub(crate) fn barred(&self) -> Barred {
        let is_done = !self.places.has_unvisited() && self.is_audit_passed();
        let is_free = !self.recall.is_under_way() && (is_done || !self.is_explorer_cut_off());
        self.places.barred_by(|ports, port| {
            is_free && (ports.closed.contains(&port) || (is_done && ports.doubtful.contains(&port)))
        })
    }

    /// An explorer that walks from memory may be where the robot cannot get.
    pub(super) fn is_explorer_cut_off(&self) -> bool {
        self.recall.place != self.places.here && self.places.cut_off()(self.recall.place)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::laser::barriers::Barrier;
    use crate::laser::places::{DOCK, Overlay};
    use crate::laser_sim::{Scenario, Trial};
    use crate::plane::{Frame, direction, frame_at};
    use crate::world::{LoadOptions, load_floor};

    /// A keep-out at `at`, whose allowance reaches 1.5 m beyond the origin.
    fn keep_out_over_origin(at: Point) -> Barrier {
        let (girth, origin) = (at.coords.norm() + 1.5, Origin::KeepOut);
        Barrier { at, girth, origin }
    }

    #[test]
    fn the_allowance_of_a_keep_out_excuses_no_berth_from_walls() {
        let (floor, _) = load_floor("rooms:10,8", &LoadOptions::default()).unwrap();
        let mut trial = Trial::new(&floor, &Scenario::default()).unwrap();
        while !trial.driver.places.is_visited(DOCK) {
            trial.step();
        }
        let (mut places, mut free) = (trial.driver.places, 0);
        for step in 0..360 {
            let heading = direction(TAU * f64::from(step) / 360.0);
            let mut shows = |barriers: Vec<Barrier>, metres: f64| {
                places.overlay = Overlay {
                    barriers: Barriers(barriers).into(),
                    poses: vec![Some(Frame::identity())],
                };
                places.shows_way(DOCK, (heading * metres).into(), 0.3)
            };
            for metres in [1.0, 2.0, 3.0, 4.0] {
                let behind = keep_out_over_origin((-heading).into());
                let is_free = shows(Vec::new(), metres);
                assert_eq!(shows(vec![behind], metres), is_free, "{step} {metres}");
                free += u32::from(is_free);
            }
        }
        assert!((100..1300).contains(&free), "{free}");
    }

    #[test]
    fn the_allowance_of_a_keep_out_excuses_no_berth_from_a_touch() {
        let driver = Driver::new(Default::default()).unwrap();
        let link = Link {
            port: 0,
            to: DOCK,
            pose: frame_at(Point::new(2.0, 0.0)),
            drift: 0.0,
        };
        let touch = Barrier {
            at: Point::new(1.0, 0.0),
            girth: 0.0,
            origin: Origin::Touch,
        };
        let behind = keep_out_over_origin(Point::new(-1.0, 0.0));
        let is_barred = |all| driver.is_barred((&link, 0.0), &Barriers(all), false);
        assert!(!is_barred(vec![behind]) && is_barred(vec![behind, touch]));
    }
}
