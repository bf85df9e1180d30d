//! The strategy `auto`: fold what is seen, and prove each loop by a walk to a landmark.
//!
//! `Auto::learn` glues each ball onto the map with `Folding`. Nothing else here adds or merges a
//! vertex, so a mistake in the parts below can cost moves, but cannot make the map wrong.
//!
//! `Auto::next_port` takes the first of these that gives a move: the loop proof under way, a new
//! loop proof if the vertex just visited seems to be a copy, the current route, a new route.
//!
//! | Module | Job |
//! |---|---|
//! | `guess` | Suggests a twin for the current vertex |
//! | `loop_proof` | Tests one guess, move by move |
//! | `loop_closing` | Starts and ends loop proofs, and defers where none is possible |
//! | `hub_passing` | Starts a loop proof at a hub without a look |
//! | `router` | Finds routes, with the help of `frontier`, `depths` and `ranking` |
//! | `fairness` | Interrupts the greedy order, so that every vertex is visited in the end |
//! | `copies` | Counts the vertices that seem to be copies |
//! | `landmark_check` | Finds out whether closed doors cut the robot off from every landmark |
//!
//! `docs/algorithms.md` describes the strategy, and `docs/proof.md` shows why it ends.

mod copies;
mod depths;
mod fairness;
mod frontier;
mod guess;
mod hub_passing;
mod landmark_check;
mod loop_closing;
mod loop_proof;
mod ranking;
mod router;

use self::copies::CopyCounter;
use self::fairness::Fairness;
use self::guess::{Guesser, Novelty};
use self::hub_passing::HubPassing;
use self::landmark_check::{LandmarkCheck, Urgency};
use self::loop_proof::LoopProof;
use self::router::Router;
use super::partial_map::{Change, Folding, PartialMap, Port, SeenBall, Texts, VertexId};
use super::planner::{Failure, Planner};
use super::route::{Metric, Route};

const LOOP_ADVICE: &str = "the same places seem to keep coming back and no landmark has been seen: \
    the world probably has a loop, and marking the dock as a landmark would end the run";

#[derive(Debug)]
pub(super) struct Auto {
    /// The map is not compacted until more than this many vertices have been merged away.
    compact_from: usize,
    folding: Folding,
    router: Router,
    fairness: Fairness,
    guesser: Guesser,
    copies: CopyCounter,
    landmark_check: LandmarkCheck,
    route: Route,
    /// Whether nothing may divert the robot from `route`. Termination depends on the routes of fair
    /// periods and of immediate landmark checks being followed to their end.
    is_route_binding: bool,
    proof: Option<LoopProof>,
    /// Set by a first visit. The vertices with this id or a higher one were first seen there.
    just_seen_from: Option<VertexId>,
    hub_passing: HubPassing,
}

impl Planner for Auto {
    fn learn(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure> {
        let here = map.current();
        let needed_look = map.needs_look(here);
        if !map.is_visited(here) {
            self.just_seen_from = Some(map.next_id());
            self.hub_passing.note_first_visit(ball.spokes.len());
        }
        self.folding.glue(map, ball)?;
        self.follow_changes(map, needed_look);
        if needed_look && !map.needs_look(map.find(here)) {
            let novelty = self.guesser.observe(map, ball);
            self.fairness.note_visit(novelty != Novelty::Nothing);
            self.copies
                .note_visit(novelty, self.guesser.has_reliable_positions());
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
        self.router.note_move(map);
        self.landmark_check.note_arrival(map);
        let just_seen_from = self.just_seen_from.take();
        if let Some(port) = self.continue_proof(map, moves) {
            return Some(port);
        }
        self.guesser.index_visits(map);
        if let Some(first_new) = just_seen_from.filter(|_| self.may_divert(map)) {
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

    fn ports_ahead(&self, most: usize) -> Vec<Port> {
        match &self.proof {
            // A proof keeps its move until the robot has made it.
            Some(proof) => proof.route.ports().skip(1).take(most).collect(),
            None => self.route.ports().take(most).collect(),
        }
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
        self.landmark_check.urgency() != Urgency::None
            && self.router.route_to_landmark(map, map.current()).is_none()
    }

    fn forget_doors(&mut self) {
        self.landmark_check.cancel();
    }

    fn advice(&self, map: &PartialMap) -> Option<&'static str> {
        (map.landmarks().len() == 0 && self.copies.suggests_loop(map)).then_some(LOOP_ADVICE)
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
    pub(super) fn new(metric: Metric, compact_from: usize) -> Self {
        Self {
            compact_from,
            folding: Folding::default(),
            router: Router::new(metric),
            fairness: Fairness::default(),
            guesser: Guesser::default(),
            copies: CopyCounter::default(),
            landmark_check: LandmarkCheck::default(),
            route: Route::default(),
            is_route_binding: false,
            proof: None,
            just_seen_from: None,
            hub_passing: HubPassing::default(),
        }
    }

    /// Whether a loop proof may take the robot off its route. It could lead to a postponed vertex.
    fn may_divert(&self, map: &PartialMap) -> bool {
        let is_bound = self.is_route_binding && self.route.len() > 0;
        !is_bound && !self.fairness.is_overdue() && map.postponed.is_empty()
    }

    /// Brings the router and the guesser up to date with the latest changes to the map.
    fn follow_changes(&mut self, map: &PartialMap, needed_look: bool) {
        self.router.update(map);
        self.guesser.update(map);
        // A change at a settled vertex can reveal a nearer goal, or merge the goal into a visited
        // vertex. The route is then planned afresh.
        let alters_graph = |change: &Change| !matches!(change, Change::Rewrote { .. });
        if !needed_look && !self.is_route_binding && map.changes().iter().any(alters_graph) {
            self.route.clear();
        }
    }

    /// Plans the next route, or gives `None` if closed doors leave nowhere to go. In order of
    /// priority it leads to a landmark for an immediate check, to the target of a fair period, to
    /// the nearest eligible vertex, to a landmark for a check that has waited, or to a deferred
    /// vertex.
    fn choose_route(&mut self, map: &PartialMap, moves: u64) -> Option<Route> {
        self.landmark_check
            .hasten_if_mostly_copies(map, &self.copies);
        if self.landmark_check.urgency() == Urgency::Immediate {
            self.is_route_binding = true;
            return self.router.route_to_landmark(map, map.current());
        }
        self.router.ranking.breaks_ties_by_hash = self.copies.may_be_circling();
        self.is_route_binding = self
            .fairness
            .is_due(moves, self.guesser.has_reliable_positions());
        if self.is_route_binding {
            return self.router.route_to_shallowest(map);
        }
        let preferred = self.router.route_past_postponed(map);
        if let Some(route) = preferred.or_else(|| self.router.route_to_frontier(map)) {
            return Some(route);
        }
        if self.landmark_check.urgency() != Urgency::None && self.router.frontier.has_deferred(map)
        {
            return self.router.route_to_landmark(map, map.current());
        }
        let had_deferred = self.router.frontier.undefer_all(map);
        had_deferred.then(|| self.copies.suspend_deferring())?;
        self.router.route_to_frontier(map)
    }

    /// Frees the ids of merged vertices, of which each loop proof leaves some behind. This takes a
    /// pass over the map, so it waits until there are half as many of them as live vertices.
    fn compact(&mut self, map: &mut PartialMap) {
        let live = map.counts().vertices as usize;
        if map.id_bound() - live > self.compact_from.max(live / 2) {
            map.compact();
            self.router.reindex(map);
            self.guesser.reindex(map);
        }
    }
}
