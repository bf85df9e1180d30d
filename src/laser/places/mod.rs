//! The driver's own graph of places.
//!
//! Whatever the explorer has been told stays true of this graph: edges and their ports are never
//! taken back, and places merge only as the explorer's folding merges them.
//!
//! When the driver guesses that it is back at an old place, it adds a *copy*, and the old place is
//! that copy's *twin*. The two merge only once the guess is proved or its loop is short.

mod barring;
mod errand;
mod fold;
mod guesses;
mod routes;
mod stored;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(super) use barring::{BarredPorts, Overlay};
use errand::Errand;
pub(super) use routes::Reached;
use serde::{Deserialize, Serialize};
pub(super) use stored::PlaceChanges;

use super::sensing::LocalMap;
use crate::plane::{Frame, Point};

/// Places are numbered in the order of their creation, so a lower id is an older place.
pub(super) type PlaceId = usize;
pub(super) const DOCK: PlaceId = 0;

/// The name by which the explorer knows a place.
pub(super) fn name_of(id: PlaceId) -> String {
    format!("p{id}")
}

/// One end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Link {
    /// An edge has the same port number at both ends.
    pub(super) port: u32,
    pub(super) to: PlaceId,
    /// The pose of the other end in the frame of this one.
    pub(super) pose: Frame,
    /// The uncertainty of `pose`, in metres, from stretches where only odometry tracked the robot.
    pub(super) drift: f64,
}

impl Link {
    pub(super) fn length(&self) -> f64 {
        self.pose.translation.vector.norm()
    }

    fn reversed(&self, from: PlaceId) -> Self {
        Self {
            to: from,
            pose: self.pose.inverse(),
            ..*self
        }
    }
}

/// How far the survey of a visited place has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum SurveyState {
    #[default]
    Due,
    /// The place was surveyed on the assumption that the guess behind this copy is right.
    Provisional(PlaceId),
    Done,
    /// The coverage check at the end of the run has found no frontier here.
    Checked,
    /// The coverage check or the audit has found work here, so the robot must come back.
    Failed,
}

/// A spot with a frame of its own. Until it is visited it is *planned*, and may still be moved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Place {
    /// Set once the robot has stood here. Checkpoints share it, and store it apart from the rest.
    #[serde(skip)]
    pub(super) local_map: Option<Arc<LocalMap>>,
    /// Where the robot stood then, in the place's frame.
    pub(super) first_stop: Point,
    pub(super) survey: SurveyState,
    /// How often the coverage check has found frontier here.
    pub(super) failed_checks: u8,
    /// Whether the explorer has stood here, so that the place stays where it is.
    pub(super) is_settled: bool,
    /// How often the place has been moved at the robot's first arrival.
    pub(super) sidesteps: u8,
    /// A spot for a new place, in this one's frame, by which the audit leads to floor that was lost.
    pub(super) mend: Option<Point>,
    /// The place by which an errand is to begin from here, if this one was planned for that.
    pub(super) errand_entry: Option<PlaceId>,
    /// Whether the robot has left from here to measure a loop.
    pub(super) has_scouted: bool,
    /// The old place that it has measured, until the survey closes the loop.
    pub(super) scouted: Option<Reached>,
    /// Whether the robot has come here to measure a loop, and could not.
    pub(super) has_misled: bool,
    /// How many rows of places lie here by dead reckoning, with no loop found between them.
    pub(super) laps: u8,
    /// The frontier points that this place's survey must cover or reassign, in its own frame.
    pub(super) assigned_frontier: Vec<Point>,
    /// For a copy, the place that it is guessed to be. The two have one frame.
    twin: Option<PlaceId>,
    /// The former twin, if this place was a copy until its guess was dropped.
    refuted_twin: Option<PlaceId>,
    /// For a copy, whether the walk to it has left the way to the dock.
    pub(super) is_off_route: bool,
    /// Whether the place has a copy. A planned place may then not move, as they share a frame.
    pub(super) is_copied: bool,
    /// Whether barriers have cut it off while it was only planned.
    #[serde(default)]
    pub(super) is_withdrawn: bool,
    /// The pose in the dock's frame, by dead reckoning along the way on which the place was found.
    pub(super) reckoned: Frame,
}

/// The part of the graph that folding changes, which is cheap to try out on a clone.
#[derive(Clone, Debug)]
struct Topology {
    links: Vec<Vec<Link>>,
    /// The parents of a union-find forest. A place that has not been merged is its own parent.
    merged_into: Vec<PlaceId>,
}

impl Topology {
    fn find(&self, mut id: PlaceId) -> PlaceId {
        while self.merged_into[id] != id {
            id = self.merged_into[id];
        }
        id
    }

    fn add(&mut self, from: PlaceId, link: Link) {
        self.links[from].push(link);
        self.links[link.to].push(link.reversed(from));
    }
}

/// All places and edges, and the robot's position among them.
#[derive(Clone, Debug)]
pub(super) struct Places {
    topology: Topology,
    places: Vec<Place>,
    /// The place where the robot last stood.
    pub(super) here: PlaceId,
    next_port: u32,
    /// The explorer has been shown no edge with this port or a higher one.
    first_untold_port: u32,
    errand: Errand,
    barred: BarredPorts,
    pub(super) overlay: Overlay,
}

impl Places {
    pub(super) fn new() -> Self {
        Self {
            topology: Topology {
                links: vec![Vec::new()],
                merged_into: vec![DOCK],
            },
            places: vec![Place::default()],
            here: DOCK,
            next_port: 0,
            first_untold_port: 0,
            errand: Errand::default(),
            barred: BarredPorts::default(),
            overlay: Overlay::default(),
        }
    }

    /// One more than the highest id so far.
    pub(super) fn id_bound(&self) -> usize {
        self.places.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = PlaceId> + '_ {
        (0..self.id_bound()).filter(|&id| self.find(id) == id)
    }

    /// The place that `id` has been merged into, or else `id` itself.
    pub(super) fn find(&self, id: PlaceId) -> PlaceId {
        self.topology.find(id)
    }

    pub(super) fn links(&self, id: PlaceId) -> &[Link] {
        &self.topology.links[id]
    }

    pub(super) fn link_to(&self, from: PlaceId, to: PlaceId) -> Option<Link> {
        self.links(from).iter().copied().find(|link| link.to == to)
    }

    pub(super) fn link_at(&self, from: PlaceId, port: u32) -> Option<Link> {
        self.links(from)
            .iter()
            .copied()
            .find(|link| link.port == port)
    }

    /// Whether the explorer has been shown a place that it has yet to visit.
    pub(super) fn has_unvisited(&self) -> bool {
        self.is_on_errand() || self.planned().next().is_some()
    }

    pub(super) fn planned(&self) -> impl Iterator<Item = PlaceId> + '_ {
        self.ids().filter(|&id| {
            !self.is_visited(id) && !self[id].is_withdrawn && !self.links(id).is_empty()
        })
    }

    pub(super) fn visited(&self) -> impl Iterator<Item = PlaceId> + '_ {
        self.ids().filter(|&id| self.is_visited(id))
    }

    pub(super) fn is_visited(&self, id: PlaceId) -> bool {
        self[id].local_map.is_some()
    }

    /// Whether `id` is a planned place that will be surveyed, so that frontier can be assigned to
    /// it. A copy of a visited place takes its edges from its twin instead.
    pub(super) fn awaits_survey(&self, id: PlaceId) -> bool {
        !self.is_visited(id) && self.visited_twin(id).is_none()
    }

    /// Whether `id` is a planned place that no guess relies on.
    pub(super) fn is_movable(&self, id: PlaceId) -> bool {
        !self.is_visited(id)
            && !self[id].is_withdrawn
            && !self[id].is_copied
            && self.twin(id).is_none()
    }

    /// Adds a place without edges, at `pose` in the frame of the robot's place. With a `twin`, the
    /// new place is a copy.
    pub(super) fn add(&mut self, pose: &Frame, twin: Option<PlaceId>) -> PlaceId {
        let id = self.id_bound();
        let mut place = Place {
            reckoned: self[self.here].reckoned * pose,
            twin,
            ..Place::default()
        };
        if let Some(twin) = twin {
            self[twin].is_copied = true;
            place
                .assigned_frontier
                .clone_from(&self[twin].assigned_frontier);
        }
        self.places.push(place);
        self.topology.links.push(Vec::new());
        self.topology.merged_into.push(id);
        id
    }

    /// Chooses the port for a new edge, and says whether the edge could be added.
    ///
    /// Each edge has a port number of its own, which only copies of that edge share. So a copy has
    /// its twin's ports, and a merge neither doubles an edge nor joins unrelated places.
    pub(super) fn join(&mut self, from: PlaceId, to: PlaceId, pose: Frame, drift: f64) -> bool {
        let port = self
            .equivalent_link(from, to)
            .map_or(self.next_port, |link| link.port);
        self.next_port += 1;
        let link = Link {
            port,
            to,
            pose,
            drift,
        };
        self.add_link(from, link)
    }

    /// Adds an edge and says whether it could. It cannot if its port is taken at either end, or if
    /// its ends are already joined or are guessed to be one place.
    pub(super) fn add_link(&mut self, from: PlaceId, link: Link) -> bool {
        let is_free = self.oldest_twin(from) != self.oldest_twin(link.to)
            && self.link_to(from, link.to).is_none()
            && self.link_at(from, link.port).is_none()
            && self.link_at(link.to, link.port).is_none();
        if is_free {
            self.topology.add(from, link);
        }
        is_free
    }

    /// Replaces the measurements of the edge from `from` to `link.to`, at both ends.
    pub(super) fn remeasure(&mut self, from: PlaceId, link: Link) {
        for (id, link) in [(from, link), (link.to, link.reversed(from))] {
            let links = self.topology.links[id].iter_mut();
            links
                .filter(|old| old.to == link.to)
                .for_each(|old| *old = link);
        }
    }

    /// Moves a place that the explorer has not stood on to `pose` in its present frame. Its
    /// neighbours and its assigned frontier stay where they are.
    pub(super) fn shift(&mut self, id: PlaceId, pose: &Frame) {
        let back = pose.inverse();
        for link in self.links(id).to_vec() {
            let pose = back * link.pose;
            self.remeasure(id, Link { pose, ..link });
        }
        let place = &mut self[id];
        place.reckoned *= pose;
        (place.scouted.iter_mut()).for_each(|old| old.pose = back * old.pose);
        place
            .assigned_frontier
            .iter_mut()
            .for_each(|point| *point = back * *point);
    }

    /// Whether a survey of the robot's place would add anything. Once a guess is proved, the place
    /// that relied on it can be linked to the places beyond the loop.
    pub(super) fn is_due_for_survey(&self) -> bool {
        match self[self.here].survey {
            SurveyState::Due | SurveyState::Failed => true,
            SurveyState::Provisional(copy) => self.twin(self.find(copy)).is_none(),
            SurveyState::Done | SurveyState::Checked => false,
        }
    }
}

impl Index<PlaceId> for Places {
    type Output = Place;

    fn index(&self, id: PlaceId) -> &Place {
        &self.places[id]
    }
}

impl IndexMut<PlaceId> for Places {
    fn index_mut(&mut self, id: PlaceId) -> &mut Place {
        &mut self.places[id]
    }
}
