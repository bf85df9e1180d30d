//! Reducing a disconnected world to one of its parts, which are its connected components.

use super::counted;
use crate::world::World;

/// Keeps the part that holds `start`. If `start` is missing or names no vertex, keeps the part with
/// a saved map's homebase, and failing that the largest part.
pub(super) fn one_part(world: World, start: Option<&str>, warnings: &mut Vec<String>) -> World {
    let parts = world.graph.parts();
    if parts.count == 1 {
        return world;
    }
    let root = start.and_then(|name| world.vertex_in_any_part(name));
    let (mut kept, which) = match root.or(world.homebase) {
        Some(root) => (world.graph.connected_to([root]), "the one with the start"),
        None => (parts.largest, "the largest"),
    };
    // Sorted vertices keep their arcs in the same order, so the ports can be copied one by one.
    kept.sort_unstable();
    let total = world.vertex_count();
    warnings.push(format!(
        "the graph falls into {} parts: kept {which}, and dropped {} with {} of the {total} \
         vertices",
        parts.count,
        counted(parts.count - 1, "part"),
        total - kept.len(),
    ));
    let arcs = kept.iter().flat_map(|&vertex| world.graph.arcs(vertex));
    let homebase = world
        .homebase
        .and_then(|home| kept.binary_search(&home).ok());
    World {
        graph: world.graph.induced(&kept),
        ports: arcs
            .filter_map(|arc| world.ports.get(arc).copied())
            .collect(),
        homebase: homebase.map(|home| home as u32),
        names: select(world.names, &kept),
        cells: select(world.cells, &kept),
        cell_side: world.cell_side,
        positions: select(world.positions, &kept),
        labels: select(world.labels, &kept),
        yaws: select(world.yaws, &kept),
        landmarks: select(world.landmarks, &kept),
    }
}

/// The entries of a per-vertex list for the vertices `kept`. An empty list stays empty.
fn select<T: Default>(mut values: Vec<T>, kept: &[u32]) -> Vec<T> {
    let take = |&vertex: &u32| values.get_mut(vertex as usize).map(std::mem::take);
    kept.iter().filter_map(take).collect()
}
