//! Routes on the map, which come from a `Search` or follow a spanning `Tree`.

mod search;
mod tree;

pub(crate) use search::{Goal, Guide, Metric, Reach, Search};
pub(crate) use tree::Tree;

use super::partial_map::{PartialMap, Port, VertexId};

/// A planned walk: for each move, the vertex that it leaves and the port.
#[derive(Debug, Default)]
pub(crate) struct Route {
    /// The next move is the last entry.
    moves: Vec<(VertexId, Port)>,
}

impl Route {
    pub(crate) fn len(&self) -> usize {
        self.moves.len()
    }

    pub(crate) fn clear(&mut self) {
        self.moves.clear();
    }

    pub(crate) fn peek(&self) -> Option<(VertexId, Port)> {
        self.moves.last().copied()
    }

    pub(crate) fn advance(&mut self) {
        self.moves.pop();
    }

    /// The moves that remain, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (VertexId, Port)> + '_ {
        self.moves.iter().rev().copied()
    }

    pub(crate) fn ports(&self) -> impl Iterator<Item = Port> + '_ {
        self.iter().map(|(_, port)| port)
    }

    pub(crate) fn is_passable(&self, map: &PartialMap) -> bool {
        self.iter()
            .all(|(vertex, port)| !map.doors.is_closed(vertex, port))
    }

    /// Takes the next move. The route is dropped if the robot has left it or a door is in the way.
    pub(crate) fn follow(&mut self, map: &PartialMap) -> Option<Port> {
        let (vertex, port) = self.moves.pop()?;
        let here = map.current();
        if map.find(vertex) == here && !map.doors.is_closed(here, port) {
            return Some(port);
        }
        self.clear();
        None
    }
}
