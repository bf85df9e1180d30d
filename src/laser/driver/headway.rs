//! How far the job has come, in terms that mean something to its user.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Driver, Task};
use crate::laser::places::{DOCK, Places};
use crate::plane::{Grid, Vector, bounds};

/// Floor is counted in squares of this side, in metres.
const SQUARE: f64 = 0.25;
/// The floor within this many metres of a visited place is done.
const DONE_WITHIN: f64 = 2.0;
/// No scan counts for floor that is farther away than this many metres.
const COUNTED_RANGE: f64 = 10.0;
/// Before this many places are visited, the time that one takes is not known.
const TIMED_PLACES: usize = 3;

/// What the job has taken so far, over all restarts.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Effort {
    pub(super) metres: f64,
    /// The seconds in which the robot had a task.
    pub(super) seconds: f64,
}

/// What the robot is on its way for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    NewFloor,
    GoingBack,
    ProvingLoop,
    Other,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Headway {
    /// The floor that was seen from the places.
    pub(crate) square_metres: f64,
    pub(crate) metres: f64,
    /// The planned places.
    pub(crate) openings: usize,
    pub(crate) seconds: f64,
    /// For the floor that is in sight. Nothing tells how much more lies behind it.
    pub(crate) seconds_left: Option<f64>,
}

impl fmt::Display for Headway {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (area, metres, openings) = (self.square_metres, self.metres, self.openings);
        let plural = if openings == 1 { "" } else { "s" };
        write!(
            out,
            "{area:.0} m² mapped, {metres:.0} m driven, {openings} opening{plural} left"
        )?;
        match self.seconds_left.filter(|_| openings > 0) {
            Some(left) => write!(out, ", {:.0} min or more to go", (left / 60.0).ceil()),
            None => Ok(()),
        }
    }
}

impl Driver {
    #[cfg(feature = "ros")]
    pub(crate) fn metres(&self) -> f64 {
        self.effort.metres
    }

    pub(crate) fn purpose(&self) -> Purpose {
        let (places, here) = (&self.places, self.places.here);
        let (goal, is_new) = match &self.task {
            Some(Task::Scout(_)) => return Purpose::ProvingLoop,
            Some(Task::Check(_) | Task::Search) => return Purpose::Other,
            Some(Task::Drive(trip)) => (trip.link.to, !places.is_visited(trip.link.to)),
            _ => (here, !places[here].is_settled),
        };
        match (is_new, places.visited_twin(goal)) {
            (false, _) => Purpose::GoingBack,
            (true, Some(_)) => Purpose::ProvingLoop,
            (true, None) => Purpose::NewFloor,
        }
    }

    /// This draws the floor roughly, so it is not for every scan.
    pub(crate) fn headway(&self) -> Headway {
        let [seen, done] = areas(&self.places);
        let (visited, openings) = (self.places.visited().count(), self.places.planned().count());
        let growth = (seen / done - 1.0).max(openings as f64 / visited as f64);
        Headway {
            square_metres: seen,
            metres: self.effort.metres,
            openings,
            seconds: self.effort.seconds,
            seconds_left: (visited >= TIMED_PLACES).then_some(self.effort.seconds * growth),
        }
    }
}

/// The square metres that were seen, and those that are done, by dead reckoning along the edges.
fn areas(places: &Places) -> [f64; 2] {
    let routes = places.routes(DOCK, f64::INFINITY).all;
    let (low, high) = bounds(routes.iter().map(|reached| reached.point())).unwrap_or_default();
    let reach = Vector::repeat(COUNTED_RANGE);
    let mut floor = Grid::spanning((low - reach, high + reach), SQUARE, [false; 2]);
    for reached in &routes {
        let local_map = places[reached.id].local_map.iter();
        for scan in local_map.flat_map(|local_map| &local_map.free_spaces) {
            let outline = scan.outline_by(&reached.pose, |ray| ray.depth.min(COUNTED_RANGE));
            floor.paint_polygon(&outline, |cell| cell[0] = true);
        }
    }
    let visited = routes
        .iter()
        .filter(|reached| places.is_visited(reached.id));
    for at in visited.map(|reached| reached.point()) {
        floor.paint_around(at, DONE_WITHIN, |cell, _, _| cell[1] = cell[0]);
    }
    [0, 1]
        .map(|kind| floor.cells().iter().filter(|cell| cell[kind]).count() as f64 * SQUARE * SQUARE)
}
