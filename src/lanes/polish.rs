//! Moving and merging nodes, wherever that makes the lanes fewer, straighter or roomier.

use super::grain::Grain;
use super::network::{Ends, NODE_GAP, Network, NodeId, crossing, meeting, pairs};
use super::service::Service;
use super::space::{Segment, Space};
use crate::plane::{Point, direction, distance_to_segment, left_of};

/// A node costs as much as this many metres of lane. By trial.
pub(super) const NODE_COST: f64 = 2.0;
/// A lane costs this much more if it is off the grain by these radians or more. That is more than
/// the diagonal of a square saves.
const SKEW: (f64, f64) = (0.6, 0.06);
/// What each cramped metre adds. By trial.
const CRAMPED_PRICE: f64 = 8.0;
/// What it costs for a node to be a twin, or to lie within `LANE_GAP` of a lane that passes it.
const CROWDING: [f64; 2] = [100.0, 10.0];
pub(super) const LANE_GAP: f64 = 0.25;
/// Nodes within this many metres of each other may be merged.
const MERGE_REACH: f64 = 1.5;
/// The steps by which a node is moved, in metres.
const STEPS: [f64; 4] = [0.4, 0.2, 0.1, 0.04];
/// A spot with at most this many metres to spare is narrow.
const NARROW: f64 = 0.3;
/// A change must save this much.
const WORTHWHILE: f64 = 0.05;
const MAX_PASSES: usize = 12;

pub(super) fn polish(network: &mut Network, space: &Space, grain: &Grain, service: &mut Service) {
    for may_lose_service in [false, true] {
        let mut polisher = Polisher {
            network,
            space,
            grain,
            service,
            may_lose_service,
        };
        let mut due: Vec<NodeId> = polisher.network.nodes().collect();
        let has_twin = |node: &NodeId| {
            polisher
                .network
                .nodes_near([polisher.network.at(*node); 2], NODE_GAP)
                .len()
                > 1
        };
        due.retain(|node| !may_lose_service || has_twin(node));
        for _ in 0..MAX_PASSES {
            due = polisher.improve(&due);
        }
    }
}

struct Polisher<'a, 'b> {
    network: &'a mut Network,
    space: &'a Space,
    grain: &'a Grain,
    service: &'a mut Service<'b>,
    /// Whether floor may lose its service to part twins, once nothing else has parted them.
    may_lose_service: bool,
}

/// Some nodes that may be gathered into one, with what surrounds them.
struct Knot {
    nodes: Vec<NodeId>,
    lanes: Vec<Ends>,
    /// The other ends of those lanes.
    outer: Vec<NodeId>,
}

impl Knot {
    fn of(network: &Network, nodes: &[NodeId]) -> Self {
        let lanes = nodes.iter().flat_map(|&node| network.lanes_at(node));
        let lanes: Vec<Ends> = lanes
            .filter(|[one, other]| !nodes.contains(other) || one < other)
            .collect();
        let mut outer: Vec<NodeId> = lanes.iter().map(|lane| lane[1]).collect();
        outer.retain(|node| !nodes.contains(node));
        outer.sort_unstable();
        outer.dedup();
        Self {
            nodes: nodes.to_vec(),
            lanes,
            outer,
        }
    }
}

impl Polisher<'_, '_> {
    /// Returns the nodes around those that it has changed.
    fn improve(&mut self, nodes: &[NodeId]) -> Vec<NodeId> {
        let mut changed: Vec<NodeId> = nodes.iter().filter_map(|&node| self.merge(node)).collect();
        changed.extend(nodes.iter().filter(|&&node| self.shift(node)));
        let lanes: Vec<Ends> = nodes
            .iter()
            .flat_map(|&node| self.network.lanes_at(node))
            .collect();
        changed.extend(
            lanes
                .into_iter()
                .filter(|&lane| lane[0] < lane[1] && self.slide(lane))
                .flatten(),
        );
        let lanes = changed.iter().flat_map(|&node| self.network.lanes_at(node));
        let mut around: Vec<NodeId> = lanes.flatten().collect();
        around.sort_unstable();
        around.dedup();
        around
    }

    /// Merges `node` with a neighbour or a twin, if that is better. Returns the node that stays.
    fn merge(&mut self, node: NodeId) -> Option<NodeId> {
        let (network, at) = (&*self.network, self.network.at(node));
        if network.degree(node) == 0 || network.is_fixed(node) {
            return None;
        }
        let is_near = |&other: &NodeId| {
            network.degree(node) == 2 || (network.at(other) - at).norm() < MERGE_REACH
        };
        let mut others = network.nodes_near([at; 2], NODE_GAP);
        others.retain(|&other| other != node && !network.has([node, other]));
        others.extend(network.neighbours(node).iter().copied().filter(is_near));
        let options = others.into_iter().filter_map(|other| {
            let knot = Knot::of(network, &[other, node]);
            let spots = match network.is_fixed(other) {
                true => vec![network.at(other)],
                false => self.spots_for(&knot),
            };
            let present = self.present_cost(&knot);
            let (cost, spot) = self.cheapest(&knot, spots, present + NODE_COST)?;
            (!knot.outer.is_empty()).then_some((cost - present, knot, spot))
        });
        let mut options: Vec<_> = options.collect();
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut options = options.into_iter();
        let done = options.find(|(change, knot, spot)| self.gather(knot, *spot, *change));
        done.map(|(_, knot, _)| knot.nodes[0])
    }

    /// Moves `node` to a better spot nearby, and says whether it did.
    fn shift(&mut self, node: NodeId) -> bool {
        if self.network.degree(node) == 0 || self.network.is_fixed(node) {
            return false;
        }
        let (knot, at) = (Knot::of(self.network, &[node]), self.network.at(node));
        let present = self.present_cost(&knot);
        let along = direction(self.grain.angle_at(at));
        let mut ways = vec![along, left_of(along)];
        ways.extend([along + left_of(along), along - left_of(along)].map(|way| way.normalize()));
        let mut spots = self.spots_for(&knot);
        // A dead end would only shrink, and that is the business of pruning. It may swing round.
        if let [root] = knot.outer[..] {
            let (root, reach) = (self.network.at(root), (self.network.at(root) - at).norm());
            ways = vec![left_of(at - root) / reach];
            spots = [along, left_of(along), -along, -left_of(along)]
                .map(|way| root + way * reach)
                .into();
            spots.retain(|spot| (spot - at).norm() < reach);
        }
        let mut trail = Vec::from_iter(self.cheapest(&knot, spots, present - WORTHWHILE));
        for step in STEPS {
            let (cost, from) = trail.last().copied().unwrap_or((present, at));
            let spots = ways
                .iter()
                .flat_map(|way| [from + way * step, from - way * step]);
            trail.extend(self.cheapest(&knot, spots.collect(), cost - WORTHWHILE));
        }
        let ends = trail
            .last()
            .into_iter()
            .chain(trail.first().filter(|_| trail.len() > 1));
        ends.into_iter()
            .any(|&(cost, spot)| self.gather(&knot, spot, cost - present))
    }

    /// Moves a lane that passes a narrow spot sideways as a whole, which keeps it square. Says if it did.
    fn slide(&mut self, lane: Ends) -> bool {
        let old @ [from, to] = self.network.segment(lane);
        if lane.iter().any(|&end| self.network.is_fixed(end))
            || self.space.least_room(old) > self.space.need + NARROW
        {
            return false;
        }
        let across = left_of(to - from).normalize();
        let ways = STEPS[2..]
            .iter()
            .flat_map(|&step| [step, -step])
            .map(|step| old.map(|end| end + across * step));
        let Some(new) = ways.min_by(|&a, &b| self.space.cost(a).total_cmp(&self.space.cost(b)))
        else {
            return false;
        };
        if self.space.cost(new) > self.space.cost(old) - WORTHWHILE {
            return false;
        }
        let knot = Knot::of(self.network, &lane);
        let segments = |network: &Network| -> Vec<Segment> {
            knot.lanes.iter().map(|&it| network.segment(it)).collect()
        };
        let place = |network: &mut Network, ends: Segment| {
            (0..2).for_each(|end| network.gather(&[lane[end]], ends[end]))
        };
        let (present, before) = (self.present_cost(&knot), segments(self.network));
        place(self.network, new);
        let is_better = self.present_cost(&knot) < present - WORTHWHILE
            && self.service.try_replace(&before, &segments(self.network));
        if !is_better {
            place(self.network, old);
        }
        is_better
    }

    fn gather(&mut self, knot: &Knot, spot: Point, change: f64) -> bool {
        let old: Vec<Segment> = knot
            .lanes
            .iter()
            .map(|&lane| self.network.segment(lane))
            .collect();
        let new: Vec<Segment> = knot
            .outer
            .iter()
            .map(|&end| [spot, self.network.at(end)])
            .collect();
        if self.may_lose_service && change < -CROWDING[0] / 2.0 {
            self.service.replace(&old, &new);
        } else if !self.service.try_replace(&old, &new) {
            return false;
        }
        self.network.gather(&knot.nodes, spot);
        true
    }

    /// Where the knot's nodes are, and where lines from its outer nodes meet: those of its lanes,
    /// and those along the grain.
    fn spots_for(&self, knot: &Knot) -> Vec<Point> {
        let points: Vec<Point> = knot
            .nodes
            .iter()
            .map(|&node| self.network.at(node))
            .collect();
        let middle = points[0].lerp(&points[points.len() - 1], 0.5);
        let along = direction(self.grain.angle_at(middle));
        let mut lines: Vec<Segment> = knot
            .lanes
            .iter()
            .map(|&lane| self.network.segment(lane))
            .collect();
        for end in knot.outer.iter().map(|&end| self.network.at(end)) {
            let ways = [along, left_of(along)].into_iter();
            let nearest = ways.max_by(|a, b| {
                a.dot(&(middle - end))
                    .abs()
                    .total_cmp(&b.dot(&(middle - end)).abs())
            });
            lines.extend(nearest.map(|way| [end, end + way]));
        }
        let meetings = pairs(&lines).filter_map(|[one, other]| {
            let [share, _] = meeting(one, other)?;
            Some(one[0].lerp(&one[1], share))
        });
        let mut spots = points;
        for spot in meetings.chain([middle]) {
            if (spot - middle).norm() < MERGE_REACH
                && spots.iter().all(|it| (it - spot).norm() > 0.01)
            {
                spots.push(spot);
            }
        }
        spots
    }

    /// The best of `spots` for the knot, with its cost, if that is below `bound`.
    fn cheapest(&self, knot: &Knot, spots: Vec<Point>, mut bound: f64) -> Option<(f64, Point)> {
        let mut best = None;
        for spot in spots {
            let lanes = knot.outer.iter().map(|&end| (spot, end));
            let mut cost = 0.0;
            let mut is_within = |more: f64| {
                cost += more;
                cost < bound
            };
            if lanes
                .clone()
                .all(|(from, to)| is_within(self.lane_cost([from, self.network.at(to)])))
                && is_within(self.crowding(knot, &[spot], lanes))
            {
                (bound, best) = (cost, Some((cost, spot)));
            }
        }
        best
    }

    fn present_cost(&self, knot: &Knot) -> f64 {
        let points: Vec<Point> = knot
            .nodes
            .iter()
            .map(|&node| self.network.at(node))
            .collect();
        let lanes = knot
            .lanes
            .iter()
            .map(|&[from, to]| (self.network.at(from), to));
        let twins = matches!(points[..], [one, other] if (one - other).norm() < NODE_GAP);
        let costs = knot
            .lanes
            .iter()
            .map(|&lane| self.lane_cost(self.network.segment(lane)));
        costs.sum::<f64>()
            + self.crowding(knot, &points, lanes)
            + if twins { CROWDING[0] } else { 0.0 }
    }

    fn lane_cost(&self, segment: Segment) -> f64 {
        let skew = (self.grain.skew_of(segment) / SKEW.1).min(1.0);
        match self.space.cost(segment) {
            f64::INFINITY => f64::INFINITY,
            cost => {
                cost * (1.0 + SKEW.0 * skew) + CRAMPED_PRICE * self.space.cramped_metres(segment)
            }
        }
    }

    /// What it costs that the knot's `points` and `lanes` come close to others. Infinite if they cross.
    fn crowding(
        &self,
        knot: &Knot,
        points: &[Point],
        lanes: impl Iterator<Item = (Point, NodeId)>,
    ) -> f64 {
        let network = &*self.network;
        let is_foreign = |node: &NodeId| !knot.nodes.contains(node);
        let is_near = |point, [from, to]: Segment| distance_to_segment(point, from, to) < LANE_GAP;
        let mut cost = 0.0;
        for &point in points {
            let twins = network
                .nodes_near([point; 2], NODE_GAP)
                .into_iter()
                .filter(is_foreign);
            let lack = |twin| 2.0 - (network.at(twin) - point).norm() / NODE_GAP;
            cost += CROWDING[0] * twins.map(lack).sum::<f64>();
            let passing = network.lanes_near([point; 2], LANE_GAP).into_iter();
            let passing = passing
                .filter(|it| it.iter().all(is_foreign) && is_near(point, network.segment(*it)));
            cost += CROWDING[1] * passing.count() as f64;
        }
        for (from, to) in lanes {
            let way = [from, network.at(to)];
            let mut others = network.lanes_near(way, 0.0);
            others.retain(|lane| lane.iter().all(is_foreign) && !lane.contains(&to));
            if others
                .iter()
                .any(|&lane| crossing(way, network.segment(lane)).is_some())
            {
                return f64::INFINITY;
            }
            let passed = network.nodes_near(way, LANE_GAP).into_iter();
            cost += CROWDING[1]
                * passed
                    .filter(|node| is_foreign(node) && *node != to)
                    .count() as f64;
        }
        cost
    }
}
