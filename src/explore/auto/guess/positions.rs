//! Twins by position: visited vertices with the same ball, close to the current one.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::required_signature;
use crate::explore::partial_map::{PartialMap, Port, SeenBall, VertexId};

/// The width of a grid cell, which is twice the largest search radius. All distances in this file
/// are in edge lengths.
const CELL: f64 = 4.0;
/// The search radius when the measurements have no noise.
const MIN_RADIUS: f64 = 0.4;
/// Positions are ignored while two measurements of one edge differ by more than this on average.
const MAX_NOISE: f64 = 0.3;
/// The weight of the latest measurement in that average.
const NOISE_SMOOTHING: f64 = 1.0 / 32.0;
/// A search reads only this many of the latest entries in a cell, so that it stays short even if
/// all positions are the same.
const SCANNED_PER_CELL: usize = 64;

/// A grid of the visited vertices, and an estimate of how noisy their positions are.
#[derive(Debug, Default)]
pub(super) struct PositionIndex {
    /// The length of an edge, from the first ball that measured one.
    unit: Option<f64>,
    /// A moving average of the largest difference between a ball's vectors and the map's.
    noise: f64,
    /// Whether the latest ball had a measured vector other than zero.
    is_measuring: bool,
    /// The vertices in each cell, with the low bits of their signatures. The grid ignores height,
    /// so floors above each other share a cell.
    cells: FxHashMap<[i32; 2], Vec<(VertexId, u32)>>,
}

impl PositionIndex {
    /// Compares the ball's measurements with the map's, to learn how far positions can be trusted.
    pub(super) fn observe(&mut self, map: &PartialMap, here: VertexId, ball: &SeenBall) {
        let measured = || {
            ball.spokes
                .iter()
                .filter_map(|spoke| Some((spoke.port, spoke.offset.get()?)))
        };
        self.is_measuring = measured().any(|(_, offset)| offset != Vector3::zeros());
        if !self.is_measuring {
            return;
        }
        let unit = *self.unit.get_or_insert_with(|| {
            measured().map(|(_, offset)| offset.norm()).sum::<f64>() / measured().count() as f64
        });
        let error = |(port, offset): (Port, Vector3<f64>)| {
            Some((map.edge(here, port)?.offset.get()? - offset).norm_squared())
        };
        let worst = measured().filter_map(error).fold(0.0, f64::max).sqrt() / unit;
        self.noise += NOISE_SMOOTHING * (worst.min(CELL) - self.noise);
    }

    pub(super) fn is_reliable(&self) -> bool {
        self.is_measuring && self.noise < MAX_NOISE
    }

    pub(super) fn clear(&mut self) {
        self.cells = FxHashMap::default();
    }

    pub(super) fn insert(&mut self, map: &PartialMap, vertex: VertexId) {
        if let Some(at) = self.position(map, vertex) {
            let entry = (vertex, required_signature(map, vertex) as u32);
            self.cells.entry(cell(at.x, at.y)).or_default().push(entry);
        }
    }

    /// The vertices with the same ball as `here` that drift could have carried this far, nearest
    /// first.
    pub(super) fn candidates(&self, map: &PartialMap, here: VertexId, depth: u32) -> Vec<VertexId> {
        let Some(at) = self.position(map, here).filter(|_| self.is_reliable()) else {
            return Vec::new();
        };
        let radius = self.drift(depth).min(CELL / 2.0);
        let (low, high) = (
            cell(at.x - radius, at.y - radius),
            cell(at.x + radius, at.y + radius),
        );
        let signature = required_signature(map, here) as u32;
        let mut found = Vec::new();
        for key in (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y])) {
            let entries = self
                .cells
                .get(&key)
                .into_iter()
                .flatten()
                .rev()
                .take(SCANNED_PER_CELL);
            for twin in entries
                .filter(|entry| entry.1 == signature)
                .map(|entry| map.find(entry.0))
            {
                let distance = self.position(map, twin).map(|there| (there - at).norm());
                found.extend(
                    distance
                        .filter(|&distance| twin != here && distance <= radius)
                        .map(|distance| (distance, twin)),
                );
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, twin)| twin).collect()
    }

    /// Whether the two vertices lie too far apart for drift to explain it.
    pub(super) fn tells_apart(
        &self,
        map: &PartialMap,
        here: VertexId,
        twin: VertexId,
        depth: u32,
    ) -> bool {
        let ends = self.position(map, here).zip(self.position(map, twin));
        self.is_reliable()
            && ends.is_some_and(|(here, there)| (here - there).norm() > 2.0 * self.drift(depth))
    }

    /// How far apart two copies of a place may lie, `depth` moves from the homebase.
    fn drift(&self, depth: u32) -> f64 {
        MIN_RADIUS + 2.0 * self.noise * f64::from(depth).sqrt()
    }

    fn position(&self, map: &PartialMap, vertex: VertexId) -> Option<Vector3<f64>> {
        Some(map.record(vertex).position()? / self.unit?)
    }
}

fn cell(x: f64, y: f64) -> [i32; 2] {
    [x, y].map(|value| (value / CELL).floor() as i32)
}
