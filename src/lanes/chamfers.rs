//! Cutting corners, where the walls leave no other way to make routes short enough.

use super::mesh::Mesh;
use super::network::{NODE_GAP, Network, NodeId, crossing, pairs};
use super::polish::LANE_GAP;
use super::service::Service;
use super::shortcuts::{LIMIT, next_batch};
use super::space::{Segment, Space, length};
use super::stretch::{Drives, Link};

/// A cut begins one of these metres before the corner, or on the last node if that is about as far.
const DEPTHS: [f64; 4] = [0.6, 1.0, 1.5, 2.5];
/// A cut keeps this many metres more room than a lane needs.
const SPARE: f64 = 0.15;
/// It must take this much off the stretch, over the number of nodes.
const LEAST_GAIN: f64 = 0.05;

struct Chamfer {
    corner: NodeId,
    /// The corner's two neighbours, each with the share of the way to it at which the cut ends.
    arms: [(NodeId, f64); 2],
}

/// Says whether it has cut any.
pub(super) fn add(network: &mut Network, space: &Space, mesh: &Mesh, drives: &Drives) -> bool {
    if drives.stretch(network) <= LIMIT {
        return false;
    }
    let service = &mut Service::of(network, space, mesh);
    let (count, corners) = (network.nodes().count(), network.id_bound());
    loop {
        let mut chamfers: Vec<Chamfer> = (0..corners)
            .flat_map(|node| chamfers_at(network, node))
            .collect();
        chamfers.retain(|chamfer| chamfer.fits(network, space));
        let links: Vec<Link> = chamfers
            .iter()
            .map(|chamfer| chamfer.link(network))
            .collect();
        let batch = next_batch(drives.weigh(network, &links), LEAST_GAIN, count);
        if batch.is_empty() {
            return network.id_bound() > corners;
        }
        for chamfer in batch.into_iter().map(|index| &chamfers[index]) {
            if chamfer.fits(network, space) {
                chamfer.cut(network, service);
            }
        }
    }
}

fn chamfers_at(network: &Network, corner: NodeId) -> Vec<Chamfer> {
    let arm = |end: NodeId, depth: f64| {
        let metres = length(network.segment([corner, end]));
        (
            end,
            if metres < depth + NODE_GAP {
                1.0
            } else {
                depth / metres
            },
        )
    };
    let chamfers = pairs(network.neighbours(corner))
        .flat_map(|ends| DEPTHS.map(|depth| ends.map(|end| arm(end, depth))));
    chamfers.map(|arms| Chamfer { corner, arms }).collect()
}

impl Chamfer {
    fn way(&self, network: &Network) -> Segment {
        self.arms
            .map(|(end, share)| network.at(self.corner).lerp(&network.at(end), share))
    }

    fn fits(&self, network: &Network, space: &Space) -> bool {
        let (way, ends) = (self.way(network), self.arms.map(|arm| arm.0));
        let is_free = |index: usize| {
            self.arms[index].1 == 1.0 || network.nodes_near([way[index]; 2], NODE_GAP).is_empty()
        };
        let is_met = |end: &NodeId| self.arms.contains(&(*end, 1.0));
        let mut others = network.lanes_near(way, 0.0);
        others.retain(|it| {
            !(it.iter().any(is_met)
                || it.contains(&self.corner) && it.iter().any(|end| ends.contains(end)))
        });
        ends.iter().all(|&end| network.has([self.corner, end]))
            && !(ends.iter().all(is_met) && network.has(ends))
            && length(way) >= NODE_GAP
            && space.cost(way).is_finite()
            && space.least_room(way) >= space.need + SPARE
            && (0..2).all(is_free)
            && network.nodes_near(way, LANE_GAP).iter().all(is_met)
            && others
                .iter()
                .all(|&lane| crossing(way, network.segment(lane)).is_none())
    }

    fn link(&self, network: &Network) -> Link {
        let ends = self.arms.map(|(end, share)| {
            let metres = length(network.segment([self.corner, end]));
            [(self.corner, share * metres), (end, (1.0 - share) * metres)]
        });
        Link {
            ends,
            metres: length(self.way(network)),
        }
    }

    /// A mere bend goes, unless floor would lose its service.
    fn cut(&self, network: &mut Network, service: &mut Service) {
        let ends = self.arms.map(|(end, share)| {
            let (whole, node) = (
                network.segment([self.corner, end]),
                network.split([self.corner, end], share),
            );
            service.replace(
                &[whole],
                &[self.corner, end].map(|it| network.segment([it, node])),
            );
            node
        });
        network.link(ends);
        service.add(network.segment(ends));
        let old = ends.map(|end| [self.corner, end]);
        if network.degree(self.corner) == 2
            && !network.is_fixed(self.corner)
            && service.try_replace(&old.map(|lane| network.segment(lane)), &[])
        {
            old.into_iter().for_each(|lane| network.unlink(lane));
        }
    }
}
