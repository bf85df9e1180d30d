//! What is stored of the places: all but an errand, whose aliases only one explorer knows.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{BarredPorts, DOCK, Link, Place, PlaceId, Places, SurveyState};
use crate::laser::delta::Delta;
use crate::laser::sensing::LocalMap;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PlaceChanges {
    places: Delta<Place>,
    local_maps: Delta<Option<Arc<LocalMap>>>,
    links: Delta<Vec<Link>>,
    merged_into: Delta<PlaceId>,
    here: PlaceId,
    next_port: u32,
    #[serde(default)]
    barred: BarredPorts,
}

/// The places without their local maps, and those maps.
fn split(mut places: Vec<Place>) -> (Vec<Place>, Vec<Option<Arc<LocalMap>>>) {
    let local_maps = places.iter_mut().map(|place| place.local_map.take());
    let local_maps = local_maps.collect();
    (places, local_maps)
}

impl Places {
    /// The changes since `old`, or since there were no places.
    pub(crate) fn changes_since(&self, old: Option<&Self>) -> PlaceChanges {
        let (places, local_maps) = split(self.places.clone());
        let (old_places, old_maps) = split(old.map_or(Vec::new(), |old| old.places.clone()));
        let (links, merged_into) = old.map_or((&[][..], &[][..]), |old| {
            (&old.topology.links, &old.topology.merged_into)
        });
        let address = |local_map: &Option<Arc<LocalMap>>| local_map.as_ref().map(Arc::as_ptr);
        PlaceChanges {
            places: Delta::between(&old_places, &places),
            local_maps: Delta::between_by(&old_maps, &local_maps, |a, b| address(a) == address(b)),
            links: Delta::between(links, &self.topology.links),
            merged_into: Delta::between(merged_into, &self.topology.merged_into),
            here: self.here,
            next_port: self.next_port,
            barred: self.barred.clone(),
        }
    }

    /// Returns `None` if these are no changes of these places.
    pub(crate) fn apply(&mut self, changes: PlaceChanges) -> Option<()> {
        let (mut places, mut local_maps) = split(std::mem::take(&mut self.places));
        changes.places.apply(&mut places)?;
        changes.local_maps.apply(&mut local_maps)?;
        for (place, local_map) in places.iter_mut().zip(local_maps) {
            place.local_map = local_map;
        }
        changes.links.apply(&mut self.topology.links)?;
        changes.merged_into.apply(&mut self.topology.merged_into)?;
        (self.places, self.here, self.barred) = (places, changes.here, changes.barred);
        (self.next_port, self.first_untold_port) = (changes.next_port, changes.next_port);
        Some(())
    }

    /// Whether every id that they hold is that of a place, and the dock is visited.
    pub(crate) fn are_whole(&self) -> bool {
        let (count, topology) = (self.id_bound(), &self.topology);
        let named_by = |place: &Place| {
            let copy = match place.survey {
                SurveyState::Provisional(copy) => Some(copy),
                _ => None,
            };
            let scouted = place.scouted.map(|old| old.id);
            [
                place.twin,
                place.refuted_twin,
                place.errand_entry,
                copy,
                scouted,
            ]
        };
        let linked = topology.links.iter().flatten().map(|link| link.to);
        let mut ids = self
            .places
            .iter()
            .flat_map(named_by)
            .flatten()
            .chain(linked);
        [topology.links.len(), topology.merged_into.len()] == [count; 2]
            && (0..count).all(|id| topology.merged_into[id] <= id)
            && ids.all(|id| id < count)
            && self.here < count
            && self.is_visited(DOCK)
    }
}
