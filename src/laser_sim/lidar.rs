//! The simulated laser.

use std::f64::consts::TAU;
use std::time::Duration;

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::Scenario;
use super::body::Body;
use crate::laser::Scan;
use crate::plane::{Frame, Point, Vector, direction, origin};

const RANGE_MIN: f64 = 0.05;
/// A lost beam is reported as one of these at random. Half of them read as no return.
const LOST: [f32; 4] = [f32::INFINITY, f32::INFINITY, f32::NAN, 0.0];

/// Takes one scan. `cast` gives the distance from a point along a direction to whatever reflects.
/// `past` holds the poses since the last scan, evenly spaced in time.
pub(super) fn scan(
    (body, past): (&Body, &[Frame]),
    stamp: Duration,
    scenario: &Scenario,
    rng: &mut Pcg64,
    cast: impl Fn(Point, Vector) -> f64,
) -> Scan {
    let (field, beams) = (scenario.field_of_view, f64::from(scenario.beams));
    let angle_increment = field / if field < TAU { beams - 1.0 } else { beams };
    let time_increment = match scenario.skew || scenario.reversed_sweep {
        true => angle_increment / TAU / scenario.scan_rate,
        false => 0.0,
    };
    let velocity = body.velocity;
    let motion = Frame::new(
        Vector::x() * velocity.linear * time_increment,
        velocity.angular * time_increment,
    );
    let sense = if scenario.upside_down { -1.0 } else { 1.0 };
    let (mount, turn) = (
        scenario.mount.frame(),
        Frame::rotation(sense * angle_increment),
    );
    let (mut pose, mut heading) = (body.pose, direction(-sense * field / 2.0));
    let range = |beam: u32| {
        if scenario.reversed_sweep {
            pose = pose_before(past, f64::from(beam) * angle_increment / TAU);
        }
        let laser = pose * mount;
        let range = cast(origin(&laser), laser * heading)
            + scenario.range_noise * rng.sample::<f64, _>(StandardNormal);
        (pose, heading) = (pose * motion, turn * heading);
        let range = match range {
            _ if rng.random_bool(scenario.dropouts) => LOST[rng.random_range(0..LOST.len())],
            ..RANGE_MIN => f32::NEG_INFINITY,
            _ if range >= scenario.reach => f32::INFINITY,
            _ => range as f32,
        };
        if range == f32::INFINITY {
            scenario.no_return
        } else {
            range
        }
    };
    Scan {
        stamp,
        mount: scenario.mount,
        upside_down: scenario.upside_down,
        angle_min: -field / 2.0,
        angle_max: -field / 2.0 + (beams - 1.0) * angle_increment,
        angle_increment,
        time_increment,
        range_min: RANGE_MIN,
        range_max: scenario.reach,
        ranges: (0..scenario.beams).map(range).collect(),
    }
}

/// The pose that lies this `share` of `past` before its end.
fn pose_before(past: &[Frame], share: f64) -> Frame {
    let along = (1.0 - share) * (past.len() - 1) as f64;
    past[along as usize].lerp_slerp(&past[along.ceil() as usize], along.fract())
}
