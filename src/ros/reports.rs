//! Converts the status, the map and the markers to and from ROS messages.

use r2r::binocular_explorer::msg::{self, ExplorationStatus};
use r2r::geometry_msgs::msg::{Pose, Quaternion, Vector3};
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker as MarkerMessage, MarkerArray};

use super::convert::{clean_text, original_text, point, position};
use crate::explore::{Map, MapEdge, MapVertex, State, Status};
use crate::protocol::Position;
use crate::view::markers::{Marker, Shape};

fn state_code(state: State) -> u8 {
    match state {
        State::Waiting => ExplorationStatus::WAITING as u8,
        State::Exploring => ExplorationStatus::EXPLORING as u8,
        State::Paused => ExplorationStatus::PAUSED as u8,
        State::Returning => ExplorationStatus::RETURNING as u8,
        State::Complete => ExplorationStatus::COMPLETE as u8,
        State::LimitReached => ExplorationStatus::LIMIT_REACHED as u8,
        State::OutsideClass => ExplorationStatus::OUTSIDE_CLASS as u8,
        State::Unreachable => ExplorationStatus::UNREACHABLE as u8,
        State::Fault => ExplorationStatus::FAULT as u8,
    }
}

pub(super) fn has_ended(status: &ExplorationStatus) -> bool {
    status.state >= state_code(State::Complete)
}

pub(super) fn has_ended_complete(status: &ExplorationStatus) -> bool {
    status.state == state_code(State::Complete)
}

/// Whether `map` shows the run as `status` describes it. The two travel on different topics, so
/// either may arrive first.
pub(super) fn matches_status(map: &msg::TopologicalMap, status: &ExplorationStatus) -> bool {
    let visited = map.vertices.iter().filter(|vertex| vertex.visited).count();
    let counts = [visited, map.vertices.len(), map.edges.len()].map(|count| count as u64);
    map.run_id == status.run_id && counts == [status.visited, status.vertices, status.edges]
}

pub(super) fn status_from(message: &ExplorationStatus) -> Status {
    let mut states = [
        State::Waiting,
        State::Exploring,
        State::Paused,
        State::Returning,
        State::Complete,
        State::LimitReached,
        State::OutsideClass,
        State::Unreachable,
    ]
    .into_iter();
    let state = states.find(|&state| state_code(state) == message.state);
    Status {
        run_id: message.run_id,
        state: state.unwrap_or(State::Fault),
        detail: message.detail.clone(),
        moves: message.moves,
        visited: message.visited,
        vertices: message.vertices,
        edges: message.edges,
        ..Status::default()
    }
}

pub(super) fn status_message(status: &Status, header: Header) -> ExplorationStatus {
    ExplorationStatus {
        header,
        run_id: status.run_id,
        state: state_code(status.state),
        detail: clean_text(&status.detail),
        moves: status.moves,
        visited: status.visited,
        vertices: status.vertices,
        edges: status.edges,
    }
}

pub(super) fn map_message(
    map: &Map,
    positions: &[Position],
    header: Header,
) -> msg::TopologicalMap {
    let vertex = |(id, (vertex, &position)): (u32, (&MapVertex, _))| msg::MapVertex {
        id,
        visited: vertex.visited,
        label: clean_text(&vertex.label),
        landmark: clean_text(&vertex.landmark),
        position: point(position),
    };
    let edge = |edge: &MapEdge| msg::MapEdge {
        a: edge.a,
        b: edge.b,
        port_a: edge.port_a,
        port_b: edge.port_b,
    };
    msg::TopologicalMap {
        header,
        run_id: map.status.run_id,
        step: map.status.step,
        homebase: map.homebase,
        current: map.current,
        vertices: (0..)
            .zip(map.vertices.iter().zip(positions))
            .map(vertex)
            .collect(),
        edges: map.edges.iter().map(edge).collect(),
    }
}

/// The graph in `message`, without the positions.
pub(super) fn map_from(message: msg::TopologicalMap) -> Map {
    let vertex = |vertex: msg::MapVertex| MapVertex {
        key: vertex.id,
        visited: vertex.visited,
        label: original_text(&vertex.label),
        landmark: original_text(&vertex.landmark),
        position: None,
    };
    let edge = |edge: msg::MapEdge| MapEdge {
        a: edge.a,
        b: edge.b,
        port_a: edge.port_a,
        port_b: edge.port_b,
        ..MapEdge::default()
    };
    Map {
        homebase: message.homebase,
        current: message.current,
        vertices: message.vertices.into_iter().map(vertex).collect(),
        edges: message.edges.into_iter().map(edge).collect(),
        ..Map::default()
    }
}

/// The map in `message`, with its positions and with the final status `ending`.
pub(super) fn final_map_from(message: msg::TopologicalMap, ending: &ExplorationStatus) -> Map {
    let vertices = message.vertices.iter();
    let positions: Vec<Position> = vertices.map(|vertex| position(&vertex.position)).collect();
    let mut map = map_from(message);
    for (vertex, position) in map.vertices.iter_mut().zip(positions) {
        vertex.position = Some(position);
    }
    map.status = status_from(ending);
    map
}

/// The markers get a stamp of zero, which makes rviz use the latest transform. With a real stamp,
/// an rviz that starts late would look for a transform that it never received.
pub(super) fn markers_message(markers: Vec<Marker>, frame_id: &str) -> MarkerArray {
    let header = Header {
        frame_id: frame_id.to_owned(),
        ..Header::default()
    };
    let message = |marker| marker_message(marker, header.clone());
    MarkerArray {
        markers: markers.into_iter().map(message).collect(),
    }
}

fn marker_message(marker: Marker, header: Header) -> MarkerMessage {
    let ([x, y, z], [r, g, b, a]) = (marker.scale, marker.color);
    MarkerMessage {
        header,
        ns: marker.namespace.to_owned(),
        id: marker.id,
        type_: match marker.shape {
            Shape::SphereList => MarkerMessage::SPHERE_LIST as i32,
            Shape::CubeList => MarkerMessage::CUBE_LIST as i32,
            Shape::LineList => MarkerMessage::LINE_LIST as i32,
            Shape::LineStrip => MarkerMessage::LINE_STRIP as i32,
            Shape::Disc => MarkerMessage::CYLINDER as i32,
            Shape::Text => MarkerMessage::TEXT_VIEW_FACING as i32,
        },
        action: if marker.is_empty() {
            MarkerMessage::DELETE as i32
        } else {
            MarkerMessage::ADD as i32
        },
        pose: Pose {
            position: point(marker.position),
            orientation: Quaternion {
                w: 1.0,
                ..Quaternion::default()
            },
        },
        scale: Vector3 { x, y, z },
        color: ColorRGBA { r, g, b, a },
        text: clean_text(&marker.text),
        points: marker.points.into_iter().map(point).collect(),
        ..MarkerMessage::default()
    }
}
