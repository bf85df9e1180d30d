//! What the explorer tells the outside: its status and snapshots of its map.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::protocol::Position;

/// Where a run stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
// Journals store the variant's position, so new variants go last.
pub enum State {
    /// No robot has answered yet.
    #[default]
    Waiting,
    /// The run is under way.
    Exploring,
    /// No new command goes out until the run is resumed.
    Paused,
    /// With `return_home`, the run has found its end and the robot is driving back to the homebase.
    /// In a changing world, what it sees on the way can make it explore again.
    Returning,
    /// Every vertex has been visited. This is a proof, given truthful observations. In a changing
    /// world it covers the places and edges that the robot has shown.
    Complete,
    /// The run stopped at `max_moves`, at `max_vertices`, or at the built-in limit on edges.
    LimitReached,
    /// The `weetman` strategy found that the world is not a Weetman graph, or would have finished
    /// with one landmark on two vertices.
    OutsideClass,
    /// Closed doors keep the robot from some vertex, or from the landmark that would prove a loop.
    Unreachable,
    /// An observation was malformed or contradicted the map, or the run could not go on safely.
    Fault,
}

impl State {
    /// Whether the run has ended.
    pub fn is_final(self) -> bool {
        !matches!(
            self,
            Self::Waiting | Self::Exploring | Self::Paused | Self::Returning
        )
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Waiting => "waiting",
            Self::Exploring => "exploring",
            Self::Paused => "paused",
            Self::Returning => "returning",
            Self::Complete => "complete",
            Self::LimitReached => "limit_reached",
            Self::OutsideClass => "outside_class",
            Self::Unreachable => "unreachable",
            Self::Fault => "fault",
        })
    }
}

/// The state of a run and its counters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The run's random identity.
    pub run_id: u64,
    /// The step of the latest command.
    pub step: u64,
    /// Where the run stands.
    pub state: State,
    /// Why the run ended, or what the operator should know. May be empty.
    pub detail: String,
    /// The number of edges crossed. An attempt at a closed door does not count.
    pub moves: u64,
    /// The number of balls received.
    pub looks: u64,
    /// The number of map vertices that the robot has stood on and looked from.
    pub visited: u64,
    /// The number of map vertices, visited or only seen.
    pub vertices: u64,
    /// The number of map edges.
    pub edges: u64,
}

/// A snapshot of the map. A vertex's id is its index in `vertices`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The run when the snapshot was taken. The map is finished only if the state is `Complete`.
    pub status: Status,
    /// The vertex where the run began.
    pub homebase: u32,
    /// The vertex where the robot stands.
    pub current: u32,
    /// The vertices in the order of their discovery. Empty before the first observation.
    pub vertices: Vec<MapVertex>,
    /// Each edge once.
    pub edges: Vec<MapEdge>,
    /// The vertices that the robot last stood on, oldest first.
    pub trail: Vec<u32>,
    /// While a loop is being proved: the known path, ending at a landmark, that the robot is
    /// expected to be retracing. Otherwise empty.
    pub proof: Vec<u32>,
}

impl Map {
    /// Whether any vertex is visited. Until then the map is not worth saving.
    pub(crate) fn has_visited_vertex(&self) -> bool {
        self.vertices.iter().any(|vertex| vertex.visited)
    }

    /// Moves each vertex to the position that `position_of` gives for its label, if it gives one.
    pub(crate) fn move_to(&mut self, position_of: impl Fn(&str) -> Option<Position>) {
        for vertex in &mut self.vertices {
            vertex.position = position_of(&vertex.label).or(vertex.position);
        }
        // The positions are final, so no layout must correct them by the edges' own measurements.
        self.edges.iter_mut().for_each(|edge| edge.offset = None);
    }
}

/// A vertex of the map. Until a loop is closed, several may stand for one place.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MapVertex {
    /// Identifies the vertex from one snapshot to the next, whereas ids shift when vertices merge.
    /// Keys ascend with the id, and a merged vertex keeps the smaller key.
    pub key: u32,
    /// Whether the robot has stood here and looked.
    pub visited: bool,
    /// The label, or empty. Where labels are names, it is the first that the place went by.
    pub label: String,
    /// The landmark, or empty.
    pub landmark: String,
    /// The dead-reckoned position, always finite, if the robot reports positions.
    pub position: Option<Position>,
}

/// An edge of the map.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MapEdge {
    /// The id of one end.
    pub a: u32,
    /// The id of the other end.
    pub b: u32,
    /// The edge's port at `a`.
    pub port_a: u32,
    /// The edge's port at `b`.
    pub port_b: u32,
    /// The vector from `a` to `b` as one observation measured it, always finite. It is free of the
    /// drift that `position` gathers around a loop.
    pub offset: Option<[f32; 3]>,
    /// Whether the robot was turned back when it last tried to cross, in either direction.
    pub closed: bool,
}
