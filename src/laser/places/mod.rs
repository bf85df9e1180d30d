//! The driver's own graph of places.
//!
//! Whatever the explorer has been told stays true of this graph: edges and their ports are never
//! taken back, and places merge only as the explorer's folding merges them.

mod fold;
mod guesses;
mod routes;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(super) use routes::Reached;

use super::sensing::Sight;
use crate::plane::{Frame, Point};

pub(super) type PlaceId = usize;
pub(super) const DOCK: PlaceId = 0;

/// The name by which the explorer knows a place.
pub(super) fn name_of(id: PlaceId) -> String {
    format!("p{id}")
}

/// One end of an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The same at both ends.
    pub(super) port: u32,
    pub(super) to: PlaceId,
    /// The pose of the other end in the frame of this one.
    pub(super) pose: Frame,
    /// The doubt in metres that odometry alone put into `pose`.
    pub(super) slack: f64,
}

impl Link {
    pub(super) fn length(&self) -> f64 {
        self.pose.translation.vector.norm()
    }

    fn reversed(&self, from: PlaceId) -> Self {
        Self {
            port: self.port,
            to: from,
            pose: self.pose.inverse(),
            slack: self.slack,
        }
    }
}

/// Whether the floor around a visited place is seen to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Survey {
    #[default]
    Due,
    /// It is, if this copy proves to be its original.
    Trusting(PlaceId),
    Done,
    /// It is, and a second look at the end of the run has found so too.
    Audited,
    /// That look has found that it is not.
    Failed,
}

/// A spot with a frame of its own. Until it is visited it is a *promise*, and may still be moved.
#[derive(Debug, Default)]
pub(super) struct Place {
    /// Present once the robot has stood here. It is shared with whoever draws the floor.
    pub(super) sight: Option<Arc<Sight>>,
    pub(super) survey: Survey,
    pub(super) failed_audits: u8,
    /// The floor that a promise was laid to see to.
    pub(super) duties: Vec<Point>,
    /// For a copy, the place that it is guessed to be. The two have one frame.
    original: Option<PlaceId>,
    /// The place that this was guessed to be, and is not.
    unlike: Option<PlaceId>,
    /// For a copy, whether the walk to it has left the way to the dock.
    pub(super) is_astray: bool,
    /// A promise that has a copy must stay where that expects it.
    pub(super) is_copied: bool,
    /// The pose from the dock by the way on which the place was found.
    pub(super) reckoned: Frame,
}

/// The part of the graph that folding changes, which is cheap to try out on a clone.
#[derive(Clone, Debug)]
struct Wiring {
    links: Vec<Vec<Link>>,
    /// A place that has not been merged has itself here.
    merged_into: Vec<PlaceId>,
}

impl Wiring {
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

#[derive(Debug)]
pub(super) struct Places {
    wiring: Wiring,
    places: Vec<Place>,
    /// The place where the robot last stood.
    pub(super) here: PlaceId,
    next_port: u32,
}

impl Places {
    pub(super) fn new() -> Self {
        Self {
            wiring: Wiring {
                links: vec![Vec::new()],
                merged_into: vec![DOCK],
            },
            places: vec![Place::default()],
            here: DOCK,
            next_port: 0,
        }
    }

    /// One more than the highest id so far.
    pub(super) fn id_bound(&self) -> usize {
        self.places.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = PlaceId> + '_ {
        (0..self.id_bound()).filter(|&id| self.find(id) == id)
    }

    /// The place that `id` has become.
    pub(super) fn find(&self, id: PlaceId) -> PlaceId {
        self.wiring.find(id)
    }

    pub(super) fn links(&self, id: PlaceId) -> &[Link] {
        &self.wiring.links[id]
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
        self.ids()
            .any(|id| !self.is_visited(id) && !self.links(id).is_empty())
    }

    pub(super) fn is_visited(&self, id: PlaceId) -> bool {
        self[id].sight.is_some()
    }

    /// Whether `id` will get a survey of its own, so that it can be given duties.
    pub(super) fn is_promise(&self, id: PlaceId) -> bool {
        !self.is_visited(id) && self.model(id).is_none()
    }

    /// Whether `id` is a promise that no guess relies on.
    pub(super) fn is_movable(&self, id: PlaceId) -> bool {
        !self.is_visited(id) && !self[id].is_copied && self.original(id).is_none()
    }

    /// Adds a place that has no edge yet, at `pose` from here.
    pub(super) fn add(&mut self, pose: &Frame, original: Option<PlaceId>) -> PlaceId {
        let id = self.id_bound();
        let mut place = Place {
            reckoned: self[self.here].reckoned * pose,
            original,
            ..Place::default()
        };
        if let Some(original) = original {
            self[original].is_copied = true;
            place.duties.clone_from(&self[original].duties);
        }
        self.places.push(place);
        self.wiring.links.push(Vec::new());
        self.wiring.merged_into.push(id);
        id
    }

    /// Adds an edge, if it can be added.
    ///
    /// Each edge has a port number of its own, which only its twins share. So a copy has its
    /// original's ports, and no merge makes two edges between one pair, or joins any other pair.
    pub(super) fn join(&mut self, from: PlaceId, to: PlaceId, pose: Frame, slack: f64) -> bool {
        let port = self
            .twin_link(from, to)
            .map_or(self.next_port, |twin| twin.port);
        self.next_port += 1;
        let link = Link {
            port,
            to,
            pose,
            slack,
        };
        self.add_link(from, link)
    }

    /// Adds an edge unless a port is taken or the two places have one.
    pub(super) fn add_link(&mut self, from: PlaceId, link: Link) -> bool {
        let is_free = self.first_original(from) != self.first_original(link.to)
            && self.link_to(from, link.to).is_none()
            && self.link_at(from, link.port).is_none()
            && self.link_at(link.to, link.port).is_none();
        if is_free {
            self.wiring.add(from, link);
        }
        is_free
    }

    /// Replaces the measurement of the edge that `link` is at `from`.
    pub(super) fn remeasure(&mut self, from: PlaceId, link: Link) {
        for (id, link) in [(from, link), (link.to, link.reversed(from))] {
            let links = self.wiring.links[id].iter_mut();
            links
                .filter(|old| old.to == link.to)
                .for_each(|old| *old = link);
        }
    }

    /// Moves a promise to `pose` in its present frame.
    pub(super) fn shift(&mut self, id: PlaceId, pose: &Frame) {
        let back = pose.inverse();
        for link in self.links(id).to_vec() {
            let pose = back * link.pose;
            self.remeasure(id, Link { pose, ..link });
        }
        let place = &mut self[id];
        place.reckoned *= pose;
        place
            .duties
            .iter_mut()
            .for_each(|duty| *duty = back * *duty);
    }

    /// Whether a survey of the robot's place would add anything. Once a guess is proved, the
    /// place that relied on it can be linked to those beyond.
    pub(super) fn is_due_for_survey(&self) -> bool {
        match self[self.here].survey {
            Survey::Due | Survey::Failed => true,
            Survey::Trusting(copy) => self.original(self.find(copy)).is_none(),
            Survey::Done | Survey::Audited => false,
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
