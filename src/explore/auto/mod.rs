//! The strategy `auto`: fold what is seen, and prove each loop by a walk to a landmark.
//!
//! Only `Folding` changes the map. All else here chooses moves, or gives up behind closed doors.

mod access;
mod copies;
mod depths;
mod fairness;
mod frontier;
mod guess;
mod loops;
mod order;
mod proof;
mod ranking;
mod transit;

use self::access::{Doubt, LandmarkAccess};
use self::copies::Copies;
use self::fairness::Fairness;
use self::guess::{Guesser, Novelty};
use self::order::Order;
use self::proof::Proof;
use self::transit::Transit;
use super::partial_map::{Change, Folding, PartialMap, Port, SeenBall, Texts, VertexId};
use super::route::{Metric, Route};
use super::planner::{Failure, Planner};

/// Ids of merged vertices are given back once there are this many, and half as many as live ones.
const COMPACT_FROM: usize = if cfg!(test) { 16 } else { 20_000 };

const LOOP_ADVICE: &str = "the same places seem to keep coming back and no landmark has been seen: \
    the world probably has a loop, and marking the dock as a landmark would end the run";

#[derive(Debug)]
pub(super) struct Auto {
    folding: Folding,
    order: Order,
    fairness: Fairness,
    guesser: Guesser,
    copies: Copies,
    access: LandmarkAccess,
    route: Route,
    /// Whether the end of the run rests on `route`, in which case nothing may divert the robot.
    is_route_binding: bool,
    proof: Option<Proof>,
    /// After a first visit: the vertices from this one on were first seen there.
    just_seen_from: Option<VertexId>,
    transit: Transit,
}

impl Planner for Auto {
    fn learn(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure> {
        let here = map.current();
        let needed_look = map.needs_look(here);
        if !map.is_visited(here) {
            self.just_seen_from = Some(map.next_id());
            self.transit.note_first_visit(ball.spokes.len());
        }
        self.folding.glue(map, ball)?;
        self.follow_changes(map, needed_look);
        if needed_look && !map.needs_look(map.find(here)) {
            let novelty = self.guesser.observe(map, ball);
            self.fairness.note_visit(novelty != Novelty::Nothing);
            self.copies
                .note_visit(novelty, self.guesser.positions_vouch());
        }
        Ok(())
    }

    fn learn_texts(&mut self, map: &mut PartialMap, texts: Texts) -> Result<(), Failure> {
        let needed_look = map.needs_look(map.current());
        self.folding.glue_texts(map, texts)?;
        self.follow_changes(map, needed_look);
        Ok(())
    }

    fn next_port(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port> {
        self.order.note_move(map);
        self.access.note_arrival(map);
        let just_seen_from = self.just_seen_from.take();
        if let Some(port) = self.continue_proof(map, moves) {
            return Some(port);
        }
        self.guesser.remember_visits(map);
        if let Some(first_new) = just_seen_from.filter(|_| self.may_divert()) {
            self.consider_twin(map, first_new, moves);
            if let Some(port) = self.continue_proof(map, moves) {
                return Some(port);
            }
        }
        self.route.follow(map).or_else(|| {
            self.compact(map);
            self.route = self.choose_route(map, moves)?;
            self.route.follow(map)
        })
    }

    fn may_pass_unseen(&self) -> bool {
        true
    }

    fn skips_look(&self, map: &PartialMap, port: Port) -> bool {
        self.is_hub_expected(map, port)
    }

    fn pass_unseen(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port> {
        self.pass_hub(map, moves)
    }

    fn is_cut_off_from_landmarks(&mut self, map: &PartialMap) -> bool {
        self.access.doubt() != Doubt::None
            && self.order.route_to_landmark(map, map.current()).is_none()
    }

    fn forget_doors(&mut self) {
        self.access.end_doubt();
    }

    fn advice(&self, map: &PartialMap) -> Option<&'static str> {
        (map.landmarks().len() == 0 && self.copies.keep_coming(map)).then_some(LOOP_ADVICE)
    }

    fn proof(&self, map: &PartialMap) -> Vec<VertexId> {
        let Some(proof) = &self.proof else {
            return Vec::new();
        };
        let ahead = proof
            .route
            .iter()
            .filter_map(|(vertex, port)| Some(map.edge(map.find(vertex), port)?.target));
        proof
            .pairs
            .iter()
            .map(|&(_, twin)| twin)
            .chain(ahead)
            .collect()
    }
}

impl Auto {
    pub(super) fn new(metric: Metric) -> Self {
        Self {
            folding: Folding::default(),
            order: Order::new(metric),
            fairness: Fairness::default(),
            guesser: Guesser::default(),
            copies: Copies::default(),
            access: LandmarkAccess::default(),
            route: Route::default(),
            is_route_binding: false,
            proof: None,
            just_seen_from: None,
            transit: Transit::default(),
        }
    }

    /// Whether a proof may take the robot off its route.
    fn may_divert(&self) -> bool {
        let is_bound = self.is_route_binding && self.route.len() > 0;
        !is_bound && !self.fairness.is_overdue()
    }

    fn follow_changes(&mut self, map: &PartialMap, was_new_place: bool) {
        self.order.update(map);
        self.guesser.update(map);
        // What turns up at an old place may be nearer than the goal, or show it to be visited.
        let is_news = |change: &Change| !matches!(change, Change::Rewrote { .. });
        if !was_new_place && !self.is_route_binding && map.changes().iter().any(is_news) {
            self.route.clear();
        }
    }

    fn choose_route(&mut self, map: &PartialMap, moves: u64) -> Option<Route> {
        self.access.review(map, &self.copies);
        if self.access.doubt() == Doubt::Urgent {
            self.is_route_binding = true;
            return self.order.route_to_landmark(map, map.current());
        }
        self.order.ranking.scatters = self.copies.is_monotonous();
        self.is_route_binding = self.fairness.is_due(moves, self.guesser.positions_vouch());
        if self.is_route_binding {
            return self.order.route_to_shallowest(map);
        }
        if let Some(route) = self.order.route_to_work(map) {
            return Some(route);
        }
        if self.access.doubt() != Doubt::None && self.order.frontier.has_deferred(map) {
            return self.order.route_to_landmark(map, map.current());
        }
        let has_recalled = self.order.frontier.recall_all(map);
        has_recalled.then(|| self.copies.note_nothing_else_left())?;
        self.order.route_to_work(map)
    }

    /// Every proof leaves a strip of merged vertices behind, which would otherwise add up.
    fn compact(&mut self, map: &mut PartialMap) {
        let live = map.counts().vertices as usize;
        if map.id_bound() - live > COMPACT_FROM.max(live / 2) {
            map.compact();
            self.order.reindex(map);
            self.guesser.reindex(map);
        }
    }
}
