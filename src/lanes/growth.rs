//! Adding the ways that straight lines do not give. A *spur* leads to a station or to floor without
//! service. A *bridge* joins two lanes between which there is no route, or only a long one.

use std::f32::consts::SQRT_2;
use std::f64::consts::FRAC_PI_8;

use rustc_hash::FxHashMap;

use super::mesh::Mesh;
use super::network::{NODE_GAP, Network, NodeId};
use super::polish::NODE_COST;
use super::pruning::longest_detour;
use super::queue::Queue;
use super::service::Service;
use super::space::{Segment, Space, cells_on, length};
use crate::plane::{Point, direction, distance_to_segment};

/// One bridge is tried for each two squares of this many metres that it would join.
const BRIDGE_SQUARE: f64 = 1.5;
/// A bridge must spare this many metres more than pruning asks, or it would come and go.
const HYSTERESIS: f64 = 1.0;

/// Makes one whole of `network`, which serves all floor. Returns a fixed node for each of `stops`.
pub(super) fn begin(
    network: &mut Network,
    space: &Space,
    mesh: &Mesh,
    stops: impl Iterator<Item = Point>,
) -> Vec<NodeId> {
    let mut growth = Growth::new(network, space, mesh);
    growth.complete();
    stops.map(|stop| growth.add_station(stop)).collect()
}

/// Adds what `network` has come to lack, and says whether there was anything.
pub(super) fn mend(network: &mut Network, space: &Space, mesh: &Mesh) -> bool {
    Growth::new(network, space, mesh).complete()
}

/// The best short lane from the roomiest spot.
pub(super) fn first_lane(space: &Space) -> Option<Segment> {
    let cell = (space.open_cells()).max_by(|&a, &b| space.room[a].total_cmp(&space.room[b]));
    let from = space.room.centre(cell?);
    let ways = (0..16).map(|turn| direction(f64::from(turn) * FRAC_PI_8));
    let lanes = ways.map(|way| [from, from + way * NODE_GAP]);
    let lanes = lanes.filter(|&lane| space.cost(lane).is_finite());
    lanes.min_by(|&a, &b| space.cost(a).total_cmp(&space.cost(b)))
}

/// Two cells side by side whose ways lead to different lanes.
#[derive(Clone, Copy)]
pub(super) struct Bridge {
    cells: [usize; 2],
    /// Where it meets the lanes.
    pub(super) roots: Segment,
    cost: f64,
}

pub(super) struct Growth<'a> {
    pub(super) network: &'a mut Network,
    space: &'a Space,
    mesh: &'a Mesh,
    service: Service<'a>,
    /// For each cell, the cheapest way to a lane.
    ways: Vec<Way>,
    lane_count: u32,
}

#[derive(Clone, Copy)]
struct Way {
    cost: f32,
    next: u32,
    /// Its last cell, which lies on the lane.
    root: u32,
    /// A number that the ways to one straight lane share.
    lane: u32,
}

impl<'a> Growth<'a> {
    pub(super) fn new(network: &'a mut Network, space: &'a Space, mesh: &'a Mesh) -> Self {
        let none = Way {
            cost: f32::INFINITY,
            next: 0,
            root: 0,
            lane: 0,
        };
        let lanes: Vec<Segment> = network.lanes().map(|lane| network.segment(lane)).collect();
        let (service, ways) = (
            Service::of(network, space, mesh),
            vec![none; space.room.cells().len()],
        );
        let mut growth = Self {
            network,
            space,
            mesh,
            service,
            ways,
            lane_count: 0,
        };
        growth.spread_from(&lanes);
        growth
    }

    fn complete(&mut self) -> bool {
        let mut has_grown = false;
        while self.add_bridges() || self.add_spurs() {
            has_grown = true;
        }
        has_grown
    }

    /// Updates the ways for new `lanes`.
    fn spread_from(&mut self, lanes: &[Segment]) {
        let (space, mut queue) = (self.space, Queue::new(self.space.cell_size()));
        for &segment in lanes {
            self.lane_count += 1;
            for cell in cells_on(&space.room, segment) {
                let (next, root, lane) = (cell as u32, cell as u32, self.lane_count);
                self.ways[cell] = Way {
                    cost: 0.0,
                    next,
                    root,
                    lane,
                };
                queue.push(0.0, cell);
            }
        }
        let (width, side) = (space.room.width() as isize, space.cell_size() as f32);
        let mut steps = [(0, 0, side); 8];
        for (index, (x, y)) in [(1, width), (width, -1), (-1, -width), (-width, 1)]
            .into_iter()
            .enumerate()
        {
            (steps[index].0, steps[4 + index]) = (x, (x, y, SQRT_2 * side));
        }
        let (prices, is_open, ways) = (
            space.prices.cells(),
            space.is_open.cells(),
            &mut self.ways[..],
        );
        while let Some((so_far, cell)) = queue.pop() {
            let way = ways[cell];
            if so_far > way.cost {
                continue;
            }
            // No free cell lies on the border, so all neighbours exist.
            let beside = |by: isize| cell.wrapping_add_signed(by);
            for (first, second, metres) in steps {
                let other = beside(first + second);
                let (cost, next) = (so_far + metres * prices[other], cell as u32);
                let can_enter = || {
                    is_open[other]
                        && is_open[beside(first)]
                        && (second == 0 || is_open[beside(second)])
                };
                if cost < ways[other].cost && can_enter() {
                    ways[other] = Way { cost, next, ..way };
                    queue.push(cost, other);
                }
            }
        }
    }

    /// The centres of the cells from `cell` to the nearest lane.
    fn way_from(&self, cell: usize) -> Vec<Point> {
        let next = |&cell: &usize| Some(self.ways[cell].next as usize).filter(|&next| next != cell);
        let cells = std::iter::successors(Some(cell), next);
        cells.map(|cell| self.space.room.centre(cell)).collect()
    }

    fn add_station(&mut self, stop: Point) -> NodeId {
        let (cell, node) = (self.space.room.cell_at(stop), self.network.add_node(stop));
        self.network.fix(node);
        let way = self.way_from(cell.expect("a station that is reached lies on the floor"));
        let root = self.node_on_lane(way[way.len() - 1]);
        self.lay([node, root], &way);
        node
    }

    /// The farthest floor comes first, since its spur serves much on its way.
    fn add_spurs(&mut self) -> bool {
        let lacking = (0..self.mesh.points.len()).filter(|&it| self.service.is_lacking_at(it));
        let cell_of =
            |vertex: usize| Some((vertex, self.space.room.cell_at(self.mesh.points[vertex])?));
        let mut goals: Vec<(usize, usize)> = lacking.filter_map(cell_of).collect();
        goals.sort_by(|a, b| self.ways[b.1].cost.total_cmp(&self.ways[a.1].cost));
        let mut has_grown = false;
        for (vertex, cell) in goals {
            if self.service.is_lacking_at(vertex) && self.ways[cell].cost > 0.0 {
                let way = self.way_from(cell);
                let ends = [
                    self.network.add_node(way[0]),
                    self.node_on_lane(way[way.len() - 1]),
                ];
                self.lay(ends, &way);
                has_grown = true;
            }
        }
        has_grown
    }

    /// The cheapest come first.
    pub(super) fn bridges(&self) -> Vec<Bridge> {
        let room = &self.space.room;
        let mut cheapest: FxHashMap<_, Bridge> = FxHashMap::default();
        for cell in self.space.open_cells() {
            for cells in [[cell, cell + 1], [cell, cell + room.width()]] {
                let lanes = cells.map(|cell| self.ways[cell].lane);
                if lanes[0] != lanes[1] && self.space.is_open[cells[1]] {
                    let bridge = self.bridge_at(cells);
                    let squares = bridge
                        .roots
                        .map(|root| root.map(|x| (x / BRIDGE_SQUARE) as i32));
                    let best = cheapest.entry((squares, lanes)).or_insert(bridge);
                    if bridge.cost < best.cost {
                        *best = bridge;
                    }
                }
            }
        }
        let mut bridges: Vec<Bridge> = cheapest.into_values().collect();
        bridges.sort_by_key(|bridge| (bridge.cost.to_bits(), bridge.cells));
        bridges
    }

    fn bridge_at(&self, cells: [usize; 2]) -> Bridge {
        let ways = cells.map(|cell| self.ways[cell]);
        Bridge {
            cells,
            roots: ways.map(|way| self.space.room.centre(way.root as usize)),
            cost: f64::from(ways[0].cost + ways[1].cost),
        }
    }

    /// The centres of its cells, from one lane to the other.
    fn way_over(&self, bridge: &Bridge) -> Vec<Point> {
        let [back, on] = bridge.cells.map(|cell| self.way_from(cell));
        back.into_iter().rev().chain(on).collect()
    }

    pub(super) fn length_of(&self, bridge: &Bridge) -> f64 {
        let way = self.way_over(bridge);
        way.windows(2).map(|step| length([step[0], step[1]])).sum()
    }

    /// Whether no lane that was added since has changed the ways of `bridge`.
    pub(super) fn still_has(&self, bridge: &Bridge) -> bool {
        self.bridge_at(bridge.cells).roots == bridge.roots
    }

    pub(super) fn build(&mut self, bridge: &Bridge) {
        let ends = bridge.roots.map(|root| self.node_on_lane(root));
        self.lay(ends, &self.way_over(bridge));
    }

    fn add_bridges(&mut self) -> bool {
        let mut has_grown = false;
        for bridge in self.bridges() {
            let bridge = self.bridge_at(bridge.cells);
            let detour = longest_detour(self.length_of(&bridge), bridge.cost);
            if !self.has_route(bridge.roots, detour + HYSTERESIS) {
                self.build(&bridge);
                has_grown = true;
            }
        }
        has_grown
    }

    /// Whether a route of at most `limit` joins two points on lanes.
    fn has_route(&self, points: Segment, limit: f64) -> bool {
        let [from, to] = points.map(|point| self.network.ends_from(point));
        let arrives = |node, metres: f64| {
            to.iter()
                .any(|end| end.0 == node && metres + end.1 <= limit)
        };
        from.map(|end| end.0) == to.map(|end| end.0)
            || self
                .network
                .routes(&from, limit)
                .any(|route| arrives(route.node, route.metres))
    }

    fn node_on_lane(&mut self, point: Point) -> NodeId {
        let (lane, share) = self.network.locate(point);
        self.network.split(lane, share)
    }

    /// Joins `ends` by straight lanes that follow `way`.
    pub(super) fn lay(&mut self, ends: [NodeId; 2], way: &[Point]) {
        let [from, to] = self.network.segment(ends);
        let bends = bends_of(&[&[from], way, &[to]].concat(), self.space);
        let bends = bends.into_iter().map(|bend| self.network.add_node(bend));
        let nodes: Vec<NodeId> = [ends[0]]
            .into_iter()
            .chain(bends)
            .chain([ends[1]])
            .collect();
        let lanes: Vec<_> = nodes.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let segments: Vec<Segment> = lanes
            .iter()
            .map(|&lane| self.network.segment(lane))
            .collect();
        lanes
            .into_iter()
            .for_each(|lane| self.network.connect(lane));
        self.service.replace(&[], &segments);
        self.spread_from(&segments);
    }
}

/// The inner points of `way` at which straight lanes along it should bend.
fn bends_of(way: &[Point], space: &Space) -> Vec<Point> {
    let ends @ [from, to] = [way[0], way[way.len() - 1]];
    let off = |&index: &usize| distance_to_segment(way[index], from, to);
    let Some(farthest) = (1..way.len() - 1).max_by(|a, b| off(a).total_cmp(&off(b))) else {
        return Vec::new();
    };
    let steps = way.windows(2).map(|step| space.cost([step[0], step[1]]));
    let (straight, winding) = (space.cost(ends), steps.sum::<f64>());
    if straight.is_finite() && straight <= winding + NODE_COST / 2.0 || length(ends) == 0.0 {
        return Vec::new();
    }
    let [before, after] = [&way[..=farthest], &way[farthest..]].map(|half| bends_of(half, space));
    [before, vec![way[farthest]], after].concat()
}
