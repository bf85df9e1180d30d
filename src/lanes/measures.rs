//! The figures by which lanes are judged.

use serde::Serialize;

use super::mesh::Mesh;
use super::network::{Network, TWINS, crossing};
use super::service::{SERVED, wanted_cells};
use super::space::{Segment, Space, length};

/// The field names are those of `binocular lanes --json`, and `docs/lanes.md` defines them.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Measures {
    pub(crate) nodes: usize,
    pub(crate) lanes: usize,
    pub(crate) metres: f64,
    pub(crate) crossings: usize,
    pub(crate) twins: usize,
    pub(crate) least_room: f64,
    pub(crate) cramped: f64,
    pub(crate) served: f64,
    pub(crate) stretch: f64,
}

impl Measures {
    pub(super) fn of(network: &Network, space: &Space, mesh: &Mesh, stretch: f64) -> Self {
        let segments: Vec<Segment> = network.lanes().map(|lane| network.segment(lane)).collect();
        let crossings = network.lanes().flat_map(|lane| {
            let (way, others) = (
                network.segment(lane),
                network.lanes_near(network.segment(lane), 0.0),
            );
            let apart = (others.into_iter())
                .filter(move |it| *it > lane && !it.iter().any(|end| lane.contains(end)));
            apart.filter_map(move |other| crossing(way, network.segment(other)))
        });
        let twins = network.nodes().flat_map(|node| {
            let near = network.nodes_near([network.at(node); 2], TWINS);
            near.into_iter().filter(move |&other| other > node)
        });
        let metres: f64 = segments.iter().copied().map(length).sum();
        let rooms = segments.iter().map(|&segment| space.least_room(segment));
        let cramped = segments
            .iter()
            .map(|&segment| space.cramped_metres(segment));
        Self {
            nodes: network.nodes().count(),
            lanes: segments.len(),
            metres,
            crossings: crossings.count(),
            twins: twins.count(),
            least_room: rooms.fold(f64::INFINITY, f64::min),
            cramped: cramped.fold(0.0, |sum, more| sum + more) / metres.max(f64::MIN_POSITIVE),
            served: served(space, mesh, &segments),
            stretch,
        }
    }
}

fn served(space: &Space, mesh: &Mesh, segments: &[Segment]) -> f64 {
    let mut metres = vec![f32::INFINITY; mesh.points.len()];
    mesh.drive(
        segments.iter().flat_map(|&segment| mesh.along(segment)),
        SERVED,
        &mut metres,
    );
    let is_served = |&cell: &usize| {
        let point = space.room.centre(cell);
        let drive_by =
            |vertex: usize| f64::from(metres[vertex]) + (mesh.points[vertex] - point).norm();
        mesh.around(point).any(|vertex| drive_by(vertex) <= SERVED)
    };
    let unserved = wanted_cells(space).filter(|cell| !is_served(cell)).count();
    1.0 - unserved as f64 / wanted_cells(space).count().max(1) as f64
}
