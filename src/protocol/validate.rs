//! The checks that an observation can pass or fail on its own, without a map.

use rustc_hash::FxHashSet;

use super::{Ball, Observation};

pub(crate) const MAX_DEGREE: usize = 1_000_000;
const MAX_RIM: usize = 10_000_000;
pub(crate) const MAX_TEXT_BYTES: usize = 4096;

/// On the wire this number means "stay" or "no port".
const RESERVED_PORT: u32 = u32::MAX;

/// Why an observation cannot describe any place in any world.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidObservation(String);

macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            return Err(InvalidObservation(format!($($reason)+)));
        }
    };
}

impl Observation {
    /// Checks that the observation is well formed and within the limits on degree, rim and text.
    ///
    /// Positions are not checked: the explorer ignores those that are not finite.
    pub fn validate(&self) -> Result<(), InvalidObservation> {
        Validator::default().check(self)
    }
}

/// A rim edge whose ends are indices into the neighbours in the order of their ports, `a < b`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IndexedRimEdge {
    pub(crate) a: u32,
    pub(crate) b: u32,
    pub(crate) a_to_b: u32,
    pub(crate) b_to_a: u32,
}

/// Validates observations, and keeps the index of the last ball that it built on the way.
#[derive(Debug, Default)]
pub(crate) struct Validator {
    /// Each neighbour's port and its place in the message, by port.
    pub(crate) by_port: Vec<(u32, u32)>,
    pub(crate) rim: Vec<IndexedRimEdge>,
    used_ports: FxHashSet<u64>,
    joined_pairs: FxHashSet<u64>,
}

impl Validator {
    pub(crate) fn check(&mut self, observation: &Observation) -> Result<(), InvalidObservation> {
        let degree = observation.degree as usize;
        require!(
            degree <= MAX_DEGREE,
            "the degree {degree} is above the limit of {MAX_DEGREE}"
        );
        check_texts(&observation.label, &observation.landmark)?;
        let Some(ball) = &observation.ball else {
            return Ok(());
        };
        let listed = ball.neighbors.len();
        require!(
            listed == degree,
            "the degree is {degree}, but the ball has {listed} neighbours"
        );
        let rim = ball.rim.len();
        require!(
            rim <= MAX_RIM,
            "the rim has {rim} edges, above the limit of {MAX_RIM}"
        );
        self.index_neighbors(ball)?;
        if let Some(port) = observation.entry_port {
            require!(
                self.index_of(port).is_some(),
                "the entry port {port} is not in the ball"
            );
        }
        self.index_rim(ball)
    }

    fn index_of(&self, port: u32) -> Option<u32> {
        let found = self.by_port.binary_search_by_key(&port, |entry| entry.0);
        found.ok().map(|index| index as u32)
    }

    fn index_neighbors(&mut self, ball: &Ball) -> Result<(), InvalidObservation> {
        self.by_port.clear();
        for (place, neighbor) in (0..).zip(&ball.neighbors) {
            check_ports(neighbor.port, neighbor.back_port)?;
            check_texts(&neighbor.label, &neighbor.landmark)?;
            self.by_port.push((neighbor.port, place));
        }
        self.by_port.sort_unstable();
        for pair in self.by_port.windows(2) {
            require!(
                pair[0].0 != pair[1].0,
                "two neighbours are behind port {}",
                pair[0].0
            );
        }
        Ok(())
    }

    fn index_rim(&mut self, ball: &Ball) -> Result<(), InvalidObservation> {
        self.rim.clear();
        reset(&mut self.used_ports, 2 * ball.rim.len());
        reset(&mut self.joined_pairs, ball.rim.len());
        for edge in &ball.rim {
            check_ports(edge.a_to_b, edge.b_to_a)?;
            let mut ends = [(edge.port_a, edge.a_to_b), (edge.port_b, edge.b_to_a)];
            ends.sort_unstable();
            let [(port_a, a_to_b), (port_b, b_to_a)] = ends;
            require!(
                port_a != port_b,
                "a rim edge joins the neighbour behind port {port_a} to itself"
            );
            require!(
                self.joined_pairs.insert(pack(port_a, port_b)),
                "the rim edge between ports {port_a} and {port_b} is listed twice"
            );
            let a = self.claim_end(ball, port_a, a_to_b)?;
            let b = self.claim_end(ball, port_b, b_to_a)?;
            self.rim.push(IndexedRimEdge {
                a,
                b,
                a_to_b,
                b_to_a,
            });
        }
        Ok(())
    }

    /// Takes `own_port` at the neighbour behind `port`, and returns that neighbour's index.
    fn claim_end(
        &mut self,
        ball: &Ball,
        port: u32,
        own_port: u32,
    ) -> Result<u32, InvalidObservation> {
        let index = self.index_of(port).ok_or_else(|| {
            InvalidObservation(format!(
                "a rim edge names port {port}, which has no neighbour"
            ))
        })?;
        let neighbor = &ball.neighbors[self.by_port[index as usize].1 as usize];
        require!(
            own_port != neighbor.back_port && self.used_ports.insert(pack(port, own_port)),
            "the neighbour behind port {port} has two edges at its port {own_port}"
        );
        Ok(index)
    }
}

fn pack(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// Clearing a set costs its capacity, so one hub must not leave a large set behind.
fn reset(set: &mut FxHashSet<u64>, needed: usize) {
    if set.capacity() > 8 * needed + 256 {
        *set = FxHashSet::default();
    }
    set.clear();
}

fn check_ports(one: u32, other: u32) -> Result<(), InvalidObservation> {
    require!(
        one.max(other) != RESERVED_PORT,
        "the port number {RESERVED_PORT} is reserved"
    );
    Ok(())
}

fn check_texts(label: &str, landmark: &str) -> Result<(), InvalidObservation> {
    for (kind, bytes) in [("label", label.len()), ("landmark", landmark.len())] {
        require!(
            bytes <= MAX_TEXT_BYTES,
            "a {kind} has {bytes} bytes, above the limit of {MAX_TEXT_BYTES}"
        );
    }
    Ok(())
}
