//! Edges that barriers close, and the places that are cut off by them.
//!
//! A barred edge stays in the graph, since it still says where its ends lie. A planned place that is
//! cut off is *withdrawn* for good. If the barrier goes, the audit has new places planned there.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::routes::Routes;
use super::{Link, PlaceId, Places, SurveyState, name_of};
use crate::explore::Barred;
use crate::laser::barriers::Barriers;
use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{Clearance, Frame, Point, Way};

/// A spot with less than this share of the clearance is none on which the robot has stood.
const LEAST_ROOM: f64 = 0.6;

/// The ports of some edges. Copies of an edge share its fate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct BarredPorts {
    pub(crate) closed: BTreeSet<u32>,
    /// These may pass through a hazard. They are closed at the end, unless the robot drives them.
    pub(crate) doubtful: BTreeSet<u32>,
}

/// The barriers on the floor, and the pose there of each visited place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overlay {
    pub(crate) barriers: Arc<Barriers>,
    pub(crate) poses: Vec<Option<Frame>>,
}

impl Overlay {
    /// A planned place that takes over a visited one also takes its pose.
    pub(super) fn merge(&mut self, winner: PlaceId, loser: PlaceId) {
        if let Some(&pose) = self.poses.get(loser) {
            self.poses[winner] = self.poses[winner].or(pose);
        }
    }
}

impl Places {
    /// The barriers within `reach` of the visited place `id`, in its frame.
    pub(crate) fn barriers_around(&self, id: PlaceId, reach: f64) -> Barriers {
        let pose = self.overlay.poses.get(id).copied().flatten();
        pose.map_or_else(Barriers::default, |pose| {
            self.overlay.barriers.seen_from(&pose, reach)
        })
    }

    /// Whether the place `from` shows a straight way to `end` that keeps `clearance` from its walls
    /// and from all barriers. Both ends may be closer to a wall, as a dock is.
    pub(crate) fn shows_way(&self, from: PlaceId, end: Point, clearance: f64) -> bool {
        let Some(local_map) = self[from].local_map.as_deref() else {
            return false;
        };
        let barriers = self.barriers_around(from, end.coords.norm() + clearance);
        let at_end = local_map.room_at(end).max(LEAST_ROOM * clearance);
        let way = Way::between(Point::origin(), end, clearance).entering(at_end - SURFEL_NOISE);
        let passes = |obstacles: &dyn Clearance| {
            obstacles.is_free(way.leaving(obstacles.room_at(Point::origin()) - SURFEL_NOISE))
        };
        passes(local_map)
            && barriers.kinds().iter().all(|kind| passes(kind))
            && local_map.shows_floor_to(end, clearance)
    }

    pub(crate) fn has_barriers(&self) -> bool {
        !self.overlay.barriers.0.is_empty() || self.barred != BarredPorts::default()
    }

    /// Whether the robot may have to keep off this edge, though nothing closes it.
    pub(crate) fn is_doubtful(&self, link: &Link) -> bool {
        self.barred.doubtful.contains(&link.port)
    }

    pub(crate) fn is_open(&self, link: &Link) -> bool {
        !self.barred.closed.contains(&link.port) && !self[link.to].is_withdrawn
    }

    /// Like `routes`, for a robot that is to drive them.
    pub(crate) fn open_routes(&self, start: PlaceId, limit: f64) -> Routes {
        self.routes_by(start, limit, |link| self.is_open(link))
    }

    /// Whether the robot has no way from its place to `id`.
    pub(crate) fn cut_off(&self) -> impl Fn(PlaceId) -> bool + use<> {
        let is_whole = self.barred.closed.is_empty();
        let routes = (!is_whole).then(|| self.open_routes(self.here, f64::INFINITY));
        move |id| {
            routes
                .as_ref()
                .is_some_and(|routes| routes.to(id).is_none())
        }
    }

    /// Replaces the barred edges, and returns whether any has opened or closed.
    pub(crate) fn bar(&mut self, barred: BarredPorts) -> bool {
        let old = std::mem::replace(&mut self.barred, barred).closed;
        for id in self.ids().collect::<Vec<_>>() {
            let is_new = |link: &Link| !self.is_open(link) && !old.contains(&link.port);
            if self
                .links(id)
                .iter()
                .any(|link| is_new(link) && !self[link.to].is_withdrawn)
            {
                self.survey_again(id);
            }
        }
        if self.has_barred_errand() {
            self.drop_errand();
        }
        self.withdraw_cut_off() || old != self.barred.closed
    }

    /// Gives up the work that the robot cannot get to. Returns whether that included a planned place.
    pub(crate) fn withdraw_cut_off(&mut self) -> bool {
        let is_cut_off = self.cut_off();
        let ids: Vec<PlaceId> = self.ids().filter(|&id| is_cut_off(id)).collect();
        let lost: Vec<PlaceId> = self.planned().filter(|id| ids.contains(id)).collect();
        for id in ids {
            (self[id].survey, self[id].mend) = (SurveyState::Checked, None);
        }
        for &id in &lost {
            // No guess can rest on it any longer.
            for other in self.ids().collect::<Vec<_>>() {
                if other == id || self.twin(other) == Some(id) {
                    self[other].twin = None;
                }
                if self[other].survey == SurveyState::Provisional(id) {
                    self[other].survey = SurveyState::Due;
                }
            }
            self[id].is_withdrawn = true;
        }
        !lost.is_empty()
    }

    fn survey_again(&mut self, id: PlaceId) {
        if matches!(self[id].survey, SurveyState::Done | SurveyState::Checked) {
            (self[id].survey, self[id].failed_checks) = (SurveyState::Due, 0);
        }
    }

    /// What the explorer is to be told. `is_told` chooses among the edges between visited places.
    pub(crate) fn barred_by(&self, is_told: impl Fn(&BarredPorts, u32) -> bool) -> Barred {
        let withdrawn = (0..self.id_bound()).filter(|&id| self[self.find(id)].is_withdrawn);
        let links =
            (self.visited()).flat_map(|id| self.links(id).iter().map(move |link| (id, link)));
        let edges = links
            .filter(|(_, link)| !self[link.to].is_withdrawn && is_told(&self.barred, link.port));
        Barred {
            places: withdrawn.map(name_of).collect(),
            edges: edges.map(|(id, link)| (name_of(id), link.port)).collect(),
        }
    }
}
