//! What rviz draws, as plain data that needs no ROS.
//!
//! The explorer shows its `graph`, with the robot's `ball` and the latest `folds`. The laser driver
//! shows the `robot`, and what lies on its `floor`. `framing` finds the view that takes it all in.
//!
//! Every snapshot has the same namespaces and ids, with the unused markers empty, so it leaves
//! nothing of the previous snapshot on screen.

mod ball;
mod floor;
mod folds;
mod framing;
mod graph;
mod robot;
#[cfg(test)]
mod tests;

pub(crate) use self::floor::FloorScene;
pub(crate) use self::folds::Folds;
pub(crate) use self::framing::Framing;
pub(crate) use self::graph::{Scale, map_markers, world_markers};
pub(crate) use self::robot::RobotScene;
use super::style::Color;
use super::text;
use crate::explore::Status;
use crate::plane::Point;
use crate::protocol::Position;

const WHITE: Color = Color([0xff, 0xff, 0xff]);
/// A loop that is being proved. It shows on a dark background and on a light floor.
const PROOF: Color = Color([0xb4, 0x5c, 0xff]);
// The most characters shown of a name, and of the status's detail.
const MAX_NAME_LENGTH: usize = 24;
const MAX_DETAIL_LENGTH: usize = 80;

/// The kinds of marker in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    SphereList,
    CubeList,
    LineList,
    LineStrip,
    /// A flat cylinder at the marker's position. It has one point, at its origin, if it is shown.
    Disc,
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
            Shape::SphereList | Shape::CubeList | Shape::Disc => self.points.is_empty(),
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
                Shape::Disc => [size, size, 0.001 * size],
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

    fn faded(mut self, opacity: f32) -> Self {
        self.color[3] = opacity;
        self
    }

    /// Sets the points to ones in the plane.
    fn at_points(mut self, points: impl IntoIterator<Item = Point>) -> Self {
        self.points = points.into_iter().map(|at| lifted(at, 0.0)).collect();
        self
    }

    /// Sets the points to the positions of the vertices `ids`, skipping any that the map lacks.
    fn at_vertices(mut self, ids: impl IntoIterator<Item = u32>, positions: &[Position]) -> Self {
        let known = ids.into_iter().filter_map(|id| positions.get(id as usize));
        self.points = known.copied().collect();
        self
    }
}

/// A marker for each of the first `slots` of the `labels`, which is empty where there are fewer.
fn labelled(
    (namespace, slots): (&'static str, usize),
    (color, height): (Color, f64),
    labels: impl IntoIterator<Item = (Position, String)>,
) -> impl Iterator<Item = Marker> {
    let mut labels = labels.into_iter().fuse();
    (0..slots).map(move |slot| {
        let (position, text) = labels.next().unwrap_or_default();
        Marker {
            id: slot as i32,
            position,
            text: ascii_text(&text, MAX_NAME_LENGTH),
            ..Marker::new(namespace, Shape::Text, color, height)
        }
    })
}

/// The state of the run, in one or two lines around `position`.
fn caption(status: &Status, (color, height): (Color, f64), position: Position) -> Marker {
    let mut text = text::summary(status);
    if !status.detail.is_empty() {
        text.push('\n');
        text += &ascii_text(&status.detail, MAX_DETAIL_LENGTH);
    }
    Marker {
        position,
        text,
        ..Marker::new("status", Shape::Text, color, height)
    }
}

/// Escapes and shortens `raw`. rviz2 looks up a glyph for each byte, so it can draw only ASCII.
fn ascii_text(raw: &str, limit: usize) -> String {
    text::shortened(&text::escaped(raw, |c| matches!(c, ' '..='~')), limit)
}

fn lifted(point: Point, height: f64) -> Position {
    [point.x, point.y, height]
}
