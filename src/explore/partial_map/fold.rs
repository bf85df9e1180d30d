//! Folding: gluing balls onto the map, and merging the vertices that are then proven to be one.
//!
//! Two vertices are one when they lie behind the same port of the same vertex, or carry the same
//! landmark or name. Nothing else merges, and nothing here reads a position.

use super::{
    Change, Contradiction, HOMEBASE, HUB_DEGREE, HalfEdge, PartialMap, Relation, SeenBall, TextId,
    Texts, VertexId, VertexRecord,
};

/// Two vertices that are one place, and the landmark or name that proves it, if one was needed.
#[derive(Debug)]
struct Coincidence(VertexId, VertexId, TextId);

/// Glues balls onto the map. Between two calls it keeps nothing but its buffers.
#[derive(Debug, Default)]
pub(crate) struct Folding {
    /// The map vertex at the end of each spoke, as far as the map has it before the ball is glued.
    known_ends: Vec<Option<VertexId>>,
    ends: Vec<VertexId>,
    queue: Vec<Coincidence>,
}

impl Folding {
    /// Glues a ball onto the current vertex and folds. The caller commits or rolls back.
    pub(crate) fn glue(
        &mut self,
        map: &mut PartialMap,
        ball: &SeenBall,
    ) -> Result<(), Contradiction> {
        let centre = map.current;
        if map.is_passed(centre) {
            map.measure_crossed_edges(ball);
        }
        map.count_look(ball);
        self.read(map, centre, ball.texts)?;
        self.find_known_ends(map, ball);
        self.ends.clear();
        for (index, spoke) in ball.spokes.iter().enumerate() {
            let end =
                self.known_ends[index].unwrap_or_else(|| map.add_vertex(centre, spoke.offset));
            self.ends.push(end);
            self.link(map, centre, spoke.edge_to(end), None)?;
            self.read(map, end, spoke.texts)?;
        }
        for rim in &ball.rim {
            let [a, b] = rim.spokes().map(|spoke| self.ends[spoke]);
            self.link(map, a, ball.rim_edge_to(rim, b), None)?;
        }
        self.fold(map)?;
        let centre = map.find(centre);
        map.update_signature(centre);
        map.rules.check_ball(map, centre)
    }

    /// Folds by the texts read on the current vertex without a look.
    pub(crate) fn glue_texts(
        &mut self,
        map: &mut PartialMap,
        texts: Texts,
    ) -> Result<(), Contradiction> {
        self.read(map, map.current, texts)?;
        self.fold(map)
    }

    /// Finds the neighbours that are on the map already: behind a known port of the centre, or of
    /// another neighbour. One that this misses is added anew and folded away, at a higher cost.
    fn find_known_ends(&mut self, map: &PartialMap, ball: &SeenBall) {
        let behind = |vertex, port| map.edge(vertex, port).map(|edge| edge.target);
        let ends = &mut self.known_ends;
        ends.clear();
        ends.extend(
            ball.spokes
                .iter()
                .map(|spoke| behind(map.current, spoke.port)),
        );
        for rim in &ball.rim {
            let [a, b] = rim.spokes();
            match (ends[a], ends[b]) {
                (Some(known), None) => ends[b] = behind(known, rim.a_to_b),
                (None, Some(known)) => ends[a] = behind(known, rim.b_to_a),
                _ => {}
            }
        }
    }

    /// Records the texts read on `vertex`, and queues the merges that they prove.
    fn read(
        &mut self,
        map: &mut PartialMap,
        vertex: VertexId,
        texts: Texts,
    ) -> Result<(), Contradiction> {
        if texts != Texts::default() {
            map.describe(vertex, texts)?;
            for (same, text) in map.recognise(vertex, texts) {
                self.queue.push(Coincidence(same, vertex, text));
            }
        }
        Ok(())
    }

    /// Adds `edge`, or queues a merge if one of its ports already leads to another vertex.
    fn link(
        &mut self,
        map: &mut PartialMap,
        source: VertexId,
        edge: HalfEdge,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        match map.relate(source, edge)? {
            Relation::Present => {}
            Relation::Absent => map.add_edge(source, edge),
            // The map has this edge with another vertex at one end, so the merge supplies it.
            Relation::Twins(one, other) => self.queue.push(Coincidence(one, other, cause)),
        }
        Ok(())
    }

    /// Merges until no two vertices are known to be one.
    fn fold(&mut self, map: &mut PartialMap) -> Result<(), Contradiction> {
        while let Some(Coincidence(one, other, cause)) = self.queue.pop() {
            self.merge(map, one, other, cause)
                .map_err(|contradiction| contradiction.blaming(cause))?;
        }
        Ok(())
    }

    fn merge(
        &mut self,
        map: &mut PartialMap,
        one: VertexId,
        other: VertexId,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        let (one, other) = (map.find(one), map.find(other));
        if one == other {
            return Ok(());
        }
        let (older, newer) = match map.age_order(one) < map.age_order(other) {
            true => (one, other),
            false => (other, one),
        };
        if map.edge_to(newer, older).is_some() {
            return Err(map.contradiction(older, "two adjacent places would be one".into()));
        }
        // The older vertex wins, unless the newer is a hub with more edges. The loser's edges must
        // all be moved, and a hub may merge with one older vertex after another.
        let outweighs = map.edges(newer).len() > HUB_DEGREE.max(map.edges(older).len());
        let (winner, loser) = match outweighs && older != HOMEBASE {
            true => (newer, older),
            false => (older, newer),
        };
        let merged = map.merged_record(older, newer, cause)?;
        map.merge_records(loser, winner, merged);
        while let Some(&edge) = map.edges(loser).last() {
            map.graph.remove_edge(loser, edge);
            map.counts.edges -= 1;
            map.changes.push(Change::RemovedEdge(loser, edge));
            self.link(map, winner, edge, cause)?;
        }
        Ok(())
    }
}

impl PartialMap {
    /// The record for the merger of two vertices. Where the two differ, the older one counts, but
    /// the ball comes from the one with more looks.
    fn merged_record(
        &mut self,
        older: VertexId,
        newer: VertexId,
        cause: TextId,
    ) -> Result<VertexRecord, Contradiction> {
        let new = *self.record(newer);
        self.rules.check_merge(self, older, newer)?;
        if self.was_stood_on(newer) {
            self.check_texts(older, new.texts)?;
        }
        self.describe(older, new.texts)?;
        let old = *self.record(older);
        // The looks are not added up, since a vertex is settled by looks in a row.
        let is_better_known = new.looks > old.looks || !self.was_stood_on(older);
        Ok(VertexRecord {
            position: old.position().unwrap_or(new.position),
            texts: old.texts,
            folded_by: cause.or(old.folded_by).or(new.folded_by),
            key: old.key,
            ..if is_better_known { new } else { old }
        })
    }

    fn merge_records(&mut self, loser: VertexId, winner: VertexId, merged: VertexRecord) {
        let merged_into = winner;
        for (vertex, record) in [(winner, merged), (loser, *self.record(loser))] {
            self.rewrite(
                vertex,
                VertexRecord {
                    merged_into,
                    ..record
                },
            );
        }
        self.doors.merge(loser, winner);
        self.changes.push(Change::Merged { loser, winner });
    }

    fn update_signature(&mut self, vertex: VertexId) {
        let (old, signature) = (*self.record(vertex), self.rules.signature(self, vertex));
        if signature != old.signature {
            self.rewrite(vertex, VertexRecord { signature, ..old });
        }
    }
}
