//! Maps for the tests of this module.

use nalgebra::Vector3;

use crate::explore::{Map, MapEdge, MapVertex};
use crate::protocol::Position;
use crate::world::{LoadOptions, World};

/// The complete map of the world `spec`, with its true positions if it has any.
pub(super) fn map_of(spec: &str) -> Map {
    let (world, _) = World::load(spec, &LoadOptions::default()).unwrap();
    let vertex = |key: u32| MapVertex {
        key,
        visited: true,
        position: world.positions.get(key as usize).copied(),
        ..MapVertex::default()
    };
    let vertices: Vec<MapVertex> = world.graph.vertices().map(vertex).collect();
    let edge = |(a, b): (u32, u32)| {
        let ends = vertices[a as usize]
            .position
            .zip(vertices[b as usize].position);
        MapEdge {
            a,
            b,
            port_a: b,
            port_b: a,
            offset: ends.map(|(a, b)| [0, 1, 2].map(|axis| (b[axis] - a[axis]) as f32)),
            closed: false,
        }
    };
    Map {
        edges: world.graph.edges().map(edge).collect(),
        vertices,
        ..Map::default()
    }
}

/// The map as a robot without odometry would have made it.
pub(super) fn without_positions(mut map: Map) -> Map {
    map.vertices
        .iter_mut()
        .for_each(|vertex| vertex.position = None);
    map.edges.iter_mut().for_each(|edge| edge.offset = None);
    map
}

/// The map when only its first `count` vertices were known.
pub(super) fn first_vertices(map: &Map, count: usize) -> Map {
    let mut part = map.clone();
    part.vertices.truncate(count);
    part.edges
        .retain(|edge| (edge.a.max(edge.b) as usize) < count);
    part
}

pub(super) fn distance(a: Position, b: Position) -> f64 {
    Vector3::from(a).metric_distance(&Vector3::from(b))
}
