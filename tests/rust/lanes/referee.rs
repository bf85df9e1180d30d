//! Measures saved lanes on every cell of their floor, with no code of the product but its reader.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;

use binocular_explorer::laser::{Grid, Occupancy};
use nalgebra::{Isometry2, Point2, Rotation2, Vector2};
use serde_json::Value;

type Point = Point2<f64>;

const RADIUS: f64 = 0.2;
const NEED: f64 = 0.3;
/// No measure needs a room of more metres.
const AMPLE: f64 = 0.7;

#[derive(Debug)]
pub struct Graph {
    pub nodes: Vec<Point>,
    pub labels: Vec<Option<String>>,
    pub lanes: Vec<[usize; 2]>,
}

impl Graph {
    pub fn read(path: &Path) -> Self {
        let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let list = |key: &str| file[key].as_array().unwrap().iter();
        let pair = |item: &Value, keys: [&str; 2]| keys.map(|key| item[key].as_f64().unwrap());
        Self {
            nodes: list("nodes")
                .map(|node| pair(node, ["x", "y"]).into())
                .collect(),
            labels: list("nodes")
                .map(|node| node["label"].as_str().map(Into::into))
                .collect(),
            lanes: list("edges")
                .map(|it| pair(it, ["source", "target"]).map(|end| end as usize))
                .collect(),
        }
    }

    pub fn segments(&self) -> impl Iterator<Item = [Point; 2]> {
        self.lanes
            .iter()
            .map(|lane| lane.map(|end| self.nodes[end]))
    }

    fn neighbours(&self, node: usize) -> Vec<usize> {
        let lanes = self.lanes.iter().filter(|lane| lane.contains(&node));
        lanes.map(|[one, other]| one + other - node).collect()
    }

    fn routes_from(&self, source: usize) -> Vec<f64> {
        shortest(
            self.nodes.len(),
            vec![source],
            f64::INFINITY,
            |node, visit| {
                for next in self.neighbours(node) {
                    visit(next, (self.nodes[next] - self.nodes[node]).norm());
                }
            },
        )
    }

    /// The points of every arc that Nav2's `CornerArc` could lay, with the stock radius of 1 m.
    pub fn arcs(&self) -> Vec<Point> {
        let mut points = Vec::new();
        for (node, corner) in self.nodes.iter().enumerate() {
            let arms: Vec<_> = self
                .neighbours(node)
                .iter()
                .map(|&end| self.nodes[end] - corner)
                .collect();
            for (one, other) in pairs(&arms) {
                let half = one.angle(other) / 2.0;
                let tangent = 1.0 / half.tan();
                if tangent > 1e-3 && tangent < one.norm().min(other.norm()) {
                    let centre =
                        corner + (one.normalize() + other.normalize()).normalize() / half.sin();
                    let [from, to] =
                        [one, other].map(|arm| corner + arm.normalize() * tangent - centre);
                    let turn = Rotation2::rotation_between(&from, &to).angle();
                    points.extend(
                        (0..=60).map(|step| {
                            centre + Rotation2::new(turn * f64::from(step) / 60.0) * from
                        }),
                    );
                }
            }
        }
        points
    }
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    (0..items.len()).flat_map(move |one| items[..one].iter().map(move |other| (&items[one], other)))
}

pub fn crosses([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let parts = |from: Point, to: Point, [one, other]: [Point; 2]| {
        (to - from).perp(&(one - from)) * (to - from).perp(&(other - from)) < -1e-12
    };
    parts(a, b, [c, d]) && parts(c, d, [a, b])
}

fn shortest(
    count: usize,
    sources: Vec<usize>,
    limit: f64,
    steps: impl Fn(usize, &mut dyn FnMut(usize, f64)),
) -> Vec<f64> {
    let mut metres = vec![f64::INFINITY; count];
    sources.iter().for_each(|&source| metres[source] = 0.0);
    let mut queue: BinaryHeap<_> = sources
        .into_iter()
        .map(|source| Reverse((0, source)))
        .collect();
    while let Some(Reverse((bits, at))) = queue.pop() {
        if bits == metres[at].to_bits() {
            steps(at, &mut |next, step| {
                let total = f64::from_bits(bits) + step;
                if total < metres[next] && total <= limit {
                    metres[next] = total;
                    queue.push(Reverse((total.to_bits(), next)));
                }
            });
        }
    }
    metres
}

#[derive(Debug)]
pub struct Verdict {
    pub nodes: usize,
    pub crossings: usize,
    pub twins: usize,
    pub least_room: f64,
    pub cramped: f64,
    pub served: f64,
    pub stretch: f64,
    /// The least room along the arcs of Nav2's stock route server.
    pub arc_room: f64,
    half_cell: f64,
}

impl Verdict {
    pub fn misses(&self) -> Vec<&'static str> {
        let targets = [
            ("crossings", self.crossings == 0),
            ("twins", self.twins == 0),
            (
                "least room",
                self.least_room >= NEED - self.half_cell - 1e-6,
            ),
            ("cramped", self.cramped <= 0.05),
            ("served", self.served >= 0.99),
            ("stretch", self.stretch <= 1.2),
            ("arcs", self.arc_room >= RADIUS),
        ];
        targets
            .iter()
            .filter(|target| !target.1)
            .map(|target| target.0)
            .collect()
    }
}

/// The floor, with a border of 3 cells so that no step leaves it.
pub struct Referee {
    width: usize,
    side: f64,
    corner: Isometry2<f64>,
    room: Vec<f64>,
}

impl Referee {
    pub fn new(floor: &Grid<Occupancy>) -> Self {
        let (side, origin) = (floor.resolution(), floor.origin());
        let (width, height) = (floor.width() + 6, floor.height() + 6);
        let mut room = vec![0.0; width * height];
        for (cell, _) in (floor.cells().iter().enumerate()).filter(|it| *it.1 == Occupancy::Free) {
            room[(cell / floor.width() + 3) * width + cell % floor.width() + 3] = AMPLE;
        }
        let is_edge = |&cell: &usize| {
            room[cell] == 0.0
                && [cell - 1, cell + 1, cell - width, cell + width]
                    .iter()
                    .any(|&it| room[it] > 0.0)
        };
        let edges: Vec<usize> = (width..room.len() - width).filter(is_edge).collect();
        let reach = (AMPLE / side) as usize;
        for (x, y) in edges.into_iter().map(|cell| (cell % width, cell / width)) {
            for row in y.saturating_sub(reach)..height.min(y + reach + 1) {
                for column in x.saturating_sub(reach)..width.min(x + reach + 1) {
                    let cells =
                        ((column.abs_diff(x).pow(2) + row.abs_diff(y).pow(2)) as f64).sqrt();
                    room[row * width + column] = room[row * width + column].min(cells * side);
                }
            }
        }
        let corner = Isometry2::new(Vector2::new(origin.x, origin.y), origin.yaw)
            * Isometry2::translation(-3.0 * side, -3.0 * side);
        Self {
            width,
            side,
            corner,
            room,
        }
    }

    fn cell(&self, point: Point) -> usize {
        let at = self.corner.inverse_transform_point(&point) / self.side;
        (at.y as usize * self.width + (at.x as usize).min(self.width - 1)).min(self.room.len() - 1)
    }

    pub fn room_at(&self, point: Point) -> f64 {
        self.room[self.cell(point)]
    }

    /// In 32 directions, over cells with the `least` room.
    fn drives(&self, sources: Vec<usize>, limit: f64, least: f64) -> Vec<f64> {
        let reach: isize = if self.side > 0.11 { 1 } else { 3 };
        let all = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (x, y)));
        let steps: Vec<(isize, f64)> = all
            .filter(|(x, y)| [2, 3].iter().all(|n| x % n != 0 || y % n != 0))
            .map(|(x, y)| {
                (
                    x + y * self.width as isize,
                    self.side * (x as f64).hypot(y as f64),
                )
            })
            .collect();
        shortest(self.room.len(), sources, limit, |cell, visit| {
            let onwards = steps
                .iter()
                .map(|&(by, metres)| (cell.wrapping_add_signed(by), metres));
            onwards
                .filter(|it| self.room[it.0] >= least - 1e-6)
                .for_each(|(next, metres)| visit(next, metres));
        })
    }

    /// The stretch is that of the routes from up to `sources` nodes.
    pub fn judge(&self, graph: &Graph, sources: usize) -> Verdict {
        let segments: Vec<[Point; 2]> = graph.segments().collect();
        let samples = segments.iter().flat_map(|&[from, to]| {
            let (steps, way) = (((to - from).norm() / 0.02).ceil(), (to - from).normalize());
            (0..=steps as u32).map(move |step| {
                (
                    from.lerp(&to, f64::from(step) / steps),
                    Vector2::new(-way.y, way.x),
                )
            })
        });
        let samples: Vec<_> = samples.collect();
        let is_cramped = |&&(at, across): &&(Point, Vector2<f64>)| {
            let aside = |step: i32| self.room_at(at + across * 0.05 * f64::from(step));
            aside(0) < 0.5 - 1e-6 && (-10..=10).any(|step| aside(step) >= 1.25 * aside(0))
        };
        let on_lanes: Vec<usize> = samples.iter().map(|sample| self.cell(sample.0)).collect();
        let roomiest = on_lanes
            .iter()
            .copied()
            .max_by(|&a, &b| self.room[a].total_cmp(&self.room[b]));
        let reached = self.drives(roomiest.into_iter().collect(), f64::INFINITY, 0.35);
        let near = self.drives(on_lanes.clone(), 2.5, NEED);
        let wanted = || (0..near.len()).filter(|&cell| reached[cell].is_finite());

        let (count, mut ratios) = (graph.nodes.len(), Vec::new());
        for source in
            (0..count.min(sources)).map(|index| (2 * index + 1) * count / (2 * count.min(sources)))
        {
            let (from, routes) = (graph.nodes[source], graph.routes_from(source));
            let drives = self.drives(vec![self.cell(from)], f64::INFINITY, NEED - self.side / 2.0);
            let far = graph
                .nodes
                .iter()
                .zip(routes)
                .filter(|(to, _)| (*to - from).norm() > 3.0);
            ratios.extend(far.map(|(&to, route)| route / drives[self.cell(to)].min(route)));
        }
        Verdict {
            nodes: count,
            crossings: pairs(&segments).filter(|(a, b)| crosses(**a, **b)).count(),
            twins: pairs(&graph.nodes)
                .filter(|(a, b)| (*a - *b).norm() < 0.3)
                .count(),
            least_room: on_lanes
                .iter()
                .map(|&cell| self.room[cell])
                .fold(AMPLE, f64::min),
            cramped: samples.iter().filter(is_cramped).count() as f64 / samples.len() as f64,
            served: wanted().filter(|&cell| near[cell].is_finite()).count() as f64
                / wanted().count() as f64,
            stretch: if ratios.is_empty() {
                1.0
            } else {
                ratios.iter().sum::<f64>() / ratios.len() as f64
            },
            arc_room: graph
                .arcs()
                .into_iter()
                .map(|point| self.room_at(point))
                .fold(AMPLE, f64::min),
            half_cell: self.side / 2.0,
        }
    }
}
