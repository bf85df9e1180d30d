//! The floor that a laser with a blind zone has seen around the robot.
//!
//! A depth camera writes the same for what is too far and for what is too near. So a silent beam
//! counts only if an earlier scan has shown the floor that it crosses in the blind zone, and the
//! robot keeps off floor that none has shown.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use super::TrackedScan;
use crate::laser::sensing::{FreeSpace, RESOLUTION, SEEN_THROUGH, SURFEL_NOISE};
use crate::plane::{Frame, Point, direction, extent_of};

/// A view is kept after this many metres plus radians, a quarter of a depth camera's field.
const VIEW_STEP: f64 = 0.3;
/// This many are kept, which is two full turns and the drive between them.
const VIEWS: usize = 64;
const RECENT_VIEWS: usize = 8;
/// Unseen floor is searched for in this many directions, which are closer than a leg is wide at
/// the body's edge.
const SPOKES: u32 = 72;
/// Each is checked at every this many metres, which is less than the pilot keeps from obstacles.
const GRAIN: f64 = 0.02;
/// A leg beside the start shows only by its shadows, and the views may be off by this many metres.
const MISPLACED: f64 = 0.06;

#[derive(Debug, Default)]
pub(super) struct BlindZone {
    /// In the robot's frame. The latest comes first.
    views: VecDeque<FreeSpace>,
    /// The robot's pose in the frame of the latest view.
    since_view: Frame,
    /// The robot's pose in the frame of its start.
    since_start: Frame,
    began_on_dock: bool,
    /// The robot's radius.
    body: f64,
    /// The radius of the blind zone, around the robot's centre. It is 0 if there is none.
    radius: f64,
}

impl BlindZone {
    /// The robot, of `robot_radius`, starts here.
    pub(super) fn start(&mut self, robot_radius: f64, is_on_dock: bool) {
        (self.since_start, self.body) = (Frame::identity(), robot_radius);
        self.began_on_dock = is_on_dock;
    }

    pub(super) fn radius(&self) -> f64 {
        self.radius
    }

    pub(super) fn update(&mut self, tracked: &TrackedScan) {
        let Some(range) = tracked.scan.blind_range else {
            return;
        };
        self.radius = range + tracked.scan.laser.coords.norm();
        self.move_by(&tracked.step);
        if self.views.is_empty() || extent_of(&self.since_view) > VIEW_STEP {
            self.views.truncate(VIEWS - 1);
            self.since_view = Frame::identity();
            self.views.push_front(FreeSpace::of(&tracked.scan));
        }
    }

    /// Over a full turn the wheels alone err by more than a leg is wide, so a view from before it
    /// could show free floor where one stands.
    pub(super) fn keep_last_half_turn(&mut self) {
        self.views.truncate((PI / VIEW_STEP) as usize);
    }

    /// Turns each view about its own viewpoint. The wheels, which placed those, were right.
    pub(super) fn turn_laser(&mut self, turn: &Frame) {
        for view in &mut self.views {
            view.viewpoint *= turn;
        }
    }

    fn move_by(&mut self, step: &Frame) {
        self.since_view *= step;
        self.since_start *= step;
        for view in &mut self.views {
            view.viewpoint = step.inv_mul(&view.viewpoint);
        }
    }

    /// Whether a beam at `angle` from `laser` is on seen floor for `range` metres.
    pub(super) fn is_clear_along(&self, laser: &Frame, angle: f64, range: f64) -> bool {
        // Without the room to spare, each view would vouch for a little more than the one before.
        lengths(0.0, range, RESOLUTION).all(|length| {
            let point = laser * Point::from(direction(angle) * length);
            let mut views = self.views.iter();
            self.is_supposed_free(point) || views.any(|view| view.sees_through(point, SURFEL_NOISE))
        })
    }

    pub(super) fn was_free(&self, point: Point) -> bool {
        let mut views = self.views.iter();
        views.any(|view| view.sees_through(point, SEEN_THROUGH))
    }

    /// Likewise, by views so recent that no drift could have moved a wall there.
    pub(super) fn was_just_free(&self, point: Point) -> bool {
        let mut views = self.views.iter().take(RECENT_VIEWS);
        views.any(|view| view.sees_through(point, SEEN_THROUGH))
    }

    /// The nearest point of unseen floor in each direction, within the blind zone.
    pub(super) fn unseen(&self) -> impl Iterator<Item = Point> + '_ {
        let is_unseen = |point: &Point| {
            let was_always_blind = (self.since_start * point).coords.norm() < self.radius;
            let shows = |view: &FreeSpace| match was_always_blind {
                true => view.sees_through(*point, MISPLACED),
                false => view.shows(*point),
            };
            !self.is_supposed_free(*point) && !self.views.iter().any(shows)
        };
        let spokes = (0..SPOKES).map(|spoke| direction(TAU * f64::from(spoke) / f64::from(SPOKES)));
        spokes.filter_map(move |heading| {
            let lengths = lengths(self.body + GRAIN / 2.0, self.radius, GRAIN);
            lengths
                .map(|length| Point::from(heading * length))
                .find(is_unseen)
        })
    }

    /// Whether a drive along `heading` leads away from the dock, which the blind zone may hide.
    pub(super) fn leaves_dock(&self, heading: f64) -> bool {
        self.radius == 0.0 || !self.began_on_dock || (self.since_start * direction(heading)).x < 0.0
    }

    /// A job starts with the robot facing its dock, and free floor behind it. No scan from there can show that,
    /// unless a wall is in reach.
    fn is_supposed_free(&self, point: Point) -> bool {
        let from_start = self.since_start * point;
        let distance = from_start.coords.norm();
        point.coords.norm() < self.body
            || distance < self.body + SURFEL_NOISE
            || (self.began_on_dock && from_start.x < 0.0 && distance < self.radius + RESOLUTION)
    }
}

/// The metres from `near` to `far`, in steps of `grain`.
fn lengths(near: f64, far: f64, grain: f64) -> impl Iterator<Item = f64> {
    let lengths = (0..).map(move |step| near + f64::from(step) * grain);
    lengths.take_while(move |&length| length < far)
}
