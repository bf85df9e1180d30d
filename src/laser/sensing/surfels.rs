//! Short pieces of surface, each with the side from which it was seen.

use rustc_hash::FxHashSet;

use super::CleanScan;
use crate::plane::{Frame, Point, Vector, direction};

/// The metres between neighbouring surfels of one scan.
const SPACING: f64 = 0.08;
/// The metres between the surfels that thinning keeps.
const KEPT_SPACING: f64 = 0.12;
/// A line is fitted to the hits on each side, up to the first that is this many metres away.
const FIT_REACH: f64 = 0.14;
/// Hits form a line if their variance across it is less than this share of that along it.
const MAX_THICKNESS: f64 = 0.25;
/// A post is less than half this many metres wide, and stands this far in front of the hits beside
/// it. It has no line to fit, so its normal points at the laser.
const POST_SIZE: f64 = 0.3;

/// A surface element: a point on a wall, with the wall's normal there.
#[derive(Clone, Copy, Debug)]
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
        let facing = surfel.normal.map(|x| (1.3 * x).round() as i8);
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
        let widest_gap = 0.15 + 0.06 * range;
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
        let patch = &self.hits[first..=last];
        let sum: Vector = patch.iter().map(|point| point.coords).sum();
        let point = Point::from(sum / patch.len() as f64);
        let to_laser = self.laser - point;

        let is_behind = |index: usize| {
            let other = self.hits[index % self.hits.len()];
            (other - self.laser).norm() > range + POST_SIZE
        };
        let is_post = (patch[0] - patch[patch.len() - 1]).norm() < POST_SIZE / 2.0
            && is_behind(first + self.hits.len() - 1)
            && is_behind(last + 1);
        let normal = match is_post {
            true => to_laser.try_normalize(1e-6)?,
            false => line_normal(patch, point)?,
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
