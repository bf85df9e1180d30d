//! The colours and sizes that markers and saved pictures share.

use std::fmt;

use nalgebra::Vector3;

use crate::explore::Map;
use crate::protocol::Position;

/// Red, green and blue. Displays as `#rrggbb`.
#[derive(Clone, Copy)]
pub(super) struct Color(pub(super) [u8; 3]);

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

// The hues are from Okabe and Ito's palette, which colour-blind people can tell apart.
pub(super) const VISITED: Color = Color([0x56, 0xb4, 0xe9]);
pub(super) const UNVISITED: Color = Color([0xe6, 0x9f, 0x00]);
pub(super) const ROBOT: Color = Color([0xd5, 0x5e, 0x00]);
pub(super) const LANDMARK: Color = Color([0x00, 0x9e, 0x73]);
pub(super) const TOO_NARROW: Color = Color([0xcc, 0x79, 0xa7]);
pub(super) const BEYOND_LIMIT: Color = Color([0x00, 0x72, 0xb2]);
pub(super) const LANE: Color = BEYOND_LIMIT;
pub(super) const EDGE: Color = Color([0x8c, 0x8c, 0x8c]);

/// The typical edge length is estimated from at most this many edges.
const SAMPLED_EDGES: usize = 4096;
/// The typical gap is estimated from at most this many vertices. Each costs a pass over the map.
const SAMPLED_VERTICES: usize = 64;

/// Where a laid-out map lies and how large its parts are drawn, in metres.
pub(super) struct Extent {
    pub(super) low: Vector3<f64>,
    pub(super) high: Vector3<f64>,
    /// The length that symbols are sized by: the typical edge length, or less where vertices crowd.
    pub(super) unit: f64,
    /// The width of an edge, reduced in a dense map so that edges do not cover the whole picture.
    pub(super) edge_width: f64,
}

impl Extent {
    pub(super) fn of(map: &Map, positions: &[Position]) -> Self {
        let points = || positions.iter().map(|&position| Vector3::from(position));
        let low = points().reduce(|a, b| a.inf(&b)).unwrap_or_default();
        let high = points().reduce(|a, b| a.sup(&b)).unwrap_or_default();
        let edge = typical_edge_length(map, positions).unwrap_or(1.0);
        let area = (high.x - low.x + edge) * (high.y - low.y + edge);
        let unit = (1.6 * typical_gap(positions).unwrap_or(edge)).clamp(0.2 * edge, edge);
        let covering_width = area / (map.edges.len() as f64 * edge);
        Self {
            low,
            high,
            unit,
            edge_width: (0.25 * covering_width)
                .min(0.07 * edge)
                .clamp(0.008 * unit, 0.14 * unit),
        }
    }

    /// The longer side of the bounding box, as seen from above. It is never zero.
    pub(super) fn span(&self) -> f64 {
        (self.high - self.low).xy().max().max(self.unit)
    }
}

fn typical_edge_length(map: &Map, positions: &[Position]) -> Option<f64> {
    let point = |id: u32| Vector3::from(positions[id as usize]);
    let sample = map
        .edges
        .iter()
        .step_by(map.edges.len() / SAMPLED_EDGES + 1);
    median_length(sample.map(|edge| point(edge.a).metric_distance(&point(edge.b))))
}

/// How far a vertex typically is from the closest other one.
fn typical_gap(positions: &[Position]) -> Option<f64> {
    let sample = positions
        .iter()
        .step_by(positions.len() / SAMPLED_VERTICES + 1);
    median_length(sample.filter_map(|&one| {
        let square = |&other: &Position| (Vector3::from(one) - Vector3::from(other)).norm_squared();
        let others = positions.iter().map(square).filter(|&square| square > 0.0);
        others.reduce(f64::min).map(f64::sqrt)
    }))
}

/// The median of the lengths that are more than a rounding error.
fn median_length(lengths: impl Iterator<Item = f64>) -> Option<f64> {
    let mut lengths: Vec<f64> = lengths.filter(|&length| length > 1e-9).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).copied()
}
