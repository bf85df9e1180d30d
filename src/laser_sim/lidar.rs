//! The simulated laser: what its beams hit, and what its driver makes of that.

use std::f64::consts::TAU;
use std::time::Duration;

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::Scenario;
use super::history::History;
use crate::laser::Scan;
use crate::plane::{Frame, Point, Vector, bearing, direction, origin};

/// Without a model, a lost beam is reported as one of these at random. Half read as no return.
const LOST: [f32; 4] = [f32::INFINITY, f32::INFINITY, f32::NAN, 0.0];
/// A false point lies within this many metres.
const FALSE_POINT_RANGE: f64 = 0.6;
/// Dead beams work until the robot has driven this many metres.
const LIFE_OF_DEAD_BEAMS: f64 = 2.0;

impl Scenario {
    /// The time from a scan's stamp to its message.
    pub(super) fn stamp_age(&self) -> Duration {
        let by_direction = self.skew && !self.reversed_sweep;
        match self.quirks.stamps_start.unwrap_or(by_direction) {
            true => Duration::from_secs_f64(1.0 / self.scan_rate),
            false => Duration::ZERO,
        }
    }
}

/// Takes the scan that comes out at `now`, after `metres` of driving. `cast` gives the distance
/// from a point along a direction to whatever reflects.
pub(super) fn scan(
    (poses, metres): (&History, f64),
    now: Duration,
    scenario: &Scenario,
    rng: &mut Pcg64,
    cast: impl Fn(Point, Vector) -> f64,
) -> Scan {
    let (quirks, faults) = (&scenario.quirks, &scenario.faults);
    let (field, beams) = (scenario.field_of_view, f64::from(scenario.beams));
    let angle_increment = field / if field < TAU { beams - 1.0 } else { beams };
    let angle_min = quirks.angle_min.unwrap_or(-field / 2.0);
    let time_increment = match scenario.skew || scenario.reversed_sweep {
        true => angle_increment / TAU / scenario.scan_rate,
        false => 0.0,
    };
    let sense = match scenario.upside_down != faults.mirror {
        true => -1.0,
        false => 1.0,
    };
    let mount = Frame::translation(faults.shift, 0.0)
        * scenario.mount.frame()
        * Frame::rotation(faults.mount.to_radians());
    let dead = faults.dead.to_radians() * f64::from(metres > LIFE_OF_DEAD_BEAMS);
    let range = |beam: u32| {
        let later_beams = match scenario.reversed_sweep {
            true => f64::from(beam),
            false => beams - 1.0 - f64::from(beam),
        };
        let age = quirks.lateness + later_beams * time_increment;
        let laser = poses.at(now.as_secs_f64() - age) * mount;
        let heading = direction(sense * (angle_min + f64::from(beam) * angle_increment));
        let range = match bearing(mount * heading).abs() < dead / 2.0 {
            true => f64::INFINITY,
            false => cast(origin(&laser), laser * heading),
        };
        written(range, scenario, rng)
    };
    let mut scan = Scan {
        stamp: now.saturating_sub(scenario.stamp_age()),
        mount: scenario.mount,
        upside_down: scenario.upside_down,
        angle_min,
        angle_max: angle_min + (beams - 1.0 + quirks.missing_beams) * angle_increment,
        angle_increment,
        time_increment,
        range_min: quirks.range_min,
        range_max: quirks.range_max.unwrap_or(scenario.reach),
        ranges: (0..scenario.beams).map(range).collect(),
    };
    for _ in 0..quirks.false_points {
        let beam = rng.random_range(0..scan.ranges.len());
        scan.ranges[beam] = rng.random_range(quirks.least_range..FALSE_POINT_RANGE) as f32;
    }
    if quirks.crops {
        crop(&mut scan);
    }
    scan
}

/// What the driver writes for a beam that meets something at `range`.
fn written(range: f64, scenario: &Scenario, rng: &mut Pcg64) -> f32 {
    let quirks = &scenario.quirks;
    let range = range + scenario.range_noise * rng.sample::<f64, _>(StandardNormal);
    let faded = quirks.fading * (range / scenario.reach).min(1.0).powi(2);
    let code = match range {
        _ if rng.random_bool((scenario.dropouts + faded).min(1.0)) => {
            LOST[rng.random_range(0..LOST.len())]
        }
        _ if range < quirks.least_range => f32::NEG_INFINITY,
        _ if range >= scenario.reach => f32::INFINITY,
        _ => return range as f32,
    };
    match quirks.has_one_code || code == f32::INFINITY {
        true => scenario.no_return,
        false => code,
    }
}

fn crop(scan: &mut Scan) {
    let is_return = |range: &f32| range.is_finite() && *range > 0.0;
    let last = scan.ranges.iter().rposition(is_return).unwrap_or(0);
    let first = scan.ranges.iter().position(is_return).unwrap_or(0);
    scan.ranges.truncate(last + 1);
    scan.ranges.drain(..first);
    scan.angle_max = scan.angle_min + last as f64 * scan.angle_increment;
    scan.angle_min += first as f64 * scan.angle_increment;
}
