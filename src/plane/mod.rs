//! Geometry on a flat floor: poses, grids of cells, searches on them, and the room among obstacles.

mod clearance;
mod distances;
mod grid;
mod paint;
mod ridges;
mod spread;
pub(crate) mod transforms;
mod uncertain;

use nalgebra::{Isometry2, Point2, Vector2};

pub(crate) use clearance::{Clearance, Disc, Discs, Way};
pub use grid::{Grid, Occupancy};
pub(crate) use spread::{Spread, Steps};
pub(crate) use uncertain::{UncertainPose, offset_between};

pub(crate) type Point = Point2<f64>;
pub(crate) type Vector = Vector2<f64>;
/// The pose of one frame in another. It takes points from the first into the second.
pub(crate) type Frame = Isometry2<f64>;

/// A position in metres, with a heading in radians anticlockwise from the x axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Forwards, in a robot's frame.
    pub x: f64,
    /// To the left, in a robot's frame.
    pub y: f64,
    /// The heading.
    pub yaw: f64,
}

impl Pose {
    pub(crate) fn of(frame: &Frame) -> Self {
        let at = origin(frame);
        let (x, y, yaw) = (at.x, at.y, frame.rotation.angle());
        Self { x, y, yaw }
    }

    pub(crate) fn frame(self) -> Frame {
        Frame::new(Vector::new(self.x, self.y), self.yaw)
    }

    pub(crate) fn is_finite(self) -> bool {
        [self.x, self.y, self.yaw].iter().all(|x| x.is_finite())
    }
}

pub(crate) fn origin(frame: &Frame) -> Point {
    frame.translation.vector.into()
}

/// The metres plus the radians of a motion.
pub(crate) fn extent_of(motion: &Frame) -> f64 {
    motion.translation.vector.norm() + motion.rotation.angle().abs()
}

/// A frame at `point` with the axes of the frame that `point` is in.
pub(crate) fn frame_at(point: Point) -> Frame {
    Frame::translation(point.x, point.y)
}

/// The square of this `side` that holds `point`.
pub(crate) fn square_of(point: Point, side: f64) -> [i32; 2] {
    [point.x, point.y].map(|x| (x / side).floor() as i32)
}

/// The unit vector at `angle` from the x axis.
pub(crate) fn direction(angle: f64) -> Vector {
    let (sin, cos) = angle.sin_cos();
    Vector::new(cos, sin)
}

pub(crate) fn bearing(vector: Vector) -> f64 {
    vector.y.atan2(vector.x)
}

/// `vector`, turned a quarter turn anticlockwise.
pub(crate) fn left_of(vector: Vector) -> Vector {
    Vector::new(-vector.y, vector.x)
}

/// Where the segment comes nearest to `point`, from 0 at its end `from` to 1 at its end `to`.
pub(crate) fn nearest_share(point: Point, from: Point, to: Point) -> f64 {
    let way = to - from;
    ((point - from).dot(&way) / way.norm_squared().max(1e-12)).clamp(0.0, 1.0)
}

pub(crate) fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    (point - from.lerp(&to, nearest_share(point, from, to))).norm()
}

/// Points from one end to the other, at most `spacing` apart.
pub(crate) fn points_along([from, to]: [Point; 2], spacing: f64) -> impl Iterator<Item = Point> {
    let steps = ((to - from).norm() / spacing).ceil().max(1.0);
    (0..=steps as u32).map(move |step| from.lerp(&to, f64::from(step) / steps))
}

/// The lower left and the upper right corner of the box around `points`, if there are any.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> Option<(Point, Point)> {
    let boxes = points.into_iter().map(|point| (point, point));
    boxes.reduce(|(low, high), (point, _)| (low.inf(&point), high.sup(&point)))
}
