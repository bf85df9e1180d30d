//! The rviz markers of a map, as plain data that needs no ROS.
//!
//! Every snapshot has the same namespaces and ids, with the unused markers empty, so it leaves
//! nothing of the previous snapshot on screen.

use super::layout::is_measured;
use super::style::{self, Color, Extent};
use super::text;
use crate::explore::{Map, MapVertex};
use crate::protocol::Position;

// These colours need rviz's dark background. The pink and yellow are from the palette in `style`.
const TRAIL: Color = Color([0xcc, 0x79, 0xa7]);
const PROOF: Color = Color([0xf0, 0xe4, 0x42]);
const WHITE: Color = Color([0xff, 0xff, 0xff]);

/// How many landmarks have their name written beside them. Each name is a marker of its own.
const NAMED_LANDMARKS: usize = 32;
// The most characters shown of a landmark's name, and of the status's detail.
const MAX_NAME_LENGTH: usize = 24;
const MAX_DETAIL_LENGTH: usize = 80;
/// The least height of text, in metres, that can be read in the view that rviz opens with.
const LEGIBLE_HEIGHT: f64 = 0.75;

/// The kinds of marker in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    SphereList,
    CubeList,
    LineList,
    LineStrip,
    Text,
}

/// The fields of a `visualization_msgs/Marker` that differ between our markers.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Marker {
    pub(crate) namespace: &'static str,
    pub(crate) id: i32,
    pub(crate) shape: Shape,
    pub(crate) scale: [f64; 3],
    pub(crate) color: [f32; 4],
    /// The origin of `points`, or the centre of `text`.
    pub(crate) position: Position,
    pub(crate) points: Vec<Position>,
    pub(crate) text: String,
}

impl Marker {
    /// Whether there is nothing to draw, so that the marker is to be deleted.
    pub(crate) fn is_empty(&self) -> bool {
        match self.shape {
            Shape::Text => self.text.trim().is_empty(),
            Shape::LineList | Shape::LineStrip => self.points.len() < 2,
            Shape::SphereList | Shape::CubeList => self.points.is_empty(),
        }
    }

    fn new(namespace: &'static str, shape: Shape, color: Color, size: f64) -> Self {
        let [red, green, blue] = color.0.map(|channel| f32::from(channel) / 255.0);
        Self {
            namespace,
            id: 0,
            shape,
            scale: match shape {
                Shape::SphereList | Shape::CubeList => [size; 3],
                Shape::LineList | Shape::LineStrip => [size, 0.0, 0.0],
                // rviz2 takes x for the width of a space, which is otherwise about a metre.
                Shape::Text => [0.5 * size, 0.0, size],
            },
            color: [red, green, blue, 1.0],
            position: [0.0; 3],
            points: Vec::new(),
            text: String::new(),
        }
    }

    /// Lifts the marker, so that it is seen above others at the same position.
    fn raised(mut self, height: f64) -> Self {
        self.position[2] += height;
        self
    }

    /// Sets the points to the positions of the vertices `ids`, skipping any that the map lacks.
    fn at_vertices(mut self, ids: impl IntoIterator<Item = u32>, positions: &[Position]) -> Self {
        let known = ids.into_iter().filter_map(|id| positions.get(id as usize));
        self.points = known.copied().collect();
        self
    }
}

/// The markers of the explorer's map and of the robot on it. `positions` is indexed by vertex.
pub(crate) fn map_markers(map: &Map, positions: &[Position]) -> Vec<Marker> {
    use Shape::{CubeList, LineList, LineStrip, SphereList};
    let extent = Extent::of(map, positions);
    let unit = extent.unit;
    // The robot, the homebase and landmarks grow with the map, so they stay visible when zoomed
    // out.
    let highlight_size = (0.9 * unit).max(extent.span() / 40.0);
    let edge_width = 1.2 * extent.edge_width;
    let trail_width = (2.0 * edge_width).max(extent.span() / 200.0);
    let landmarks = || ids_where(map, |vertex| !vertex.landmark.is_empty());
    let landmark_size = match landmarks().nth(NAMED_LANDMARKS) {
        None => 0.6 * highlight_size,
        Some(_) => 0.6 * unit,
    };
    let mut markers = vec![
        Marker::new("edges", LineList, style::EDGE, edge_width)
            .at_vertices(edge_ends(map), positions),
        Marker::new("visited", SphereList, style::VISITED, 0.4 * unit)
            .at_vertices(ids_where(map, |vertex| vertex.visited), positions),
        Marker::new("unvisited", SphereList, style::UNVISITED, 0.55 * unit)
            .at_vertices(ids_where(map, |vertex| !vertex.visited), positions),
        Marker::new("ball", LineList, WHITE, 1.5 * edge_width)
            .at_vertices(ball_ends(map), positions)
            .raised(0.05 * unit),
        Marker::new("trail", LineStrip, TRAIL, trail_width)
            .at_vertices(map.trail.iter().copied(), positions)
            .raised(0.1 * unit),
        Marker::new("proof", LineStrip, PROOF, 1.5 * trail_width)
            .at_vertices(map.proof.iter().copied(), positions)
            .raised(0.15 * unit),
        Marker::new("homebase", CubeList, WHITE, 0.9 * highlight_size)
            .at_vertices([map.homebase], positions),
        Marker::new("landmarks", CubeList, style::LANDMARK, landmark_size)
            .at_vertices(landmarks(), positions)
            .raised(0.25 * highlight_size),
        Marker::new("robot", SphereList, style::ROBOT, highlight_size)
            .at_vertices([map.current], positions)
            .raised(0.6 * highlight_size),
        status_marker(map, &extent),
    ];
    let (mut named, height) = (landmarks(), text_height(&extent));
    markers.extend((0..NAMED_LANDMARKS).map(|slot| {
        let mut marker = Marker::new("landmark_names", Shape::Text, WHITE, height);
        marker.id = slot as i32;
        if let Some(id) = named.next() {
            let [x, y, z] = positions[id as usize];
            marker.position = [
                x,
                y + 0.5 * highlight_size + height,
                z + 1.5 * highlight_size,
            ];
            marker.text = ascii_text(&map.vertices[id as usize].landmark, MAX_NAME_LENGTH);
        }
        marker
    }));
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

/// The state of the run, written above the map.
fn status_marker(map: &Map, extent: &Extent) -> Marker {
    let height = text_height(extent);
    let mut marker = Marker::new("status", Shape::Text, WHITE, height);
    let middle = (extent.low.x + extent.high.x) / 2.0;
    marker.position = [middle, extent.high.y + 3.0 * height, extent.high.z];
    marker.text = text::summary(&map.status);
    if !map.status.detail.is_empty() {
        marker.text.push('\n');
        marker.text += &ascii_text(&map.status.detail, MAX_DETAIL_LENGTH);
    }
    marker
}

/// The height of text grows with the map. A small map gets the legible height, unless that would
/// dwarf its edges.
fn text_height(extent: &Extent) -> f64 {
    (extent.span() / 36.0).max(LEGIBLE_HEIGHT.min(2.0 * extent.unit))
}

/// Escapes and shortens `raw`. rviz2 looks up a glyph for each byte, so it can draw only ASCII.
fn ascii_text(raw: &str, limit: usize) -> String {
    text::shortened(&text::escaped(raw, |c| matches!(c, ' '..='~')), limit)
}

fn ids_where(map: &Map, wanted: fn(&MapVertex) -> bool) -> impl Iterator<Item = u32> {
    (0..)
        .zip(&map.vertices)
        .filter_map(move |(id, vertex)| wanted(vertex).then_some(id))
}

fn edge_ends(map: &Map) -> impl Iterator<Item = u32> {
    map.edges.iter().flat_map(|edge| [edge.a, edge.b])
}

/// The ends of the edges in the robot's ball: those at its vertex, and the rim edges.
fn ball_ends(map: &Map) -> impl Iterator<Item = u32> {
    let mut inside = vec![false; map.vertices.len()];
    for edge in &map.edges {
        if edge.a == map.current || edge.b == map.current {
            inside[edge.a as usize] = true;
            inside[edge.b as usize] = true;
        }
    }
    (map.edges.iter())
        .filter(move |edge| inside[edge.a as usize] && inside[edge.b as usize])
        .flat_map(|edge| [edge.a, edge.b])
}

#[cfg(test)]
mod tests;
