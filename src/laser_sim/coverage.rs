//! How much of the floor that the manual promises lies near a visited place.

use super::LaserRobot;
use super::ground::share_of;
use crate::plane::{Grid, Point, Spread, Steps, Vector, distance_to_segment, origin};

/// The robot must pass a gap that is this many metres wider than it needs.
const WIDER_GAP: f64 = 0.07;
/// Floor must lie within a drive of `place_spacing` plus this many metres from a visited place.
const BEYOND_SPACING: f64 = 1.6;
/// With `max_distance`, floor is promised up to this many metres short of that limit.
const SHORT_OF_LIMIT: f64 = 1.0;
/// A touch may be marked this many metres, plus the robot's radius, off the thing that was touched.
const BESIDE_HAZARD: f64 = 0.15;

/// `places` are the true positions of the vertices, if they were visited.
pub(super) fn coverage(robot: &LaserRobot, places: &[Option<Point>], allowance: f64) -> f64 {
    let (ground, driver) = (&robot.ground, &robot.scenario.driver);
    let radius = driver.robot_radius;
    let sources = places.iter().filter_map(|&at| ground.snap(at?, radius));
    let drive = driver.place_spacing + BEYOND_SPACING;
    let covered = ground.drives(sources, radius, (Steps::Long, drive));
    share_of(&promised_floor(robot, allowance), |cell| {
        covered.reaches(cell)
    })
}

/// The cells that the robot must get near to: all behind gaps that are wide enough, except behind
/// doors that it never saw open, beyond its limit, or near hidden things and keep-outs.
pub(super) fn promised_floor(robot: &LaserRobot, allowance: f64) -> Vec<usize> {
    let (ground, driver) = (&robot.ground, &robot.scenario.driver);
    let (start, side) = (origin(&robot.start), ground.solid.resolution());
    let radius = driver.robot_radius + driver.margin + WIDER_GAP / 2.0;
    // The middle of a doorway may run along the cells' borders.
    let half_steps = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|to| Vector::from(to) * side / 2.0);
    let fits = |cell: usize| {
        let is_clear = |step: &Vector| !ground.touches(ground.solid.centre(cell) + step, radius);
        ground.fits(cell, radius)
            || (ground.fits(cell, radius - side) && half_steps.iter().any(is_clear))
    };
    let doors: Vec<[Point; 2]> = robot.scenery.unshown_doors().collect();
    let is_allowed = |at: Point| {
        let is_in_door = |[a, b]: &[Point; 2]| distance_to_segment(at, *a, *b) < radius;
        (driver.max_distance == 0.0 || (at - start).norm() < driver.max_distance - SHORT_OF_LIMIT)
            && !doors.iter().any(is_in_door)
            && robot.scenario.distance_to_hidden(at, |_| true)
                > radius + driver.robot_radius + BESIDE_HAZARD
    };
    let kept_off = radius + 2.0 * allowance + BESIDE_HAZARD;
    let outline = (robot.forbidden.outline.iter()).filter(|_| robot.forbidden.is_in_force);
    let to_keep_out = ground.solid.distances_to(outline.copied(), kept_off + side);
    let open: Grid<bool> = ground.solid.map(|cell| {
        fits(cell)
            && f64::from(to_keep_out[cell]) > kept_off
            && is_allowed(ground.solid.centre(cell))
    });
    let first = open.nearest(start, radius, |cell| open[cell]);
    let everywhere = (Steps::Short, f64::INFINITY);
    let drives = Spread::over(&open, first, everywhere, |cell| open[cell].then_some(1.0));
    let cells = 0..open.cells().len();
    cells.filter(|&cell| drives.reaches(cell)).collect()
}
