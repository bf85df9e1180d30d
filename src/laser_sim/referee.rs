//! Judging a run by the true floor and the robot's true poses.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::ground::WIDER;
use super::{Ground, LaserRobot};
use crate::explore::Map;
use crate::plane::{Point, Steps, origin};

const FULL_COVERAGE: f64 = 0.99;
/// Floor is covered within this drive of a visited place, by a disc this much wider.
const COVER: (f64, f64) = (4.0, 0.1);
const SAME_SPOT: f64 = 0.6;
/// Stretch is taken between places farther apart than this.
const LEAST_APART: f64 = 3.0;
/// It is taken from this many places, spread evenly over the run, to all others.
const STRETCH_SOURCES: usize = 12;

/// The field names are those of `binocular drive --json`.
#[derive(Clone, Debug, Serialize)]
pub struct Measures {
    pub metres: f64,
    pub simulated_seconds: f64,
    pub coverage: f64,
    pub contacts: u32,
    pub false_merges: usize,
    /// Edges whose true ends the robot could not drive straight between.
    pub false_edges: usize,
    /// `None` if no two places are far enough apart.
    pub stretch: Option<f64>,
    pub loops_guessed: usize,
    pub loops_refuted: usize,
}

impl Measures {
    /// Whether the map covers the true floor, and says nothing false about it.
    pub(crate) fn fit_the_floor(&self) -> bool {
        self.coverage >= FULL_COVERAGE && (self.false_merges, self.false_edges) == (0, 0)
    }
}

/// The port of each move that was made, or none for a stay, and where the robot then truly stood.
#[derive(Default)]
pub(crate) struct Logbook {
    pub(crate) walk: Vec<(Option<u32>, Point)>,
}

impl Logbook {
    pub(crate) fn judge(&self, map: &Map, robot: &LaserRobot, loops: (usize, usize)) -> Measures {
        let (ground, radius) = (&robot.ground, robot.scenario.driver.robot_radius);
        let stands = self.stands(map);
        let is_false = |spots: &&Vec<Point>| {
            let mut pairs = spots.iter().flat_map(|a| spots.iter().map(move |b| a - b));
            pairs.any(|apart| apart.norm() > SAME_SPOT)
        };
        let places: Vec<Option<Point>> = stands.iter().map(|spots| mean(spots)).collect();
        // A robot that stops a little short of a place cuts its corners by as much.
        let false_edges = map.edges.iter().filter(|edge| {
            let ends = places[edge.a as usize].zip(places[edge.b as usize]);
            ends.is_some_and(|(a, b)| !ground.is_clear(a, b, radius / 2.0))
        });
        Measures {
            metres: robot.metres(),
            simulated_seconds: robot.now().as_secs_f64(),
            coverage: coverage(ground, origin(&robot.start), radius, &places),
            contacts: robot.body.contacts,
            false_merges: stands.iter().filter(is_false).count(),
            false_edges: false_edges.count(),
            stretch: stretch(ground, radius, map, &places),
            loops_guessed: loops.0,
            loops_refuted: loops.1,
        }
    }

    /// Where the robot stood on each vertex, by following its ports on the map. No name is trusted.
    fn stands(&self, map: &Map) -> Vec<Vec<Point>> {
        let ends = map.edges.iter();
        let behind: FxHashMap<(u32, u32), u32> = ends
            .flat_map(|edge| {
                [
                    ((edge.a, edge.port_a), edge.b),
                    ((edge.b, edge.port_b), edge.a),
                ]
            })
            .collect();
        let (mut stands, mut vertex) = (vec![Vec::new(); map.vertices.len()], map.homebase);
        for &(port, spot) in &self.walk {
            let next = port.map_or(Some(&vertex), |port| behind.get(&(vertex, port)));
            let Some(&next) = next.filter(|&&next| (next as usize) < stands.len()) else {
                break;
            };
            vertex = next;
            stands[vertex as usize].push(spot);
        }
        stands
    }
}

fn mean(spots: &[Point]) -> Option<Point> {
    let sum = spots.iter().map(|spot| spot.coords).reduce(|a, b| a + b)?;
    Some((sum / spots.len() as f64).into())
}

fn coverage(ground: &Ground, start: Point, radius: f64, places: &[Option<Point>]) -> f64 {
    let everywhere = (Steps::Short, f64::INFINITY);
    let reachable = ground.drives(
        ground.snap(start, radius + WIDER),
        radius + WIDER,
        everywhere,
    );
    let (drive, radius) = (COVER.0, radius + COVER.1);
    let sources = places.iter().filter_map(|&at| ground.snap(at?, radius));
    let covered = ground.drives(sources, radius, (Steps::Long, drive));
    let cells = (0..ground.solid.cells().len()).filter(|&cell| reachable.reaches(cell));
    let (all, good) = cells.fold((0, 0), |(all, good), cell| {
        (all + 1, good + u32::from(covered.reaches(cell)))
    });
    if all == 0 {
        1.0
    } else {
        f64::from(good) / f64::from(all)
    }
}

fn stretch(ground: &Ground, radius: f64, map: &Map, places: &[Option<Point>]) -> Option<f64> {
    let mut edges = vec![Vec::new(); places.len()];
    for (a, b) in map
        .edges
        .iter()
        .map(|edge| (edge.a as usize, edge.b as usize))
    {
        if let Some((from, to)) = places[a].zip(places[b]) {
            edges[a].push((b, (from - to).norm()));
            edges[b].push((a, (from - to).norm()));
        }
    }
    let snapped = places
        .iter()
        .enumerate()
        .filter_map(|(vertex, &at)| Some((vertex, at?, ground.snap(at?, radius + WIDER)?)));
    let snapped: Vec<(usize, Point, usize)> = snapped.collect();
    let stride = snapped.len().div_ceil(STRETCH_SOURCES).max(1);
    let mut ratios = Vec::new();
    for &(source, from, cell) in snapped.iter().step_by(stride) {
        let drives = ground.drives([cell], radius + WIDER, (Steps::Long, f64::INFINITY));
        let routes = route_lengths(&edges, source);
        for &(vertex, to, cell) in &snapped {
            if (from - to).norm() > LEAST_APART && drives.reaches(cell) {
                ratios.push(routes[vertex] / drives.cost(cell));
            }
        }
    }
    (!ratios.is_empty()).then(|| ratios.iter().sum::<f64>() / ratios.len() as f64)
}

fn route_lengths(edges: &[Vec<(usize, f64)>], source: usize) -> Vec<f64> {
    let mut lengths = vec![f64::INFINITY; edges.len()];
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((bits, vertex))) = queue.pop() {
        let length = f64::from_bits(bits);
        if length < lengths[vertex] {
            lengths[vertex] = length;
            let onwards = edges[vertex].iter();
            queue.extend(onwards.map(|&(next, step)| Reverse(((length + step).to_bits(), next))));
        }
    }
    lengths
}
