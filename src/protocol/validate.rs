//! The checks that an observation can pass or fail on its own, without a map.

use std::mem;

use super::{Ball, Observation};

pub(crate) const MAX_DEGREE: usize = 1_000_000;
pub(crate) const MAX_RIM: usize = 10_000_000;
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

/// A rim edge as one of its ends sees it.
#[derive(Clone, Copy, Debug, Default)]
struct RimEnd {
    port: u32,
    back_port: u32,
    far: u32,
}

/// Validates observations, and keeps the index of the last ball that it built on the way.
#[derive(Debug, Default)]
pub(crate) struct Validator {
    /// Each neighbour's port and its index in the message, sorted by port.
    pub(crate) by_port: Vec<(u32, u32)>,
    /// The rim edges, sorted by `a` and then by `a_to_b`, whatever their order in the message.
    pub(crate) rim: Vec<IndexedRimEdge>,
    /// Both ends of every rim edge, grouped by neighbour.
    rim_ends: Vec<RimEnd>,
    /// Where each neighbour's group begins in `rim_ends`.
    starts: Vec<u32>,
    /// For each neighbour, the last one that was found to be joined to it. This reveals a rim edge
    /// that is listed twice.
    joined_to: Vec<u32>,
}

impl Validator {
    pub(crate) fn check(&mut self, observation: &Observation) -> Result<(), InvalidObservation> {
        self.check_partial(observation)?;
        if let Some(port) = observation.entry_port
            && observation.ball.is_some()
        {
            require!(
                self.index_of(port).is_some(),
                "the entry port {port} is not in the ball, which only changing_world allows"
            );
        }
        Ok(())
    }

    /// Like `check`, for a ball that may lack edges, even the one that the robot came by.
    pub(crate) fn check_partial(
        &mut self,
        observation: &Observation,
    ) -> Result<(), InvalidObservation> {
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
        self.index_rim(ball)
    }

    fn index_of(&self, port: u32) -> Option<u32> {
        let found = self.by_port.binary_search_by_key(&port, |entry| entry.0);
        found.ok().map(|index| index as u32)
    }

    fn index_neighbors(&mut self, ball: &Ball) -> Result<(), InvalidObservation> {
        self.by_port.clear();
        for (slot, neighbor) in (0..).zip(&ball.neighbors) {
            check_ports(neighbor.port, neighbor.back_port)?;
            check_texts(&neighbor.label, &neighbor.landmark)?;
            self.by_port.push((neighbor.port, slot));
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
        for edge in &ball.rim {
            check_ports(edge.a_to_b, edge.b_to_a)?;
            require!(
                edge.port_a != edge.port_b,
                "a rim edge joins the neighbour behind port {} to itself",
                edge.port_a
            );
            let end = |port: u32| {
                self.index_of(port).ok_or_else(|| {
                    InvalidObservation(format!(
                        "a rim edge names port {port}, which has no neighbour"
                    ))
                })
            };
            self.rim.push(IndexedRimEdge {
                a: end(edge.port_a)?,
                b: end(edge.port_b)?,
                a_to_b: edge.a_to_b,
                b_to_a: edge.b_to_a,
            });
        }
        self.group_rim_by_neighbor();
        self.rim.clear();
        self.joined_to.clear();
        self.joined_to.resize(self.by_port.len(), u32::MAX);
        (0..self.by_port.len()).try_for_each(|index| self.take_rim_at(ball, index))
    }

    /// Fills `rim_ends` by a counting sort, so that a dense ball can be checked one neighbour at a
    /// time.
    fn group_rim_by_neighbor(&mut self) {
        self.starts.clear();
        self.starts.resize(self.by_port.len() + 1, 0);
        for edge in &self.rim {
            self.starts[edge.a as usize] += 1;
            self.starts[edge.b as usize] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.rim_ends.resize(total as usize, RimEnd::default());
        for edge in &self.rim {
            for (near, far, port, back_port) in [
                (edge.a, edge.b, edge.a_to_b, edge.b_to_a),
                (edge.b, edge.a, edge.b_to_a, edge.a_to_b),
            ] {
                let start = &mut self.starts[near as usize];
                *start -= 1;
                self.rim_ends[*start as usize] = RimEnd {
                    port,
                    back_port,
                    far,
                };
            }
        }
    }

    /// Checks the rim edges at one neighbour, and lists those that lead to a later one.
    fn take_rim_at(&mut self, ball: &Ball, index: usize) -> Result<(), InvalidObservation> {
        let (port, slot) = self.by_port[index];
        let ends = &mut self.rim_ends[self.starts[index] as usize..self.starts[index + 1] as usize];
        ends.sort_unstable_by_key(|end| end.port);
        let (near, towards_centre) = (index as u32, ball.neighbors[slot as usize].back_port);
        let mut previous = RESERVED_PORT;
        for end in ends {
            require!(
                mem::replace(&mut self.joined_to[end.far as usize], near) != near,
                "the rim edge between ports {port} and {} is listed twice",
                self.by_port[end.far as usize].0
            );
            require!(
                end.port != towards_centre && mem::replace(&mut previous, end.port) != end.port,
                "the neighbour behind port {port} has two edges at its port {}",
                end.port
            );
            if near < end.far {
                self.rim.push(IndexedRimEdge {
                    a: near,
                    b: end.far,
                    a_to_b: end.port,
                    b_to_a: end.back_port,
                });
            }
        }
        Ok(())
    }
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
