//! Guessing that the current vertex is a copy, and which vertex is its twin.
//!
//! A guess rests on one *clue*. The ports walked (`compass`) and the odometry (`positions`) are
//! asked first, and then the vertices with the same ball. At a hub that is passed without a look,
//! the degree is the clue (`hubs`). `appearance` compares each candidate's surroundings with those
//! of the current vertex, and `clue` limits the moves that each kind of clue may waste.
//!
//! A guess never changes the map.

mod appearance;
mod by_hash;
mod clue;
mod compass;
mod hubs;
mod lattice;
mod positions;

use rustc_hash::FxHashMap;

use self::appearance::AppearanceMatcher;
pub(super) use self::appearance::may_be_same_place;
use self::by_hash::VerticesByHash;
use self::clue::{Clue, ClueBudgets};
use self::compass::Compass;
use self::hubs::KnownHubs;
use self::positions::PositionIndex;
use crate::explore::partial_map::{HalfEdge, PartialMap, SeenBall, VertexId, mix};

/// A ball is rare if at most this many vertices have it. A common ball alone suggests no twin.
const RARE_BALL_LIMIT: u32 = 32;
/// The most candidates that the ports, or the positions, may put up for comparison at one visit.
const CANDIDATES: usize = 4;
/// Matching surroundings are convincing if they are worth this many bits more than it takes to
/// single out one visited vertex. A chance match then has odds of about 1 in 64.
const CONVINCING_BITS: f64 = 6.0;
/// Each visit shifts the hash of the ball sequence by this many bits, so the hash covers the last
/// 16 balls.
const SEQUENCE_SHIFT: u32 = 4;

/// What was new at a first visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Novelty {
    /// No visited vertex has this ball.
    Ball,
    /// The ball is a common one, but the last balls have not come in this order before.
    Sequence,
    Nothing,
}

/// A vertex that may stand for the same place as the current one, and the reason to think so.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub(super) twin: VertexId,
    clue: Clue,
}

impl Guess {
    /// Whether the guess is worth acting on even where no loop proof can test it.
    pub(super) fn is_convincing(self) -> bool {
        self.clue != Clue::WeakAppearance
    }
}

/// Indexes the visited vertices by each clue, and looks up twins there.
#[derive(Debug, Default)]
pub(super) struct Guesser {
    by_ball: VerticesByHash,
    positions: PositionIndex,
    compass: Compass,
    hubs: KnownHubs,
    /// A hash of the last balls, which tells places apart where single balls are all common.
    ball_sequence: u64,
    /// The vertex at which each ball sequence was first seen. Compacting the map voids the vertex,
    /// but the entry stays, so that the sequence does not count as new again.
    by_sequence: FxHashMap<u32, Option<VertexId>>,
    /// The vertex at which the current ball sequence was first seen.
    sequence_twin: Option<VertexId>,
    /// Settled vertices that are not in the indices yet. They wait until no loop proof is under
    /// way, since a proof that succeeds merges most of them away.
    unindexed: Vec<VertexId>,
    appearance: AppearanceMatcher,
    budgets: ClueBudgets,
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
        self.positions.observe(map, here, ball);
        self.unindexed.push(here);
        let signature = map.record(here).signature;
        self.ball_sequence = self.ball_sequence << SEQUENCE_SHIFT ^ signature;
        self.sequence_twin = None;
        match self.by_ball.count(signature) {
            0 => Novelty::Ball,
            1..=RARE_BALL_LIMIT => Novelty::Nothing,
            _ => {
                let first = *self
                    .by_sequence
                    .entry(mix(0, self.ball_sequence) as u32)
                    .or_insert(Some(here));
                self.sequence_twin = first;
                if first == Some(here) {
                    Novelty::Sequence
                } else {
                    Novelty::Nothing
                }
            }
        }
    }

    pub(super) fn has_reliable_positions(&self) -> bool {
        self.positions.is_reliable()
    }

    pub(super) fn index_visits(&mut self, map: &PartialMap) {
        while let Some(vertex) = self.unindexed.pop() {
            self.index(map, map.find(vertex));
        }
    }

    /// Rebuilds every index, after compacting the map has changed the ids.
    pub(super) fn reindex(&mut self, map: &PartialMap) {
        self.by_ball = VerticesByHash::default();
        self.positions.clear();
        self.hubs.clear();
        self.compass.reindex(map);
        self.by_sequence
            .values_mut()
            .for_each(|vertex| *vertex = None);
        self.sequence_twin = None;
        self.appearance = AppearanceMatcher::default();
        for vertex in map.vertices().filter(|&vertex| !map.needs_look(vertex)) {
            self.index(map, vertex);
        }
    }

    /// The likeliest twin of the current vertex, which is `depth` moves from the homebase.
    pub(super) fn guess(&mut self, map: &PartialMap, depth: u32, moves: u64) -> Option<Guess> {
        let here = map.current();
        let clues = match self.compass.has_ambiguous_ports {
            false => [Clue::Ports, Clue::Position],
            true => [Clue::Position, Clue::Ports],
        };
        for clue in clues {
            if !self.budgets.allows(clue, moves) {
                continue;
            }
            let candidates = match clue {
                Clue::Ports => self.compass.candidates(map, here),
                _ => self.positions.candidates(map, here, depth),
            };
            let mut candidates = candidates.into_iter().take(CANDIDATES);
            if let Some(twin) = candidates.find(|&twin| {
                self.appearance
                    .compare(map, &self.by_ball, here, twin)
                    .is_some()
            }) {
                return Some(Guess { twin, clue });
            }
        }
        self.guess_by_appearance(map, depth, moves)
    }

    pub(super) fn skips_looks_at_hubs(&self) -> bool {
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
        let (here, clue) = (map.current(), Clue::Degree);
        let mut fitting = self.hubs.candidates(map, here).filter(|&twin| {
            let bits = self.appearance.compare(map, &self.by_ball, here, twin);
            bits.is_some() && !except.contains(&twin)
        });
        let twin = fitting.next()?;
        self.budgets
            .allows(clue, moves)
            .then_some(Guess { twin, clue })
    }

    /// Credits or charges a finished loop proof of `length` vertices to its clue's budget.
    pub(super) fn record_outcome(&mut self, guess: Guess, length: usize, is_proven: bool) {
        self.budgets
            .record_outcome(guess.clue, length as u64, is_proven);
    }

    pub(super) fn rule_out(&mut self, pairs: &[(VertexId, VertexId)]) {
        self.appearance.rule_out(pairs);
    }

    /// The best match among the vertices that have the same rare ball or the same ball sequence.
    fn guess_by_appearance(&mut self, map: &PartialMap, depth: u32, moves: u64) -> Option<Guess> {
        let here = map.current();
        let signature = map.record(here).signature;
        let is_rare = self.by_ball.count(signature) <= RARE_BALL_LIMIT;
        let same_ball = is_rare
            .then(|| self.by_ball.get(signature))
            .into_iter()
            .flatten();
        let mut best: Option<(f64, Guess)> = None;
        for twin in same_ball
            .chain(self.sequence_twin)
            .map(|twin| map.find(twin))
            .filter(|&twin| twin != here)
        {
            let is_distant = self.compass.tells_apart(here, twin)
                || self.positions.tells_apart(map, here, twin, depth);
            if is_distant && !self.budgets.allows(Clue::DistantAppearance, moves) {
                continue;
            }
            let Some(bits) = self.appearance.compare(map, &self.by_ball, here, twin) else {
                continue;
            };
            let is_convincing = bits >= (map.counts().visited as f64).log2() + CONVINCING_BITS;
            let clue = match (is_convincing, is_distant) {
                (true, false) => Clue::Appearance,
                (true, true) => Clue::DistantAppearance,
                (false, false) => Clue::WeakAppearance,
                (false, true) => continue,
            };
            if self.budgets.allows(clue, moves) && best.is_none_or(|(most, _)| bits > most) {
                best = Some((bits, Guess { twin, clue }));
            }
        }
        best.map(|(_, guess)| guess)
    }

    fn index(&mut self, map: &PartialMap, vertex: VertexId) {
        if self.by_ball.insert(map.record(vertex).signature, vertex) {
            self.positions.insert(map, vertex);
            self.compass.insert(map, vertex);
            self.hubs.insert(map, vertex);
        }
    }
}

/// The signature that a twin of `vertex` must have. In a changing world two balls of one place can
/// differ, so all vertices get the same value.
fn required_signature(map: &PartialMap, vertex: VertexId) -> u64 {
    match map.rules().may_hide_edges() {
        true => 0,
        false => map.record(vertex).signature,
    }
}
