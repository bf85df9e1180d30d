//! The strategy `auto`: fold what is seen, and prove each loop by a walk to a landmark.
//!
//! Only `Folder::glue` changes the map. All else here chooses moves, and can cost nothing but moves.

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
use self::proof::{Progress, Proof};
use super::atlas::{Atlas, Folder, Sight};
use super::route::Route;
use super::strategy::{Pilot, Stop};

/// Ids of merged vertices are given back once there are this many, and half as many as live ones.
const COMPACT_FROM: usize = if cfg!(test) { 16 } else { 20_000 };

const LOOP_ADVICE: &str = "the same places seem to keep coming back and no landmark has been seen: \
    the world probably has a loop, and marking the dock as a landmark would end the run";

#[derive(Debug, Default)]
pub(super) struct Auto {
    folder: Folder,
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

impl Pilot for Auto {
    fn learn(&mut self, atlas: &mut Atlas, sight: &Sight) -> Result<(), Stop> {
        self.just_seen_from = Some(atlas.id_bound() as u32);
        self.folder.glue(atlas, sight)?;
        self.order.update(atlas);
        let novelty = self.guesser.observe(atlas, sight);
        self.fairness.note_visit(novelty != Novelty::Nothing);
        self.copies
            .note_visit(novelty, self.guesser.positions_vouch());
        Ok(())
    }

    fn next_port(&mut self, atlas: &mut Atlas, moves: u64) -> Option<u32> {
        self.order.note_move();
        let just_seen_from = self.just_seen_from.take();
        if let Some(port) = self.continue_proof(atlas, moves) {
            return Some(port);
        }
        self.guesser.remember_visits(atlas);
        let is_on_fair_route = self.is_route_fair && self.route.len() > 0;
        let may_divert = !is_on_fair_route && !self.fairness.is_overdue();
        if let Some(first_new) = just_seen_from.filter(|_| may_divert) {
            self.consider_twin(atlas, first_new, moves);
            if let Some(port) = self.continue_proof(atlas, moves) {
                return Some(port);
            }
        }
        self.route.follow(atlas).or_else(|| {
            self.compact(atlas);
            self.route = self.choose_route(atlas, moves)?;
            self.route.follow(atlas)
        })
    }

    fn advice(&self, atlas: &Atlas) -> Option<&'static str> {
        (atlas.landmarks().len() == 0 && self.copies.keep_coming(atlas)).then_some(LOOP_ADVICE)
    }

    fn proof(&self, atlas: &Atlas) -> Vec<u32> {
        let Some(proof) = &self.proof else {
            return Vec::new();
        };
        let ahead = proof
            .route
            .iter()
            .filter_map(|(vertex, port)| Some(atlas.arc(atlas.find(vertex), port)?.target));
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
    fn consider_twin(&mut self, atlas: &Atlas, first_new: u32, moves: u64) {
        let here = atlas.current();
        let guess = self
            .guesser
            .guess(atlas, self.order.depths.depth(here), moves);
        let has_landmark = atlas.landmarks().len() > 0;
        if has_landmark {
            self.order.frontier.recall_all(atlas);
            let proof = guess.and_then(|guess| {
                Some(Proof::new(
                    atlas,
                    guess,
                    self.order.route_to_landmark(atlas, guess.twin)?,
                ))
            });
            match proof {
                Some(proof) if proof.is_doomed(atlas) => self.guesser.rule_out(&proof.pairs),
                Some(proof) => {
                    self.proof = Some(proof);
                    self.route.clear();
                }
                None => {}
            }
        } else if guess.is_some_and(|guess| guess.is_convincing()) {
            if self.copies.note_copy() {
                (first_new..atlas.id_bound() as u32)
                    .for_each(|vertex| self.order.frontier.defer(vertex));
            }
        } else {
            self.order.frontier.recall_around(atlas, here);
        }
    }

    fn continue_proof(&mut self, atlas: &mut Atlas, moves: u64) -> Option<u32> {
        let mut proof = self.proof.take()?;
        loop {
            match proof.progress(atlas, moves) {
                Progress::Take(port) => {
                    self.proof = Some(proof);
                    return Some(port);
                }
                Progress::Barred => {
                    proof.route = self.order.route_to_landmark(atlas, proof.twin(atlas))?;
                    continue;
                }
                Progress::Proven => self.guesser.settle(proof.guess, proof.pairs.len(), true),
                Progress::Refuted => {
                    self.guesser.settle(proof.guess, proof.pairs.len(), false);
                    self.guesser.rule_out(&proof.pairs);
                }
                Progress::Abandoned => {}
            }
            return None;
        }
    }

    fn choose_route(&mut self, atlas: &Atlas, moves: u64) -> Option<Route> {
        self.order.ranking.scatters = self.copies.is_monotonous();
        self.is_route_fair = self.fairness.is_due(moves, self.guesser.positions_vouch());
        if self.is_route_fair {
            return self.order.route_to_shallowest(atlas);
        }
        self.order.route_to_work(atlas).or_else(|| {
            self.order
                .frontier
                .recall_all(atlas)
                .then(|| self.copies.note_nothing_else_left())?;
            self.order.route_to_work(atlas)
        })
    }

    /// Every proof leaves a strip of merged vertices behind, which would otherwise add up.
    fn compact(&mut self, atlas: &mut Atlas) {
        let live = atlas.counts().vertices as usize;
        if atlas.id_bound() - live > COMPACT_FROM.max(live / 2) {
            atlas.compact();
            self.order = Order::of(atlas);
            self.guesser.reindex(atlas);
        }
    }
}
