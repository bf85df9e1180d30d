//! Folding: gluing balls onto the map, and merging the vertices that are then proven to be one.
//!
//! Two vertices are one when they lie behind the same port of the same vertex, or carry the same
//! landmark. Nothing else merges, and nothing here reads a position.

use super::text::TextId;
use super::{Change, Contradiction, HalfEdge, PartialMap, Relation, SeenBall, Texts};

const UNRESOLVED: u32 = u32::MAX;

/// Two vertices that are one place, and the landmark that says so, if it takes one.
#[derive(Debug)]
struct Coincidence(u32, u32, TextId);

/// Glues balls. It keeps nothing between them but its buffers.
#[derive(Debug, Default)]
pub(crate) struct Folding {
    /// The map vertex at the end of each spoke.
    ends: Vec<u32>,
    queue: Vec<Coincidence>,
}

impl Folding {
    /// Visits the current vertex, glues its ball on and folds. The caller commits or rolls back.
    pub(crate) fn glue(
        &mut self,
        map: &mut PartialMap,
        ball: &SeenBall,
    ) -> Result<(), Contradiction> {
        let centre = map.current;
        map.visit(ball);
        self.claim_landmark(map, centre, ball.texts);
        self.resolve_ends(map, ball);
        for (index, spoke) in ball.spokes.iter().enumerate() {
            if self.ends[index] == UNRESOLVED {
                self.ends[index] = map.add_vertex(centre, spoke.offset);
            }
            let end = self.ends[index];
            self.link(map, centre, spoke.edge_to(end), None)?;
            map.describe(end, spoke.texts)?;
            self.claim_landmark(map, end, spoke.texts);
        }
        for rim in &ball.rim {
            let (source, edge) = ball.rim_edge(rim, &self.ends);
            self.link(map, source, edge, None)?;
        }
        while let Some(Coincidence(one, other, cause)) = self.queue.pop() {
            self.merge(map, one, other, cause)
                .map_err(|error| Contradiction {
                    suspect: cause.or(error.suspect),
                    ..error
                })?;
        }
        map.check_ball(map.find(centre))
    }

    /// Finds the neighbours that are on the map already: behind a known port of the centre, or of
    /// another neighbour. One that this misses is added anew and folded away, at a higher cost.
    fn resolve_ends(&mut self, map: &PartialMap, ball: &SeenBall) {
        let behind = |vertex, port| {
            map.edge(vertex, port)
                .map_or(UNRESOLVED, |edge| edge.target)
        };
        self.ends.clear();
        self.ends.extend(
            ball.spokes
                .iter()
                .map(|spoke| behind(map.current, spoke.port)),
        );
        for edge in &ball.rim {
            let (a, b) = (edge.a as usize, edge.b as usize);
            match (self.ends[a], self.ends[b]) {
                (UNRESOLVED, UNRESOLVED) => {}
                (known, UNRESOLVED) => self.ends[b] = behind(known, edge.a_to_b),
                (UNRESOLVED, known) => self.ends[a] = behind(known, edge.b_to_a),
                _ => {}
            }
        }
    }

    fn claim_landmark(&mut self, map: &mut PartialMap, vertex: u32, texts: Texts) {
        if texts.landmark.is_some() {
            let holder = *map.landmarks.entry(texts.landmark).or_insert(vertex);
            self.queue.push(Coincidence(holder, vertex, texts.landmark));
        }
    }

    fn link(
        &mut self,
        map: &mut PartialMap,
        source: u32,
        edge: HalfEdge,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        match map.relate(source, edge)? {
            Relation::Present => {}
            Relation::Absent => map.add_edge(source, edge),
            // The edge comes into being when its two copies' ends merge.
            Relation::Twins(one, other) => self.queue.push(Coincidence(one, other, cause)),
        }
        Ok(())
    }

    fn merge(
        &mut self,
        map: &mut PartialMap,
        one: u32,
        other: u32,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        let (one, other) = (map.find(one), map.find(other));
        if one == other {
            return Ok(());
        }
        let (winner, loser) = (one.min(other), one.max(other));
        if map.edge_to(loser, winner).is_some() {
            return Err(map.contradiction(winner, "two adjacent places would be one".into()));
        }
        map.merge_records(loser, winner, cause)?;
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
    /// Moves all that is known of `loser`, but for its edges, to `winner`.
    fn merge_records(
        &mut self,
        loser: u32,
        winner: u32,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        let lost = *self.record(loser);
        if self.is_unvisited(loser) {
            self.describe(winner, lost.texts)?;
        } else if self.is_unvisited(winner) {
            self.check_texts(winner, lost.texts)?;
            let kept = self.rewrite(winner);
            (kept.signature, kept.degree, kept.rim, kept.texts) =
                (lost.signature, lost.degree, lost.rim, lost.texts);
            self.unvisited[winner as usize] = false;
        } else if self.record(winner).signature == lost.signature {
            self.counts.visited -= 1;
        } else {
            return Err(self.contradiction(
                winner,
                "two places with different balls would be one".into(),
            ));
        }
        let kept = self.rewrite(winner);
        kept.folded_by = cause.or(kept.folded_by).or(lost.folded_by);
        kept.position = kept.position().unwrap_or(lost.position);
        self.rewrite(loser).merged_into = winner;
        self.unvisited[loser as usize] = false;
        self.counts.vertices -= 1;
        self.doors.merge(loser, winner);
        self.changes.push(Change::Merged { loser, winner });
        Ok(())
    }
}
