//! Guessing that the current vertex is an old one. A guess never changes the map.

mod compass;
mod holders;
mod hubs;
mod lattice;
mod likeness;
mod nearby;
mod trust;

use rustc_hash::FxHashMap;

use self::compass::Compass;
use self::holders::Holders;
use self::hubs::Hubs;
use self::likeness::Likeness;
pub(super) use self::likeness::can_be_one;
use self::nearby::Nearby;
use self::trust::{Sign, Trust};
use crate::explore::partial_map::{HalfEdge, PartialMap, SeenBall, VertexId, mix};

/// A ball with more holders than this says too little to start from.
const MAX_HOLDERS: u32 = 32;
/// The most candidates that one sign may have compared at one visit.
const CANDIDATES: usize = 4;
/// Matches must be worth this many bits more than it takes to name one visited vertex.
const CONVINCING_BITS: f64 = 6.0;
/// Each visit shifts the hash of the trail by this many bits, so it covers the last 16.
const TRAIL_SHIFT: u32 = 4;

/// What was new at a first visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Novelty {
    Ball,
    /// The ball is a common one, but the last balls have not come in this order before.
    Trail,
    Nothing,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub(super) twin: VertexId,
    sign: Sign,
}

impl Guess {
    /// Whether it is worth acting on even where no walk can test it.
    pub(super) fn is_convincing(self) -> bool {
        self.sign != Sign::Hunch
    }
}

#[derive(Debug, Default)]
pub(super) struct Guesser {
    by_ball: Holders,
    nearby: Nearby,
    compass: Compass,
    hubs: Hubs,
    /// A hash of the last balls, which tells places apart where single balls are all common.
    trail: u64,
    /// Where each trail was first walked. Compacting the map leaves only the fact that it was.
    by_trail: FxHashMap<u32, Option<VertexId>>,
    /// Where the latest trail was first walked.
    trail_twin: Option<VertexId>,
    /// Visits that enter the indices only when no proof is running, since most then fold away.
    unindexed: Vec<VertexId>,
    likeness: Likeness,
    trust: Trust,
}

impl Guesser {
    /// Follows the map's latest changes.
    pub(super) fn update(&mut self, map: &PartialMap) {
        self.compass.observe(map);
        self.hubs.update(map);
    }

    /// Takes in the ball that has just settled the current vertex.
    pub(super) fn observe(&mut self, map: &PartialMap, ball: &SeenBall) -> Novelty {
        let here = map.find(map.current());
        self.nearby.observe(map, here, ball);
        self.unindexed.push(here);
        let signature = map.record(here).signature;
        self.trail = self.trail << TRAIL_SHIFT ^ signature;
        self.trail_twin = None;
        match self.by_ball.count(signature) {
            0 => Novelty::Ball,
            1..=MAX_HOLDERS => Novelty::Nothing,
            _ => {
                let first = *self
                    .by_trail
                    .entry(mix(0, self.trail) as u32)
                    .or_insert(Some(here));
                self.trail_twin = first;
                if first == Some(here) {
                    Novelty::Trail
                } else {
                    Novelty::Nothing
                }
            }
        }
    }

    pub(super) fn positions_vouch(&self) -> bool {
        self.nearby.is_reliable()
    }

    pub(super) fn remember_visits(&mut self, map: &PartialMap) {
        while let Some(vertex) = self.unindexed.pop() {
            self.index(map, map.find(vertex));
        }
    }

    /// Rebuilds all that holds an id, after the map has been compacted.
    pub(super) fn reindex(&mut self, map: &PartialMap) {
        self.by_ball = Holders::default();
        self.nearby.clear();
        self.hubs.clear();
        self.compass.reindex(map);
        self.by_trail.values_mut().for_each(|vertex| *vertex = None);
        self.trail_twin = None;
        self.likeness = Likeness::default();
        for vertex in map.vertices().filter(|&vertex| !map.needs_look(vertex)) {
            self.index(map, vertex);
        }
    }

    /// The likeliest twin of the current vertex, which is `depth` moves from the homebase.
    pub(super) fn guess(&mut self, map: &PartialMap, depth: u32, moves: u64) -> Option<Guess> {
        let here = map.current();
        let signs = match self.compass.is_loose {
            false => [Sign::Compass, Sign::Position],
            true => [Sign::Position, Sign::Compass],
        };
        for sign in signs {
            if !self.trust.allows(sign, moves) {
                continue;
            }
            let candidates = match sign {
                Sign::Compass => self.compass.candidates(map, here),
                _ => self.nearby.candidates(map, here, depth),
            };
            let mut candidates = candidates.into_iter().take(CANDIDATES);
            if let Some(twin) = candidates.find(|&twin| {
                self.likeness
                    .compare(map, &self.by_ball, here, twin)
                    .is_some()
            }) {
                return Some(Guess { twin, sign });
            }
        }
        self.guess_by_appearance(map, depth, moves)
    }

    pub(super) fn knows_hubs_on_loops(&self) -> bool {
        self.hubs.is_in_use()
    }

    pub(super) fn may_lead_to_hub(&self, edge: &HalfEdge) -> bool {
        self.hubs.may_lie_behind(edge)
    }

    /// A hub that the current vertex may be, going by what the robot reports without a look.
    pub(super) fn guess_hub(
        &mut self,
        map: &PartialMap,
        except: &[VertexId],
        moves: u64,
    ) -> Option<Guess> {
        let (here, sign) = (map.current(), Sign::Degree);
        let mut fitting = self.hubs.candidates(map, here).filter(|&twin| {
            let bits = self.likeness.compare(map, &self.by_ball, here, twin);
            bits.is_some() && !except.contains(&twin)
        });
        let twin = fitting.next()?;
        self.trust
            .allows(sign, moves)
            .then_some(Guess { twin, sign })
    }

    /// Books the outcome of a walk of `length` vertices.
    pub(super) fn settle(&mut self, guess: Guess, length: usize, is_proven: bool) {
        self.trust.settle(guess.sign, length as u64, is_proven);
    }

    pub(super) fn rule_out(&mut self, pairs: &[(VertexId, VertexId)]) {
        self.likeness.rule_out(pairs);
    }

    fn guess_by_appearance(&mut self, map: &PartialMap, depth: u32, moves: u64) -> Option<Guess> {
        let here = map.current();
        let signature = map.record(here).signature;
        let is_rare = self.by_ball.count(signature) <= MAX_HOLDERS;
        let holders = is_rare
            .then(|| self.by_ball.get(signature))
            .into_iter()
            .flatten();
        let mut best: Option<(f64, Guess)> = None;
        for twin in holders
            .chain(self.trail_twin)
            .map(|twin| map.find(twin))
            .filter(|&twin| twin != here)
        {
            let is_contrary = self.compass.sets_apart(here, twin)
                || self.nearby.sets_apart(map, here, twin, depth);
            if is_contrary && !self.trust.allows(Sign::Contrary, moves) {
                continue;
            }
            let Some(bits) = self.likeness.compare(map, &self.by_ball, here, twin) else {
                continue;
            };
            let is_convincing = bits >= (map.counts().visited as f64).log2() + CONVINCING_BITS;
            let sign = match (is_convincing, is_contrary) {
                (true, false) => Sign::Appearance,
                (true, true) => Sign::Contrary,
                (false, false) => Sign::Hunch,
                (false, true) => continue,
            };
            if self.trust.allows(sign, moves) && best.is_none_or(|(most, _)| bits > most) {
                best = Some((bits, Guess { twin, sign }));
            }
        }
        best.map(|(_, guess)| guess)
    }

    fn index(&mut self, map: &PartialMap, vertex: VertexId) {
        if self.by_ball.insert(map.record(vertex).signature, vertex) {
            self.nearby.insert(map, vertex);
            self.compass.insert(map, vertex);
            self.hubs.insert(map, vertex);
        }
    }
}

/// The signature that a twin of `vertex` must have. Where a door can change a ball, any will do.
fn required_signature(map: &PartialMap, vertex: VertexId) -> u64 {
    match map.rules().may_hide_edges() {
        true => 0,
        false => map.record(vertex).signature,
    }
}
