//! Edges that the robot could not cross, and when to try them again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::NewIds;
use super::{HalfEdge, PartialMap, Port, VertexId};

/// After this many refusals in a row, a door counts as closed for good.
const MAX_ATTEMPTS: u32 = 8;
/// After this many refusals a door no longer opens by itself. The remaining attempts are kept until
/// there is no other work.
const ATTEMPTS_IN_PASSING: u32 = 4;
/// Routes avoid a door for this many moves, and four times as long after each further closing.
const FIRST_DELAY: u64 = 32;

/// What the explorer remembers of one door. It *opens* when routes may use the edge again, whatever
/// the real door does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Door {
    /// While the door is closed, the move count at which it opens by itself.
    closed_until: Option<u64>,
    /// The refusals in a row.
    attempts: u32,
    /// The refusals in a row, plus the times that the door was closed on a guess.
    closings: u32,
}

impl Door {
    /// Opens the door if it is closed and has attempts left, and then returns the attempts made.
    fn open(&mut self) -> Option<u32> {
        let may_open = self.attempts < MAX_ATTEMPTS;
        self.closed_until
            .take_if(|_| may_open)
            .map(|_| self.attempts)
    }
}

/// A door is recorded at both of its ends, by vertex and port.
#[derive(Debug, Default)]
pub(crate) struct Doors {
    ends: FxHashMap<VertexId, FxHashMap<Port, Door>>,
    /// No door opens by itself before this move count.
    next_opening: u64,
    /// The ports at which the robot's latest attempt failed. Saved maps report them, so unlike
    /// `ends` they are not forgotten when a run is taken up again.
    refused: FxHashMap<VertexId, FxHashSet<Port>>,
    /// The ends of the edges that the robot has barred. These never open by themselves.
    pub(super) barred: FxHashSet<(VertexId, Port)>,
}

impl Doors {
    pub(crate) fn is_closed(&self, vertex: VertexId, port: Port) -> bool {
        (!self.ends.is_empty() && self.get(vertex, port).closed_until.is_some())
            || (!self.barred.is_empty() && self.barred.contains(&(vertex, port)))
    }

    /// Whether any door has been closed since the last `forget_attempts`.
    pub(crate) fn have_been_met(&self) -> bool {
        !self.ends.is_empty() || !self.barred.is_empty()
    }

    /// Whether the robot was turned back when it last tried this edge, or has barred it.
    pub(crate) fn was_refused(&self, vertex: VertexId, port: Port) -> bool {
        let ports = self.refused.get(&vertex);
        ports.is_some_and(|ports| ports.contains(&port)) || self.barred.contains(&(vertex, port))
    }

    /// Takes every door to be open, with all its attempts left.
    pub(crate) fn forget_attempts(&mut self) {
        (self.ends, self.next_opening) = Default::default();
    }

    /// The vertex and port of both ends of each closed door.
    pub(crate) fn closed_ends(&self) -> impl Iterator<Item = (VertexId, Port)> + '_ {
        self.ends.iter().flat_map(|(&vertex, doors)| {
            let closed = doors.iter().filter(|(_, door)| door.closed_until.is_some());
            closed.map(move |(&port, _)| (vertex, port))
        })
    }

    /// Closes an edge at which the robot was turned back.
    pub(crate) fn refused(&mut self, vertex: VertexId, edge: HalfEdge, moves: u64) {
        self.close(vertex, edge, moves, 1);
        for (vertex, port) in [(vertex, edge.port), (edge.target, edge.back_port)] {
            self.refused.entry(vertex).or_default().insert(port);
        }
    }

    /// Closes an edge on a guess. That uses up no attempt, so it cannot cause `unreachable`.
    pub(crate) fn avoid(&mut self, vertex: VertexId, edge: HalfEdge, moves: u64) {
        self.close(vertex, edge, moves, 0);
    }

    pub(crate) fn crossed(&mut self, vertex: VertexId, edge: HalfEdge) {
        if self.ends.is_empty() && self.refused.is_empty() {
            return;
        }
        for (vertex, port) in [(vertex, edge.port), (edge.target, edge.back_port)] {
            if let Some(ports) = self.refused.get_mut(&vertex) {
                ports.remove(&port);
            }
            self.ends
                .get_mut(&vertex)
                .and_then(|doors| doors.remove(&port));
        }
    }

    pub(crate) fn open_due(&mut self, moves: u64) {
        if self.ends.is_empty() || moves < self.next_opening {
            return;
        }
        let mut next = u64::MAX;
        for door in self.ends.values_mut().flat_map(|doors| doors.values_mut()) {
            door.closed_until = door.closed_until.filter(|&until| until > moves);
            next = next.min(door.closed_until.unwrap_or(u64::MAX));
        }
        self.next_opening = next;
    }

    /// Opens every door that has attempts left, and returns the fewest attempts made on any.
    pub(crate) fn open_all(&mut self) -> Option<u32> {
        let doors = self.ends.values_mut().flat_map(|doors| doors.values_mut());
        doors.filter_map(Door::open).min()
    }

    pub(super) fn merge(&mut self, loser: VertexId, winner: VertexId) {
        if self.ends.is_empty() && self.refused.is_empty() {
            return;
        }
        if let Some(ports) = self.refused.remove(&loser) {
            self.refused.entry(winner).or_default().extend(ports);
        }
        for (port, door) in self.ends.remove(&loser).unwrap_or_default() {
            self.set(winner, port, door.max(self.get(winner, port)));
        }
    }

    pub(super) fn renumber(&mut self, new_ids: &NewIds) {
        renumber_keys(&mut self.ends, new_ids);
        renumber_keys(&mut self.refused, new_ids);
        let barred = self.barred.iter();
        self.barred = barred
            .filter_map(|&(vertex, port)| Some((new_ids[vertex]?, port)))
            .collect();
    }

    fn close(&mut self, vertex: VertexId, edge: HalfEdge, moves: u64, attempts: u32) {
        let mut door = self.get(vertex, edge.port);
        door.attempts += attempts;
        let until = match door.attempts {
            0..ATTEMPTS_IN_PASSING => {
                moves.saturating_add(FIRST_DELAY.saturating_mul(4u64.saturating_pow(door.closings)))
            }
            _ => u64::MAX,
        };
        door.closings += 1;
        door.closed_until = Some(until);
        self.next_opening = self.next_opening.min(until);
        self.set_both_ends(vertex, edge, door);
    }

    fn get(&self, vertex: VertexId, port: Port) -> Door {
        let door = self.ends.get(&vertex).and_then(|doors| doors.get(&port));
        door.copied().unwrap_or_default()
    }

    fn set_both_ends(&mut self, vertex: VertexId, edge: HalfEdge, door: Door) {
        self.set(vertex, edge.port, door);
        self.set(edge.target, edge.back_port, door);
    }

    fn set(&mut self, vertex: VertexId, port: Port, door: Door) {
        self.ends.entry(vertex).or_default().insert(port, door);
    }
}

fn renumber_keys<T>(table: &mut FxHashMap<VertexId, T>, new_ids: &NewIds) {
    let old = std::mem::take(table).into_iter();
    *table = old
        .filter_map(|(vertex, value)| Some((new_ids[vertex]?, value)))
        .collect();
}

impl PartialMap {
    /// Like `Doors::open_all`, for the doors of the current vertex alone.
    pub(crate) fn open_doors_here(&mut self) -> Option<u32> {
        let here = self.current;
        let open = |edge: &HalfEdge| {
            let mut door = self.doors.get(here, edge.port);
            let attempts = door.open()?;
            self.doors.set_both_ends(here, *edge, door);
            Some(attempts)
        };
        self.graph.edges(here).iter().filter_map(open).min()
    }
}
