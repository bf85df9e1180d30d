//! The barriers as they are handed over: as a keep-out mask, and as a few spots to point to.

use std::collections::BTreeMap;

use super::{Barrier, Barriers, KeepOuts, Origin};
use crate::plane::{Grid, Occupancy, Point, points_along, square_of};

/// A barrier is drawn with this radius in metres, so that those of an outline join.
const PEN: f64 = 0.07;
/// Barriers in neighbouring squares of this side are one thing.
const SAME_THING: f64 = 0.7;

impl Barriers {
    /// On the cells of `floor`, or `None` if that would be empty. The robot does not try a `gap` beside
    /// a touch that is too narrow for it, so the mask closes that.
    pub(crate) fn mask(
        &self,
        floor: &Grid<Occupancy>,
        keep_outs: &KeepOuts,
        gap: f64,
    ) -> Option<Grid<Occupancy>> {
        // Keep-outs become barriers only once the job has begun.
        let mut points = keep_outs.outline();
        points.extend(self.hazards());
        points.first()?;
        let mut mask = floor.map(|cell| match keep_outs.covers(floor.centre(cell)) {
            true => Occupancy::Occupied,
            false => Occupancy::Free,
        });
        let touches = || self.of(Origin::Touch).map(|touch| touch.at);
        let bridges = touches().flat_map(|from| {
            let wall = floor.nearest(from, gap, |cell| floor[cell] == Occupancy::Occupied);
            let ends = touches().chain(wall.map(|cell| floor.centre(cell)));
            let near = ends.filter(move |to| (to - from).norm() < gap);
            near.flat_map(move |to| points_along([from, to], PEN))
        });
        for point in points.into_iter().chain(bridges) {
            mask.paint_around(point, PEN, |cell, _, _| *cell = Occupancy::Occupied);
        }
        Some(mask)
    }

    /// Where the robot has found barriers by itself.
    pub(crate) fn hazards(&self) -> impl Iterator<Item = Point> {
        let found = self.0.iter().filter(|it| it.origin != Origin::KeepOut);
        found.map(|hazard| hazard.at)
    }

    /// One point for each group of the barriers that `count`, near its middle.
    pub(crate) fn landmarks(&self, count: impl Fn(&Barrier) -> bool) -> Vec<Point> {
        let points = self.0.iter().filter(|it| count(it)).map(|it| it.at);
        let mut left: BTreeMap<_, _> = points.map(|at| (square_of(at, SAME_THING), at)).collect();
        let mut landmarks = Vec::new();
        while let Some(first) = left.pop_first() {
            let (mut group, mut next) = (vec![first], 0);
            while let Some(&([x, y], _)) = group.get(next) {
                let around = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x + dx, y + dy]));
                group.extend(around.filter_map(|square| left.remove_entry(&square)));
                next += 1;
            }
            let points = || group.iter().map(|member| member.1);
            let middle = points().fold(Point::origin(), |sum, at| sum + at.coords) / next as f64;
            landmarks.extend(
                points().min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm())),
            );
        }
        landmarks
    }
}
