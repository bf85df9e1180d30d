//! Keeps a drawing without measured positions within a fixed square, however much it grows.

use super::Point;
use crate::protocol::Position;

/// The square that drawings stay in, in metres.
const CENTRE: Point = Point::new(6.0, 3.5);
const SIDE: f64 = 16.0;
/// The square shows at least this many edge lengths across, so a small map is not blown up.
const MIN_SPAN: f64 = 5.0;

/// The part of a drawing's plane that is shown.
#[derive(Debug, Default)]
pub(super) struct Window {
    /// The point that is shown at the centre.
    focus: Point,
}

impl Window {
    /// Pans and zooms out just enough to show all `points`, and returns their positions in metres.
    pub(super) fn fit(&mut self, points: &[Point]) -> Vec<Position> {
        let low = points.iter().fold(points[0], |low, point| low.inf(point));
        let high = points.iter().fold(low, |high, point| high.sup(point));
        let side = (high - low).max().max(MIN_SPAN);
        let reach = Point::repeat(side / 2.0);
        self.focus = self.focus.sup(&(high - reach)).inf(&(low + reach));
        let shown = points
            .iter()
            .map(|point| CENTRE + (point - self.focus) * (SIDE / side));
        shown.map(|point| [point.x, point.y, 0.0]).collect()
    }
}
