//! Commands and observations as plain data, free of any transport.
//!
//! Journals store these types field by field, so a change here needs a new journal version.

use serde::{Deserialize, Serialize};

/// A point `[x, y, z]` in metres.
pub type Position = [f64; 3];

/// One numbered order to the robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Command {
    /// The run that the command belongs to.
    pub run_id: u64,
    /// The command's number in its run, from 0.
    pub step: u64,
    /// The port to leave through, or `None` to stay.
    pub port: Option<u32>,
    /// Whether the answer must carry the ball.
    pub look: bool,
}

/// How a command turned out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// The robot did as it was told.
    #[default]
    Ok,
    /// The port does not exist, or the robot could not cross and is back where it was.
    Blocked,
    /// The command does not follow the robot's last one, and the robot changed nothing.
    Lost,
}

/// The robot's answer to one command: what it sees from where it now stands.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observation {
    /// The run of the command that this answers.
    pub run_id: u64,
    /// The step of the command that this answers.
    pub step: u64,
    /// How the command turned out.
    pub outcome: Outcome,
    /// The port by which the robot entered this place, or `None` before its first move in this run.
    pub entry_port: Option<u32>,
    /// The number of edges here.
    pub degree: u32,
    /// Text at this place, which other places may share. Empty for none.
    pub label: String,
    /// Text that is at this place only. Empty for none.
    pub landmark: String,
    /// The robot's odometry. Where it is `None`, the neighbours' positions mean nothing.
    pub position: Option<Position>,
    /// What the binoculars show, if the command said `look`.
    pub ball: Option<Ball>,
}

/// The neighbours of a place and the edges between them, each in any order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ball {
    /// One entry for each edge of the place.
    pub neighbors: Vec<Neighbor>,
    /// Each edge between two neighbours, once, either way round.
    pub rim: Vec<RimEdge>,
}

impl Ball {
    /// Puts the ball in the one order in which equal balls compare equal.
    #[cfg(any(feature = "ros", test))]
    pub(crate) fn sort(&mut self) {
        self.neighbors.sort_by_key(|neighbor| neighbor.port);
        for edge in &mut self.rim {
            if edge.port_a > edge.port_b {
                *edge = edge.reversed();
            }
        }
        self.rim.sort_unstable();
    }
}

/// A place next to the robot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Neighbor {
    /// The edge's port at the robot's end.
    pub port: u32,
    /// The edge's port at the neighbour's end.
    pub back_port: u32,
    /// The neighbour's label. The robot may leave it empty.
    pub label: String,
    /// The neighbour's landmark. The robot may leave it empty.
    pub landmark: String,
    /// The neighbour's position in the frame of the robot's odometry.
    pub position: Position,
}

/// An edge between two of the robot's neighbours.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct RimEdge {
    /// The robot's port towards one end, `a`.
    pub port_a: u32,
    /// The robot's port towards the other end, `b`.
    pub port_b: u32,
    /// The edge's port at `a`.
    pub a_to_b: u32,
    /// The edge's port at `b`.
    pub b_to_a: u32,
}

impl RimEdge {
    /// The same edge with its ends swapped.
    pub(crate) fn reversed(self) -> Self {
        Self {
            port_a: self.port_b,
            port_b: self.port_a,
            a_to_b: self.b_to_a,
            b_to_a: self.a_to_b,
        }
    }
}

/// The ports that the explorer means to take after the command with this `run_id` and `step`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PortsAhead {
    pub(crate) run_id: u64,
    pub(crate) step: u64,
    pub(crate) ports: Vec<u32>,
}
