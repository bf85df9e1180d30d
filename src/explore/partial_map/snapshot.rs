//! Numbering the vertices densely: for a snapshot, or to give back the ids of merged vertices.

use super::ids::NewIds;
use super::{HOMEBASE, PartialMap, VertexId};
use crate::explore::{Map, MapEdge, MapVertex, Status};

impl PartialMap {
    /// Sorts vertices by their discovery. A merged vertex is as old as its oldest part.
    pub(super) fn age_order(&self, vertex: VertexId) -> (u32, VertexId) {
        (self.record(vertex).key, vertex)
    }

    fn shown_vertices(&self) -> impl Iterator<Item = VertexId> + '_ {
        (self.vertices()).filter(|vertex| !self.withdrawn.contains(vertex))
    }

    /// The vertices in the order that they have in a snapshot.
    pub(crate) fn vertices_by_age(&self) -> Vec<VertexId> {
        let mut vertices: Vec<_> = self.shown_vertices().collect();
        vertices.sort_by_key(|&vertex| self.age_order(vertex));
        vertices
    }

    /// The id that `vertex` has in a snapshot. It takes a pass over the map.
    pub(crate) fn public_id(&self, vertex: VertexId) -> usize {
        let age = self.age_order(self.find(vertex));
        self.shown_vertices()
            .filter(|&other| self.age_order(other) < age)
            .count()
    }

    pub(crate) fn snapshot(&self, status: Status, proof: &[VertexId]) -> Map {
        let mut map = Map {
            status,
            ..Map::default()
        };
        if self.is_empty() {
            return map;
        }
        let vertices = self.vertices_by_age();
        let ids = self.numbered(vertices.iter().copied());
        let id = |vertex: VertexId| ids[vertex].map_or(0, |id| id.index() as u32);
        map.vertices.reserve_exact(self.counts.vertices as usize);
        map.edges.reserve_exact(self.counts.edges as usize);
        for vertex in vertices {
            let record = self.record(vertex);
            map.vertices.push(MapVertex {
                key: record.key,
                visited: self.is_visited(vertex),
                label: self.text_table.get(record.texts.label).into(),
                landmark: self.text_table.get(record.texts.landmark).into(),
                position: record.position().map(Into::into),
            });
            let onward = self
                .edges(vertex)
                .iter()
                .filter(|edge| ids[vertex] < ids[edge.target]);
            map.edges.extend(onward.map(|edge| MapEdge {
                a: id(vertex),
                b: id(edge.target),
                port_a: edge.port.0,
                port_b: edge.back_port.0,
                offset: edge.offset.get().map(|offset| offset.cast().into()),
                closed: self.doors.was_refused(vertex, edge.port),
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
        let ids = self.numbered(self.vertices());
        let id = |vertex| ids[self.find(vertex)].unwrap_or(HOMEBASE);
        (self.current, self.trail, self.landmarks, self.names) = (
            id(self.current),
            self.trail.iter().map(|&vertex| id(vertex)).collect(),
            self.landmarks.renumbered(id),
            self.names.renumbered(id),
        );
        self.withdrawn = self.withdrawn.iter().filter_map(|&old| ids[old]).collect();
        for (old, new) in ids.iter().enumerate() {
            if let Some(new) = *new {
                self.records[new] = self.records[old];
                self.records[new].merged_into = new;
                self.needs_look[new] = self.needs_look[old];
            }
        }
        self.records.truncate(self.counts.vertices as usize);
        self.needs_look.truncate(self.counts.vertices as usize);
        self.graph.renumber(&ids);
        self.doors.renumber(&ids);
    }

    fn numbered(&self, vertices: impl Iterator<Item = VertexId>) -> NewIds {
        let mut ids = vec![None; self.id_bound()];
        for (index, vertex) in vertices.enumerate() {
            ids[vertex] = Some(VertexId::new(index));
        }
        ids
    }
}
