//! Adding lanes until routes are short enough: bridges, and straight lanes from node to node.

use super::growth::{Bridge, Growth};
use super::mesh::Mesh;
use super::network::{Ends, Network, crossing};
use super::polish::LANE_GAP;
use super::space::{Space, length};
use super::stretch::{Drives, Link};

/// Lanes are added if the stretch is above this. The rest of the way to 1.2 allows for the estimate's error.
pub(super) const LIMIT: f64 = 1.163;
/// They bring it down to this, since polishing may raise it again.
const AIM: f64 = 1.155;
/// A lane must take this much off the stretch, over the number of nodes.
const LEAST_GAIN: f64 = 0.01;
/// A straight one is at most this many metres long, which spans two squares of a grid.
const LONGEST: f64 = 11.0;
/// It may cost this many times its length, so it keeps well clear of walls.
const DEAREST: f64 = 2.5;
/// It leaves a node at an angle to the other lanes whose cosine is below this.
const SHARPEST: f64 = 0.87;
/// A bridge is at least this many metres long, or it would only cut a corner.
const SHORTEST_BRIDGE: f64 = 1.0;
/// One in this many nodes may get a shortcut before the routes are measured again.
const BATCH: usize = 60;

#[derive(Clone, Copy)]
enum Shortcut {
    Straight(Ends),
    Bridge(Bridge, f64),
}

/// Says whether it has added any.
pub(super) fn add(network: &mut Network, space: &Space, mesh: &Mesh, drives: &Drives) -> bool {
    if drives.stretch(network) <= LIMIT {
        return false;
    }
    let (count, mut shortcuts) = (network.nodes().count(), straight_ones(network, space));
    let mut growth = Growth::new(network, space, mesh);
    shortcuts.extend(growth.bridges().into_iter().filter_map(|bridge| {
        let metres = growth.length_of(&bridge);
        (metres >= SHORTEST_BRIDGE).then_some(Shortcut::Bridge(bridge, metres))
    }));
    let mut has_added = false;
    loop {
        shortcuts.retain(|shortcut| shortcut.fits(&growth));
        let links: Vec<Link> = shortcuts.iter().map(|it| it.link(growth.network)).collect();
        let batch = next_batch(drives.weigh(growth.network, &links), LEAST_GAIN, count);
        if batch.is_empty() {
            return has_added;
        }
        for shortcut in batch.into_iter().map(|index| &shortcuts[index]) {
            match shortcut {
                _ if !shortcut.fits(&growth) => {}
                Shortcut::Straight(lane) => growth.lay(*lane, &[]),
                Shortcut::Bridge(bridge, _) => growth.build(bridge),
            }
        }
        has_added = true;
    }
}

/// The indices of the `gains` to take next among this many `nodes`, the greatest first. There are
/// none once the `stretch` is at its aim.
pub(super) fn next_batch(
    (stretch, gains): (f64, Vec<f64>),
    least_gain: f64,
    nodes: usize,
) -> Vec<usize> {
    let is_worthwhile = |&index: &usize| stretch > AIM && gains[index] * nodes as f64 > least_gain;
    let mut batch: Vec<usize> = (0..gains.len()).filter(is_worthwhile).collect();
    batch.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
    batch.truncate(nodes.div_ceil(BATCH));
    batch
}

fn straight_ones(network: &Network, space: &Space) -> Vec<Shortcut> {
    let pairs = network.nodes().flat_map(|node| {
        let others = network
            .nodes_near([network.at(node); 2], LONGEST)
            .into_iter();
        others
            .filter(move |&other| other > node)
            .map(move |other| [node, other])
    });
    let is_roomy =
        |&lane: &Ends| space.cost(network.segment(lane)) <= DEAREST * length(network.segment(lane));
    pairs.filter(is_roomy).map(Shortcut::Straight).collect()
}

impl Shortcut {
    fn fits(&self, growth: &Growth) -> bool {
        match self {
            Self::Straight(lane) => fits(growth.network, *lane),
            Self::Bridge(bridge, _) => growth.still_has(bridge),
        }
    }

    fn link(&self, network: &Network) -> Link {
        match *self {
            Self::Straight(lane) => Link {
                ends: lane.map(|end| [(end, 0.0); 2]),
                metres: length(network.segment(lane)),
            },
            Self::Bridge(bridge, metres) => Link {
                ends: bridge.roots.map(|root| network.ends_from(root)),
                metres,
            },
        }
    }
}

/// Whether `lane` would cross no other, pass no node closely, and make no sharp fork.
fn fits(network: &Network, lane: Ends) -> bool {
    let way = network.segment(lane);
    let heading = |[from, to]: Ends| (network.at(to) - network.at(from)).normalize();
    let is_sharp = |new: Ends| {
        network
            .lanes_at(new[0])
            .any(|old| heading(old).dot(&heading(new)) > SHARPEST)
    };
    let crosses = |other: Ends| {
        !other.iter().any(|end| lane.contains(end))
            && crossing(way, network.segment(other)).is_some()
    };
    !is_sharp(lane)
        && !is_sharp([lane[1], lane[0]])
        && !network.lanes_near(way, 0.0).into_iter().any(crosses)
        && network
            .nodes_near(way, LANE_GAP)
            .iter()
            .all(|node| lane.contains(node))
}
