//! One reading of a sensor that serves only to avoid things.

use std::ops::Range;
use std::time::Duration;

use nalgebra::{Point3, Vector3};
use rustc_hash::FxHashMap;

use crate::plane::bearing;

/// Rays are compared in bundles of this many radians square.
const BUNDLE: f64 = 0.035;
/// A ray has passed a spot if it ends this many metres behind it.
const BEHIND: f64 = 0.15;

/// All points are in the frame that the robot had at `stamp`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sighting {
    /// Tells the sensors apart. One may see through what another has found.
    pub(crate) source: u32,
    pub(crate) stamp: Duration,
    pub(crate) eye: Point3<f64>,
    /// Where rays have met something.
    pub(crate) hits: Vec<Point3<f64>>,
    /// Where rays have ended in the open.
    pub(crate) ends: Vec<Point3<f64>>,
    /// The hits at these heights are in the robot's way.
    pub(crate) heights: Range<f64>,
    /// Whether all rays lie in one plane.
    pub(crate) is_flat: bool,
    /// Whether the hits are the arc of one echo, which has come from any one of them.
    pub(crate) is_echo: bool,
}

/// The shortest ray in each bundle of a sighting.
pub(super) struct Depths<'a>(&'a Sighting, FxHashMap<[i32; 2], f64>);

fn bundle_of(ray: Vector3<f64>) -> [i32; 2] {
    [bearing(ray.xy()), ray.z.atan2(ray.xy().norm())].map(|angle| (angle / BUNDLE).round() as i32)
}

impl<'a> Depths<'a> {
    pub(super) fn of(sighting: &'a Sighting) -> Self {
        let mut depths = FxHashMap::default();
        for ray in (sighting.hits.iter().chain(&sighting.ends)).map(|end| end - sighting.eye) {
            let depth = depths.entry(bundle_of(ray)).or_insert(f64::INFINITY);
            *depth = ray.norm().min(*depth);
        }
        Self(sighting, depths)
    }

    /// Whether rays have passed on all sides of `point`. What has only left the view may be there still.
    pub(super) fn see_through(&self, point: Point3<f64>) -> bool {
        let (ray, rows) = (point - self.0.eye, i32::from(!self.0.is_flat));
        let [column, row] = bundle_of(ray);
        let mut around = (-1..=1).flat_map(|x| (-rows..=rows).map(move |y| [column + x, row + y]));
        around.all(|bundle| (self.1.get(&bundle)).is_some_and(|&depth| depth > ray.norm() + BEHIND))
    }
}
