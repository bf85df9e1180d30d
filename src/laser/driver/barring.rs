//! Which edges the barriers close, and what the explorer is told of that.

use super::{Driver, Halt};
use crate::explore::Barred;
use crate::laser::barriers::{Barriers, Origin};
use crate::laser::places::{BarredPorts, Link};
use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{Clearance, Point, Way, distance_to_segment, origin};

/// A new edge is barred with less than this share of the margin, which the pilot needs.
const LEAST_MARGIN: f64 = 0.3;
/// A way from a spot that is already too near a barrier may come this many metres nearer still.
/// That is twice what a planned edge may.
const NEARER: f64 = 0.06;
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
            self.auditing.passed_with = 0;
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
