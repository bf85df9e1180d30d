//! What no truthful robot could report, whether or not its world changes.

use super::{HalfEdge, PartialMap, Port, TextId, Texts, VertexId};
use crate::protocol::Observation;

/// An observation that cannot be true together with the earlier ones.
#[derive(Debug)]
pub(crate) struct Contradiction {
    reason: String,
    /// The landmark or name that caused the vertices concerned to be merged.
    suspect: TextId,
}

impl Contradiction {
    /// Blames `suspect` instead, if there is one.
    pub(super) fn blaming(self, suspect: TextId) -> Self {
        let suspect = suspect.or(self.suspect);
        Self { suspect, ..self }
    }
}

/// How an observed edge relates to the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Present,
    Absent,
    /// One of its ports already leads elsewhere, so these two map vertices are one place.
    Twins(VertexId, VertexId),
}

impl PartialMap {
    pub(super) fn contradiction(&self, vertex: VertexId, reason: String) -> Contradiction {
        let around = self.edges(vertex).iter().map(|edge| edge.target);
        let mut nearby = [vertex, self.find(self.current)].into_iter().chain(around);
        Contradiction {
            reason,
            suspect: nearby.find_map(|near| self.record(near).folded_by),
        }
    }

    /// The contradiction in words, with the landmark or name that may have caused it.
    pub(crate) fn explain(&self, contradiction: &Contradiction) -> String {
        let Contradiction { reason, suspect } = contradiction;
        let kind = match self.landmarks.has(*suspect) {
            true => "landmark",
            false => "name",
        };
        match self.text_table.get(*suspect) {
            "" => reason.clone(),
            text => format!("{reason}; check that the {kind} {text:?} is in one place only"),
        }
    }

    /// Compares an observed edge with the map, and changes nothing.
    pub(crate) fn relate(
        &self,
        source: VertexId,
        edge: HalfEdge,
    ) -> Result<Relation, Contradiction> {
        let ends = [(source, edge), (edge.target, edge.reversed(source))];
        for (vertex, seen) in ends {
            let Some(known) = self.edge(vertex, seen.port) else {
                continue;
            };
            if known.back_port != seen.back_port {
                let reason = format!(
                    "the edge at port {} arrives at port {} on the map, but was seen to arrive at port {}",
                    seen.port, known.back_port, seen.back_port
                );
                return Err(self.contradiction(vertex, reason));
            }
            return Ok(if known.target == seen.target {
                Relation::Present
            } else {
                Relation::Twins(known.target, seen.target)
            });
        }
        if source == edge.target || self.edge_to(source, edge.target).is_some() {
            let reason = format!(
                "port {} would lead to the same place as another port, or back to its own",
                edge.port
            );
            return Err(self.contradiction(source, reason));
        }
        for (vertex, seen) in ends {
            self.rules.check_new_port(self, vertex, seen.port)?;
        }
        Ok(Relation::Absent)
    }

    /// Checks what the robot reports of the current vertex with or without a look, and returns
    /// the texts that it read there.
    pub(crate) fn check_arrival(
        &mut self,
        observation: &Observation,
        entry_port: Option<Port>,
    ) -> Result<Texts, Contradiction> {
        let (here, reported) = (self.current, observation.entry_port.map(Port));
        if reported != entry_port {
            let name = |port: Option<Port>| port.map_or("none".into(), |port| port.to_string());
            let (seen, known) = (name(reported), name(entry_port));
            let reason =
                format!("the robot reports the entry port {seen} where the map has {known}");
            return Err(self.contradiction(here, reason));
        }
        self.rules.check_degree(self, observation.degree)?;
        let texts = self.intern(&observation.label, &observation.landmark);
        self.check_texts(here, texts)?;
        Ok(texts)
    }
}
