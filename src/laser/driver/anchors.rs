//! Ties the places to the mapper's map, and tells the mapper of the loops that they close.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::lanes::Ways;
use crate::laser::audit::{Layout, Spot};
use crate::laser::chart::PATH_STEP;
use crate::laser::delta::Delta;
use crate::laser::mapper::{Agreement, Anchor, Mapper, PoseGraph, Solution};
use crate::laser::places::{DOCK, Link, PlaceId, Places, name_of};
use crate::laser::sensing::{LocalMap, RESOLUTION};
use crate::laser::tracking::{LOOSE, looseness};
use crate::plane::{Frame, Point, origin};
use crate::protocol::Position;

/// Two visits agree on a place's frame to within this many metres, beside their drift. The driver
/// corrects the tracker only beyond it.
pub(super) const MISPLACED: f64 = 2.0 * RESOLUTION;

#[derive(Clone, Debug, Default)]
pub(super) struct Anchors {
    /// For each id, the place's frame at its first visit. A merge leaves both places theirs.
    of_places: Vec<Option<Anchor>>,
    /// The pairs of places whose edge or merge the mapper has been told of.
    vouched: BTreeSet<[PlaceId; 2]>,
    /// Where the robot has stood when it took itself to be on a place.
    stops: Vec<(PlaceId, Anchor)>,
    /// For each place, where the robot last found the way there barred.
    turned_back: BTreeMap<PlaceId, Anchor>,
    /// For each edge on which the robot was turned back when it last tried, by its port: where that
    /// was, and where the robot was going.
    shut: BTreeMap<u32, [Anchor; 2]>,
    /// The ports of the edges that the robot has driven from end to end.
    driven: BTreeSet<u32>,
    /// Where the robot has been.
    trail: Vec<Anchor>,
    /// The robot's motion since the trail's last point.
    since_trail: Frame,
}

/// What has changed since the anchors were last stored.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct AnchorChanges {
    of_places: Delta<Option<Anchor>>,
    newly_vouched: Vec<[PlaceId; 2]>,
    stops: Delta<(PlaceId, Anchor)>,
    turned_back: BTreeMap<PlaceId, Anchor>,
    shut: BTreeMap<u32, [Anchor; 2]>,
    #[serde(default)]
    newly_driven: Vec<u32>,
    trail: Delta<Anchor>,
}

impl Anchors {
    pub(super) fn changes_since(&self, old: &Self) -> AnchorChanges {
        AnchorChanges {
            of_places: Delta::between(&old.of_places, &self.of_places),
            newly_vouched: self.vouched.difference(&old.vouched).copied().collect(),
            stops: Delta::between(&old.stops, &self.stops),
            turned_back: self.turned_back.clone(),
            shut: self.shut.clone(),
            newly_driven: self.driven.difference(&old.driven).copied().collect(),
            trail: Delta::between(&old.trail, &self.trail),
        }
    }

    /// Returns `None` if these are no changes of these anchors.
    pub(super) fn apply(&mut self, changes: AnchorChanges) -> Option<()> {
        self.vouched.extend(changes.newly_vouched);
        self.driven.extend(changes.newly_driven);
        (self.turned_back, self.shut) = (changes.turned_back, changes.shut);
        changes.of_places.apply(&mut self.of_places)?;
        changes.stops.apply(&mut self.stops)?;
        changes.trail.apply(&mut self.trail)
    }

    /// Whether they name only these `places`, and tie the visited ones to keyframes of `graph`.
    pub(super) fn fit(&self, places: &Places, graph: &PoseGraph) -> bool {
        let stops = self.stops.iter().map(|stop| &stop.0);
        self.of_places.len() <= places.id_bound()
            && (stops.chain(self.turned_back.keys())).all(|&id| id < places.id_bound())
            && self.of(DOCK).is_some()
            && self.of_places.iter().flatten().all(|at| graph.has(at))
    }

    /// The frame of the place `id`, if it is visited.
    pub(super) fn of(&self, id: PlaceId) -> Option<Anchor> {
        *self.of_places.get(id)?
    }

    /// The origin of the map: the dock, or the first scan before a run has begun.
    pub(super) fn origin(&self, solution: &Solution) -> Anchor {
        self.of(DOCK)
            .unwrap_or_else(|| solution.start_of_largest_part())
    }

    pub(super) fn set_dock(&mut self, dock: Anchor) {
        self.of_places = vec![Some(dock)];
    }

    pub(super) fn extend_trail(&mut self, step: &Frame, mapper: &Mapper) {
        self.since_trail *= step;
        if self.trail.is_empty() || origin(&self.since_trail).coords.norm() >= PATH_STEP {
            self.trail.push(mapper.robot());
            self.since_trail = Frame::identity();
        }
    }

    /// Notes that the tracker's frame is that of the place `here`, to within `drift` metres.
    pub(super) fn visit(&mut self, here: PlaceId, drift: f64, mapper: &mut Mapper) {
        let now = mapper.robot().moved(&mapper.tracker.pose().inverse());
        self.of_places
            .resize(self.of_places.len().max(here + 1), None);
        match self.of_places[here] {
            Some(first) => mapper.vouch([first, now], MISPLACED + drift),
            None => self.of_places[here] = Some(now),
        }
    }

    /// Takes the walls' word that the robot stands at `pose` in the frame of the place `id`, unless
    /// dead reckoning contradicts it. Says whether it did.
    pub(super) fn sight(&self, id: PlaceId, pose: &Frame, mapper: &mut Mapper) -> bool {
        let ends = self.of(id).map(|first| [first.moved(pose), mapper.robot()]);
        let ends = ends.filter(|&ends| mapper.agreement(ends) != Agreement::Contradicts);
        ends.inspect(|&ends| mapper.vouch(ends, MISPLACED))
            .is_some()
    }

    pub(super) fn stop_on(&mut self, here: PlaceId, mapper: &Mapper) {
        self.stops.push((here, mapper.robot()));
    }

    /// Notes that `link` is barred where the robot stands, from where its end lies at `ahead`.
    pub(super) fn turn_back(&mut self, link: &Link, ahead: Frame, mapper: &Mapper) {
        let robot = mapper.robot();
        self.turned_back.insert(link.to, robot);
        self.shut.insert(link.port, [robot, robot.moved(&ahead)]);
    }

    pub(super) fn pass(&mut self, link: &Link) {
        self.shut.remove(&link.port);
        self.driven.insert(link.port);
    }

    pub(super) fn was_driven(&self, link: &Link) -> bool {
        self.driven.contains(&link.port)
    }

    pub(super) fn is_shut(&self, link: &Link) -> bool {
        self.shut.contains_key(&link.port)
    }

    pub(super) fn ways(&self, places: &Places, solution: &Solution) -> Ways {
        let dock = self.origin(solution);
        let locate = |anchor: Anchor| solution.pose_of(&anchor, &dock).as_ref().map(origin);
        let way = |[from, to]: [Anchor; 2]| Some([locate(from)?, locate(to)?]);
        let edges = places.ids().flat_map(|id| {
            let links = places.links(id).iter();
            let open = links.filter(move |link| {
                link.to < id
                    && !self.is_shut(link)
                    && places.is_open(link)
                    && !places.is_doubtful(link)
            });
            open.filter_map(move |link| Some([self.of(id)?, self.of(link.to)?]))
        });
        // The mask shows where a barrier has turned the robot back.
        let links = places.visited().flat_map(|id| places.links(id));
        let barred: BTreeSet<u32> = links
            .filter(|it| !places.is_open(it))
            .map(|it| it.port)
            .collect();
        let shut = self.shut.iter().filter(|(port, _)| !barred.contains(port));
        Ways {
            has_dock: places.is_visited(DOCK),
            proved: edges.filter_map(way).collect(),
            shut: shut.filter_map(|(_, ends)| way(*ends)).collect(),
        }
    }

    /// Where the robot was last turned back on the way to each place that it never got to.
    pub(super) fn barred<'a>(&'a self, places: &'a Places) -> impl Iterator<Item = &'a Anchor> {
        let is_barred = |goal: &PlaceId| {
            !places.is_visited(places.find(*goal)) && !places[places.find(*goal)].is_withdrawn
        };
        let all = self.turned_back.iter();
        all.filter_map(move |(goal, at)| is_barred(goal).then_some(at))
    }

    /// The visited places, and the edges between them.
    pub(super) fn lay_out(&self, places: &Places, solution: &Solution) -> Layout {
        let (dock, mut layout) = (self.origin(solution), Layout::default());
        layout.is_stitched = (places[DOCK].local_map.as_deref()).is_some_and(LocalMap::is_stitched);
        for id in places.ids() {
            if let Some(pose) = self.of(id).and_then(|at| solution.pose_of(&at, &dock)) {
                let stops = Vec::new();
                let is_adrift = (places[id].local_map.as_deref()).is_some_and(|local_map| {
                    local_map.is_stitched() && looseness(local_map) > LOOSE
                });
                layout.places.insert(
                    id,
                    Spot {
                        pose,
                        stops,
                        is_adrift,
                    },
                );
                let older = places.links(id).iter().map(|link| link.to);
                let older = older.filter(|other| layout.places.contains_key(other));
                layout.edges.extend(older.map(|other| [other, id]));
            }
        }
        for (id, stop) in &self.stops {
            layout.walk.push(places.find(*id));
            if let Some(spot) = layout.places.get_mut(&places.find(*id)) {
                spot.stops
                    .extend(solution.pose_of(stop, &dock).as_ref().map(origin));
            }
        }
        layout
    }

    /// What dead reckoning says to the robot's place being its twin, if it is a copy.
    pub(super) fn agreement(&self, places: &Places, mapper: &Mapper) -> Agreement {
        let twin = places
            .visited_twin(places.here)
            .and_then(|twin| self.of(twin));
        let ends = twin.zip(self.of(places.here));
        ends.map_or(Agreement::Allows, |ends| mapper.agreement(ends.into()))
    }

    /// The standard deviation of one place's position, as seen from the other.
    pub(super) fn error_between(&self, [one, other]: [PlaceId; 2], solution: &Solution) -> f64 {
        let ends = self.of(one).zip(self.of(other));
        ends.map_or(0.0, |ends| solution.error_between(ends.into()))
    }

    /// Forgets the first visit to `id`, which is about to be moved.
    pub(super) fn forget(&mut self, id: PlaceId) {
        self.of_places[id] = None;
    }

    /// Tells the mapper of every merge, and of every edge between visited places, that is new.
    pub(super) fn vouch_for(&mut self, places: &Places, mapper: &mut Mapper) {
        for id in 0..self.of_places.len() {
            let merged = (places.find(id), Frame::identity(), 0.0);
            let links = places
                .links(id)
                .iter()
                .map(|link| (link.to, link.pose, link.drift));
            for (other, pose, drift) in links.chain([merged]).filter(|other| other.0 < id) {
                // A planned place that takes over a visited one also takes its anchor.
                let ends = self.of(id).zip(self.of(other));
                if let Some((own, theirs)) = ends.filter(|_| self.vouched.insert([id, other])) {
                    mapper.vouch([own.moved(&pose), theirs], MISPLACED + drift);
                } else if other == merged.0 && self.of(other).is_none() {
                    self.of_places[other] = self.of(id);
                }
            }
        }
    }

    #[cfg(feature = "ros")]
    pub(super) fn has_trail(&self) -> bool {
        self.trail.len() > 1
    }

    pub(super) fn path(&self, solution: &Solution, origin: &Anchor) -> Vec<[f64; 2]> {
        let poses = self
            .trail
            .iter()
            .filter_map(|at| solution.pose_of(at, origin));
        poses.map(|pose| pose.translation.vector.into()).collect()
    }

    /// The position of each place, under every name that the place has had.
    pub(super) fn positions(
        &self,
        places: &Places,
        solution: &Solution,
    ) -> Vec<(String, Position)> {
        let pose_of = |id: PlaceId| solution.pose_of(&self.of(id)?, &self.of(DOCK)?);
        let point_of = |id: PlaceId| -> Point {
            // A planned place lies where its edge from a visited one leads.
            let mut links = places.links(id).iter();
            let planned = || links.find_map(|link| Some(pose_of(link.to)? * link.pose.inverse()));
            origin(&pose_of(id).or_else(planned).unwrap_or(places[id].reckoned))
        };
        let named = |id| {
            (
                name_of(id),
                point_of(places.find(id)).coords.push(0.0).into(),
            )
        };
        (0..places.id_bound()).map(named).collect()
    }
}
