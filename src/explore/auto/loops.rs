//! What `auto` does about a place that seems to be an old one: prove the loop, or put it off.

use super::Auto;
use super::access::Doubt;
use super::proof::{Proof, ProofStep};
use crate::explore::partial_map::{PartialMap, Port, VertexId};

/// A walk that has matched its twin's for this many vertices bears out even a poor guess.
const CONVINCING_WALK: usize = 3;

impl Auto {
    /// Starts a proof if the current vertex seems to be an old one. With no landmark to walk to,
    /// it defers what lies beyond, so that the robot turns to places that are really new.
    ///
    /// The vertices from `first_new` on were first seen from the current one.
    pub(super) fn consider_twin(&mut self, map: &PartialMap, first_new: VertexId, moves: u64) {
        let here = map.current();
        let has_landmark = map.landmarks().len() > 0;
        if has_landmark && self.access.doubt() == Doubt::None {
            self.order.frontier.recall_all(map);
        }
        let Some(guess) = self
            .guesser
            .guess(map, self.order.depths.depth(here), moves)
        else {
            return self.order.frontier.recall_around(map, here);
        };
        match self.order.route_to_landmark(map, guess.twin) {
            Some(route) => {
                let proof = Proof::new(map, guess, route, first_new);
                if proof.is_doomed(map) {
                    self.guesser.rule_out(&proof.pairs);
                } else {
                    self.proof = Some(proof);
                    self.route.clear();
                }
            }
            None if guess.is_convincing() => self.put_off_copies(map, first_new),
            None => self.order.frontier.recall_around(map, here),
        }
    }

    /// The next port of the proof that is under way, unless that ends here.
    pub(super) fn continue_proof(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port> {
        let mut proof = self.proof.take()?;
        loop {
            match proof.progress(map, moves) {
                ProofStep::Take(port) => {
                    self.proof = Some(proof);
                    return Some(port);
                }
                ProofStep::Barred => {
                    if let Some(route) = self.order.route_to_landmark(map, proof.twin(map)) {
                        proof.route = route;
                        continue;
                    }
                    if proof.guess.is_convincing() || proof.pairs.len() >= CONVINCING_WALK {
                        self.put_off_copies(map, proof.first_new);
                    }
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

    /// Defers the vertices from `first_new` on. They were first seen from likely copies, so each
    /// has an older vertex that stands for the same place, if the guess is right.
    fn put_off_copies(&mut self, map: &PartialMap, first_new: VertexId) {
        if map.landmarks().len() > 0 {
            self.access.note_barred_proof();
        }
        if self.copies.note_copy() {
            for vertex in map.vertices_from(first_new) {
                self.order.frontier.defer(vertex);
            }
        }
    }
}
