//! Converts commands and observations to and from ROS messages.

use r2r::binocular_explorer::msg;
use r2r::geometry_msgs::msg::Point;
use r2r::std_msgs::msg::Header;

use crate::protocol::{Ball, Command, Neighbor, Observation, Outcome, Position, RimEdge};

// r2r gives each constant a type of its own.
const STAY: u32 = msg::MoveCommand::STAY as u32;
const NO_PORT: u32 = msg::Observation::NO_PORT as u32;
const OK: u8 = msg::Observation::OK as u8;
const BLOCKED: u8 = msg::Observation::BLOCKED as u8;
const LOST: u8 = msg::Observation::LOST as u8;

/// `text` with each NUL, which ROS strings cannot hold, replaced by its visible symbol.
pub(super) fn clean_text(text: &str) -> String {
    text.replace('\0', "\u{2400}")
}

/// Undoes [`clean_text`].
pub(super) fn original_text(text: &str) -> String {
    text.replace('\u{2400}', "\0")
}

pub(super) fn point([x, y, z]: Position) -> Point {
    Point { x, y, z }
}

pub(super) fn position(point: &Point) -> Position {
    [point.x, point.y, point.z]
}

pub(super) fn command_message(command: &Command, header: Header) -> msg::MoveCommand {
    msg::MoveCommand {
        header,
        run_id: command.run_id,
        step: command.step,
        port: command.port.unwrap_or(STAY),
        look: command.look,
    }
}

/// The command that `message` carries.
pub fn command_from(message: &msg::MoveCommand) -> Command {
    Command {
        run_id: message.run_id,
        step: message.step,
        port: Some(message.port).filter(|&port| port != STAY),
        look: message.look,
    }
}

/// The message that carries `observation`.
pub fn observation_message(observation: Observation, header: Header) -> msg::Observation {
    let has_ball = observation.ball.is_some();
    let ball = observation.ball.unwrap_or_default();
    let neighbor = |neighbor: &Neighbor| msg::Neighbor {
        port: neighbor.port,
        back_port: neighbor.back_port,
        label: clean_text(&neighbor.label),
        landmark: clean_text(&neighbor.landmark),
        position: point(neighbor.position),
    };
    let rim_edge = |edge: &RimEdge| msg::RimEdge {
        port_a: edge.port_a,
        port_b: edge.port_b,
        a_to_b: edge.a_to_b,
        b_to_a: edge.b_to_a,
    };
    msg::Observation {
        header,
        run_id: observation.run_id,
        step: observation.step,
        result: match observation.outcome {
            Outcome::Ok => OK,
            Outcome::Blocked => BLOCKED,
            Outcome::Lost => LOST,
        },
        entry_port: observation.entry_port.unwrap_or(NO_PORT),
        degree: observation.degree,
        label: clean_text(&observation.label),
        landmark: clean_text(&observation.landmark),
        has_positions: observation.position.is_some(),
        position: point(observation.position.unwrap_or_default()),
        has_ball,
        neighbors: ball.neighbors.iter().map(neighbor).collect(),
        rim: ball.rim.iter().map(rim_edge).collect(),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("result {0} is none of OK, BLOCKED and LOST")]
pub(super) struct UnknownResult(u8);

/// The observation that `message` carries.
pub(super) fn observation_from(message: msg::Observation) -> Result<Observation, UnknownResult> {
    let outcome = match message.result {
        OK => Outcome::Ok,
        BLOCKED => Outcome::Blocked,
        LOST => Outcome::Lost,
        other => return Err(UnknownResult(other)),
    };
    let neighbor = |neighbor: msg::Neighbor| Neighbor {
        port: neighbor.port,
        back_port: neighbor.back_port,
        position: position(&neighbor.position),
        label: neighbor.label,
        landmark: neighbor.landmark,
    };
    let rim_edge = |edge: msg::RimEdge| RimEdge {
        port_a: edge.port_a,
        port_b: edge.port_b,
        a_to_b: edge.a_to_b,
        b_to_a: edge.b_to_a,
    };
    Ok(Observation {
        run_id: message.run_id,
        step: message.step,
        outcome,
        entry_port: Some(message.entry_port).filter(|&port| port != NO_PORT),
        degree: message.degree,
        label: message.label,
        landmark: message.landmark,
        position: message.has_positions.then(|| position(&message.position)),
        ball: message.has_ball.then(|| Ball {
            neighbors: message.neighbors.into_iter().map(neighbor).collect(),
            rim: message.rim.into_iter().map(rim_edge).collect(),
        }),
    })
}
