//! The markers of a laser robot: its body, and where it is going.

use super::{Marker, PROOF, Shape, WHITE, lifted};
use crate::plane::{Frame, Point, origin};
use crate::view::style::{self, Color};

pub(super) const BODY: Color = Color([0x1a, 0x23, 0x40]);
pub(super) const WAY: Color = style::LANDMARK;
/// In metres. The robot lies above the places, which are drawn as spheres.
const HEIGHT: f64 = 0.2;
const WAY_WIDTH: f64 = 0.08;

pub(crate) struct RobotScene {
    /// `None` while the robot does not know where it is.
    pub(crate) pose: Option<Frame>,
    pub(crate) radius: f64,
    /// The points that it means to pass, in its own frame.
    pub(crate) course: Vec<Point>,
    pub(crate) is_proving: bool,
    /// The first end of a fence that is being clicked.
    pub(crate) fence_end: Option<Point>,
}

impl RobotScene {
    pub(crate) fn markers(&self) -> Vec<Marker> {
        let on_floor = |points: Vec<Point>| {
            let points = points.into_iter();
            points.filter_map(|at| Some(self.pose? * at))
        };
        let (centre, nose) = (Point::origin(), Point::new(self.radius, 0.0));
        let way = [centre].into_iter().chain(self.course.iter().copied());
        let color = if self.is_proving { PROOF } else { WAY };
        vec![
            Marker {
                position: lifted(self.pose.as_ref().map_or(centre, origin), HEIGHT),
                ..Marker::new("body", Shape::Disc, BODY, 2.0 * self.radius)
                    .at_points(self.pose.map(|_| centre))
            },
            Marker::new("heading", Shape::LineList, WHITE, 0.3 * self.radius)
                .at_points(on_floor(vec![centre, nose]))
                .raised(1.2 * HEIGHT),
            Marker::new("way", Shape::LineStrip, color, WAY_WIDTH)
                .at_points(on_floor(way.collect()))
                .raised(0.5 * HEIGHT),
            Marker::new("fence_end", Shape::SphereList, style::TOO_NARROW, 0.3)
                .at_points(self.fence_end),
        ]
    }
}
