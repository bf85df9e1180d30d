//! Driving through hubs without a look.
//!
//! Each loop through a hub brings the robot to a new copy of it. A look there would show the same
//! large ball once for each loop, so a hub with d loops would cost d² in all. Instead the robot
//! arrives without a look, and the degree that it reports suggests the twin. It then takes the
//! twin's port towards a landmark, although no ball has shown that port at the copy. If no twin
//! fits, the robot looks after all.

use super::Auto;
use super::loop_proof::LoopProof;
use crate::explore::partial_map::{PartialMap, Port, VertexId};

/// Each first visit allows this many loop proofs without a look, for each neighbour that it shows.
/// The allowance is finite, so such proofs cannot keep the robot from its next visit for ever.
const GUESSES_PER_NEIGHBOR: u64 = 2;
/// A look at a hub beside a landmark may save the move there and the move back. Such looks go on
/// until they have shown this many edges in all. Only then does the robot spend moves to spare the
/// computer the large balls, so in a small world it never does.
const LOOK_BUDGET_EDGES: u64 = 1 << 17;

/// The budgets for passing hubs, and the state of the current attempt.
#[derive(Debug, Default)]
pub(super) struct HubPassing {
    guesses_left: u64,
    /// The part of `LOOK_BUDGET_EDGES` that is spent.
    edges_seen: u64,
    /// The move count at which the robot was last sent through a port unseen.
    unseen_port_sent_at: Option<u64>,
    /// The twins that have failed since the robot last moved.
    failed_twins: Vec<VertexId>,
}

impl HubPassing {
    pub(super) fn note_first_visit(&mut self, degree: usize) {
        self.guesses_left += GUESSES_PER_NEIGHBOR * degree as u64;
    }

    /// Charges a look that shows `edges` edges to the budget, and says whether the budget allows
    /// it.
    fn pay_for_look(&mut self, edges: u64) -> bool {
        let is_affordable = self.edges_seen + edges <= LOOK_BUDGET_EDGES;
        if is_affordable {
            self.edges_seen += edges;
        }
        is_affordable
    }
}

impl Auto {
    /// Whether to leave through `port` without asking for a look at the far end.
    pub(super) fn is_hub_expected(&self, map: &PartialMap, port: Port) -> bool {
        if !self.guesser.skips_looks_at_hubs() {
            return false;
        }
        match &self.proof {
            // The port is taken unseen. If it does not exist, the robot stays on the hub, and a
            // look would show the very ball that is to be avoided.
            Some(_) if map.edge(map.current(), port).is_none() => true,
            Some(proof) => map
                .edge(proof.twin(map), port)
                .is_some_and(|edge| map.is_hub(edge.target)),
            None => map.edge(map.current(), port).is_some_and(|edge| {
                // A fair period must visit its target, so the robot passes that vertex once at
                // most.
                let must_visit = self.is_route_binding && map.is_passed(edge.target);
                !must_visit && self.guesser.may_lead_to_hub(edge)
            }),
        }
    }

    /// The port by which to leave the current vertex, which is passed, or `None` for a look.
    pub(super) fn pass_hub(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port> {
        if self.hub_passing.unseen_port_sent_at.take() == Some(moves) {
            // The move count has not risen, so the robot was turned back. The cause may be a closed
            // door and not a wrong guess, so the twin is left out only until the next move.
            let twin = self.proof.take().map(|proof| proof.twin(map));
            self.hub_passing.failed_twins.extend(twin);
        } else {
            self.hub_passing.failed_twins.clear();
        }
        let port = self
            .continue_proof(map, moves)
            .or_else(|| self.start_unseen_proof(map, moves))?;
        let proof = self.proof.as_ref()?;
        let (twin, is_beside_landmark) = (proof.twin(map), proof.route.len() == 1);
        let ball_size = map.record(twin).ball_size();
        if !map.is_hub(twin) || is_beside_landmark && self.hub_passing.pay_for_look(ball_size) {
            return None;
        }
        if map.edge(map.current(), port).is_none() {
            self.hub_passing.unseen_port_sent_at = Some(moves);
        }
        self.router.note_move(map);
        Some(port)
    }

    /// Starts a loop proof with the first known hub that fits the current vertex, and gives its
    /// first port.
    fn start_unseen_proof(&mut self, map: &mut PartialMap, moves: u64) -> Option<Port> {
        if !self.may_divert(map) || self.hub_passing.guesses_left == 0 {
            return None;
        }
        self.guesser.index_visits(map);
        let proof = loop {
            let guess = self
                .guesser
                .guess_hub(map, &self.hub_passing.failed_twins, moves)?;
            let route = self.router.route_to_landmark(map, guess.twin)?;
            let proof = LoopProof::new(map, guess, route, map.next_id());
            if !proof.is_refuted_by_map(map) {
                break proof;
            }
            self.hub_passing.failed_twins.push(guess.twin);
        };
        self.hub_passing.guesses_left -= 1;
        self.proof = Some(proof);
        self.route.clear();
        self.continue_proof(map, moves)
    }
}
