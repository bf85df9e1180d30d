//! Lays lanes on a floor: a sparse route graph that runs down the middle, goes square through doors,
//! and meets itself only at nodes.
//!
//! `site` turns the floor, with its shut and opened `passages`, into the `space` in which lanes may lie. [`Site::lay`] then builds a
//! `network` in these steps:
//!
//! 1. `lines` draws more straight lines than are needed, along the `grain` of the walls.
//! 2. `growth` adds the ways that they lack: to stations, to floor without `service`, and between lanes.
//! 3. `pruning` takes away what neither serves floor nor spares a detour, and `polish` straightens the rest.
//! 4. `shortcuts` adds lanes until routes are short enough, and failing that `chamfers` cuts corners.
//! 5. `corners` keeps Nav2's arcs off the walls.
//!
//! Long drives are measured on a coarse `mesh`. `measures` judges the result.

mod chamfers;
mod corners;
mod grain;
mod growth;
mod lines;
mod measures;
mod mesh;
mod network;
mod passages;
mod polish;
mod pruning;
mod queue;
mod service;
mod shortcuts;
mod site;
mod space;
mod stretch;
#[cfg(test)]
mod tests;

use self::grain::Grain;
pub(crate) use self::measures::Measures;
use self::mesh::Mesh;
use self::network::Network;
use self::service::Service;
pub(crate) use self::site::{BadSite, Omission, Site, Station, Ways};
use self::space::Space;
use self::stretch::Drives;
use crate::plane::Point;

/// Polishing may uncover floor or lengthen a detour, so the steps are repeated up to this often.
const ROUNDS: usize = 2;

/// A route graph in the frame of its floor. Each lane can be driven both ways.
#[derive(Clone, Debug)]
pub(crate) struct Lanes {
    /// The stations come first, in the order in which they were given.
    pub(crate) nodes: Vec<Node>,
    pub(crate) lanes: Vec<Lane>,
    pub(crate) measures: Measures,
    pub(crate) omissions: Vec<Omission>,
}

impl Lanes {
    pub(crate) fn unreached_stations(&self) -> impl Iterator<Item = &Station> {
        self.omissions.iter().filter_map(|omission| match omission {
            Omission::Station { station, .. } => Some(station),
            Omission::Parts(_) => None,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) at: Point,
    pub(crate) station: Option<Station>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    pub(crate) ends: [usize; 2],
    /// The metres of the widest vehicle that fits along it.
    pub(crate) width: f64,
}

impl Site<'_> {
    pub(crate) fn lay(&self) -> Result<Lanes, BadSite> {
        let (space, stations, omissions) = self.space()?;
        let (mesh, grain) = (Mesh::of(&space), Grain::of(&space));
        let mut network = lines::draw(&space, &grain);
        if network.lanes().next().is_none() {
            let first = growth::first_lane(&space).ok_or(BadSite::NoRoom(2.0 * space.need))?;
            let ends = first.map(|end| network.add_node(end));
            network.link(ends);
        }
        let stops = stations.iter().map(|station| space.local(station.at));
        let stops = growth::begin(&mut network, &space, &mesh, stops);
        thin_out(&mut network, &space, &mesh, &grain);
        let drives = shorten_routes(&mut network, &space, &mesh, &grain);
        corners::guard(&mut network, &space);
        let measures = Measures::of(&network, &space, &mesh, drives.stretch(&network));

        let others = network.nodes().filter(|node| !stops.contains(node));
        let order: Vec<_> = stops.iter().copied().chain(others).collect();
        let mut numbers = vec![0; network.id_bound()];
        (0..)
            .zip(&order)
            .for_each(|(number, &node)| numbers[node] = number);
        let mut stations = stations.into_iter();
        let nodes = order.iter().map(|&node| {
            let station = stations.next();
            let laid = space
                .global(network.at(node))
                .map(|x| (x * 1e4).round() / 1e4);
            let at = station.as_ref().map_or(laid, |it| it.at);
            Node { at, station }
        });
        let lanes = network.lanes().map(|ends| Lane {
            ends: ends.map(|end| numbers[end]),
            width: space.width_along(network.segment(ends)),
        });
        Ok(Lanes {
            nodes: nodes.collect(),
            lanes: lanes.collect(),
            measures,
            omissions,
        })
    }
}

fn thin_out(network: &mut Network, space: &Space, mesh: &Mesh, grain: &Grain) {
    let mut service = Service::of(network, space, mesh);
    for round in 1..=ROUNDS {
        for _ in 0..2 {
            pruning::prune(network, space, &mut service);
            polish::polish(network, space, grain, &mut service);
            pruning::shorten_tips(network, space, &mut service);
        }
        if round == ROUNDS || !growth::mend(network, space, mesh) {
            break;
        }
        service = Service::of(network, space, mesh);
    }
    pruning::drop_whiskers(network, &mut service);
    polish::polish(network, space, grain, &mut service);
}

/// Returns the shortest drives between the nodes that it leaves.
fn shorten_routes(network: &mut Network, space: &Space, mesh: &Mesh, grain: &Grain) -> Drives {
    let mut drives = Drives::of(network, mesh);
    for _ in 0..ROUNDS {
        if !shortcuts::add(network, space, mesh, &drives) {
            break;
        }
        polish::polish(
            network,
            space,
            grain,
            &mut Service::of(network, space, mesh),
        );
        drives = Drives::of(network, mesh);
    }
    match chamfers::add(network, space, mesh, &drives) {
        true => Drives::of(network, mesh),
        false => drives,
    }
}
