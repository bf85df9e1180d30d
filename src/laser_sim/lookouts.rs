//! The sensors for what the laser cannot see: a bumper, cliff sensors and a depth camera.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use nalgebra::Point3;
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::{HiddenKind, Scenario};
use crate::laser::Sighting;
use crate::plane::{Frame, Point, Vector, direction, origin};

/// The bumper is pressed by what lies within this many metres of the robot's front half.
const BUMPER_TRAVEL: f64 = 0.004;
/// The radians from straight ahead at which the cliff sensors sit on the robot's rim.
const CLIFF_SENSORS: [f64; 3] = [-0.9, 0.0, 0.9];
/// The heights, in metres, of the camera and of what is in the robot's way.
const CAMERA_HEIGHT: f64 = 0.2;
const IN_THE_WAY: Range<f64> = 0.05..0.6;
/// The camera has this many rays to each side and up and down, this many radians apart: 87° by 58°.
const RAYS: (i32, i32) = (29, 19);
const RAY_STEP: f64 = 0.026;
/// It measures at these metres, with this noise at 1 m, which grows by the square.
const DEPTHS: Range<f64> = 0.2..6.0;
const DEPTH_NOISE: f64 = 0.005;

impl Scenario {
    /// What a robot at `pose` signals, if it has a sensor for that.
    pub(super) fn hazard_at(&self, pose: &Frame) -> Option<bool> {
        let on_rim = |angle: f64| pose * Point::from(direction(angle) * self.driver.robot_radius);
        let is_over_drop =
            |angle| self.distance_to_hidden(on_rim(angle), |it| it == HiddenKind::Drop) == 0.0;
        let is_pressed = |step: i32| {
            let at = on_rim(FRAC_PI_2 * f64::from(step) / 90.0);
            self.distance_to_hidden(at, HiddenKind::is_low) < BUMPER_TRAVEL
        };
        (self.bumper || self.cliff_sensor).then(|| {
            (self.bumper && (-90..=90).any(is_pressed))
                || (self.cliff_sensor && CLIFF_SENSORS.into_iter().any(is_over_drop))
        })
    }

    /// What the camera of a robot at `pose` shows. `cast` finds all that the laser would.
    pub(super) fn sighting_at(
        &self,
        pose: &Frame,
        rng: &mut Pcg64,
        cast: impl Fn(Point, Vector) -> f64,
    ) -> Sighting {
        let (mut hits, unturned) = (Vec::new(), Frame::rotation(-self.turn) * pose);
        for way in (-RAYS.0..=RAYS.0).map(|column| direction(f64::from(column) * RAY_STEP)) {
            let wall = cast(origin(pose), pose * way);
            for slope in (-RAYS.1..=RAYS.1).map(|row| (f64::from(row) * RAY_STEP).tan()) {
                let floor = (slope < 0.0).then(|| CAMERA_HEIGHT / -slope);
                let things = (self.hidden.iter()).filter_map(|it| {
                    it.cast((origin(&unturned), CAMERA_HEIGHT), unturned * way, slope)
                });
                let range = things.chain(floor).fold(wall, f64::min);
                if DEPTHS.contains(&range) {
                    let range =
                        range + DEPTH_NOISE * range * range * rng.sample::<f64, _>(StandardNormal);
                    hits.push(Point3::from(
                        (way * range).push(CAMERA_HEIGHT + slope * range),
                    ));
                }
            }
        }
        Sighting {
            eye: Point3::new(0.0, 0.0, CAMERA_HEIGHT),
            hits,
            heights: IN_THE_WAY,
            ..Sighting::default()
        }
    }
}
