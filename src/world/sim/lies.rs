//! Ways to spoil a truthful observation.

use rand::RngExt;

use super::dice::Purpose;
use super::robot::SimulatedRobot;
use crate::protocol::{Observation, RimEdge};

/// Makes the ball invalid in itself. Returns false if there is no ball.
pub(super) fn malform(observation: &mut Observation, seed: u64) -> bool {
    let Some(ball) = &mut observation.ball else {
        return false;
    };
    match (
        Purpose::Lies.dice(seed).random_range(0..3),
        &ball.neighbors[..],
    ) {
        (0, [first, ..]) => {
            let twin = first.clone();
            ball.neighbors.push(twin);
            observation.degree += 1;
        }
        (1, [first, ..]) => ball.rim.push(RimEdge {
            port_a: first.port,
            port_b: first.port,
            ..RimEdge::default()
        }),
        _ => observation.degree += 1,
    }
    true
}

/// Misreports the far port of the edge that `robot` came by, which is the very port that it was
/// told to take. Returns false if there is no ball or no such edge.
pub(super) fn contradict(observation: &mut Observation, robot: &SimulatedRobot) -> bool {
    let (Some(ball), Some(entry_port)) = (&mut observation.ball, observation.entry_port) else {
        return false;
    };
    let scene = &robot.scene;
    // A port that the vertex does not have cannot clash with one in the rim.
    let unused_port = scene
        .behind(robot.location(), entry_port)
        .and_then(|origin| (0..).find(|&port| scene.behind(origin, port).is_none()));
    let way_back = ball.neighbors.iter_mut().find(|n| n.port == entry_port);
    let (Some(way_back), Some(unused_port)) = (way_back, unused_port) else {
        return false;
    };
    way_back.back_port = unused_port;
    true
}
