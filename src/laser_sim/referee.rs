//! Judging a run by the true floor and the robot's true poses.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::coverage::{coverage, promised_floor};
use super::floor_fit::judge_floor;
use super::ground::EXTRA_RADIUS;
use super::{Ground, HiddenKind, LaserRobot, Mishaps, Profile};
use crate::explore::Map;
use crate::laser::{Driver, Finding};
use crate::plane::{Grid, Occupancy, Point, Steps, distance_to_segment, origin, points_along};

/// Two places within this many metres of each other are twins.
const TWINS: f64 = 0.4;
/// Two stops on one vertex that lie more than this many metres apart are a false merge.
const SAME_SPOT: f64 = 0.6;
/// Stretch is measured between places more than this many metres apart.
const MIN_APART: f64 = 3.0;
/// Stretch is measured from this many places, spread evenly over the run, to all others.
const STRETCH_SOURCES: usize = 12;

/// The figures of a run. The field names are those of `binocular drive --json`.
#[derive(Clone, Debug, Serialize)]
pub struct Measures {
    pub metres: f64,
    pub simulated_seconds: f64,
    pub profile: Profile,
    /// The share of the promised floor that is a short drive from a visited place.
    pub coverage: f64,
    /// The 95th percentile of the distance from a saved wall to a true one, in metres.
    pub wall_error: f64,
    /// The share of the reachable floor that is saved as free.
    pub floor_shown: f64,
    pub contacts: u32,
    #[serde(flatten)]
    pub mishaps: Mishaps,
    /// Open edges through something hidden that the robot has never run into, or through a keep-out.
    pub hidden_edges: usize,
    /// Vertices that stand for more than one true spot.
    pub false_merges: usize,
    /// Edges whose true ends the robot could not drive straight between.
    pub false_edges: usize,
    /// Pairs of places that lie on one spot, in truth or on the saved map.
    pub twins: usize,
    /// The mean ratio of a route on the map to the shortest drive on the floor, or `None` if no two
    /// places are far enough apart.
    pub stretch: Option<f64>,
    pub loops_guessed: usize,
    pub loops_refuted: usize,
    pub searches: Vec<Search>,
    /// How many of those ended on a wrong place.
    pub wrong_poses: usize,
    /// What the driver's checkup has found.
    pub set_up: Vec<Finding>,
}

impl Measures {
    /// Whether the map covers the true floor, and says nothing false about it.
    pub fn fit_the_floor(&self) -> bool {
        let flaws = [
            self.false_merges,
            self.false_edges,
            self.twins,
            self.wrong_poses,
        ];
        self.coverage == 1.0 && flaws == [0; 4]
    }
}

/// One search of the robot for its pose.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Search {
    /// The metres that it drove until it could tell, if it ever could.
    pub metres: Option<f64>,
    /// Whether it ended on another place than the driver took it for.
    pub is_wrong: bool,
}

/// For each answer, the port taken, or `None` if the explorer stayed. Then the robot's true
/// position, unless the driver answered from memory.
pub(crate) type Walk = Vec<(Option<u32>, Option<Point>)>;

/// The record of a run by which its map is judged.
#[derive(Default)]
pub(crate) struct Logbook {
    /// The walk of each explorer that has worked on the job.
    pub(crate) walks: Vec<Walk>,
    /// Whether the job began before this record. The map's own positions then fill the gaps.
    pub(crate) has_gaps: bool,
    pub(crate) searches: Vec<Search>,
    pub(crate) profile: Profile,
}

impl Logbook {
    pub(super) fn stops(&self) -> impl Iterator<Item = Point> + '_ {
        self.walks.iter().flatten().filter_map(|step| step.1)
    }

    /// Measures `map` and `floor`. Without the floor or the `driver`, their figures are zero. The
    /// driver has added the `allowance` to its keep-outs.
    pub(crate) fn judge(
        &self,
        (map, floor): (&Map, Option<&Grid<Occupancy>>),
        (robot, allowance): (&LaserRobot, f64),
        driver: Option<&Driver>,
    ) -> Measures {
        let (ground, radius) = (&robot.ground, robot.scenario.driver.robot_radius);
        let loops = driver.map(Driver::guesses).unwrap_or_default();
        let stops = self.stops_on(map);
        let is_false = |spots: &&Vec<Point>| {
            let mut pairs = spots.iter().flat_map(|a| spots.iter().map(move |b| a - b));
            pairs.any(|apart| apart.norm() > SAME_SPOT)
        };
        let claimed = map.vertices.iter().map(|vertex| {
            let [x, y, _] = vertex
                .position
                .filter(|_| self.has_gaps && vertex.visited)?;
            Some(robot.start * Point::new(x, y))
        });
        let known = stops.iter().zip(claimed);
        let places: Vec<Option<Point>> = known.map(|(spots, at)| mean(spots).or(at)).collect();
        // A robot that stops a little short of a place cuts its corners by as much.
        let false_edges = map.edges.iter().filter(|edge| {
            let ends = places[edge.a as usize].zip(places[edge.b as usize]);
            ends.is_some_and(|(a, b)| !ground.is_clear(a, b, radius / 2.0))
        });
        let hidden_edges = map.edges.iter().filter(|edge| {
            let ends = places[edge.a as usize].zip(places[edge.b as usize]);
            !edge.closed && ends.is_some_and(|(a, b)| is_hidden_between(robot, a, b))
        });
        let reachable = match robot.scenario.hidden.is_empty() && robot.forbidden.outline.is_empty()
        {
            true => ground.reachable(origin(&robot.start), radius),
            false => promised_floor(robot, allowance),
        };
        let (wall_error, floor_shown) = floor
            .map(|floor| judge_floor(floor, ground, &robot.start, &reachable))
            .unwrap_or_default();
        Measures {
            wall_error,
            floor_shown,
            metres: robot.metres(),
            simulated_seconds: robot.now().as_secs_f64(),
            profile: self.profile,
            coverage: coverage(robot, &places, allowance),
            mishaps: robot.body.mishaps,
            hidden_edges: hidden_edges.count(),
            contacts: robot.body.contacts,
            false_merges: stops.iter().filter(is_false).count(),
            false_edges: false_edges.count(),
            twins: count_twins(map, &places),
            stretch: stretch(ground, radius, map, &places),
            loops_guessed: loops.0,
            loops_refuted: loops.1,
            searches: self.searches.clone(),
            wrong_poses: self.searches.iter().filter(|it| it.is_wrong).count(),
            set_up: driver.and_then(Driver::findings).unwrap_or_default(),
        }
    }

    /// The true positions of the robot's stops on each vertex. The walk is replayed by its ports,
    /// so that a wrong name cannot hide a false merge.
    fn stops_on(&self, map: &Map) -> Vec<Vec<Point>> {
        let ends = map.edges.iter();
        let behind: FxHashMap<(u32, u32), u32> = ends
            .flat_map(|edge| {
                [
                    ((edge.a, edge.port_a), edge.b),
                    ((edge.b, edge.port_b), edge.a),
                ]
            })
            .collect();
        let mut stops = vec![Vec::new(); map.vertices.len()];
        for walk in &self.walks {
            let mut vertex = map.homebase;
            for &(port, spot) in walk {
                let next = port.map_or(Some(&vertex), |port| behind.get(&(vertex, port)));
                let Some(&next) = next.filter(|&&next| (next as usize) < stops.len()) else {
                    break;
                };
                vertex = next;
                stops[vertex as usize].extend(spot);
            }
        }
        stops
    }
}

fn is_hidden_between(robot: &LaserRobot, from: Point, to: Point) -> bool {
    let radius = robot.scenario.driver.robot_radius / 2.0;
    let mut way = points_along([from, to], radius);
    let mut outline = (robot.forbidden.outline.iter()).filter(|_| robot.forbidden.is_in_force);
    way.any(|at| {
        robot
            .scenario
            .distance_to_hidden(at, |kind| kind != HiddenKind::Drop)
            < radius
    }) || outline.any(|at| distance_to_segment(*at, from, to) < radius)
}

fn mean(spots: &[Point]) -> Option<Point> {
    let sum = spots.iter().map(|spot| spot.coords).reduce(|a, b| a + b)?;
    Some((sum / spots.len() as f64).into())
}

fn count_twins(map: &Map, places: &[Option<Point>]) -> usize {
    let saved = map.vertices.iter().map(|vertex| vertex.position);
    let saved = saved.map(|position| position.map(|[x, y, _]| Point::new(x, y)));
    let spots: Vec<_> = saved.zip(places.iter().copied()).collect();
    let is_close = |one: Option<Point>, other: Option<Point>| {
        one.zip(other).is_some_and(|(a, b)| (a - b).norm() < TWINS)
    };
    let pairs = (0..spots.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let pairs = pairs.map(|(a, b)| (spots[a], spots[b]));
    pairs
        .filter(|(a, b)| is_close(a.0, b.0) || is_close(a.1, b.1))
        .count()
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
        .filter_map(|(vertex, &at)| Some((vertex, at?, ground.snap(at?, radius + EXTRA_RADIUS)?)));
    let snapped: Vec<(usize, Point, usize)> = snapped.collect();
    let stride = snapped.len().div_ceil(STRETCH_SOURCES).max(1);
    let mut ratios = Vec::new();
    for &(source, from, cell) in snapped.iter().step_by(stride) {
        let drives = ground.drives([cell], radius + EXTRA_RADIUS, (Steps::Long, f64::INFINITY));
        let routes = route_lengths(&edges, source);
        for &(vertex, to, cell) in &snapped {
            if (from - to).norm() > MIN_APART && drives.reaches(cell) {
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
