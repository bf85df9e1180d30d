//! What the laser cannot see, and the sensors that can: a bumper, cliff sensors and a depth camera.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::str::FromStr;

use nalgebra::Point3;
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::Scenario;
use crate::laser::Sighting;
use crate::plane::{Frame, Point, Vector, direction, distance_to_segment, origin};

/// The bumper is pressed by what lies within this many metres of the robot's front half.
const BUMPER_TRAVEL: f64 = 0.004;
/// The radians from straight ahead at which the cliff sensors sit on the robot's rim.
const CLIFF_SENSORS: [f64; 3] = [-0.9, 0.0, 0.9];
/// The heights, in metres, of a pallet, a table's top, the camera and the robot.
const PALLET: Range<f64> = 0.0..0.12;
const TABLE: Range<f64> = 0.45..0.5;
const CAMERA_HEIGHT: f64 = 0.2;
const IN_THE_WAY: Range<f64> = 0.05..0.6;
/// The camera has this many rays to each side and up and down, this many radians apart: 87° by 58°.
const RAYS: (i32, i32) = (29, 19);
const RAY_STEP: f64 = 0.026;
/// It measures at these metres, with this noise at 1 m, which grows by the square.
const DEPTHS: Range<f64> = 0.2..6.0;
const DEPTH_NOISE: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HiddenKind {
    /// A wall from one corner to the other, which no sensor sees.
    Glass,
    /// A box below the laser.
    Pallet,
    /// The robot falls when its centre is over it.
    Drop,
    /// A top above the laser, which the robot does not fit under.
    Table,
}

/// As text, it is such as `glass=X,Y,X,Y`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hidden {
    pub kind: HiddenKind,
    /// Opposite ones of a box along the axes of the floor's file.
    pub corners: [[f64; 2]; 2],
}

#[derive(Debug, thiserror::Error)]
#[error("expected glass, pallet, drop or table, then = and two corners X,Y,X,Y")]
pub struct HiddenError;

impl FromStr for Hidden {
    type Err = HiddenError;

    fn from_str(text: &str) -> Result<Self, HiddenError> {
        let (kind, corners) = text.split_once('=').ok_or(HiddenError)?;
        let kind = match kind {
            "glass" => HiddenKind::Glass,
            "pallet" => HiddenKind::Pallet,
            "drop" => HiddenKind::Drop,
            "table" => HiddenKind::Table,
            _ => return Err(HiddenError),
        };
        let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.abs() < 1e6);
        match corners
            .split(',')
            .map(number)
            .collect::<Option<Vec<f64>>>()
            .as_deref()
        {
            Some(&[x, y, to_x, to_y]) => Ok(Self {
                kind,
                corners: [[x, y], [to_x, to_y]],
            }),
            _ => Err(HiddenError),
        }
    }
}

impl Hidden {
    fn low_and_high(&self) -> (Point, Point) {
        let [one, other] = self.corners.map(Point::from);
        (one.inf(&other), one.sup(&other))
    }

    fn distance_to(&self, point: Point) -> f64 {
        let (low, high) = self.low_and_high();
        match self.kind {
            HiddenKind::Glass => {
                distance_to_segment(point, self.corners[0].into(), self.corners[1].into())
            }
            _ => (point - point.sup(&low).inf(&high)).norm(),
        }
    }

    /// The metres over the floor after which a ray of the camera meets it, if it has this `slope`.
    fn cast(&self, from: Point, heading: Vector, slope: f64) -> Option<f64> {
        let heights = match self.kind {
            HiddenKind::Pallet => PALLET,
            HiddenKind::Table => TABLE,
            HiddenKind::Glass | HiddenKind::Drop => return None,
        };
        let (low, high) = self.low_and_high();
        let slabs = [
            [low.x, high.x].map(|x| (x - from.x) / heading.x),
            [low.y, high.y].map(|y| (y - from.y) / heading.y),
            [heights.start, heights.end].map(|z| (z - CAMERA_HEIGHT) / slope),
        ];
        let enters = slabs.iter().fold(0.0, |last, [a, b]| a.min(*b).max(last));
        slabs
            .iter()
            .all(|[a, b]| a.max(*b) >= enters)
            .then_some(enters)
    }
}

impl Scenario {
    /// From `point` on the turned floor to the nearest hidden thing whose kind `counts`.
    pub(super) fn distance_to_hidden(
        &self,
        point: Point,
        counts: impl Fn(HiddenKind) -> bool,
    ) -> f64 {
        let things = self.hidden.iter().filter(|thing| counts(thing.kind));
        let distances = things.map(|thing| thing.distance_to(Frame::rotation(-self.turn) * point));
        distances.fold(f64::INFINITY, f64::min)
    }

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
                let things = (self.hidden.iter())
                    .filter_map(|it| it.cast(origin(&unturned), unturned * way, slope));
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

impl HiddenKind {
    /// Whether the robot can only find it by running into it, at the height of its bumper.
    pub(super) fn is_low(self) -> bool {
        matches!(self, Self::Glass | Self::Pallet)
    }
}
