//! The loop proof: a walk that tests the guess that the current vertex is a copy.
//!
//! The robot takes the ports that lead from the guessed twin to a landmark. If the guess is right,
//! it arrives at that landmark and folding merges the two paths. If the guess is wrong, a ball
//! differs on the way. In both cases the proof only chooses moves.

use super::guess::{Guess, may_be_same_place};
use crate::explore::partial_map::{PartialMap, Port, VertexId};
use crate::explore::route::Route;

/// In a changing world, a port that the twin has and the copy lacks may be a closed door. A proof
/// goes around this many such ports before it counts as refuted.
const MAX_MISSING_PORTS: u32 = 3;

/// What a loop proof calls for next, or how it has ended.
pub(super) enum ProofStep {
    Take(Port),
    /// A closed door is in the way, so the twin needs another route.
    DoorClosed,
    /// Folding has merged the copy with its twin.
    Proven,
    /// The walk has shown something that does not fit the guess.
    Refuted,
    /// The robot made another move than the proof asked for.
    Abandoned,
}

#[derive(Debug)]
pub(super) struct LoopProof {
    pub(super) guess: Guess,
    /// The rest of the route from the twin to the landmark. The robot takes the same ports.
    pub(super) route: Route,
    /// Each vertex of the walk so far with its twin, ending where the robot is.
    pub(super) pairs: Vec<(VertexId, VertexId)>,
    /// The vertices with this id or a higher one were first seen from the copy or on the walk.
    pub(super) first_new: VertexId,
    missing_ports: u32,
}

impl LoopProof {
    pub(super) fn new(map: &PartialMap, guess: Guess, route: Route, first_new: VertexId) -> Self {
        Self {
            pairs: vec![(map.current(), guess.twin)],
            guess,
            route,
            first_new,
            missing_ports: 0,
        }
    }

    /// The twin of the vertex that the robot last stood on.
    pub(super) fn twin(&self, map: &PartialMap) -> VertexId {
        map.find(self.last_pair().1)
    }

    /// Whether the map alone shows that the walk would fail.
    pub(super) fn is_refuted_by_map(&self, map: &PartialMap) -> bool {
        let mut pair = self.last_pair();
        for (_, port) in self.route.iter() {
            match step(map, pair, port) {
                Some(next) if may_be_same_place(map, next.0, next.1) => pair = next,
                Some(_) => return true,
                None => {
                    return map.edge(pair.0, port).is_some() || map.rules().is_final(map, pair.0);
                }
            }
        }
        false
    }

    /// Takes account of the robot's latest move, and decides on the next one.
    pub(super) fn progress(&mut self, map: &mut PartialMap, moves: u64) -> ProofStep {
        let here = map.current();
        let (stood_on, twin) = (map.find(self.last_pair().0), self.twin(map));
        if stood_on == twin {
            return ProofStep::Proven;
        }
        if stood_on != here {
            let taken = self.route.peek().map(|(_, port)| port);
            let leads_here = |&port: &Port| {
                map.edge(stood_on, port)
                    .is_some_and(|edge| edge.target == here)
            };
            let Some(port) = taken.filter(leads_here) else {
                return ProofStep::Abandoned;
            };
            // A port that was taken unseen may have arrived at another port than the twin's.
            let Some(pair) = step(map, (stood_on, twin), port) else {
                return ProofStep::Refuted;
            };
            self.pairs.push(pair);
            self.route.advance();
        }
        let twin = self.twin(map);
        let Some((_, port)) = self
            .route
            .peek()
            .filter(|_| may_be_same_place(map, here, twin))
        else {
            return ProofStep::Refuted;
        };
        if map.is_passed(here) && map.edge(here, port).is_none() {
            return ProofStep::Take(port);
        }
        if step(map, (here, twin), port).is_none() {
            let may_be_door = map.rules().may_hide_edges() && map.edge(here, port).is_none();
            if !may_be_door || self.missing_ports == MAX_MISSING_PORTS {
                return ProofStep::Refuted;
            }
            self.missing_ports += 1;
        } else if !map.doors.is_closed(here, port) {
            return ProofStep::Take(port);
        }
        // If the guess is right, the twin's edge is closed too, so the next route must avoid it.
        if let Some(&edge) = map.edge(twin, port) {
            map.doors.avoid(twin, edge, moves);
        }
        ProofStep::DoorClosed
    }

    fn last_pair(&self) -> (VertexId, VertexId) {
        self.pairs[self.pairs.len() - 1]
    }
}

/// The two vertices behind `port`, if both `one` and `other` have it with the same back port.
fn step(
    map: &PartialMap,
    (one, other): (VertexId, VertexId),
    port: Port,
) -> Option<(VertexId, VertexId)> {
    let (one, other) = (map.edge(one, port)?, map.edge(other, port)?);
    (one.back_port == other.back_port).then_some((one.target, other.target))
}
