//! Whether what the robot reports agrees with what is known.

use super::text::TextId;
use super::{HUB_DEGREE, HalfEdge, PartialMap, SeenBall, Texts};
use crate::protocol::Observation;

/// Something that no truthful robot in an unchanging world could have reported.
#[derive(Debug)]
pub(crate) struct Contradiction {
    pub(crate) reason: String,
    /// The landmark on whose word the vertices concerned were merged.
    pub(super) suspect: TextId,
}

/// How an observed edge stands to the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Present,
    Absent,
    /// One of its ports already leads elsewhere, so these two map vertices are one place.
    Twins(u32, u32),
}

impl PartialMap {
    pub(super) fn contradiction(&self, vertex: u32, reason: String) -> Contradiction {
        let around = self.edges(vertex).iter().map(|edge| edge.target);
        let mut nearby = [vertex, self.find(self.current)].into_iter().chain(around);
        Contradiction {
            reason,
            suspect: nearby.find_map(|near| self.record(near).folded_by),
        }
    }

    /// The contradiction in words, with the landmark that may have caused it.
    pub(crate) fn explain(&self, contradiction: &Contradiction) -> String {
        let reason = &contradiction.reason;
        match self.text_table.get(contradiction.suspect) {
            "" => reason.clone(),
            landmark => {
                format!("{reason}; check that the landmark {landmark:?} is in one place only")
            }
        }
    }

    pub(crate) fn relate(&self, source: u32, edge: HalfEdge) -> Result<Relation, Contradiction> {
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
            if !self.is_unvisited(vertex)
                && self.edges(vertex).len() >= self.record(vertex).degree as usize
            {
                let reason = format!(
                    "an edge was seen at port {} of a visited place that has no such port",
                    seen.port
                );
                return Err(self.contradiction(vertex, reason));
            }
        }
        Ok(Relation::Absent)
    }

    /// Adds what was read on `vertex` from a neighbour, where an empty text means nothing.
    pub(crate) fn describe(&mut self, vertex: u32, seen: Texts) -> Result<(), Contradiction> {
        if seen == Texts::default() {
            return Ok(());
        }
        let known = self.record(vertex).texts;
        let texts = Texts {
            label: seen.label.or(known.label),
            landmark: seen.landmark.or(known.landmark),
        };
        if texts != known {
            self.check_texts(vertex, texts)?;
            self.rewrite(vertex).texts = texts;
        }
        Ok(())
    }

    /// Checks that `texts` can be all the texts of `vertex`.
    pub(super) fn check_texts(&self, vertex: u32, texts: Texts) -> Result<(), Contradiction> {
        let known = self.record(vertex).texts;
        for (kind, known, seen) in [
            ("label", known.label, texts.label),
            ("landmark", known.landmark, texts.landmark),
        ] {
            if known != seen && (known.is_some() || !self.is_unvisited(vertex)) {
                let (known, seen) = (self.text_table.get(known), self.text_table.get(seen));
                let reason =
                    format!("the robot reports the {kind} {seen:?} where the map has {known:?}");
                return Err(self.contradiction(vertex, reason));
            }
        }
        Ok(())
    }

    /// Checks what the robot reports of the current vertex with or without a look.
    pub(crate) fn check_arrival(
        &mut self,
        observation: &Observation,
        entry_port: Option<u32>,
    ) -> Result<(), Contradiction> {
        let here = self.current;
        if observation.entry_port != entry_port {
            let name = |port: Option<u32>| port.map_or("none".into(), |port| port.to_string());
            let (seen, known) = (name(observation.entry_port), name(entry_port));
            let reason =
                format!("the robot reports the entry port {seen} where the map has {known}");
            return Err(self.contradiction(here, reason));
        }
        let (seen, known) = (observation.degree, self.record(here).degree);
        if !self.is_unvisited(here) && seen != known {
            let reason = format!("the robot reports degree {seen} where the map has {known}");
            return Err(self.contradiction(here, reason));
        }
        let texts = self.intern(&observation.label, &observation.landmark);
        self.check_texts(here, texts)
    }

    /// Checks that the ball of the current vertex has every port that the map knows there.
    pub(crate) fn check_ports(&self, ball: &SeenBall) -> Result<(), Contradiction> {
        let here = self.current;
        if !self.is_unvisited(here) && self.record(here).signature != ball.signature {
            return Err(self.contradiction(
                here,
                "the ball differs from the one seen here before".into(),
            ));
        }
        match self
            .edges(here)
            .iter()
            .find(|edge| ball.spoke(edge.port).is_none())
        {
            Some(edge) => Err(self.contradiction(
                here,
                format!("the ball lacks port {}, which the map has", edge.port),
            )),
            None => Ok(()),
        }
    }

    /// Checks that the map has no more around a visited vertex than its ball showed.
    /// Once all edges of that ball are on the map, this makes the two isomorphic.
    pub(crate) fn check_ball(&mut self, vertex: u32) -> Result<(), Contradiction> {
        let on_map = (self.edges(vertex).len(), self.count_rim(vertex));
        let record = self.record(vertex);
        if on_map == (record.degree as usize, record.rim as usize) {
            return Ok(());
        }
        let reason = format!(
            "a ball showed {} neighbours and {} rim edges where the map has {} and {}",
            record.degree, record.rim, on_map.0, on_map.1
        );
        Err(self.contradiction(vertex, reason))
    }

    /// The one gate to `complete`: every vertex is visited, and the map equals its ball.
    pub(crate) fn is_proven_complete(&mut self) -> Result<bool, Contradiction> {
        if self.counts.visited < self.counts.vertices {
            return Ok(false);
        }
        for vertex in 0..self.id_bound() as u32 {
            if self.record(vertex).merged_into == vertex {
                self.check_ball(vertex)?;
            }
        }
        Ok(true)
    }

    fn count_rim(&mut self, vertex: u32) -> usize {
        self.in_ball.resize(self.records.len(), false);
        let spokes = self.graph.edges(vertex);
        spokes
            .iter()
            .for_each(|spoke| self.in_ball[spoke.target as usize] = true);
        let ends_at = |spoke: &HalfEdge| {
            let edges = self.graph.edges(spoke.target);
            // A small ball beside a hub must not cost the hub's degree.
            if edges.len() <= HUB_DEGREE.max(4 * spokes.len()) {
                edges
                    .iter()
                    .filter(|edge| self.in_ball[edge.target as usize])
                    .count()
            } else {
                let others = spokes.iter().filter(|other| other.target != spoke.target);
                others
                    .filter(|other| self.graph.edge_to(other.target, spoke.target).is_some())
                    .count()
            }
        };
        let ends: usize = spokes.iter().map(ends_at).sum();
        spokes
            .iter()
            .for_each(|spoke| self.in_ball[spoke.target as usize] = false);
        ends / 2
    }
}
