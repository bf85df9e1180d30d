//! A validated ball in the compact form that the strategies work on.

use nalgebra::Vector3;

use super::offset::Offset;
use super::text::TextId;
use super::{HalfEdge, PartialMap};
use crate::protocol::{Ball, IndexedRimEdge, Observation, Validator};

/// The texts on a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Texts {
    pub(crate) label: TextId,
    pub(crate) landmark: TextId,
}

/// An edge from the centre of a ball, and what can be read at its far end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spoke {
    pub(crate) port: u32,
    pub(crate) back_port: u32,
    pub(crate) texts: Texts,
    pub(crate) offset: Offset,
}

impl Spoke {
    pub(crate) fn edge_to(&self, target: u32) -> HalfEdge {
        HalfEdge {
            port: self.port,
            back_port: self.back_port,
            target,
            offset: self.offset,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SeenBall {
    pub(crate) texts: Texts,
    pub(crate) position: Option<Vector3<f64>>,
    /// In the order of their ports.
    pub(crate) spokes: Vec<Spoke>,
    pub(crate) rim: Vec<IndexedRimEdge>,
    /// A hash of all that must be the same on every visit: the ports and the centre's texts.
    pub(crate) signature: u64,
}

impl SeenBall {
    /// Takes over the ball of `observation`, which `index` has just accepted.
    pub(crate) fn fill(
        &mut self,
        observation: &Observation,
        ball: &Ball,
        index: &Validator,
        map: &mut PartialMap,
    ) {
        let position = observation
            .position
            .filter(|p| p.iter().all(|value| value.is_finite()));
        self.position = position.map(Vector3::from);
        self.texts = map.intern(&observation.label, &observation.landmark);
        self.spokes.clear();
        self.spokes
            .extend(index.by_port.iter().map(|&(port, place)| {
                let neighbor = &ball.neighbors[place as usize];
                Spoke {
                    port,
                    back_port: neighbor.back_port,
                    texts: map.intern(&neighbor.label, &neighbor.landmark),
                    offset: position
                        .map_or(Offset::UNKNOWN, |at| Offset::between(at, neighbor.position)),
                }
            }));
        self.rim.clone_from(&index.rim);
        self.signature = self.hash();
    }

    pub(crate) fn spoke(&self, port: u32) -> Option<&Spoke> {
        let index = self
            .spokes
            .binary_search_by_key(&port, |spoke| spoke.port)
            .ok()?;
        Some(&self.spokes[index])
    }

    /// A rim edge as a source and an edge, given the map vertex of each spoke.
    pub(crate) fn rim_edge(&self, edge: &IndexedRimEdge, ends: &[u32]) -> (u32, HalfEdge) {
        let (a, b) = (edge.a as usize, edge.b as usize);
        let offset = self.spokes[a].offset.towards(self.spokes[b].offset);
        (
            ends[a],
            HalfEdge {
                port: edge.a_to_b,
                back_port: edge.b_to_a,
                target: ends[b],
                offset,
            },
        )
    }

    /// A sum over the rim, since its edges come in any order.
    fn hash(&self) -> u64 {
        let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        let number = |text: TextId| text.map_or(0, u32::from);
        let texts = mix(
            1,
            pair(number(self.texts.label), number(self.texts.landmark)),
        );
        let spokes = self.spokes.iter().fold(texts, |hash, spoke| {
            mix(hash, pair(spoke.port, spoke.back_port))
        });
        self.rim.iter().fold(spokes, |sum, edge| {
            sum.wrapping_add(mix(
                mix(2, pair(edge.a, edge.b)),
                pair(edge.a_to_b, edge.b_to_a),
            ))
        })
    }
}

/// Folds `value` into `hash`. It is the same on every platform, so that runs are repeatable.
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let product = u128::from(hash.wrapping_add(1).wrapping_mul(ODD) ^ value) * u128::from(ODD);
    (product >> 64) as u64 ^ product as u64
}
