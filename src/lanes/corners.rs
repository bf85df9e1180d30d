//! Keeping the arcs with which Nav2 rounds corners off the walls.
//!
//! Its stock route server puts an arc into each corner whose two lanes are long enough for one,
//! whatever stands there. A node on one of them makes it too short.

use super::network::{Ends, NODE_GAP, Network, NodeId, pairs};
use super::space::{Space, length};
use crate::plane::{Clearance, Frame, Point};

/// Nav2's default `smoothing_radius`, in metres.
const RADIUS: f64 = 1.0;
/// Nav2 reckons in single precision, so a lane within this share of the needed length may get an arc.
const ROUNDING: f64 = 0.02;

pub(super) fn guard(network: &mut Network, space: &Space) {
    for node in 0..network.id_bound() {
        while let Some((lane, share)) = guard_for(network, space, node) {
            network.split(lane, share);
        }
    }
}

/// Where a node would prevent an arc at `node` that comes too close to a wall.
fn guard_for(network: &Network, space: &Space, node: NodeId) -> Option<(Ends, f64)> {
    let lanes: Vec<Ends> = network.lanes_at(node).collect();
    let mut options = Vec::new();
    for pair in pairs(&lanes) {
        let ends = pair.map(|[_, end]| network.at(end));
        let Some(tangent) = unclear_arc(space, network.at(node), ends) else {
            continue;
        };
        for lane in pair {
            let ([from, to], metres) = (network.segment(lane), length(network.segment(lane)));
            let farthest = ((1.0 - 2.0 * ROUNDING) * tangent).min(metres - NODE_GAP);
            let spots =
                std::iter::successors(Some(farthest), |along| Some(along - space.cell_size()));
            let mut shares = spots
                .take_while(|&along| along >= NODE_GAP)
                .map(|along| along / metres);
            let is_free = |&share: &f64| {
                network
                    .nodes_near([from.lerp(&to, share); 2], NODE_GAP)
                    .is_empty()
            };
            let room = space.least_room([from, to]);
            options.extend(shares.find(is_free).map(|share| (lane, share, room)));
        }
    }
    // One node on a side lane guards both its corners.
    let serves = |lane: Ends| options.iter().filter(|option| option.0 == lane).count();
    let best =
        (options.iter()).max_by(|a, b| serves(a.0).cmp(&serves(b.0)).then(b.2.total_cmp(&a.2)));
    best.map(|&(lane, share, _)| (lane, share))
}

/// How far from `corner` the arc begins, if Nav2 would lay one and the robot would not fit along it.
fn unclear_arc(space: &Space, corner: Point, ends: [Point; 2]) -> Option<f64> {
    let [one, other] = ends.map(|end| (end - corner).normalize());
    let half_angle = one.angle(&other) / 2.0;
    let tangent = RADIUS / half_angle.tan();
    let is_laid = ends
        .iter()
        .all(|end| tangent < (1.0 + ROUNDING) * (end - corner).norm());
    let centre = corner + (one + other).try_normalize(1e-9)? * RADIUS / half_angle.sin();
    let [first, last] = [one, other].map(|way| corner + way * tangent - centre);
    let sweep = first.perp(&last).atan2(first.dot(&last));
    let steps = (2.0 * sweep.abs() * RADIUS / space.cell_size())
        .ceil()
        .max(1.0);
    let point = |step: u32| centre + Frame::rotation(sweep * f64::from(step) / steps) * first;
    let least = space.radius + space.cell_size();
    (is_laid && (0..=steps as u32).any(|step| space.room.room_at(point(step)) < least))
        .then_some(tangent)
}
