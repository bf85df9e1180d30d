//! Folding: merging two places, and then every pair that their ports force to merge. The explorer
//! folds its map in the same way.

use super::{DOCK, Link, PlaceId, Places, Topology};

impl Topology {
    /// Returns each place that was merged away, or `None` if the graph contradicts the merge.
    fn fold(&mut self, one: PlaceId, other: PlaceId) -> Option<Vec<PlaceId>> {
        let (mut pairs, mut losers) = (vec![(one, other)], Vec::new());
        while let Some((one, other)) = pairs.pop() {
            let (one, other) = (self.find(one), self.find(other));
            let (winner, loser) = (one.min(other), one.max(other));
            if winner == loser {
                continue;
            }
            self.merged_into[loser] = winner;
            losers.push(loser);
            for link in std::mem::take(&mut self.links[loser]) {
                self.links[link.to].retain(|back| back.to != loser);
                pairs.extend(self.relink(winner, link)?);
            }
        }
        Some(losers)
    }

    /// Attaches `link` to `place`, or returns `None` if that makes a self-loop or a double edge. If
    /// an end already has an edge at that port, the result is instead the pair that must merge
    /// next.
    fn relink(&mut self, place: PlaceId, link: Link) -> Option<Option<(PlaceId, PlaceId)>> {
        if link.to == place {
            return None;
        }
        for (from, link) in [(place, link), (link.to, link.reversed(place))] {
            if let Some(old) = self.links[from].iter().find(|old| old.port == link.port) {
                return Some(Some((old.to, link.to)));
            }
        }
        let is_double = self.links[place].iter().any(|old| old.to == link.to);
        (!is_double).then(|| self.add(place, link))?;
        Some(None)
    }
}

impl Places {
    /// Merges two places that share a frame, and says whether it could. The older keeps its name.
    pub(crate) fn merge(&mut self, one: PlaceId, other: PlaceId) -> bool {
        let mut topology = self.topology.clone();
        let Some(losers) = topology.fold(one, other) else {
            return false;
        };
        // The explorer would refuse to merge the dock with a place where it saw no landmark.
        let was_not_the_dock = |&id: &PlaceId| {
            topology.find(id) == DOCK && self.is_visited(id) && self.oldest_twin(id) != DOCK
        };
        if losers.iter().any(was_not_the_dock) {
            return false;
        }
        self.topology = topology;
        for loser in losers {
            let (winner, lost) = (self.find(loser), std::mem::take(&mut self[loser]));
            self.overlay.merge(winner, loser);
            let kept = &mut self[winner];
            kept.is_copied |= lost.is_copied;
            kept.is_withdrawn &= lost.is_withdrawn;
            if kept.local_map.is_none() {
                (kept.local_map, kept.survey) = (lost.local_map, lost.survey);
                kept.assigned_frontier.extend(lost.assigned_frontier);
            }
        }
        self.here = self.find(self.here);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::Frame;

    /// A path from the dock through `a`, `b` and `c` to a copy of `a`.
    fn open_loop() -> (Places, [PlaceId; 4]) {
        let (mut places, pose) = (Places::new(), Frame::identity());
        let [a, b, c] = [(); 3].map(|()| places.add(&pose, None));
        let copy = places.add(&pose, Some(a));
        for (from, to) in [(DOCK, a), (a, b), (b, c), (c, copy)] {
            assert!(places.join(from, to, pose, 0.0));
        }
        (places, [a, b, c, copy])
    }

    #[test]
    fn two_guesses_at_one_edge_fold_into_one_edge() {
        let (mut places, [a, _, c, copy]) = open_loop();
        let (pose, reverse) = (Frame::identity(), places.add(&Frame::identity(), Some(c)));
        let dock_copy = places.add(&pose, Some(DOCK));
        assert!(places.join(a, reverse, pose, 0.0) && places.join(copy, dock_copy, pose, 0.0));
        assert!(places.merge(dock_copy, DOCK));
        assert_eq!([places.find(copy), places.find(reverse)], [a, c]);
        assert_eq!(places.links(a).len(), 3);
    }

    #[test]
    fn a_merge_that_the_explorer_would_refuse_changes_nothing() {
        let (mut places, [a, b, c, _]) = open_loop();
        assert!(!places.merge(a, b) && !places.merge(a, c));
        assert_eq!((places.ids().count(), places.links(b).len()), (5, 2));
    }
}
