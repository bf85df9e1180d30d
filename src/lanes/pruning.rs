//! Taking away lanes that neither serve floor nor spare a detour.

use super::network::{Ends, Network, NodeId};
use super::service::Service;
use super::space::{Segment, Space, length};
use crate::plane::Clearance;

/// A lane stays if the route without it is over these metres longer than this many times its cost.
/// So a pillar may be passed on one side only, but no rack or room.
const DETOUR: (f64, f64) = (4.0, 1.2);
/// However narrow a lane is, it stays if it spares this many metres. So no long loop is lost.
const MAX_DETOUR: f64 = 9.0;
/// A dead end is shortened in steps of this many metres, to no less than the second.
const TIP: [f64; 2] = [0.1, 0.6];
/// A dead end that alone serves at most this many vertices of the mesh, half a square metre, may go
/// until this share of the floor is without service.
const WHISKER: (usize, f64) = (8, 0.002);
/// Lanes go straight on if the cosine of the turn between them is above this.
const STRAIGHT: f64 = 0.99;

/// The longest route that may stand in for a way of these `metres` and this `cost`.
pub(super) fn longest_detour(metres: f64, cost: f64) -> f64 {
    (DETOUR.0 + DETOUR.1 * cost).min(metres + MAX_DETOUR)
}

pub(super) fn prune(network: &mut Network, space: &Space, service: &mut Service) {
    drop_dead_ends(network, service);
    while drop_parallels(network, space, service) {
        drop_dead_ends(network, service);
    }
}

fn is_tip(network: &Network, node: NodeId) -> bool {
    network.degree(node) == 1 && !network.is_fixed(node)
}

/// The node to which `lane` goes straight on.
fn straight_on(network: &Network, [from, via]: Ends) -> Option<NodeId> {
    let heading = |lane| {
        let [from, to] = network.segment(lane);
        (to - from).normalize()
    };
    let mut onwards = network.lanes_at(via);
    onwards
        .find(|&next| heading([from, via]).dot(&heading(next)) > STRAIGHT)
        .map(|next| next[1])
}

/// Those that turn off go first, so that a lane through a door is left to serve its room.
fn drop_dead_ends(network: &mut Network, service: &mut Service) {
    for may_go_straight_on in [false, true] {
        loop {
            let tips = network.nodes().filter(|&node| is_tip(network, node));
            let mut lanes: Vec<Ends> = tips.flat_map(|tip| network.lanes_at(tip)).collect();
            let goes_on =
                |lane| straight_on(network, lane).is_some_and(|next| !is_tip(network, next));
            lanes.retain(|&lane| may_go_straight_on || !goes_on(lane));
            lanes.sort_by(|&a, &b| {
                length(network.segment(a)).total_cmp(&length(network.segment(b)))
            });
            let mut has_dropped = false;
            for lane in lanes {
                // The last lane stays, even where there is nothing to serve.
                if network.degree(lane[1]) > 1 && service.try_replace(&[network.segment(lane)], &[])
                {
                    network.unlink(lane);
                    has_dropped = true;
                }
            }
            if !has_dropped {
                break;
            }
        }
    }
}

/// Drops the dead ends that serve least.
pub(super) fn drop_whiskers(network: &mut Network, service: &mut Service) {
    let mut allowance = (WHISKER.1 * service.wanted_count() as f64) as usize;
    for most in 1..=WHISKER.0 {
        for tip in 0..network.id_bound() {
            let lane = network.lanes_at(tip).next();
            if let Some(lane) =
                lane.filter(|lane| is_tip(network, tip) && network.degree(lane[1]) > 1)
            {
                let lost = service.replace(&[network.segment(lane)], &[]);
                if lost <= most.min(allowance) {
                    allowance -= lost;
                    network.unlink(lane);
                } else {
                    service.add(network.segment(lane));
                }
            }
        }
    }
}

/// The nodes from `lane` on, up to the first that is no mere bend.
fn chain_from(network: &Network, lane: Ends) -> Vec<NodeId> {
    let mut chain = lane.to_vec();
    while let [.., before, last] = chain[..]
        && is_bend(network, last)
        && last != chain[0]
    {
        chain.extend(
            network
                .neighbours(last)
                .iter()
                .find(|&&next| next != before),
        );
    }
    chain
}

fn is_bend(network: &Network, node: NodeId) -> bool {
    network.degree(node) == 2 && !network.is_fixed(node)
}

/// Drops chains of lanes that have a short way round, the most awkward first. Says if there were any.
fn drop_parallels(network: &mut Network, space: &Space, service: &mut Service) -> bool {
    let lanes_of = |chain: &[NodeId]| {
        chain
            .windows(2)
            .map(|it| [it[0], it[1]])
            .collect::<Vec<Ends>>()
    };
    let ends = network.nodes().filter(|&node| !is_bend(network, node));
    let chains = ends
        .flat_map(|end| network.lanes_at(end))
        .map(|lane| chain_from(network, lane));
    let chains = chains.filter(|chain| chain.iter().le(chain.iter().rev()));
    let mut rated: Vec<(f64, f64, Vec<Ends>)> = chains
        .map(|chain| {
            let lanes = lanes_of(&chain);
            let sum = |of: &dyn Fn(Segment) -> f64| {
                lanes.iter().map(|&it| of(network.segment(it))).sum::<f64>()
            };
            let cost = sum(&|segment| space.cost(segment));
            let onwards = lanes.iter().copied().chain([[chain[1], chain[0]]]);
            let turns = onwards
                .filter(|&lane| straight_on(network, lane).is_none())
                .count();
            let metres = sum(&length);
            (
                turns as f64 + cost / metres,
                longest_detour(metres, cost),
                lanes,
            )
        })
        .collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut has_dropped = false;
    for (_, detour, lanes) in rated {
        let (from, to) = (lanes[0][0], lanes[lanes.len() - 1][1]);
        lanes.iter().for_each(|&lane| network.unlink(lane));
        let mut routes = network.routes(&[(from, 0.0)], detour);
        let has_way_round = routes.any(|route| route.node == to);
        drop(routes);
        let segments: Vec<Segment> = lanes.iter().map(|&lane| network.segment(lane)).collect();
        match has_way_round && service.try_replace(&segments, &[]) {
            true => has_dropped = true,
            false => lanes.iter().for_each(|&lane| network.link(lane)),
        }
    }
    has_dropped
}

/// Draws each dead end back as far as service allows, but not into a narrower spot such as a door.
pub(super) fn shorten_tips(network: &mut Network, space: &Space, service: &mut Service) {
    for tip in 0..network.id_bound() {
        if !is_tip(network, tip) {
            continue;
        }
        let old @ [end, root] = network.segment([tip, network.neighbours(tip)[0]]);
        let steps = ((length(old) - TIP[1]) / TIP[0]).max(0.0) as usize;
        let back = |step: usize| end + (root - end).normalize() * TIP[0] * step as f64;
        let steps: Vec<usize> = (1..=steps).collect();
        let allowed = steps.partition_point(|&step| {
            let new = [back(step), root];
            service.try_replace(&[old], &[new]) && service.try_replace(&[new], &[old])
        });
        let room = |&step: &usize| space.room.room_at(back(step)).min(space.need + TIP[1]);
        let best = (0..=allowed).max_by(|a, b| room(a).total_cmp(&room(b)));
        if let Some(step) = best.filter(|&step| step > 0) {
            service.replace(&[old], &[[back(step), root]]);
            network.gather(&[tip], back(step));
        }
    }
}
