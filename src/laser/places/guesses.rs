//! Which places are copies of which, and what follows if those guesses are right or wrong.

use super::{Link, PlaceId, Places, Survey};

impl Places {
    pub(crate) fn original(&self, id: PlaceId) -> Option<PlaceId> {
        let original = self[id].original.map(|original| self.find(original));
        original.filter(|&original| original < id)
    }

    pub(crate) fn unlike(&self, id: PlaceId) -> Option<PlaceId> {
        self[id].unlike.map(|other| self.find(other))
    }

    /// The visited place that the copy `id` must look like.
    pub(crate) fn model(&self, id: PlaceId) -> Option<PlaceId> {
        self.lineage(id).skip(1).find(|&id| self.is_visited(id))
    }

    /// The place that `id` is if all guesses are right.
    pub(crate) fn first_original(&self, id: PlaceId) -> PlaceId {
        self.lineage(id).last().unwrap_or(id)
    }

    fn lineage(&self, id: PlaceId) -> impl Iterator<Item = PlaceId> + '_ {
        std::iter::successors(Some(id), |&id| self.original(id))
    }

    /// Makes the visited place `id` a copy of an older promise, which is moved to its spot.
    pub(crate) fn stand_for(&mut self, id: PlaceId, promise: PlaceId) {
        self[id].original = Some(promise);
        self[promise].is_copied = true;
    }

    /// An edge that joins the same two places as `from` and `to` do, if all guesses are right.
    pub(crate) fn twin_link(&self, from: PlaceId, to: PlaceId) -> Option<Link> {
        let (from, to) = (self.first_original(from), self.first_original(to));
        let twins = self.ids().filter(|&id| self.first_original(id) == from);
        let mut links = twins.flat_map(|id| self.links(id));
        links
            .find(|link| self.first_original(link.to) == to)
            .copied()
    }

    /// Makes ordinary places of the copy `id` and of all copies that hang together with it.
    pub(crate) fn drop_guess(&mut self, id: PlaceId) {
        let (mut open, mut dropped) = (vec![id], Vec::new());
        while let Some(id) = open.pop() {
            if let Some(original) = self.original(id) {
                (self[id].original, self[id].unlike) = (None, Some(original));
                dropped.push(Survey::Trusting(id));
                open.extend(self.links(id).iter().map(|link| link.to));
            }
        }
        for place in &mut self.places {
            if dropped.contains(&place.survey) {
                place.survey = Survey::Due;
            }
        }
    }
}
