//! Where rviz's camera must be to take in a drawing, since rviz cannot zoom by itself.
//!
//! The views in `config` look straight down on a frame, from a fixed distance. Moving that frame pans
//! the view, and raising it zooms out.

use std::f64::consts::FRAC_PI_8;

use crate::plane::{Point, Vector};
use crate::protocol::Position;

/// The views' `Distance`, in metres, and the picture's width over its height in their window.
const DISTANCE: f64 = 30.0;
const ASPECT: f64 = 1.18;
/// A new view is this many times as large as the drawing, which may then grow for a while.
const ROOM: f64 = 1.08;
/// The view is kept until it is this many times as large as it need be.
const TOO_LARGE: f64 = 1.4;
/// It shows at least this many metres from top to bottom.
const MIN_HEIGHT: f64 = 1.0;

/// The part of the plane that is shown.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Framing {
    centre: Point,
    /// The metres from the picture's top to its bottom.
    height: f64,
}

impl Framing {
    /// Fits the view to a drawing with these bounds. Returns the frame's position, if it has moved.
    pub(crate) fn fit(&mut self, (low, high): (Point, Point)) -> Option<Position> {
        let height_for = |reach: Vector| 2.0 * (reach.x / ASPECT).max(reach.y);
        let least = height_for((high - low) / 2.0).max(MIN_HEIGHT);
        let needed = height_for((high - self.centre).sup(&(self.centre - low)));
        let is_good = (needed.max(least)..TOO_LARGE * least).contains(&self.height);
        (!is_good && least.is_finite()).then(|| {
            (self.centre, self.height) = (low.lerp(&high, 0.5), ROOM * least);
            // The camera sees 45 degrees from top to bottom.
            let distance = self.height / 2.0 / FRAC_PI_8.tan();
            [self.centre.x, self.centre.y, distance - DISTANCE]
        })
    }
}
