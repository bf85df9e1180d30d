//! Whether a ball agrees with the map. The rules differ between a strict world, which never
//! changes, and a changing one.

use super::{Contradiction, HUB_DEGREE, HalfEdge, PartialMap, Port, SeenBall, VertexId, mix};
use crate::protocol::{InvalidObservation, Observation, Validator};

/// What the robot promises of its balls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BallRules {
    /// Each ball is whole and stays the same, so one look settles a vertex for good.
    Strict,
    /// Each ball is a true part of the world, and a later one may show more or less. A missing or
    /// a further edge therefore contradicts nothing.
    Changing { looks_per_place: u32 },
}

impl BallRules {
    /// The looks that settle a vertex.
    pub(crate) fn looks_per_place(self) -> u32 {
        match self {
            Self::Strict => 1,
            Self::Changing { looks_per_place } => looks_per_place,
        }
    }

    /// Whether an edge may be missing from a ball.
    pub(crate) fn may_hide_edges(self) -> bool {
        self != Self::Strict
    }

    /// Whether nothing more can appear at `vertex`, so that another look there is of no use.
    pub(crate) fn is_final(self, map: &PartialMap, vertex: VertexId) -> bool {
        self == Self::Strict && !map.needs_look(vertex)
    }

    /// Makes the checks that need no map. In a changing world a door may close behind the robot, so
    /// the ball may lack the entry port.
    pub(crate) fn validate(
        self,
        validator: &mut Validator,
        observation: &Observation,
    ) -> Result<(), InvalidObservation> {
        match self {
            Self::Strict => validator.check(observation),
            Self::Changing { .. } => validator.check_partial(observation),
        }
    }

    /// Checks the degree that the robot reports for the current vertex.
    pub(super) fn check_degree(self, map: &PartialMap, seen: u32) -> Result<(), Contradiction> {
        let known = map.record(map.current).degree;
        let is_known = self.is_final(map, map.current) || map.is_passed(map.current);
        if is_known && seen != known {
            let reason = format!("the robot reports degree {seen} where the map has {known}");
            return Err(mismatch(map, map.current, &reason));
        }
        Ok(())
    }

    /// Checks that the ball of the current vertex has every port that the map knows there.
    pub(crate) fn check_ports(
        self,
        map: &PartialMap,
        ball: &SeenBall,
    ) -> Result<(), Contradiction> {
        let here = map.current;
        if self.may_hide_edges() {
            return Ok(());
        }
        if self.is_final(map, here) && map.record(here).signature != ball.signature {
            let reason = "the ball differs from the one seen here before";
            return Err(mismatch(map, here, reason));
        }
        let mut ports = map.edges(here).iter().map(|edge| edge.port);
        match ports.find(|&port| ball.spoke(port).is_none()) {
            Some(port) => {
                let reason = format!("the ball lacks port {port}, which the map has");
                Err(mismatch(map, here, &reason))
            }
            None => Ok(()),
        }
    }

    /// Checks that `vertex` can have an edge at `port`, where the map has none so far.
    pub(super) fn check_new_port(
        self,
        map: &PartialMap,
        vertex: VertexId,
        port: Port,
    ) -> Result<(), Contradiction> {
        if self.is_final(map, vertex)
            && map.edges(vertex).len() >= map.record(vertex).degree as usize
        {
            let reason =
                format!("an edge was seen at port {port} of a visited place that has no such port");
            return Err(mismatch(map, vertex, &reason));
        }
        Ok(())
    }

    /// Checks that the balls seen at two vertices can be those of one place.
    pub(super) fn check_merge(
        self,
        map: &PartialMap,
        one: VertexId,
        other: VertexId,
    ) -> Result<(), Contradiction> {
        let balls_differ = self.is_final(map, one)
            && self.is_final(map, other)
            && map.record(one).signature != map.record(other).signature;
        if balls_differ || !self.degrees_agree(map, one, other) {
            let reason = "two places with different balls would be one";
            return Err(mismatch(map, one, reason));
        }
        Ok(())
    }

    /// Checks that the map has no more around a visited vertex than its ball showed.
    /// Once all edges of that ball are on the map, this makes the two isomorphic.
    pub(crate) fn check_ball(
        self,
        map: &mut PartialMap,
        vertex: VertexId,
    ) -> Result<(), Contradiction> {
        if self.may_hide_edges() {
            return Ok(());
        }
        let on_map = (map.edges(vertex).len(), count_rim(map, vertex));
        let record = map.record(vertex);
        if on_map == (record.degree as usize, record.rim as usize) {
            return Ok(());
        }
        let reason = format!(
            "a ball showed {} neighbours and {} rim edges where the map has {} and {}",
            record.degree, record.rim, on_map.0, on_map.1
        );
        Err(mismatch(map, vertex, &reason))
    }

    /// The signature of a visited vertex. Where one look may lack edges, it covers the ports that
    /// all looks have shown. It leaves out the rim, which is the part most often incomplete.
    pub(super) fn signature(self, map: &PartialMap, vertex: VertexId) -> u64 {
        let add = |sum: u64, edge: &HalfEdge| {
            sum.wrapping_add(mix(edge.port.0.into(), edge.back_port.0.into()))
        };
        let record = map.record(vertex);
        match self {
            Self::Strict => record.signature,
            Self::Changing { .. } => {
                let texts = map.fixed_texts(record.texts).hash();
                map.edges(vertex).iter().fold(texts, add)
            }
        }
    }

    /// Whether the degrees reported at two vertices, if any, can be those of one place.
    pub(crate) fn degrees_agree(self, map: &PartialMap, one: VertexId, other: VertexId) -> bool {
        let degrees = map.degree(one).zip(map.degree(other));
        self.may_hide_edges() || degrees.is_none_or(|(one, other)| one == other)
    }

    /// Whether the balls of two visited vertices are alike enough to guess that they are one place.
    pub(crate) fn look_alike(self, map: &PartialMap, one: VertexId, other: VertexId) -> bool {
        map.record(one).signature == map.record(other).signature
            || self.may_hide_edges() && share_most_ports(map, one, other)
    }
}

/// A contradiction that would be none in a changing world.
fn mismatch(map: &PartialMap, vertex: VertexId, reason: &str) -> Contradiction {
    let reason = format!("{reason} (if balls can lack edges, set changing_world)");
    map.contradiction(vertex, reason)
}

/// Whether the two vertices differ by no more than a few closed doors would explain.
fn share_most_ports(map: &PartialMap, one: VertexId, other: VertexId) -> bool {
    let mut shared = 0;
    for edge in map.edges(one) {
        match map.edge(other, edge.port) {
            Some(found) if found.back_port != edge.back_port => return false,
            Some(_) => shared += 1,
            None => {}
        }
    }
    let unshared = map.edges(one).len() + map.edges(other).len() - 2 * shared;
    unshared <= 1 + shared / 2
}

/// The number of map edges between the neighbours of `vertex`.
fn count_rim(map: &mut PartialMap, vertex: VertexId) -> usize {
    let (graph, in_ball) = (&map.graph, &mut map.in_ball);
    in_ball.resize(map.records.len(), false);
    let spokes = graph.edges(vertex);
    spokes.iter().for_each(|spoke| in_ball[spoke.target] = true);
    let ends_at = |spoke: &HalfEdge| {
        let edges = graph.edges(spoke.target);
        // A small ball beside a hub must not cost the hub's degree.
        if edges.len() <= HUB_DEGREE.max(4 * spokes.len()) {
            edges.iter().filter(|edge| in_ball[edge.target]).count()
        } else {
            let others = spokes.iter().filter(|other| other.target != spoke.target);
            others
                .filter(|other| graph.edge_to(other.target, spoke.target).is_some())
                .count()
        }
    };
    let ends: usize = spokes.iter().map(ends_at).sum();
    spokes
        .iter()
        .for_each(|spoke| in_ball[spoke.target] = false);
    ends / 2
}
