//! Generated floors for a laser robot. All lengths are in metres.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::at_least;
use crate::plane::{Frame, Grid, Occupancy, Point, Vector};
use crate::world::WorldError;

/// The side of a cell.
const RESOLUTION: f64 = 0.05;
const LONGEST_SIDE: u32 = 300;
const WALL_THICKNESS: f64 = 0.1;
const DOOR_WIDTH: f64 = 0.9;
const MIN_ROOM_SIDE: f64 = 3.0;
const AISLE_WIDTH: f64 = 1.6;
const RACK_WIDTH: f64 = 0.9;
const CORRIDOR_WIDTH: f64 = 2.0;
/// The square metres of a hall for each crate or post in it.
const FLOOR_PER_CRATE: f64 = 14.0;

type Floor = Grid<Occupancy>;

/// An empty floor with a wall around it, and the upper right corner of its free space. Both sides
/// must be at least `least` metres long.
fn walled_floor(width: u32, height: u32, least: u32) -> Result<(Floor, Point), WorldError> {
    at_least("W", width, least)?;
    at_least("H", height, least)?;
    if width.max(height) > LONGEST_SIDE {
        let cause = format!("a floor may be {LONGEST_SIDE} m long at most");
        return Err(WorldError::new(cause));
    }
    let corner = Point::new(width.into(), height.into());
    let outside = Vector::repeat(WALL_THICKNESS);
    let bounds = (Point::origin() - outside, corner + outside);
    let mut floor = Grid::spanning(bounds, RESOLUTION, Occupancy::Occupied);
    fill(&mut floor, Point::origin(), corner, Occupancy::Free);
    Ok((floor, corner))
}

fn fill(floor: &mut Floor, low: Point, high: Point, value: Occupancy) {
    let corners = [
        low,
        Point::new(high.x, low.y),
        high,
        Point::new(low.x, high.y),
    ];
    floor.paint_polygon(&corners, |cell| *cell = value);
}

/// Puts an obstacle at `pose`: a box that reaches `x` and `y` from its centre.
fn put_box(floor: &mut Floor, pose: &Frame, [x, y]: [f64; 2]) {
    let corners = [[-x, -y], [x, -y], [x, y], [-x, y]].map(|corner| pose * Point::from(corner));
    floor.paint_polygon(&corners, |cell| *cell = Occupancy::Occupied);
}

/// Rooms of unequal size, made by dividing the floor with walls until the pieces are small. A room
/// that is wide enough gets a table. Long walls have several doors, which makes loops.
pub(super) fn rooms(width: u32, height: u32, rng: &mut Pcg64) -> Result<Floor, WorldError> {
    let (mut floor, corner) = walled_floor(width, height, 2)?;
    let (mut undivided, mut doors) = (vec![(Point::origin(), corner)], Vec::new());
    while let Some((low, high)) = undivided.pop() {
        let size = high - low;
        let (across, along) = if size.x > size.y { (0, 1) } else { (1, 0) };
        if size[across] < 2.0 * MIN_ROOM_SIDE + 1.0 {
            let at = low + size.map(|side| side * rng.random_range(0.42..0.58));
            let pose = Frame::new(at.coords, rng.random_range(0.0..3.2));
            if size.min() >= MIN_ROOM_SIDE + 0.5 {
                put_box(&mut floor, &pose, [0.5, 0.3]);
            }
            continue;
        }
        let (mut start, mut end) = (low, high);
        start[across] += rng.random_range(MIN_ROOM_SIDE..size[across] - MIN_ROOM_SIDE);
        end[across] = start[across] + WALL_THICKNESS;
        fill(&mut floor, start, end, Occupancy::Occupied);
        let count = (size[along] / 9.0).ceil();
        for index in 0..count as u32 {
            let mut door = start;
            door[along] += (f64::from(index) + rng.random_range(0.3..0.7)) * size[along] / count;
            let mut half = Vector::repeat(DOOR_WIDTH / 2.0);
            // The opening reaches into both rooms, so it also cuts back any later wall that would
            // end in the doorway.
            half[across] = DOOR_WIDTH;
            doors.push((door - half, door + half));
        }
        let (mut first_high, mut second_low) = (high, low);
        (first_high[across], second_low[across]) = (start[across], end[across]);
        undivided.extend([(low, first_high), (second_low, high)]);
    }
    for (low, high) in doors {
        fill(&mut floor, low, high, Occupancy::Free);
    }
    Ok(floor)
}

/// One open space with crates and thin posts at any angle.
pub(super) fn hall(width: u32, height: u32, rng: &mut Pcg64) -> Result<Floor, WorldError> {
    let (mut floor, corner) = walled_floor(width, height, 1)?;
    for _ in 0..(corner.x * corner.y / FLOOR_PER_CRATE) as u32 {
        let at = corner.coords.map(|side| rng.random_range(0.0..side));
        let half = match rng.random_bool(0.3) {
            true => [0.05, 0.05],
            false => [rng.random_range(0.2..1.2), rng.random_range(0.2..0.5)],
        };
        put_box(
            &mut floor,
            &Frame::new(at, rng.random_range(0.0..3.2)),
            half,
        );
    }
    Ok(floor)
}

/// Identical aisles along y, 2.5 m apart, with a corridor across each end.
pub(super) fn racks(width: u32, height: u32) -> Result<Floor, WorldError> {
    let (mut floor, corner) = walled_floor(width, height, 5)?;
    for index in 0..((corner.x - AISLE_WIDTH) / (AISLE_WIDTH + RACK_WIDTH)) as u32 {
        let low = Point::new(
            AISLE_WIDTH + f64::from(index) * (AISLE_WIDTH + RACK_WIDTH),
            CORRIDOR_WIDTH,
        );
        let high = Point::new(low.x + RACK_WIDTH, corner.y - CORRIDOR_WIDTH);
        fill(&mut floor, low, high, Occupancy::Occupied);
    }
    Ok(floor)
}

/// One loop of bare corridor.
pub(super) fn corridors(width: u32, height: u32) -> Result<Floor, WorldError> {
    let (mut floor, corner) = walled_floor(width, height, 5)?;
    let inset = Vector::repeat(CORRIDOR_WIDTH);
    fill(
        &mut floor,
        inset.into(),
        corner - inset,
        Occupancy::Occupied,
    );
    Ok(floor)
}
