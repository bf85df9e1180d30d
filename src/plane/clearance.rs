//! The one answer to whether a round robot can pass, for planning, driving, the audit and the lanes.
//!
//! Whatever is in the way is a `Disc`. A `Clearance` is some of them, or a grid of the distances to
//! them, and tells how much room a point has and how far a `Way` is free.

use super::{Grid, Point, Vector};

/// A way from a spot that lacks room must gain this many metres of it in each metre, which is 14°.
const WIDENING: f64 = 0.25;
/// On a grid, a way is checked in steps of at least this share of a cell, so that it meets every one.
const LEAST_STEP: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Disc {
    pub(crate) centre: Point,
    pub(crate) radius: f64,
}

impl From<Point> for Disc {
    fn from(centre: Point) -> Self {
        let radius = 0.0;
        Self { centre, radius }
    }
}

/// A straight drive, with the distance that it keeps from obstacles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Way {
    from: Point,
    heading: Vector,
    length: f64,
    berth: f64,
    /// The room that will do at its start and at its end.
    at_ends: [f64; 2],
}

impl Way {
    pub(crate) fn between(from: Point, to: Point, berth: f64) -> Self {
        let length = (to - from).norm();
        Self {
            from,
            length,
            ..Self::towards((to - from) / length.max(f64::EPSILON), berth)
        }
    }

    /// The way from the origin along a unit vector, which has no end.
    pub(crate) fn towards(heading: Vector, berth: f64) -> Self {
        Self {
            from: Point::origin(),
            heading,
            length: f64::INFINITY,
            berth,
            at_ends: [f64::INFINITY; 2],
        }
    }

    /// For a robot that has only this `room` at the start, as on its dock.
    pub(crate) fn leaving(mut self, room: f64) -> Self {
        self.at_ends[0] = room;
        self
    }

    /// Likewise at the end.
    pub(crate) fn entering(mut self, room: f64) -> Self {
        self.at_ends[1] = room;
        self
    }

    fn berth_at(&self, along: f64) -> f64 {
        (self.berth)
            .min(self.at_ends[0] + WIDENING * along)
            .min(self.at_ends[1] + WIDENING * (self.length - along).max(0.0))
    }

    /// The metres after which the way comes too close to `disc`, if it does. It leads away from one
    /// that lies behind.
    pub(crate) fn meets(&self, disc: Disc) -> Option<f64> {
        let offset = disc.centre - self.from;
        let (along, across) = (self.heading.dot(&offset), self.heading.perp(&offset));
        let reach = self.berth_at(along) + disc.radius;
        let is_in_line = along > 0.0 && across.abs() < reach;
        is_in_line
            .then(|| (along - (reach * reach - across * across).sqrt()).max(0.0))
            .filter(|&metres| metres < self.length)
    }
}

pub(crate) trait Clearance {
    /// The metres from `point` to the nearest obstacle.
    fn room_at(&self, point: Point) -> f64;

    /// The metres of `way` that keep its berth.
    fn free_length(&self, way: Way) -> f64;

    fn is_free(&self, way: Way) -> bool {
        self.free_length(way) >= way.length
    }
}

/// Obstacles that are known one by one.
pub(crate) trait Discs {
    fn discs(&self) -> impl Iterator<Item = Disc>;

    /// Lowers the distances to the nearest obstacle in `room`, which matter up to `limit`.
    fn narrow(&self, room: &mut Grid<f32>, limit: f64) {
        for Disc { centre, radius } in self.discs() {
            room.paint_around(centre, limit + radius, |room, x, y| {
                *room = room.min(((x * x + y * y).sqrt() - radius as f32).max(0.0));
            });
        }
    }
}

impl<A: Discs, B: Discs> Discs for (&A, &B) {
    fn discs(&self) -> impl Iterator<Item = Disc> {
        self.0.discs().chain(self.1.discs())
    }
}

impl<T: Discs> Clearance for T {
    fn room_at(&self, point: Point) -> f64 {
        let rooms = (self.discs()).map(|disc| (disc.centre - point).norm() - disc.radius);
        rooms.fold(f64::INFINITY, f64::min)
    }

    fn free_length(&self, way: Way) -> f64 {
        let lengths = self.discs().filter_map(|disc| way.meets(disc));
        lengths.fold(way.length, f64::min)
    }
}

/// Each cell holds the room at its centre. There is none beyond the grid.
impl Clearance for Grid<f32> {
    fn room_at(&self, point: Point) -> f64 {
        self.blend(point)
    }

    fn free_length(&self, way: Way) -> f64 {
        let mut along = 0.0;
        while along < way.length {
            let room = self.room_at(way.from + way.heading * along);
            if room < way.berth_at(along) {
                return along;
            }
            along += (room - way.berth).max(LEAST_STEP * self.resolution());
        }
        way.length
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;
    use crate::plane::{direction, points_along};

    impl Discs for Vec<Disc> {
        fn discs(&self) -> impl Iterator<Item = Disc> {
            self.iter().copied()
        }
    }

    fn drawn(discs: &Vec<Disc>) -> Grid<f32> {
        let corner = Point::new(4.0, 4.0);
        let mut room = Grid::spanning((-corner, corner), 0.05, 1.0);
        discs.narrow(&mut room, 1.0);
        room
    }

    #[test]
    fn a_way_from_beside_a_wall_is_free_only_if_it_leaves_that() {
        let ends = [Point::new(-3.0, 0.22), Point::new(3.0, 0.22)];
        let wall: Vec<Disc> = points_along(ends, 0.02).map(Disc::from).collect();
        for obstacles in [&wall as &dyn Clearance, &drawn(&wall)] {
            let way = |angle| Way::between(Point::origin(), (direction(angle) * 2.0).into(), 0.3);
            assert!(obstacles.is_free(way(-0.3).leaving(0.2)));
            assert!(!obstacles.is_free(way(-0.3)));
            assert!(!obstacles.is_free(way(0.0).leaving(0.2)));
            let back = Way::between((direction(-0.3) * 2.0).into(), Point::origin(), 0.3);
            assert!(obstacles.is_free(back.entering(0.2)) && !obstacles.is_free(back));
        }
    }

    #[test]
    fn discs_and_their_grid_agree_to_a_centimetre_of_berth() {
        let (mut rng, mut blocked) = (Pcg64::seed_from_u64(1), 0);
        for _ in 0..200 {
            let mut disc = || Disc {
                centre: (direction(rng.random_range(-3.0..3.0)) * rng.random_range(0.7..3.0))
                    .into(),
                radius: rng.random_range(0.0..0.3),
            };
            let discs: Vec<Disc> = (0..6).map(|_| disc()).collect();
            let (grid, end) = (drawn(&discs), disc().centre);
            let way = |berth| Way::between(Point::origin(), end, berth);
            let found = grid.free_length(way(0.3));
            assert!(found >= discs.free_length(way(0.31)));
            assert!(found <= discs.free_length(way(0.29)) + 0.05);
            blocked += u32::from(!discs.is_free(way(0.3)));
        }
        assert!((40..160).contains(&blocked), "{blocked}");
    }
}
