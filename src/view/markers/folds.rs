//! The copies that were lately merged into other vertices, found by comparing snapshots of the map.

use rustc_hash::FxHashMap;

use crate::explore::Map;
use crate::protocol::Position;

/// A copy is shown in this many snapshots after it has gone.
const SHOWN_FOR: u32 = 10;
/// A map with more edges is not compared, since a single vertex cannot be seen in it.
const MAX_EDGES: usize = 20_000;

#[derive(Default)]
pub(crate) struct Folds {
    last: Option<(Map, Vec<Position>)>,
    folds: Vec<Fold>,
}

struct Fold {
    /// Where the copy was drawn, and the key of the vertex that it has become.
    from: Position,
    into: u32,
    snapshots_left: u32,
}

impl Folds {
    /// Takes in the next snapshot. The last one of a run stays on screen, so it shows no copies.
    pub(crate) fn update(&mut self, map: &Map, positions: &[Position]) {
        self.folds.retain_mut(|fold| {
            fold.snapshots_left -= 1;
            fold.snapshots_left > 0
        });
        let is_compared = map.edges.len() <= MAX_EDGES && !map.status.state.is_final();
        let kept = is_compared.then(|| (map.clone(), positions.to_vec()));
        let last = std::mem::replace(&mut self.last, kept);
        let Some((old, drawn)) = last.filter(|_| is_compared) else {
            return self.folds.clear();
        };
        for (id, image) in images(&old, map).into_iter().enumerate() {
            let into = image.map(|image| map.vertices[image as usize].key);
            if let Some(into) = into.filter(|&into| into != old.vertices[id].key) {
                self.folds.push(Fold {
                    from: drawn[id],
                    into,
                    snapshots_left: SHOWN_FOR,
                });
            }
        }
    }

    /// For each copy, where it was and where its vertex is on `map`.
    pub(super) fn pairs(
        &self,
        map: &Map,
        positions: &[Position],
    ) -> impl Iterator<Item = [Position; 2]> {
        self.folds.iter().filter_map(|fold| {
            let id = map.vertices.binary_search_by_key(&fold.into, |it| it.key);
            Some([fold.from, positions[id.ok()?]])
        })
    }
}

/// For each vertex of `old`, the one of `new` to which the same ports lead from the homebase.
fn images(old: &Map, new: &Map) -> Vec<Option<u32>> {
    let mut images = vec![None; old.vertices.len()];
    if old.vertices.is_empty() || new.vertices.is_empty() {
        return images;
    }
    let [old_exits, new_exits] = [old, new].map(|map| {
        let mut exits = vec![FxHashMap::default(); map.vertices.len()];
        for edge in &map.edges {
            exits[edge.a as usize].insert(edge.port_a, edge.b);
            exits[edge.b as usize].insert(edge.port_b, edge.a);
        }
        exits
    });
    images[old.homebase as usize] = Some(new.homebase);
    let mut open = vec![(old.homebase, new.homebase)];
    while let Some((vertex, image)) = open.pop() {
        for (port, &next) in &old_exits[vertex as usize] {
            if let Some(&next_image) = new_exits[image as usize].get(port)
                && images[next as usize].is_none()
            {
                images[next as usize] = Some(next_image);
                open.push((next, next_image));
            }
        }
    }
    images
}
