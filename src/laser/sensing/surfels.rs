//! Short pieces of surface, each with the side from which it was seen.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::CleanScan;
use crate::plane::{Frame, Point, Vector, direction};

/// The metres by which noise alone puts a surfel off its wall. Cheap lasers state 1 to 3 cm.
pub(crate) const SURFEL_NOISE: f64 = 0.03;
/// Two surfels may be one piece of wall if the cosine between their normals is above this. That is
/// 45°, halfway to the next wall of a square room.
pub(crate) const SAME_FACING: f64 = 0.7;
/// The metres between neighbouring surfels of one scan: nearly three times their noise.
const SPACING: f64 = 0.08;
/// The metres between the surfels that thinning keeps.
const KEPT_SPACING: f64 = 1.5 * SPACING;
/// Thinning rounds this multiple of a normal, which sorts it into eight equal sectors: it is
/// 0.5 / sin 22.5°.
const EIGHT_WAYS: f64 = 1.3;
/// A line is fitted to the hits on each side, up to the first that is this many metres away. Over
/// that length, noise turns its normal by less than 10°.
const FIT_REACH: f64 = 0.14;
/// Hits lie on one wall if they are within this many metres, plus this share of their range. Beams
/// 1° apart spread that much on a wall that they meet at 17°.
const WIDEST_GAP: (f64, f64) = (5.0 * SURFEL_NOISE, 0.06);
/// Hits form a line if their variance across it is less than this share of that along it: if
/// they are twice as long as thick.
const MAX_THICKNESS: f64 = 0.25;
/// A post is less than half this many metres wide, and stands this far in front of the hits beside
/// it, as the leg of a table or a person does. It has no line, so its normal points at the laser.
const POST_SIZE: f64 = 0.3;

/// A surface element: a point on a wall, with the wall's normal there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Surfel {
    pub(crate) point: Point,
    /// Points to the side of the laser, so that the two faces of a wall are never confused.
    pub(crate) normal: Vector,
}

impl Surfel {
    pub(crate) fn moved(&self, frame: &Frame) -> Self {
        Self {
            point: frame * self.point,
            normal: frame * self.normal,
        }
    }
}

/// Keeps the first of the surfels that lie close together and face the same way.
pub(crate) fn thin_surfels(surfels: impl Iterator<Item = Surfel>) -> Vec<Surfel> {
    let mut taken = FxHashSet::default();
    let is_first = |surfel: &Surfel| {
        let cell = surfel.point.map(|x| (x / KEPT_SPACING).floor() as i32);
        let facing = surfel.normal.map(|x| (EIGHT_WAYS * x).round() as i8);
        taken.insert((cell.x, cell.y, facing.x, facing.y))
    };
    surfels.filter(is_first).collect()
}

impl CleanScan {
    pub(crate) fn surfels(&self) -> Vec<Surfel> {
        let mut surfels = Vec::new();
        let mut last: Option<Point> = None;
        for (index, &hit) in self.hits.iter().enumerate() {
            if last.is_none_or(|last| (hit - last).norm_squared() >= SPACING * SPACING) {
                last = Some(hit);
                surfels.extend(self.surfel_at(index));
            }
        }
        surfels
    }

    fn surfel_at(&self, index: usize) -> Option<Surfel> {
        let hit = self.hits[index];
        let range = (hit - self.laser).norm();
        let widest_gap = WIDEST_GAP.0 + WIDEST_GAP.1 * range;
        let count = |side: &mut dyn Iterator<Item = &Point>| {
            let mut count = 0;
            for distance in side.map(|other| (other - hit).norm()) {
                count += usize::from(distance < widest_gap);
                if distance > FIT_REACH {
                    break;
                }
            }
            count
        };
        let first = index - count(&mut self.hits[..index].iter().rev());
        let last = index + count(&mut self.hits[index + 1..].iter());
        let piece = &self.hits[first..=last];
        let sum: Vector = piece.iter().map(|point| point.coords).sum();
        let point = Point::from(sum / piece.len() as f64);
        let to_laser = self.laser - point;

        let is_behind = |index: usize| {
            let other = self.hits[index % self.hits.len()];
            (other - self.laser).norm() > range + POST_SIZE
        };
        let is_post = (piece[0] - piece[piece.len() - 1]).norm() < POST_SIZE / 2.0
            && is_behind(first + self.hits.len() - 1)
            && is_behind(last + 1);
        let normal = match is_post {
            true => to_laser.try_normalize(1e-6)?,
            false => line_normal(piece, point)?,
        };
        let normal = normal * normal.dot(&to_laser).signum();
        Some(Surfel { point, normal })
    }
}

/// The normal of the line through `points`, if they lie on one.
fn line_normal(points: &[Point], mean: Point) -> Option<Vector> {
    let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
    for offset in points.iter().map(|point| point - mean) {
        xx += offset.x * offset.x;
        xy += offset.x * offset.y;
        yy += offset.y * offset.y;
    }
    let difference = ((xx - yy).powi(2) + 4.0 * xy * xy).sqrt();
    let is_line = xx + yy - difference < MAX_THICKNESS * (xx + yy + difference);
    (points.len() >= 3 && is_line).then(|| direction(0.5 * (-2.0 * xy).atan2(yy - xx)))
}
