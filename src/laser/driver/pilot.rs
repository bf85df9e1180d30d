//! Steering along one straight edge. Obstacles are avoided by the live scan, even if the pose is
//! wrong.

use std::f64::consts::PI;
use std::ops::Range;

use super::Velocity;
use super::obstacles::Obstacles;
use super::sway::Sway;
use crate::laser::Parameters;
use crate::laser::sensing::SURFEL_NOISE;
use crate::plane::{
    Clearance, Frame, Point, Vector, Way, bearing, direction, distance_to_segment, nearest_share,
    origin,
};

// Where no reason is given, these values were found by trial, for bases from 0.2 to 1 m/s.

/// The robot aims at the point of the edge that lies this many metres ahead.
const LOOKAHEAD: f64 = 0.5;
/// A heading must be free for this many metres.
const HORIZON: f64 = 0.4;
/// The radians between the headings that are tried around an obstacle.
const SWERVE_STEP: f64 = 0.09;
/// A swerve has at most this many steps, which is 67°, so that it still leads on.
const SWERVE_STEPS: i32 = 13;
/// The side of the last swerve has a lead of this many steps over the other side.
const LEAD: i32 = 3;
/// A heading must leave the first of these shares of the margin free, or else the second.
const SWERVE_MARGINS: [f64; 2] = [0.6, 0.3];
/// What a blind zone hides may lie a few centimetres from where it is remembered.
const BLIND_MARGINS: [f64; 2] = [0.8, 0.55];
/// The robot brakes for what lies ahead within this share of the margin.
const BRAKING_MARGIN: f64 = 0.25;
/// The metres by which the disc that must be free differs from what it must not touch.
pub(super) const HAIR: f64 = 0.005;
/// Full speed needs this many metres around the body. With none, this share of it is left.
const ROOM_FOR_SPEED: f64 = 0.3;
const TIGHT_SPEED: f64 = 0.35;
/// The farthest that a swerve may lead from the edge, in metres.
const WIDEST_SWERVE: f64 = 0.55;
/// With a heading error of more radians than this, the robot turns on the spot.
const DRIVING_ERROR: f64 = 0.35;
/// Where it has room, it drives on an arc with up to the first of these radians, if that leads at
/// most the second of these metres aside.
const ARC: (f64, f64) = (1.2, 0.15);
/// The turn rate, in rad/s, for each radian of heading error.
const TURN_GAIN: f64 = 2.0;
/// The deceleration that the pilot counts on, in m/s². Any base should brake harder.
const BRAKING: f64 = 0.25;
/// A wheel that slips at speed may turn the robot by this many radians before it can brake.
const SLIP: f64 = 0.8;
/// The robot must be able to stop after a slip, and short of any edge that may hide a person. That
/// does not slow it below this speed, in m/s, at which it stops within a few centimetres.
const WALKING_PACE: f64 = 0.3;
/// At this speed, in m/s, a slip misplaces what the robot remembers by less than its margin.
const GROPING_PACE: f64 = 0.1;
/// A robot that is told to stop just as it passes a place rolls at most this many metres beyond it.
const LONGEST_RUN_OUT: f64 = 1.0;
/// The approach to the goal does not slow the robot below this speed, in m/s.
const CREEP: f64 = 0.06;
/// The seconds without progress after which the robot is stuck. The time for a half turn is added.
const STUCK_AFTER: f64 = 12.0;
/// On one drive the robot waits at most this many seconds for people. What stays longer stands still.
const LONGEST_WAIT: f64 = 40.0;
/// A robot with a blind zone retreats by the first of these metres that is free, to see into it.
const RETREATS: [f64; 2] = [0.5, 0.3];

pub(super) enum Steering {
    Drive(Velocity),
    Arrived,
    Stuck,
}

/// One drive from a point to another.
#[derive(Debug)]
pub(super) struct Pilot {
    from: Point,
    to: Point,
    tolerance: f64,
    /// The robot need not be able to stop until this many metres beyond `to`.
    run_out: f64,
    nearest_so_far: f64,
    stalled_for: f64,
    /// The seconds spent waiting for people.
    waited: f64,
    may_retreat: bool,
    /// The drive away from what has stopped this one.
    retreat: Option<Box<Pilot>>,
    /// The side of the last swerve, 1 or -1. Keeping to it stops the robot from dithering.
    side: f64,
    /// Whether the robot turns until the beams ahead meet a wall, which proves that they work.
    is_testing_beams: bool,
}

/// The distance from its centre within which the robot must know of obstacles.
pub(super) fn watch_radius(robot: &Parameters) -> f64 {
    robot.clearance() + HORIZON + robot.max_speed.powi(2) / (2.0 * BRAKING)
}

/// How far from its centre the robot keeps obstacles, with this `share` of its margin.
fn berth(share: f64, obstacles: &Obstacles, robot: &Parameters) -> f64 {
    robot.robot_radius + (share * robot.margin).max(obstacles.misplacement()) + obstacles.wear()
}

/// How far a disc can move along `heading` that grows through the `radii` as it goes.
fn free_length(obstacles: &Obstacles, heading: Vector, radii: &Range<f64>) -> f64 {
    obstacles.free_length(Way::towards(heading, radii.end).leaving(radii.start))
}

/// The rate at which to turn by `angle`.
pub(super) fn turn_rate(angle: f64, robot: &Parameters) -> f64 {
    (TURN_GAIN * angle).clamp(-robot.max_turn_rate, robot.max_turn_rate)
}

/// The speed from which the robot stops within these `metres`.
fn stoppable(metres: f64) -> f64 {
    (2.0 * BRAKING * metres).sqrt()
}

/// The speed that the obstacles allow, which leave `ahead` metres free.
fn safe_speed(ahead: f64, obstacles: &Obstacles, robot: &Parameters) -> f64 {
    let spare = ((obstacles.room_in_front() - robot.robot_radius) / ROOM_FOR_SPEED).clamp(0.0, 1.0);
    let to_cover = (obstacles.nearest_cover() - robot.robot_radius).max(0.0);
    let swerves = [-SLIP, SLIP].map(|turn| obstacles.free_way(direction(turn), robot.robot_radius));
    let pace = match obstacles.may_slip_blindly() {
        true => GROPING_PACE,
        false => f64::INFINITY,
    };
    (robot.max_speed * (TIGHT_SPEED + (1.0 - TIGHT_SPEED) * spare))
        .min(pace)
        .min(stoppable(ahead))
        .min(stoppable(to_cover.min(swerves[0]).min(swerves[1])).max(WALKING_PACE))
        .min(ahead)
}

/// The speed at which the robot strays by `aside` metres while it turns by `angle`.
fn arc_speed(angle: f64, aside: f64, robot: &Parameters) -> f64 {
    let seconds = (angle.abs() / robot.max_turn_rate / 2.0).max(TURN_GAIN.recip());
    match angle.abs() < ARC.0 {
        true => aside / (seconds * angle.abs().sin()).max(f64::EPSILON),
        false => 0.0,
    }
}

impl Pilot {
    pub(super) fn new(from: Point, to: Point, tolerance: f64) -> Self {
        Self {
            from,
            to,
            tolerance,
            run_out: 0.0,
            nearest_so_far: f64::INFINITY,
            stalled_for: 0.0,
            waited: 0.0,
            may_retreat: true,
            retreat: None,
            side: 1.0,
            is_testing_beams: false,
        }
    }

    /// Lets the robot arrive on the move, and with the speed for the way `onward` from there, if it
    /// is to go on. Else it can stop within the tolerance.
    pub(super) fn arrive_rolling(&mut self, onward: Option<Vector>, robot: &Parameters) {
        let run_out = onward.map_or(0.0, |onward| {
            let speed = arc_speed(onward.angle(&(self.to - self.from)), ARC.1, robot);
            (speed * speed / (2.0 * BRAKING)).min(onward.norm().min(LONGEST_RUN_OUT))
        });
        self.run_out = run_out.max(self.tolerance);
    }

    /// `seconds` have passed since the last call. A robot that is blind ahead only turns.
    pub(super) fn steer(
        &mut self,
        (pose, seconds): (&Frame, f64),
        sway: &mut Sway,
        obstacles: &Obstacles,
        robot: &Parameters,
    ) -> Steering {
        let remaining = (self.to - origin(pose)).norm();
        if remaining <= self.tolerance && !sway.is_undecided() {
            return Steering::Arrived;
        }
        if let Some(retreat) = &mut self.retreat {
            match retreat.steer((pose, seconds), sway, obstacles, robot) {
                Steering::Drive(velocity) => return Steering::Drive(velocity),
                _ => (self.retreat, self.stalled_for) = (None, 0.0),
            }
        }
        if obstacles.may_hide_someone() && self.waited < LONGEST_WAIT {
            self.waited += seconds;
            return Steering::Drive(Velocity::default());
        }
        let aim = bearing(pose.inverse_transform_point(&self.carrot(pose)).coords);
        self.stalled_for += seconds;
        if remaining < self.nearest_so_far - SURFEL_NOISE {
            (self.nearest_so_far, self.stalled_for) = (remaining, 0.0);
        }
        if self.stalled_for > STUCK_AFTER + PI / robot.max_turn_rate {
            let may_retreat = std::mem::take(&mut self.may_retreat) && obstacles.has_blind_zone();
            self.retreat = may_retreat
                .then(|| Self::retreating(pose, aim, obstacles, robot).map(Box::new))
                .flatten();
            return match self.retreat {
                Some(_) => Steering::Drive(Velocity::default()),
                None => Steering::Stuck,
            };
        }

        let wide = berth(SWERVE_MARGINS[0], obstacles, robot);
        let room_to_veer = |angle| obstacles.free_way(direction(angle), wide).min(1.0);
        let aim = sway.veer(aim, remaining, room_to_veer);
        // A robot that is already closer to something, as on its dock, must not get closer still.
        let nearest = obstacles.room_at(Point::origin());
        let body = |wanted: f64| wanted.min(nearest - HAIR).max(robot.robot_radius + HAIR);
        let horizon = HORIZON.min(remaining - self.tolerance / 2.0);
        let is_blind = obstacles.has_blind_zone();
        let shares = if is_blind {
            BLIND_MARGINS
        } else {
            SWERVE_MARGINS
        };
        let wanted = shares.map(|share| berth(share, obstacles, robot));
        let regaining = wanted.map(|wanted| body(wanted)..wanted);
        // Where it can, it regains its margin. Else each scan's noise would let it a little closer.
        let squeezing = (!is_blind).then(|| body(wanted[1])..body(wanted[1]));
        let mut discs = regaining.into_iter().chain(squeezing);
        let Some(heading) =
            discs.find_map(|radii| self.free_heading(pose, aim, horizon, obstacles, radii))
        else {
            let angular = turn_rate(aim, robot);
            return Steering::Drive(Velocity::turning(angular));
        };
        let would_drive = heading.abs() < DRIVING_ERROR;
        self.is_testing_beams = !obstacles.sees_ahead() && (would_drive || self.is_testing_beams);
        if self.is_testing_beams {
            return Steering::Drive(Velocity::turning(robot.max_turn_rate));
        }
        let braking_berth = body(robot.robot_radius + BRAKING_MARGIN * robot.margin);
        let free_way = |angle: f64| obstacles.free_way(direction(angle), braking_berth);
        // A sway shows nothing unless the robot holds its heading over all its metres.
        let run_out = self.run_out * f64::from(!sway.is_testing());
        let limit = safe_speed(free_way(0.0), obstacles, robot)
            .min(stoppable(remaining + run_out))
            .min((remaining + 2.0 * run_out).max(CREEP))
            .min((remaining + self.tolerance) / seconds.max(f64::EPSILON));
        let mut linear = limit * (1.0 - heading.abs() / DRIVING_ERROR).max(0.0);
        // An arc needs a view of the floor beside the way.
        if obstacles.sees_sideways() && !sway.is_testing() {
            let aside = (nearest - robot.clearance())
                .min(remaining / 3.0)
                .clamp(0.0, ARC.1);
            let on_arc = [0.5, 1.0].map(|share| free_way(share * heading));
            let speed = (limit.min(arc_speed(heading, aside, robot)))
                .min(stoppable(on_arc[0].min(on_arc[1])));
            linear = linear.max(speed);
        }
        Steering::Drive(Velocity {
            linear,
            angular: turn_rate(heading, robot),
        })
    }

    /// A drive as nearly against `aim` as there is room for. What the robot remembers in its blind
    /// zone may long have gone, and only a view from farther off can show that.
    fn retreating(
        pose: &Frame,
        aim: f64,
        obstacles: &Obstacles,
        robot: &Parameters,
    ) -> Option<Self> {
        let radii = robot.robot_radius + HAIR..berth(BLIND_MARGINS[1], obstacles, robot);
        let turns = (0..=SWERVE_STEPS).flat_map(|step| [step, -step]);
        let headings = turns.map(|step| direction(aim + PI + f64::from(step) * SWERVE_STEP));
        let way = RETREATS.into_iter().find_map(|metres| {
            let is_free = |heading: &Vector| free_length(obstacles, *heading, &radii) >= metres;
            Some(headings.clone().find(is_free)? * metres)
        })?;
        Some(Self {
            may_retreat: false,
            ..Self::new(origin(pose), pose * Point::from(way), 2.0 * SURFEL_NOISE)
        })
    }

    /// How far `point` lies from the edge.
    pub(super) fn distance_to(&self, point: Point) -> f64 {
        distance_to_segment(point, self.from, self.to)
    }

    /// The point of the edge at which the robot aims, as in pure pursuit.
    pub(super) fn carrot(&self, pose: &Frame) -> Point {
        let done = nearest_share(origin(pose), self.from, self.to);
        let ahead = LOOKAHEAD / (self.to - self.from).norm().max(LOOKAHEAD);
        self.from.lerp(&self.to, (done + ahead).min(1.0))
    }

    /// The heading nearest to `aim` along which a disc of these `radii` can move by `horizon`.
    fn free_heading(
        &mut self,
        pose: &Frame,
        aim: f64,
        horizon: f64,
        obstacles: &Obstacles,
        radii: Range<f64>,
    ) -> Option<f64> {
        let aside = |point: Point| self.distance_to(point);
        let widest = WIDEST_SWERVE.max(aside(origin(pose)));
        let is_free = |swerve: &f64| {
            let heading = direction(aim + swerve);
            free_length(obstacles, heading, &radii) >= horizon
                && aside(pose * Point::from(heading * horizon)) <= widest
        };
        let swerves = (0..=SWERVE_STEPS + LEAD).flat_map(|step| [step, (LEAD - step).min(0)]);
        let swerve = swerves
            .filter(|&step| step <= SWERVE_STEPS)
            .map(|step| self.side * f64::from(step) * SWERVE_STEP)
            .find(is_free)?;
        if swerve != 0.0 {
            self.side = swerve.signum();
        }
        Some(bearing(direction(aim + swerve)))
    }
}
