//! What `auto` does at a vertex that seems to be a copy: prove the loop, or defer what lies beyond.

use super::Auto;
use super::guess::Guess;
use super::landmark_check::Urgency;
use super::loop_proof::{LoopProof, ProofStep};
use crate::explore::partial_map::{PartialMap, Port, VertexId};

impl Auto {
    /// Starts a loop proof if the current vertex seems to be a copy. With no landmark to walk to,
    /// it defers what lies beyond, so that the robot turns to places that are really new.
    ///
    /// The vertices from `first_new` on were first seen from the current one.
    pub(super) fn consider_twin(&mut self, map: &PartialMap, first_new: VertexId, moves: u64) {
        let here = map.current();
        if map.landmarks().len() > 0 && self.landmark_check.urgency() == Urgency::None {
            self.router.frontier.undefer_all(map);
        }
        let Some(guess) = self
            .guesser
            .guess(map, self.router.depths.depth(here), moves)
        else {
            self.landmark_check.note_no_twin();
            return self.router.frontier.undefer_around(map, here);
        };
        match self.router.route_to_landmark(map, guess.twin) {
            Some(route) => {
                let proof = LoopProof::new(map, guess, route, first_new);
                if proof.is_refuted_by_map(map) {
                    self.guesser.rule_out(&proof.pairs);
                } else {
                    self.proof = Some(proof);
                    self.route.clear();
                }
            }
            None if self.is_likely_copy(map, guess) => self.defer_beyond_copies(map, first_new),
            None => self.router.frontier.undefer_around(map, here),
        }
    }

    /// The next port of the loop proof under way. If the proof ends here, this records the outcome
    /// and gives `None`.
    pub(super) fn continue_proof(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port> {
        let mut proof = self.proof.take()?;
        loop {
            match proof.progress(map, moves) {
                ProofStep::Take(port) => {
                    self.proof = Some(proof);
                    return Some(port);
                }
                ProofStep::DoorClosed => {
                    if let Some(route) = self.router.route_to_landmark(map, proof.twin(map)) {
                        proof.route = route;
                        continue;
                    }
                    if self
                        .landmark_check
                        .note_impossible_proof(proof.guess, proof.pairs.len())
                    {
                        self.defer_beyond_copies(map, proof.first_new);
                    }
                }
                ProofStep::Proven => {
                    self.guesser
                        .record_outcome(proof.guess, proof.pairs.len(), true)
                }
                ProofStep::Refuted => {
                    self.guesser
                        .record_outcome(proof.guess, proof.pairs.len(), false);
                    self.guesser.rule_out(&proof.pairs);
                }
                ProofStep::Abandoned => {}
            }
            return None;
        }
    }

    /// Whether to believe a guess that no walk to a landmark can test.
    fn is_likely_copy(&mut self, map: &PartialMap, guess: Guess) -> bool {
        match map.landmarks().len() {
            0 => guess.is_convincing(),
            _ => self.landmark_check.note_impossible_proof(guess, 1),
        }
    }

    /// Defers the vertices from `first_new` on. They were first seen from likely copies, so each
    /// has an older vertex that stands for the same place, if the guess is right.
    fn defer_beyond_copies(&mut self, map: &PartialMap, first_new: VertexId) {
        if self.copies.note_copy() {
            for vertex in map.vertices_from(first_new) {
                self.router.frontier.defer(vertex);
            }
        }
    }
}
