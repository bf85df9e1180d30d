//! Proving a loop: walking, from where the robot stands, the ports that lead its twin to a landmark.
//!
//! If the guess is right, the walk arrives at the landmark and folding merges the two paths. If it
//! is wrong, a ball differs on the way. Either way the walk only chooses moves.

use super::guess::{Guess, can_be_one};
use crate::explore::atlas::Atlas;
use crate::explore::route::Route;

pub(super) enum Progress {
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
    pub(super) fn new(atlas: &Atlas, guess: Guess, route: Route) -> Self {
        Self {
            pairs: vec![(atlas.current(), guess.twin)],
            guess,
            route,
        }
    }

    /// The twin of the vertex that the robot last stood on.
    pub(super) fn twin(&self, atlas: &Atlas) -> u32 {
        atlas.find(self.last_pair().1)
    }

    /// Whether the map alone shows that the walk would fail.
    pub(super) fn is_doomed(&self, atlas: &Atlas) -> bool {
        let mut pair = self.last_pair();
        for (_, port) in self.route.iter() {
            match step(atlas, pair, port) {
                Some(next) if can_be_one(atlas, next.0, next.1) => pair = next,
                Some(_) => return true,
                None => return atlas.arc(pair.0, port).is_some() || !atlas.is_open(pair.0),
            }
        }
        false
    }

    pub(super) fn progress(&mut self, atlas: &mut Atlas, moves: u64) -> Progress {
        let here = atlas.current();
        let (stood_on, twin) = (atlas.find(self.last_pair().0), self.twin(atlas));
        if stood_on == twin {
            return Progress::Proven;
        }
        if stood_on != here {
            let arrival = self
                .route
                .peek()
                .and_then(|(_, port)| step(atlas, (stood_on, twin), port));
            match arrival {
                Some(pair) if pair.0 == here => self.pairs.push(pair),
                _ => return Progress::Abandoned,
            }
            self.route.advance();
        }
        let twin = self.twin(atlas);
        let next = self.route.peek().filter(|&(_, port)| {
            can_be_one(atlas, here, twin) && step(atlas, (here, twin), port).is_some()
        });
        let Some((_, port)) = next else {
            return Progress::Refuted;
        };
        if !atlas.doors.is_closed(here, port) {
            return Progress::Take(port);
        }
        if let Some(&arc) = atlas.arc(twin, port) {
            atlas.doors.avoid(twin, arc, moves);
        }
        Progress::Barred
    }

    fn last_pair(&self) -> (u32, u32) {
        self.pairs[self.pairs.len() - 1]
    }
}

/// The pair behind `port`, if both have that port and it arrives at the same port for both.
fn step(atlas: &Atlas, (one, other): (u32, u32), port: u32) -> Option<(u32, u32)> {
    let (one, other) = (atlas.arc(one, port)?, atlas.arc(other, port)?);
    (one.back_port == other.back_port).then_some((one.target, other.target))
}
