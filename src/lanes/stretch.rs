//! The *stretch* of routes over the shortest drives, and what a new way would take off it.

use super::mesh::Mesh;
use super::network::{Network, NodeId};
use super::space::length;

/// Only nodes over this many metres apart count.
const APART: f64 = 3.0;
/// Routes are measured from up to this many nodes, to all others.
const SOURCES: usize = 40;

/// A way that could be added. At each of its ends it has two nodes, with the metres to them.
pub(super) struct Link {
    pub(super) ends: [[(NodeId, f64); 2]; 2],
    pub(super) metres: f64,
}

/// The shortest drives from some nodes to all.
pub(super) struct Drives(Vec<(NodeId, Vec<f32>)>);

impl Drives {
    pub(super) fn of(network: &Network, mesh: &Mesh) -> Self {
        let vertex_of = |node| Some((node, mesh.vertex_at(network.at(node))?));
        let nodes: Vec<(NodeId, usize)> = network.nodes().filter_map(vertex_of).collect();
        let count = nodes.len().min(SOURCES);
        let from = |index: usize| {
            let (source, start) = nodes[index * nodes.len() / count];
            let mut metres = vec![f32::INFINITY; mesh.points.len()];
            mesh.drive([(start, 0.0)], f64::INFINITY, &mut metres);
            let mut drives = vec![0.0; network.id_bound()];
            for &(node, vertex) in &nodes {
                if length(network.segment([source, node])) > APART {
                    drives[node] = metres[vertex];
                }
            }
            (source, drives)
        };
        Self((0..count).map(from).collect())
    }

    /// The stretch, and about how much each of `links` would take off it.
    pub(super) fn weigh(&self, network: &Network, links: &[Link]) -> (f64, Vec<f64>) {
        let (mut sum, mut count, mut gains) = (0.0, 0.0, vec![0.0; links.len()]);
        for (source, drives) in &self.0 {
            let routes: Vec<_> = network.routes(&[(*source, 0.0)], f64::INFINITY).collect();
            // For each node, its route, and what a metre less is worth to all routes through it.
            let (mut metres, mut worth) =
                (vec![0.0; network.id_bound()], vec![0.0; network.id_bound()]);
            for route in routes.iter().rev() {
                // The mesh may miss a narrow door that the lanes pass.
                let drive = drives
                    .get(route.node)
                    .map_or(0.0, |&it| route.metres.min(it.into()));
                metres[route.node] = route.metres;
                if drive > 0.0 {
                    (sum, count) = (sum + route.metres / drive, count + 1.0);
                    worth[route.node] += 1.0 / drive;
                }
                worth[route.parent] += worth[route.node];
            }
            for (link, gain) in links.iter().zip(&mut gains) {
                let [one, other] = link.ends.map(|end| {
                    let [a, b] = end.map(|(node, off)| metres[node] + off);
                    a.min(b)
                });
                let (far, arrival) = (
                    link.ends[usize::from(one < other)],
                    one.min(other) + link.metres,
                );
                let [a, b] = far.map(|(node, off)| (metres[node] - arrival - off) * worth[node]);
                *gain += a.max(b).max(0.0);
            }
        }
        match count > 0.0 {
            true => (sum / count, gains.iter().map(|gain| gain / count).collect()),
            false => (1.0, gains),
        }
    }

    pub(super) fn stretch(&self, network: &Network) -> f64 {
        self.weigh(network, &[]).0
    }
}
