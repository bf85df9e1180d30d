//! The floor around the robot's place, fused from the local maps of the places near it.

use std::cell::OnceCell;
use std::f64::consts::TAU;

use super::vicinity::{PLACE_GAP, TIGHT_GAP, Vicinity};
use crate::laser::Parameters;
use crate::laser::places::Places;
use crate::laser::sensing::{LocalMap, RESOLUTION, SEEN_THROUGH, SURFEL_NOISE};
use crate::plane::{Clearance, Discs, Frame, Grid, Point, Spread, Steps, Way, direction, origin};

/// More than this many metres of room beyond the margin make a spot no better. By trial.
const AMPLE: f64 = 0.35;
/// A line may come this many metres closer to a wall than a cell may, since the cells' centres lie
/// to either side of it.
const LINE_TOLERANCE: f64 = SURFEL_NOISE / 2.0;
/// Unknown cells within this many metres of a wall, a cell's diagonal, are part of it.
const WALL_FRINGE: f32 = 0.07;
/// Frontier within this many metres of the border may go on beyond it. By trial.
const UNJUDGED_RIM: f64 = 1.0;
/// A way over unknown floor costs this many metres more for each metre. By trial.
const UNSEEN_COST: f32 = 2.0;
/// Within this many metres of the dock, a depth camera's blind zone overlaps that at the start.
const NEAR_DOCK: f64 = 1.2;
/// Spots for new places are sampled along this many rays, `SPOT_SPACING` metres apart on each. At
/// the default spacing of places, the rays are no farther apart.
const SPOT_DIRECTIONS: usize = 72;
const SPOT_SPACING: f64 = 0.35;

/// Square grids in the frame of the robot's place, which lies at their centre.
pub(super) struct Costmap {
    /// Whether any scan showed the cell to be free.
    pub(super) seen: Grid<bool>,
    /// The distance to the nearest wall.
    clearance: Grid<f32>,
    /// Like `clearance`, but unknown floor is an obstacle too, though one that needs no margin.
    room: Grid<f32>,
    /// The clearance that the robot needs: its radius plus the margin.
    required: f64,
    margin: f64,
    radius: f64,
    /// The centre and the radius of the disc that `max_distance` allows.
    limit: (Point, f64),
    /// The search behind `way_from`, which runs when it is first needed.
    ways: OnceCell<Spread>,
}

impl Costmap {
    pub(super) fn fuse(places: &Places, nearby: &Vicinity, parameters: &Parameters) -> Self {
        let (radius, required) = (parameters.survey_radius(), parameters.clearance());
        let corner = Point::new(radius, radius);
        let mut seen = Grid::spanning((-corner, corner), RESOLUTION, false);
        let mut walls: Vec<Point> = Vec::new();
        let show = |seen: &mut Grid<bool>, local_map: &LocalMap, pose: &Frame, trusts_silence| {
            // The floor under the robot was free, even if its laser could not see it.
            let body = parameters.robot_radius;
            let stops = local_map
                .free_spaces
                .iter()
                .map(|space| pose * space.robot());
            for centre in stops.chain([origin(pose)]) {
                seen.paint_around(centre, body, |cell, x, y| {
                    *cell |= f64::from(x.hypot(y)) < body
                });
            }
            for free_space in &local_map.free_spaces {
                let outline =
                    free_space.outline_by(pose, |ray| match ray.has_returned || trusts_silence {
                        true => ray.depth,
                        false => 0.0,
                    });
                seen.paint_polygon(&outline, |cell| *cell = true);
            }
        };
        let own_map = places[places.here].local_map.as_deref();
        if let Some(local_map) = own_map {
            show(&mut seen, local_map, &Frame::identity(), true);
            walls.extend(local_map.obstacles());
        }
        let own = seen.clone();
        let mut taken = seen.map(|_| false);
        for reached in nearby.all() {
            let Some(local_map) = &places[reached.id].local_map else {
                continue;
            };
            // Near the dock, a camera's silent beams rest on what it supposed of its blind zone.
            let has_supposed =
                (reached.point() - nearby.dock).norm() < NEAR_DOCK && local_map.is_stitched();
            show(&mut seen, local_map, &reached.pose, !has_supposed);
            let posts = local_map.posts.iter().map(|post| reached.pose * post);
            walls.extend(posts.filter(|&post| !own_map.is_some_and(|own| own.rules_out_leg(post))));
            walls.extend(local_map.walls.iter().filter_map(|&theirs| {
                let wall = reached.pose * theirs;
                let cell = own.cell_at(wall)?;
                // The place's own scans overrule other maps, where they show every obstacle.
                let is_gone = own_map.is_some_and(|own_map| {
                    own[cell]
                        && wall.coords.norm() < own_map.sure_range()
                        && (own_map.rules_out_post(wall) || !local_map.is_post(theirs))
                });
                (!is_gone && !std::mem::replace(&mut taken[cell], true)).then_some(wall)
            }));
        }
        let mut clearance = seen.distances_to(walls, required + AMPLE);
        (places.barriers_around(places.here, 2.0 * radius))
            .narrow(&mut clearance, required + AMPLE);
        clearance = clearance.with_ridges();
        // The limit is a wall that the robot's centre may touch. Dead reckoning may have moved the
        // robot's own place beyond it.
        let limit = parameters.limit().max(nearby.dock.coords.norm());
        if limit < nearby.dock.coords.norm() + 2.0 * radius {
            clearance = clearance.map(|cell| {
                let to_limit = limit - (seen.centre(cell) - nearby.dock).norm();
                clearance[cell].min((required + to_limit).max(0.0) as f32)
            });
        }

        let is_fringe = |&cell: &usize| {
            !seen[cell] && clearance[cell] > WALL_FRINGE && seen.beside(cell).any(|next| seen[next])
        };
        let fringe = (0..seen.cells().len()).filter(is_fringe);
        let known = seen.distances_to(fringe.map(|cell| seen.centre(cell)), required);
        let room = seen.map(|cell| match seen[cell] {
            true => clearance[cell].min(known[cell] + parameters.margin as f32),
            false => 0.0,
        });
        Self {
            seen,
            clearance,
            room,
            required,
            margin: parameters.margin,
            radius,
            limit: (nearby.dock, parameters.limit()),
            ways: OnceCell::new(),
        }
    }

    /// Whether the robot fits here, if the unknown is free.
    pub(super) fn is_passable(&self, cell: usize) -> bool {
        self.spare_room(cell) >= 0.0
    }

    /// How much farther from walls a cell is than the robot needs.
    pub(super) fn spare_room(&self, cell: usize) -> f64 {
        f64::from(self.clearance[cell]) - self.required
    }

    /// Whether `point` is far enough from the border for the costmap to show the frontier around
    /// it.
    pub(super) fn is_well_inside(&self, point: Point) -> bool {
        point.coords.amax() < self.radius - UNJUDGED_RIM
    }

    /// Floor so near the limit is not wanted, since each place reckons the limit a little
    /// differently.
    pub(super) fn is_near_limit(&self, point: Point) -> bool {
        (point - self.limit.0).norm() > self.limit.1 - AMPLE
    }

    /// From 0 where the robot just fits, to 1 where it has ample room.
    pub(super) fn roominess(&self, point: Point) -> f64 {
        ((self.clearance.room_at(point) - self.required) / AMPLE).clamp(0.0, 1.0)
    }

    /// The passable cell nearest to a place, which may itself lie within the margin of a wall.
    pub(super) fn nearest_passable(&self, point: Point) -> Option<usize> {
        let suits = |cell| self.is_passable(cell) && self.seen[cell];
        self.seen.nearest(point, self.margin + SEEN_THROUGH, suits)
    }

    /// The shortest drives of up to `limit` metres from `sources`, if the unknown is free.
    pub(super) fn drives(&self, sources: impl IntoIterator<Item = usize>, limit: f64) -> Spread {
        Spread::over(&self.seen, sources, (Steps::Short, limit), |cell| {
            self.is_passable(cell).then_some(1.0)
        })
    }

    /// Whether an edge may join the two points.
    pub(super) fn is_drivable(&self, from: Point, to: Point) -> bool {
        let way = self.edge(&self.room, from, to);
        (self.room).is_free(way.entering(self.room_on_place(&self.room, to)))
    }

    /// Like `is_drivable`, for a way that the robot has driven. It may use up half of the margin.
    pub(super) fn stays_open(&self, from: Point, to: Point) -> bool {
        let way = Way::between(from, to, self.required - self.margin / 2.0);
        self.is_drivable(from, to) || self.room.is_free(way)
    }

    /// Whether an edge could join the two points if the unknown were free.
    pub(super) fn may_be_drivable(&self, from: Point, to: Point) -> bool {
        self.clearance.is_free(self.edge(&self.clearance, from, to))
    }

    /// Whether the line from the robot's place to `to` passes a wall with less than `spare` metres
    /// to spare, and closer than its ends are.
    pub(super) fn grazes(&self, to: Point, spare: f64) -> bool {
        let [at_start, at_end] = [Point::origin(), to].map(|end| self.clearance.room_at(end));
        let berth = (self.required + spare).min(at_start.min(at_end) - SURFEL_NOISE);
        !(self.clearance).is_free(Way::between(Point::origin(), to, berth))
    }

    /// The way of an edge from the place at `from`, which may itself be closer to a wall.
    fn edge(&self, field: &Grid<f32>, from: Point, to: Point) -> Way {
        Way::between(from, to, self.required - LINE_TOLERANCE)
            .leaving(self.room_on_place(field, from))
    }

    fn room_on_place(&self, field: &Grid<f32>, place: Point) -> f64 {
        field.room_at(place).max(self.required - self.margin) - SURFEL_NOISE
    }

    /// The spots with room for a place that a straight drive of up to `reach` metres gets to.
    pub(super) fn spots(&self, reach: f64) -> Vec<Point> {
        self.spots_along_rays(|heading| {
            let end = heading * reach;
            match (self.room).free_length(self.edge(&self.room, Point::origin(), end)) {
                free if free < end.coords.norm() => free - 2.0 * RESOLUTION,
                _ => reach,
            }
        })
    }

    /// The spots with room for a place within `reach` metres, whatever lies on the way.
    pub(super) fn roomy_spots(&self, reach: f64) -> Vec<Point> {
        self.spots_along_rays(|_| reach)
    }

    fn spots_along_rays(&self, length_of: impl Fn(Point) -> f64) -> Vec<Point> {
        let mut spots = Vec::new();
        for index in 0..SPOT_DIRECTIONS {
            let heading = Point::from(direction(TAU * index as f64 / SPOT_DIRECTIONS as f64));
            let farthest = length_of(heading);
            let lengths = (0..).map(|step| farthest - f64::from(step) * SPOT_SPACING);
            let on_line = lengths.take_while(|&length| length > 0.0);
            spots.extend(on_line.map(|length| heading * length));
        }
        spots.retain(|&spot| self.has_room(spot));
        spots
    }

    pub(super) fn has_room(&self, point: Point) -> bool {
        self.room.room_at(point) >= self.required
    }

    /// The points of a way from `goal` back to the robot's place, or none if there is no way. The
    /// way keeps to the middle of passages, and avoids the unknown.
    pub(super) fn way_from(&self, goal: Point) -> Vec<Point> {
        let ways = self.ways.get_or_init(|| {
            let price = |cell: usize| {
                let tightness = 1.0 - (self.clearance[cell] - self.required as f32) / AMPLE as f32;
                let price = 1.0 + tightness + if self.seen[cell] { 0.0 } else { UNSEEN_COST };
                self.is_passable(cell).then_some(price)
            };
            let start = self.nearest_passable(Point::origin());
            Spread::over(&self.seen, start, (Steps::Short, 2.0 * self.radius), price)
        });
        let cell = self.seen.cell_at(goal).filter(|&cell| ways.reaches(cell));
        let cell = cell.or_else(|| self.nearest_passable(goal));
        let cells = cell.into_iter().flat_map(|cell| ways.way_back(cell));
        cells.map(|cell| self.seen.centre(cell)).collect()
    }

    /// The point of `way` nearest to its goal at which a place can be planned, with a straight edge
    /// of at most `reach` metres from the robot's place.
    pub(super) fn next_stop(&self, way: &[Point], nearby: &Vicinity, reach: f64) -> Option<Point> {
        [PLACE_GAP, TIGHT_GAP].into_iter().find_map(|gap| {
            way.iter().copied().find(|&point| {
                point.coords.norm() <= reach
                    && self.has_room(point)
                    && nearby.has_room_at(point, gap)
                    && self.is_drivable(Point::origin(), point)
            })
        })
    }
}
