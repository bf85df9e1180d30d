//! Leading the explorer back to a visited place, where it has no reason to go.
//!
//! An *errand* begins with an edge that the explorer has not been shown yet. The places from there
//! to the goal are shown under *aliases*, each with the way on alone, so the explorer takes them for
//! new ones and follows them. The goal gives its own name, and folding takes all aliases away.

use super::{DOCK, Link, PlaceId, Places, name_of};

#[derive(Clone, Debug, Default)]
pub(super) struct Errand {
    /// From the place where it began to its goal. Empty if there is no errand.
    route: Vec<PlaceId>,
    /// How many errands there have been, which makes each alias new.
    count: u32,
}

impl Places {
    /// Notes that the explorer may know of all edges so far, and stands on the robot's place.
    pub(crate) fn note_answer(&mut self) {
        self.places[self.here].is_settled = true;
        self.first_untold_port = self.next_port;
    }

    pub(crate) fn is_untold(&self, link: &Link) -> bool {
        link.port >= self.first_untold_port
    }

    /// `route` goes on from an untold edge of the robot's place, and does not come back there. It
    /// ends early at the dock, whose landmark no alias can hide.
    pub(crate) fn begin_errand(&mut self, route: &[PlaceId]) {
        let stretch = route.split_inclusive(|&id| id == DOCK).next();
        self.errand.route = [&[self.here], stretch.unwrap_or_default()].concat();
        self.errand.count += 1;
    }

    /// Ends the errand if the robot is at its goal or off its route, and says whether it goes on.
    pub(crate) fn follow_errand(&mut self) -> bool {
        let route = &mut self.errand.route;
        if route.last() == Some(&self.here) || !route.contains(&self.here) {
            route.clear();
        }
        self.is_on_errand()
    }

    /// For a new explorer, which knows none of the aliases.
    pub(crate) fn drop_errand(&mut self) {
        self.errand.route.clear();
    }

    pub(super) fn has_barred_errand(&self) -> bool {
        let steps = self.errand.route.windows(2);
        let mut links = steps.filter_map(|step| self.link_to(step[0], step[1]));
        links.any(|link| !self.is_open(&link))
    }

    pub(crate) fn is_on_errand(&self) -> bool {
        !self.errand.route.is_empty()
    }

    pub(crate) fn has_alias(&self, id: PlaceId) -> bool {
        self.errand.route.iter().skip(1).any(|&other| other == id)
    }

    pub(crate) fn shown_name(&self, id: PlaceId) -> String {
        match self.has_alias(id) {
            true => format!("{}-{}", name_of(id), self.errand.count),
            false => name_of(id),
        }
    }

    /// The edges of the place `id` that the explorer is shown.
    pub(crate) fn shown_links(&self, id: PlaceId) -> impl Iterator<Item = &Link> {
        let is_on_route = move |link: &Link| {
            let mut steps = self.errand.route.windows(2);
            steps.any(|step| step.contains(&id) && step.contains(&link.to))
        };
        let is_shown = move |link: &&Link| {
            !self[link.to].is_withdrawn
                && (is_on_route(link) || !(self.has_alias(id) || self.has_alias(link.to)))
        };
        self.links(id).iter().filter(is_shown)
    }
}
