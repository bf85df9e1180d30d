//! Which places are copies of which, and what follows if those guesses are right or wrong.

use super::{Link, PlaceId, Places, SurveyState};

impl Places {
    /// The older place that `id` is guessed to be, if `id` is a copy.
    pub(crate) fn twin(&self, id: PlaceId) -> Option<PlaceId> {
        let twin = self[id].twin.map(|twin| self.find(twin));
        twin.filter(|&twin| twin < id)
    }

    /// The place that `id` was guessed to be, until that guess was dropped.
    pub(crate) fn refuted_twin(&self, id: PlaceId) -> Option<PlaceId> {
        self[id].refuted_twin.map(|other| self.find(other))
    }

    /// The first visited place in the chain of twins of `id`. The copy must look like that place.
    pub(crate) fn visited_twin(&self, id: PlaceId) -> Option<PlaceId> {
        self.twin_chain(id).skip(1).find(|&id| self.is_visited(id))
    }

    /// The place that `id` is if all guesses are right.
    pub(crate) fn oldest_twin(&self, id: PlaceId) -> PlaceId {
        self.twin_chain(id).last().unwrap_or(id)
    }

    /// `id`, its twin, that twin's twin, and so on.
    fn twin_chain(&self, id: PlaceId) -> impl Iterator<Item = PlaceId> + '_ {
        std::iter::successors(Some(id), |&id| self.twin(id))
    }

    /// Makes the visited place `id` a copy of an older planned place, which the caller has moved to
    /// the same spot.
    pub(crate) fn make_copy_of(&mut self, id: PlaceId, planned: PlaceId) {
        self[id].twin = Some(planned);
        self[planned].is_copied = true;
    }

    /// An edge that joins the same two places as `from` and `to` do, if all guesses are right.
    pub(crate) fn equivalent_link(&self, from: PlaceId, to: PlaceId) -> Option<Link> {
        let (from, to) = (self.oldest_twin(from), self.oldest_twin(to));
        let same_places = self.ids().filter(|&id| self.oldest_twin(id) == from);
        let mut links = same_places.flat_map(|id| self.links(id));
        links.find(|link| self.oldest_twin(link.to) == to).copied()
    }

    /// Turns the copy `id`, and all copies connected to it, into ordinary places. Surveys that
    /// relied on them become due again.
    pub(crate) fn drop_guess(&mut self, id: PlaceId) {
        let (mut open, mut dropped) = (vec![id], Vec::new());
        while let Some(id) = open.pop() {
            if let Some(twin) = self.twin(id) {
                (self[id].twin, self[id].refuted_twin) = (None, Some(twin));
                dropped.push(SurveyState::Provisional(id));
                open.extend(self.links(id).iter().map(|link| link.to));
            }
        }
        for place in &mut self.places {
            if dropped.contains(&place.survey) {
                place.survey = SurveyState::Due;
            }
        }
    }
}
