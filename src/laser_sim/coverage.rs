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

/// `places` are the true positions of the vertices, if they were visited.
pub(super) fn coverage(robot: &LaserRobot, places: &[Option<Point>]) -> f64 {
    let (ground, driver) = (&robot.ground, &robot.scenario.driver);
    let radius = driver.robot_radius;
    let sources = places.iter().filter_map(|&at| ground.snap(at?, radius));
    let drive = driver.place_spacing + BEYOND_SPACING;
    let covered = ground.drives(sources, radius, (Steps::Long, drive));
    share_of(&promised_floor(robot), |cell| covered.reaches(cell))
}

/// The cells that the robot must get near to: all behind gaps that are wide enough, except behind
/// doors that it never saw open, or beyond its limit.
fn promised_floor(robot: &LaserRobot) -> Vec<usize> {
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
    };
    let open: Grid<bool> = ground
        .solid
        .map(|cell| fits(cell) && is_allowed(ground.solid.centre(cell)));
    let first = open.nearest(start, radius, |cell| open[cell]);
    let everywhere = (Steps::Short, f64::INFINITY);
    let drives = Spread::over(&open, first, everywhere, |cell| open[cell].then_some(1.0));
    let cells = 0..open.cells().len();
    cells.filter(|&cell| drives.reaches(cell)).collect()
}
