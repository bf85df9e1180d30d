//! Ways to turn a truthful observation into a lie that the explorer must catch.

use rand::RngExt;

use super::dice::Purpose;
use super::robot::SimulatedRobot;
use crate::protocol::{Observation, RimEdge};

/// Makes the observation fail validation, whatever the map says: a port is repeated, a rim edge
/// joins a neighbour to itself, or the degree is wrong. Returns false if there is no ball.
pub(super) fn malform(observation: &mut Observation, seed: u64) -> bool {
    let Some(ball) = &mut observation.ball else {
        return false;
    };
    match (
        Purpose::Lies.dice(seed).random_range(0..3),
        &ball.neighbors[..],
    ) {
        (0, [first, ..]) => {
            let duplicate = first.clone();
            ball.neighbors.push(duplicate);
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

/// Misreports the far port of the edge that `robot` arrived by. The explorer has just sent the
/// robot through that port, so the lie is sure to contradict the map. Returns false if there is no
/// ball, or the ball lacks that edge.
pub(super) fn contradict(observation: &mut Observation, robot: &SimulatedRobot) -> bool {
    let (Some(ball), Some(entry_port)) = (&mut observation.ball, observation.entry_port) else {
        return false;
    };
    let scene = &robot.scene;
    // The false port is one that the previous place does not have. It cannot clash with a port in
    // the rim, so the ball stays valid in itself.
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
