//! Numbering the vertices densely: for a snapshot, or to give back the ids of merged vertices.

use super::PartialMap;
use crate::explore::{Map, MapEdge, MapVertex, Status};

impl PartialMap {
    /// The id that `vertex` has in a snapshot. It takes a pass over the map.
    pub(crate) fn public_id(&self, vertex: u32) -> usize {
        let vertex = self.find(vertex);
        self.vertices()
            .take_while(|&earlier| earlier < vertex)
            .count()
    }

    pub(crate) fn snapshot(&self, status: Status, proof: &[u32]) -> Map {
        let mut map = Map {
            status,
            ..Map::default()
        };
        if self.id_bound() == 0 {
            return map;
        }
        let ids = self.dense_ids();
        let id = |vertex: u32| ids[vertex as usize].unwrap_or_default();
        map.vertices.reserve_exact(self.counts.vertices as usize);
        map.edges.reserve_exact(self.counts.edges as usize);
        for vertex in self.vertices() {
            let record = self.record(vertex);
            map.vertices.push(MapVertex {
                key: record.key,
                visited: !self.is_unvisited(vertex),
                label: self.text_table.get(record.texts.label).into(),
                landmark: self.text_table.get(record.texts.landmark).into(),
                position: record.position().map(Into::into),
            });
            let onward = self
                .edges(vertex)
                .iter()
                .filter(|edge| vertex < edge.target);
            map.edges.extend(onward.map(|edge| MapEdge {
                a: id(vertex),
                b: id(edge.target),
                port_a: edge.port,
                port_b: edge.back_port,
                offset: edge.offset.get().map(|offset| offset.cast().into()),
            }));
        }
        map.current = id(self.find(self.current));
        map.trail = self
            .trail
            .iter()
            .map(|&vertex| id(self.find(vertex)))
            .collect();
        map.proof = proof.iter().map(|&vertex| id(self.find(vertex))).collect();
        map
    }

    /// Drops the vertices that were merged away. Every id held outside the map becomes void.
    pub(crate) fn compact(&mut self) {
        self.commit();
        let ids = self.dense_ids();
        let id = |vertex: u32| ids[self.find(vertex) as usize].unwrap_or_default();
        let current = id(self.current);
        let trail = self.trail.iter().map(|&vertex| id(vertex)).collect();
        let landmarks = self
            .landmarks
            .iter()
            .map(|(&text, &vertex)| (text, id(vertex)))
            .collect();
        (self.current, self.trail, self.landmarks) = (current, trail, landmarks);
        for (old, new) in ids.iter().enumerate() {
            if let Some(new) = *new {
                self.records[new as usize] = self.records[old];
                self.records[new as usize].merged_into = new;
                self.unvisited[new as usize] = self.unvisited[old];
            }
        }
        self.records.truncate(self.counts.vertices as usize);
        self.unvisited.truncate(self.counts.vertices as usize);
        self.graph.renumber(&ids);
        self.doors.renumber(&ids);
    }

    fn dense_ids(&self) -> Vec<Option<u32>> {
        let mut ids = vec![None; self.id_bound()];
        for (id, vertex) in (0..).zip(self.vertices()) {
            ids[vertex as usize] = Some(id);
        }
        ids
    }
}
