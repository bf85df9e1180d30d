//! Proving a loop: walking, from where the robot stands, the ports that lead its twin to a landmark.
//!
//! If the guess is right, the walk arrives at the landmark and folding merges the two paths. If it
//! is wrong, a ball differs on the way. Either way the walk only chooses moves.

use super::guess::{Guess, can_be_one};
use crate::explore::partial_map::PartialMap;
use crate::explore::route::Route;

pub(super) enum ProofStep {
    Take(u32),
    /// A closed door is in the way, so the twin needs another route.
    Barred,
    Proven,
    Refuted,
    /// The robot has left the walk.
    Abandoned,
}

#[derive(Debug)]
pub(super) struct Proof {
    pub(super) guess: Guess,
    /// The rest of the twin's way.
    pub(super) route: Route,
    /// Each vertex of the walk so far with its twin, ending where the robot is.
    pub(super) pairs: Vec<(u32, u32)>,
}

impl Proof {
    pub(super) fn new(map: &PartialMap, guess: Guess, route: Route) -> Self {
        Self {
            pairs: vec![(map.current(), guess.twin)],
            guess,
            route,
        }
    }

    /// The twin of the vertex that the robot last stood on.
    pub(super) fn twin(&self, map: &PartialMap) -> u32 {
        map.find(self.last_pair().1)
    }

    /// Whether the map alone shows that the walk would fail.
    pub(super) fn is_doomed(&self, map: &PartialMap) -> bool {
        let mut pair = self.last_pair();
        for (_, port) in self.route.iter() {
            match step(map, pair, port) {
                Some(next) if can_be_one(map, next.0, next.1) => pair = next,
                Some(_) => return true,
                None => return map.edge(pair.0, port).is_some() || !map.is_unvisited(pair.0),
            }
        }
        false
    }

    pub(super) fn progress(&mut self, map: &mut PartialMap, moves: u64) -> ProofStep {
        let here = map.current();
        let (stood_on, twin) = (map.find(self.last_pair().0), self.twin(map));
        if stood_on == twin {
            return ProofStep::Proven;
        }
        if stood_on != here {
            let arrival = self
                .route
                .peek()
                .and_then(|(_, port)| step(map, (stood_on, twin), port));
            match arrival {
                Some(pair) if pair.0 == here => self.pairs.push(pair),
                _ => return ProofStep::Abandoned,
            }
            self.route.advance();
        }
        let twin = self.twin(map);
        let next = self.route.peek().filter(|&(_, port)| {
            can_be_one(map, here, twin) && step(map, (here, twin), port).is_some()
        });
        let Some((_, port)) = next else {
            return ProofStep::Refuted;
        };
        if !map.doors.is_closed(here, port) {
            return ProofStep::Take(port);
        }
        if let Some(&edge) = map.edge(twin, port) {
            map.doors.avoid(twin, edge, moves);
        }
        ProofStep::Barred
    }

    fn last_pair(&self) -> (u32, u32) {
        self.pairs[self.pairs.len() - 1]
    }
}

/// The pair behind `port`, if both have that port and it arrives at the same port for both.
fn step(map: &PartialMap, (one, other): (u32, u32), port: u32) -> Option<(u32, u32)> {
    let (one, other) = (map.edge(one, port)?, map.edge(other, port)?);
    (one.back_port == other.back_port).then_some((one.target, other.target))
}
