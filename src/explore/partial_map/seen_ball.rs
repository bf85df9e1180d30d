//! A validated ball in the compact form that the strategies work on.

use nalgebra::Vector3;

use super::{HalfEdge, Offset, PartialMap, Port, Texts, VertexId, mix};
use crate::protocol::{Ball, Observation, Validator};

/// An edge from the centre of a ball, and what can be read at its far end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spoke {
    pub(crate) port: Port,
    pub(crate) back_port: Port,
    pub(crate) texts: Texts,
    pub(crate) offset: Offset,
}

impl Spoke {
    pub(crate) fn edge_to(&self, target: VertexId) -> HalfEdge {
        HalfEdge {
            port: self.port,
            back_port: self.back_port,
            target,
            offset: self.offset,
        }
    }
}

/// An edge between the far ends of two spokes, `a` and `b`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeenRimEdge {
    /// The indices of the two spokes.
    spokes: [u32; 2],
    pub(crate) a_to_b: Port,
    pub(crate) b_to_a: Port,
}

impl SeenRimEdge {
    pub(crate) fn spokes(&self) -> [usize; 2] {
        self.spokes.map(|index| index as usize)
    }

    /// The same edge, renumbered for a longer list in which the spokes of its ball start at
    /// `first_spoke`.
    pub(crate) fn shifted(self, first_spoke: usize) -> Self {
        let spokes = self.spokes.map(|index| index + first_spoke as u32);
        Self { spokes, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SeenBall {
    pub(crate) texts: Texts,
    pub(crate) position: Option<Vector3<f64>>,
    /// In the order of their ports.
    pub(crate) spokes: Vec<Spoke>,
    pub(crate) rim: Vec<SeenRimEdge>,
    /// A hash of all that an unchanging world shows on every visit: the ports, and those texts of
    /// the centre that are not names.
    pub(crate) signature: u64,
}

impl SeenBall {
    /// Takes over the ball of `observation`, which `index` has just accepted, and its `texts`.
    pub(crate) fn fill(
        &mut self,
        observation: &Observation,
        ball: &Ball,
        texts: Texts,
        index: &Validator,
        map: &mut PartialMap,
    ) {
        let position = observation
            .position
            .filter(|p| p.iter().all(|value| value.is_finite()));
        self.position = position.map(Vector3::from);
        self.texts = texts;
        self.spokes.clear();
        self.spokes
            .extend(index.by_port.iter().map(|&(port, slot)| {
                let neighbor = &ball.neighbors[slot as usize];
                Spoke {
                    port: Port(port),
                    back_port: Port(neighbor.back_port),
                    texts: map.intern(&neighbor.label, &neighbor.landmark),
                    offset: position
                        .map_or(Offset::UNKNOWN, |at| Offset::between(at, neighbor.position)),
                }
            }));
        self.rim.clear();
        self.rim.extend(index.rim.iter().map(|edge| SeenRimEdge {
            spokes: [edge.a, edge.b],
            a_to_b: Port(edge.a_to_b),
            b_to_a: Port(edge.b_to_a),
        }));
        self.signature = self.hash(map.fixed_texts(self.texts));
    }

    pub(crate) fn spoke(&self, port: Port) -> Option<&Spoke> {
        let index = self
            .spokes
            .binary_search_by_key(&port, |spoke| spoke.port)
            .ok()?;
        Some(&self.spokes[index])
    }

    /// A rim edge as its end `a` sees it, where its end `b` is the map vertex `target`.
    pub(crate) fn rim_edge_to(&self, rim: &SeenRimEdge, target: VertexId) -> HalfEdge {
        let [a, b] = rim.spokes();
        HalfEdge {
            port: rim.a_to_b,
            back_port: rim.b_to_a,
            target,
            offset: self.spokes[a].offset.towards(self.spokes[b].offset),
        }
    }

    /// Computes the signature. The rim edges are summed, so that their order does not matter.
    fn hash(&self, texts: Texts) -> u64 {
        let pair = |[high, low]: [u32; 2]| u64::from(high) << 32 | u64::from(low);
        let spokes = self.spokes.iter().fold(texts.hash(), |hash, spoke| {
            mix(hash, pair([spoke.port.0, spoke.back_port.0]))
        });
        self.rim.iter().fold(spokes, |sum, edge| {
            let ports = pair([edge.a_to_b.0, edge.b_to_a.0]);
            sum.wrapping_add(mix(mix(2, pair(edge.spokes)), ports))
        })
    }
}
