//! The ball that the robot sees, drawn large below the map so that its ports can be read.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::{Marker, Shape, WHITE, labelled};
use crate::explore::{Map, MapEdge};
use crate::plane::Point;
use crate::protocol::Position;
use crate::view::style::{self, Color};

/// It hides what lies behind the ball.
const BACKDROP: Color = Color([0x10, 0x10, 0x12]);

/// At most this many ports are written: first the robot's own, and the others if all of them fit.
const PORTS: usize = 48;
/// A port is written at this share of its edge's length from its vertex.
const ALONG: f64 = 0.3;

/// The edges at the robot's vertex, and the rim edges.
pub(super) fn ball_edges(map: &Map) -> impl Iterator<Item = &MapEdge> {
    let mut inside = vec![false; map.vertices.len()];
    for edge in &map.edges {
        if edge.a == map.current || edge.b == map.current {
            inside[edge.a as usize] = true;
            inside[edge.b as usize] = true;
        }
    }
    (map.edges.iter()).filter(move |edge| inside[edge.a as usize] && inside[edge.b as usize])
}

/// The robot at `centre`, and its neighbours evenly on a circle, in the order that they have on the map.
pub(super) fn enlarged_ball(
    map: &Map,
    positions: &[Position],
    centre: Position,
    radius: f64,
) -> Vec<Marker> {
    let edges: Vec<&MapEdge> = ball_edges(map).collect();
    let ends = || {
        let both = |it: &&MapEdge| [(it.a, it.b, it.port_a), (it.b, it.a, it.port_b)];
        edges.iter().flat_map(both)
    };
    let own = || ends().filter(|end| end.0 == map.current);
    let bearing = |id: u32| {
        let [here, there] = [map.current, id].map(|id| positions[id as usize]);
        (there[1] - here[1]).atan2(there[0] - here[0])
    };
    let mut neighbours: Vec<u32> = own().map(|end| end.1).collect();
    neighbours.sort_by(|&a, &b| bearing(a).total_cmp(&bearing(b)));
    let mut spots = FxHashMap::from_iter([(map.current, Vector3::from(centre))]);
    for (index, &id) in neighbours.iter().enumerate() {
        let angle = bearing(neighbours[0]) + TAU * index as f64 / neighbours.len() as f64;
        let offset = Vector3::new(angle.cos(), angle.sin(), 0.0) * radius;
        spots.entry(id).or_insert(Vector3::from(centre) + offset);
    }
    let part = |id, shape, color, size: f64, vertices: Vec<u32>| Marker {
        id,
        points: vertices.iter().map(|id| spots[id].into()).collect(),
        ..Marker::new("binoculars", shape, color, size * radius).raised(size * radius)
    };
    let (visited, unvisited) =
        (neighbours.iter()).partition(|&&id| map.vertices[id as usize].visited);
    let robot = Vec::from_iter((!map.vertices.is_empty()).then_some(map.current));
    let lines = edges.iter().flat_map(|it| [it.a, it.b]).collect();
    let backdrop = Marker {
        id: 4,
        position: centre,
        ..Marker::new("binoculars", Shape::Disc, BACKDROP, 2.3 * radius)
            .at_points(robot.first().map(|_| Point::origin()))
    };
    let mut markers = vec![
        backdrop.raised(-0.2 * radius),
        part(0, Shape::LineList, style::EDGE, 0.012, lines),
        part(1, Shape::SphereList, style::VISITED, 0.15, visited),
        part(2, Shape::SphereList, style::UNVISITED, 0.15, unvisited),
        part(3, Shape::SphereList, style::ROBOT, 0.2, robot),
    ];
    let others = ends().filter(|end| end.0 != map.current && 2 * edges.len() <= PORTS);
    let ports = own().chain(others).map(|(from, to, port)| {
        let along = if from == map.current {
            1.4 * ALONG
        } else {
            ALONG
        };
        let at = spots[&from].lerp(&spots[&to], along) + Vector3::z() * 0.1 * radius;
        (at.into(), port.to_string())
    });
    markers.extend(labelled(("ports", PORTS), (WHITE, 0.13 * radius), ports));
    markers
}
