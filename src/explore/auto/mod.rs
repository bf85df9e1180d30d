//! The strategy `auto`: fold what is seen, and prove each loop by a walk to a landmark.
//!
//! Only `Folding::glue` changes the map. All else here chooses moves, and can cost nothing but moves.

mod copies;
mod depths;
mod fairness;
mod frontier;
mod guess;
mod order;
mod proof;
mod ranking;

use self::copies::Copies;
use self::fairness::Fairness;
use self::guess::{Guesser, Novelty};
use self::order::Order;
use self::proof::{Proof, ProofStep};
use super::partial_map::{Folding, PartialMap, SeenBall};
use super::route::Route;
use super::strategy::{Failure, Planner};

/// Ids of merged vertices are given back once there are this many, and half as many as live ones.
const COMPACT_FROM: usize = if cfg!(test) { 16 } else { 20_000 };

const LOOP_ADVICE: &str = "the same places seem to keep coming back and no landmark has been seen: \
    the world probably has a loop, and marking the dock as a landmark would end the run";

#[derive(Debug, Default)]
pub(super) struct Auto {
    folding: Folding,
    order: Order,
    fairness: Fairness,
    guesser: Guesser,
    copies: Copies,
    route: Route,
    /// Whether `route` serves fairness, in which case no guess may divert the robot from it.
    is_route_fair: bool,
    proof: Option<Proof>,
    /// After a first visit: the ids from this one on were first seen in that ball.
    just_seen_from: Option<u32>,
}

impl Planner for Auto {
    fn learn(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure> {
        self.just_seen_from = Some(map.id_bound() as u32);
        self.folding.glue(map, ball)?;
        self.order.update(map);
        let novelty = self.guesser.observe(map, ball);
        self.fairness.note_visit(novelty != Novelty::Nothing);
        self.copies
            .note_visit(novelty, self.guesser.positions_vouch());
        Ok(())
    }

    fn next_port(&mut self, map: &mut PartialMap, moves: u64) -> Option<u32> {
        self.order.note_move();
        let just_seen_from = self.just_seen_from.take();
        if let Some(port) = self.continue_proof(map, moves) {
            return Some(port);
        }
        self.guesser.remember_visits(map);
        let is_on_fair_route = self.is_route_fair && self.route.len() > 0;
        let may_divert = !is_on_fair_route && !self.fairness.is_overdue();
        if let Some(first_new) = just_seen_from.filter(|_| may_divert) {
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

    fn advice(&self, map: &PartialMap) -> Option<&'static str> {
        (map.landmarks().len() == 0 && self.copies.keep_coming(map)).then_some(LOOP_ADVICE)
    }

    fn proof(&self, map: &PartialMap) -> Vec<u32> {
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
    /// Starts a proof if the current vertex seems to be an old one. With no landmark to walk to,
    /// it defers what lies beyond, so that the robot turns to places that are really new.
    fn consider_twin(&mut self, map: &PartialMap, first_new: u32, moves: u64) {
        let here = map.current();
        let guess = self
            .guesser
            .guess(map, self.order.depths.depth(here), moves);
        let has_landmark = map.landmarks().len() > 0;
        if has_landmark {
            self.order.frontier.recall_all(map);
            let proof = guess.and_then(|guess| {
                Some(Proof::new(
                    map,
                    guess,
                    self.order.route_to_landmark(map, guess.twin)?,
                ))
            });
            match proof {
                Some(proof) if proof.is_doomed(map) => self.guesser.rule_out(&proof.pairs),
                Some(proof) => {
                    self.proof = Some(proof);
                    self.route.clear();
                }
                None => {}
            }
        } else if guess.is_some_and(|guess| guess.is_convincing()) {
            if self.copies.note_copy() {
                (first_new..map.id_bound() as u32)
                    .for_each(|vertex| self.order.frontier.defer(vertex));
            }
        } else {
            self.order.frontier.recall_around(map, here);
        }
    }

    fn continue_proof(&mut self, map: &mut PartialMap, moves: u64) -> Option<u32> {
        let mut proof = self.proof.take()?;
        loop {
            match proof.progress(map, moves) {
                ProofStep::Take(port) => {
                    self.proof = Some(proof);
                    return Some(port);
                }
                ProofStep::Barred => {
                    proof.route = self.order.route_to_landmark(map, proof.twin(map))?;
                    continue;
                }
                ProofStep::Proven => self.guesser.settle(proof.guess, proof.pairs.len(), true),
                ProofStep::Refuted => {
                    self.guesser.settle(proof.guess, proof.pairs.len(), false);
                    self.guesser.rule_out(&proof.pairs);
                }
                ProofStep::Abandoned => {}
            }
            return None;
        }
    }

    fn choose_route(&mut self, map: &PartialMap, moves: u64) -> Option<Route> {
        self.order.ranking.scatters = self.copies.is_monotonous();
        self.is_route_fair = self.fairness.is_due(moves, self.guesser.positions_vouch());
        if self.is_route_fair {
            return self.order.route_to_shallowest(map);
        }
        self.order.route_to_work(map).or_else(|| {
            self.order
                .frontier
                .recall_all(map)
                .then(|| self.copies.note_nothing_else_left())?;
            self.order.route_to_work(map)
        })
    }

    /// Every proof leaves a strip of merged vertices behind, which would otherwise add up.
    fn compact(&mut self, map: &mut PartialMap) {
        let live = map.counts().vertices as usize;
        if map.id_bound() - live > COMPACT_FROM.max(live / 2) {
            map.compact();
            self.order = Order::of(map);
            self.guesser.reindex(map);
        }
    }
}
