//! The markers of the explorer's map, and of the mock sensor's true world.

use super::ball::{ball_edges, enlarged_ball};
use super::{Folds, Marker, PROOF, Shape, WHITE, caption, labelled};
use crate::explore::{Map, MapVertex};
use crate::protocol::Position;
use crate::view::layout::is_measured;
use crate::view::style::{self, Color, Extent};

// These colours need rviz's dark background. They are from the palette in `style`.
const TRAIL: Color = Color([0xcc, 0x79, 0xa7]);
const FOLD: Color = Color([0xf0, 0xe4, 0x42]);

/// How many landmarks have their name written beside them. Each name is a marker of its own.
const NAMED_LANDMARKS: usize = 32;
/// On a floor, symbols are sized by at most this many metres, and edges are this wide.
const FLOOR_UNIT: f64 = 0.5;
const FLOOR_EDGE_WIDTH: f64 = 0.025;
/// A smaller map is captioned as if it were this many units across.
const MIN_SPAN: f64 = 6.0;

/// How large the symbols are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    /// As large as the map has room for.
    Diagram,
    /// No larger than a robot, since the map lies on a floor that must show too.
    Floor,
}

/// The markers of the explorer's map and of the robot on it. `positions` is indexed by vertex.
pub(crate) fn map_markers(
    map: &Map,
    positions: &[Position],
    folds: &Folds,
    scale: Scale,
) -> Vec<Marker> {
    use Shape::{CubeList, LineList, LineStrip, SphereList};
    let extent = Extent::of(map, positions);
    // In a diagram the robot, its ways and the landmarks grow with the map, so that they stay visible.
    let (unit, edge_width, growth) = match scale {
        Scale::Diagram => (extent.unit, 1.2 * extent.edge_width, extent.span()),
        Scale::Floor => (extent.unit.min(FLOOR_UNIT), FLOOR_EDGE_WIDTH, 0.0),
    };
    let highlight_size = (0.7 * unit).max(growth / 50.0);
    let trail_width = (2.0 * edge_width).max(growth / 200.0);
    let landmarks = || ids_where(map, |vertex| !vertex.landmark.is_empty());
    let landmark_size = match landmarks().nth(NAMED_LANDMARKS) {
        None => 0.6 * highlight_size,
        Some(_) => 0.6 * unit,
    };
    let span = extent.span().max(MIN_SPAN * extent.unit);
    let (height, middle) = (span / 28.0, (extent.low + extent.high) / 2.0);
    let ball_radius = span / 4.5;
    let below = [
        middle.x,
        extent.low.y - extent.unit - 1.2 * ball_radius,
        extent.high.z,
    ];
    let above = [
        middle.x,
        extent.high.y + extent.unit + 2.5 * height,
        extent.high.z,
    ];
    let folded = || folds.pairs(map, positions);
    let mut markers = vec![
        Marker::new("edges", LineList, style::EDGE, edge_width)
            .at_vertices(edge_ends(map), positions),
        Marker::new("visited", SphereList, style::VISITED, 0.4 * unit)
            .at_vertices(ids_where(map, |vertex| vertex.visited), positions),
        Marker::new("unvisited", SphereList, style::UNVISITED, 0.55 * unit)
            .at_vertices(ids_where(map, |vertex| !vertex.visited), positions),
        Marker::new("ball", LineList, WHITE, 1.5 * edge_width)
            .at_vertices(ball_edges(map).flat_map(|it| [it.a, it.b]), positions)
            .raised(0.05 * unit),
        Marker::new("trail", LineStrip, TRAIL, trail_width)
            .at_vertices(map.trail.iter().copied(), positions)
            .raised(0.1 * unit),
        Marker::new("proof", LineStrip, PROOF, 1.5 * trail_width)
            .at_vertices(map.proof.iter().copied(), positions)
            .raised(0.15 * unit),
        Marker {
            points: folded().map(|[copy, _]| copy).collect(),
            ..Marker::new("folds", SphereList, FOLD, 0.6 * unit).faded(0.7)
        },
        Marker {
            id: 1,
            points: folded().flatten().collect(),
            ..Marker::new("folds", LineList, FOLD, edge_width).faded(0.7)
        },
        Marker::new("homebase", CubeList, WHITE, 0.7 * highlight_size)
            .at_vertices([map.homebase], positions),
        Marker::new("landmarks", CubeList, style::LANDMARK, landmark_size)
            .at_vertices(landmarks(), positions)
            .raised(0.25 * highlight_size),
        Marker::new("robot", SphereList, style::ROBOT, highlight_size)
            .at_vertices([map.current], positions)
            .raised(0.6 * highlight_size),
        caption(&map.status, (WHITE, height), above),
    ];
    let names = landmarks().map(|id| {
        let ([x, y, z], size) = (positions[id as usize], highlight_size);
        let name = map.vertices[id as usize].landmark.clone();
        ([x, y + 0.5 * size + height, z + 1.5 * size], name)
    });
    let slots = ("landmark_names", NAMED_LANDMARKS);
    markers.extend(labelled(slots, (WHITE, height), names));
    markers.extend(enlarged_ball(map, positions, below, ball_radius));
    markers
}

/// The markers of the true world, drawn faintly and just below the explorer's map.
pub(crate) fn world_markers(world: &Map, positions: &[Position]) -> Vec<Marker> {
    let extent = Extent::of(world, positions);
    let unit = extent.unit;
    // Without coordinates the world and the map are laid out differently, so the world is drawn
    // beside the map instead.
    let x_offset = match is_measured(world) {
        true => 0.0,
        false => -1.2 * extent.span(),
    };
    let edge_width = 0.8 * extent.edge_width;
    let mut markers = vec![
        Marker::new("world_edges", Shape::LineList, WHITE, edge_width)
            .at_vertices(edge_ends(world), positions),
        Marker::new("world_vertices", Shape::SphereList, WHITE, 0.25 * unit)
            .at_vertices(ids_where(world, |_| true), positions),
    ];
    for marker in &mut markers {
        marker.color[3] = 0.15;
        marker.position = [x_offset, 0.0, -0.15 * unit];
    }
    markers
}

fn ids_where(map: &Map, wanted: fn(&MapVertex) -> bool) -> impl Iterator<Item = u32> {
    (0..)
        .zip(&map.vertices)
        .filter_map(move |(id, vertex)| wanted(vertex).then_some(id))
}

fn edge_ends(map: &Map) -> impl Iterator<Item = u32> {
    map.edges.iter().flat_map(|edge| [edge.a, edge.b])
}
