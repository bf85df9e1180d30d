//! Folding: gluing balls onto the map, and merging the vertices that are then proven to be one.
//!
//! Two vertices are one when they lie behind the same port of the same vertex, or carry the same
//! landmark. Nothing else merges, and nothing here reads a position.

use super::text::TextId;
use super::{Arc, Atlas, Change, Contradiction, Marks, Relation, Sight};

const UNRESOLVED: u32 = u32::MAX;

/// Two vertices that are one place, and the landmark that says so, if it takes one.
#[derive(Debug)]
struct Coincidence(u32, u32, TextId);

/// Glues balls. It keeps nothing between them but its buffers.
#[derive(Debug, Default)]
pub(crate) struct Folder {
    /// The map vertex at the end of each spoke.
    ends: Vec<u32>,
    queue: Vec<Coincidence>,
}

impl Folder {
    /// Visits the current vertex, glues its ball on and folds. The caller commits or rolls back.
    pub(crate) fn glue(&mut self, atlas: &mut Atlas, sight: &Sight) -> Result<(), Contradiction> {
        let centre = atlas.current;
        atlas.visit(sight);
        self.claim_landmark(atlas, centre, sight.marks);
        self.resolve_ends(atlas, sight);
        for (index, spoke) in sight.spokes.iter().enumerate() {
            if self.ends[index] == UNRESOLVED {
                self.ends[index] = atlas.add_vertex(centre, spoke.offset);
            }
            let end = self.ends[index];
            self.link(atlas, centre, spoke.arc_to(end), None)?;
            atlas.describe(end, spoke.marks)?;
            self.claim_landmark(atlas, end, spoke.marks);
        }
        for edge in &sight.rim {
            let (source, arc) = sight.rim_arc(edge, &self.ends);
            self.link(atlas, source, arc, None)?;
        }
        while let Some(Coincidence(one, other, cause)) = self.queue.pop() {
            self.merge(atlas, one, other, cause)
                .map_err(|error| Contradiction {
                    suspect: cause.or(error.suspect),
                    ..error
                })?;
        }
        atlas.check_ball(atlas.find(centre))
    }

    /// Finds the neighbours that are on the map already: behind a known port of the centre, or of
    /// another neighbour. One that this misses is added anew and folded away, at a higher cost.
    fn resolve_ends(&mut self, atlas: &Atlas, sight: &Sight) {
        let behind = |vertex, port| atlas.arc(vertex, port).map_or(UNRESOLVED, |arc| arc.target);
        self.ends.clear();
        self.ends.extend(
            sight
                .spokes
                .iter()
                .map(|spoke| behind(atlas.current, spoke.port)),
        );
        for edge in &sight.rim {
            let (a, b) = (edge.a as usize, edge.b as usize);
            match (self.ends[a], self.ends[b]) {
                (UNRESOLVED, UNRESOLVED) => {}
                (known, UNRESOLVED) => self.ends[b] = behind(known, edge.a_to_b),
                (UNRESOLVED, known) => self.ends[a] = behind(known, edge.b_to_a),
                _ => {}
            }
        }
    }

    fn claim_landmark(&mut self, atlas: &mut Atlas, vertex: u32, marks: Marks) {
        if marks.landmark.is_some() {
            let holder = *atlas.landmarks.entry(marks.landmark).or_insert(vertex);
            self.queue.push(Coincidence(holder, vertex, marks.landmark));
        }
    }

    fn link(
        &mut self,
        atlas: &mut Atlas,
        source: u32,
        arc: Arc,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        match atlas.relate(source, arc)? {
            Relation::Present => {}
            Relation::Absent => atlas.add_edge(source, arc),
            // The edge comes into being when its two copies' ends merge.
            Relation::Twins(one, other) => self.queue.push(Coincidence(one, other, cause)),
        }
        Ok(())
    }

    fn merge(
        &mut self,
        atlas: &mut Atlas,
        one: u32,
        other: u32,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        let (one, other) = (atlas.find(one), atlas.find(other));
        if one == other {
            return Ok(());
        }
        let (winner, loser) = (one.min(other), one.max(other));
        if atlas.arc_to(loser, winner).is_some() {
            return Err(atlas.contradiction(winner, "two adjacent places would be one".into()));
        }
        atlas.merge_places(loser, winner, cause)?;
        while let Some(&arc) = atlas.arcs(loser).last() {
            atlas.graph.remove_edge(loser, arc);
            atlas.counts.edges -= 1;
            atlas.changes.push(Change::RemovedEdge(loser, arc));
            self.link(atlas, winner, arc, cause)?;
        }
        Ok(())
    }
}

impl Atlas {
    /// Moves all that is known of `loser`, but for its edges, to `winner`.
    fn merge_places(
        &mut self,
        loser: u32,
        winner: u32,
        cause: TextId,
    ) -> Result<(), Contradiction> {
        let lost = *self.place(loser);
        if self.is_open(loser) {
            self.describe(winner, lost.marks)?;
        } else if self.is_open(winner) {
            self.check_marks(winner, lost.marks)?;
            let kept = self.rewrite(winner);
            (kept.signature, kept.degree, kept.rim, kept.marks) =
                (lost.signature, lost.degree, lost.rim, lost.marks);
            self.open[winner as usize] = false;
        } else if self.place(winner).signature == lost.signature {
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
        self.open[loser as usize] = false;
        self.counts.vertices -= 1;
        self.doors.merge(loser, winner);
        self.changes.push(Change::Merged { loser, winner });
        Ok(())
    }
}
