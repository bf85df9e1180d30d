//! A short walk around the start, which tests what the robot sees and how it moves.
//!
//! The walk is depth-first, so the way home is always known and its moves are kept in reserve.

use std::time::Duration;

use nalgebra::Vector3;

use super::Stop;
use super::answer::{Answer, differs};
use super::dialogue::Dialogue;
use super::rules::Rule;
use crate::protocol::{Neighbor, Outcome, RimEdge};

/// How many edges from the start the walk begins new branches.
const DEPTH: usize = 3;
/// How many edges, and how many triangles, are tried at one place.
const TRIES: usize = 16;
/// How many edges are followed from a place other than the start.
const BRANCHES: usize = 2;
/// A door that has closed behind the robot is tried this often, with a pause in between.
const RETURN_TRIES: usize = 20;
const RETURN_PAUSE: Duration = Duration::from_millis(500);
/// The ports from here on are far from those that a robot would count from either end.
const UNLIKELY_PORT: u32 = 3_987_654_321;

/// Walks from `home` and back. Returns a port of `home` that proved open, if one did.
pub(super) fn round_trip(dialogue: &mut Dialogue, home: &Answer) -> Result<Option<u32>, Stop> {
    let mut walk = Walk {
        spare_moves: dialogue.limits.max_moves,
        dialogue,
        open_port: None,
        returns: 0,
    };
    walk.stand(home)?;
    walk.try_unknown_port(home)?;
    walk.branch_out(home, None, 0)?;
    Ok(walk.open_port)
}

struct Walk<'a, 'b> {
    dialogue: &'a mut Dialogue<'b>,
    /// The moves that are left once the way home is paid for.
    spare_moves: u64,
    open_port: Option<u32>,
    returns: usize,
}

/// An edge that has been crossed.
struct Crossing {
    arrival: Answer,
    /// The same edge, seen from the far end.
    back: Neighbor,
}

impl Walk<'_, '_> {
    /// The tests that need no move.
    fn stand(&mut self, here: &Answer) -> Result<(), Stop> {
        self.dialogue.repeat()?;
        let again = self.dialogue.look(Rule::NextStep)?;
        self.dialogue
            .expect_place(Rule::Repeatable, "after STAY", &again, here)?;
        self.dialogue.idle().map(drop)
    }

    fn try_unknown_port(&mut self, here: &Answer) -> Result<(), Stop> {
        // Without a ball, any port might be real.
        if here.ball().is_none() {
            return Ok(());
        }
        // A low port that the ball lacks may be an edge that the look missed.
        let first = if self.dialogue.wire.leeway.changing_world {
            UNLIKELY_PORT
        } else {
            0
        };
        let unused = (first..).find(|&port| here.neighbor(port).is_none());
        let answer = self.dialogue.drive_nowhere(unused.unwrap_or_default())?;
        let complaint = differs("the result", answer.message().outcome, Outcome::Blocked);
        self.dialogue.judge(Rule::UnknownPort, complaint, &answer);
        self.dialogue.repeat()?;
        let after = self.dialogue.look(Rule::UnknownPort)?;
        let rule = if answer.is_blocked() {
            Rule::Blocked
        } else {
            Rule::UnknownPort
        };
        self.dialogue
            .expect_place(rule, "after an unknown port", &after, here)
    }

    fn branch_out(
        &mut self,
        here: &Answer,
        came_by: Option<u32>,
        depth: usize,
    ) -> Result<(), Stop> {
        // Once balls disagree, each further move adds to the risk of not finding home.
        let in_doubt = depth > 0 && self.dialogue.wire.findings.has_failed(Rule::Neighbors);
        if depth == DEPTH || in_doubt {
            return Ok(());
        }
        // Starting at a different place in the list each time keeps a compass robot from going
        // one way only.
        let shift = self.returns + depth;
        for &edge in rotated(here.rim(), shift).take(TRIES) {
            if self.try_triangle(here, edge)? {
                break;
            }
        }
        let mut branches = 0;
        for edge in onward(here, came_by, shift).into_iter().take(TRIES) {
            let Some(crossing) = self.cross(here, edge)? else {
                continue;
            };
            if depth == 0 {
                self.open_port = Some(edge.port);
            }
            if self.returns == 0 {
                self.try_unknown_port(&crossing.arrival)?;
            }
            self.branch_out(&crossing.arrival, Some(crossing.back.port), depth + 1)?;
            self.go_back(&crossing, here)?;
            branches += 1;
            if depth > 0 && branches == BRANCHES {
                break;
            }
        }
        Ok(())
    }

    /// Goes round the triangle of a rim edge, and ends `here` either way. Returns whether there is
    /// no point in trying another.
    fn try_triangle(&mut self, here: &Answer, rim: RimEdge) -> Result<bool, Stop> {
        let (Some(to_a), Some(to_b)) = (here.neighbor(rim.port_a), here.neighbor(rim.port_b))
        else {
            return Ok(false);
        };
        if self.spare_moves < 4 {
            return Ok(true);
        }
        let Some(a) = self.cross(here, to_a)? else {
            return Ok(false);
        };
        let promised = Some(rim.b_to_a);
        let onward = a.arrival.neighbor(rim.a_to_b);
        if onward.map(|edge| edge.back_port) != promised {
            self.blame_triangle(rim, rim.a_to_b, &a.arrival);
        } else if let Some(edge) = onward
            && let Some(b) = self.cross(&a.arrival, edge)?
        {
            if self.close_triangle(&b.arrival, to_b, rim, here)? {
                return Ok(true);
            }
            self.go_back(&b, &a.arrival)?;
        }
        self.go_back(&a, here)?;
        Ok(self.dialogue.wire.findings.has_failed(Rule::Triangles))
    }

    /// Takes the third edge, from `b`. Returns whether the robot is `here` again.
    fn close_triangle(
        &mut self,
        b: &Answer,
        to_b: &Neighbor,
        rim: RimEdge,
        here: &Answer,
    ) -> Result<bool, Stop> {
        let third = b.neighbor(to_b.back_port);
        let Some(third) = third.filter(|edge| edge.back_port == to_b.port) else {
            self.blame_triangle(rim, to_b.back_port, b);
            return Ok(false);
        };
        let Some(end) = self.try_edge(b, third, true)? else {
            return Ok(false);
        };
        // One move has done the work of the two that were kept for the way back.
        self.spare_moves += 1;
        let when = format!("after going round {rim:?}");
        self.dialogue
            .expect_place(Rule::Triangles, &when, &end, here)?;
        Ok(true)
    }

    fn blame_triangle(&mut self, rim: RimEdge, port: u32, corner: &Answer) {
        let may_be_missed =
            self.dialogue.wire.leeway.changing_world && corner.neighbor(port).is_none();
        if corner.ball().is_some() && !may_be_missed {
            let reason = format!("port {port} of this corner is not the edge that {rim:?} needs");
            self.dialogue.judge(Rule::Triangles, Some(reason), corner);
        }
    }

    /// Crosses `edge`, if it is open and there are moves left for it and for the way back.
    fn cross(&mut self, here: &Answer, edge: &Neighbor) -> Result<Option<Crossing>, Stop> {
        if self.spare_moves < 2 {
            return Ok(None);
        }
        let Some(arrival) = self.try_edge(here, edge, true)? else {
            return Ok(None);
        };
        self.spare_moves -= 2;
        self.dialogue.repeat()?;
        let again = self.dialogue.look(Rule::NextStep)?;
        let when = "in a look after a repeated move";
        self.dialogue
            .expect_place(Rule::Repeat, when, &again, &arrival)?;
        if arrival.ball().is_some() {
            let complaint = arrival.disagrees_with(here, edge);
            let complaint = complaint.map(|how| format!("behind port {}, {how}", edge.port));
            self.dialogue.judge(Rule::Neighbors, complaint, &arrival);
        }
        let back = Neighbor {
            port: way_back(edge, &arrival),
            back_port: edge.port,
            ..Neighbor::default()
        };
        Ok(Some(Crossing { arrival, back }))
    }

    /// Drives along `edge`. Returns `None` if it is closed and the robot is still `here`.
    fn try_edge(
        &mut self,
        here: &Answer,
        edge: &Neighbor,
        look: bool,
    ) -> Result<Option<Answer>, Stop> {
        let answer = self.dialogue.drive(edge, look)?;
        if !answer.is_blocked() {
            return Ok(Some(answer));
        }
        let after = self.dialogue.look(Rule::Blocked)?;
        self.dialogue
            .expect_place(Rule::Blocked, "after BLOCKED", &after, here)?;
        Ok(None)
    }

    /// Undoes a crossing. Every other time it does so without looking, as in transit.
    fn go_back(&mut self, crossing: &Crossing, origin: &Answer) -> Result<(), Stop> {
        let look = self.returns % 2 == 1;
        self.returns += 1;
        for _ in 0..RETURN_TRIES {
            let Some(answer) = self.try_edge(&crossing.arrival, &crossing.back, look)? else {
                self.dialogue.wire.wait(RETURN_PAUSE)?;
                continue;
            };
            let when = format!("back through port {}", crossing.back.port);
            if look {
                return self
                    .dialogue
                    .expect_place(Rule::WayBack, &when, &answer, origin);
            }
            let looked = self.dialogue.look(Rule::NextStep)?;
            self.dialogue
                .judge(Rule::Transit, answer.differs_as_place(&looked), &answer);
            return self
                .dialogue
                .expect_place(Rule::WayBack, &when, &looked, origin);
        }
        let port = crossing.back.port;
        let reason = format!("the way back, port {port}, was BLOCKED {RETURN_TRIES} times");
        self.dialogue
            .judge(Rule::EndsHome, Some(reason), &crossing.arrival);
        Err(Stop::Derailed)
    }
}

/// The port that undoes a move along `edge`. Should `back_port` and `entry_port` differ, the ball
/// on arrival decides which to believe.
fn way_back(edge: &Neighbor, arrival: &Answer) -> u32 {
    let promised = arrival.neighbor(edge.back_port);
    if promised.is_some_and(|back| back.back_port == edge.port) {
        return edge.back_port;
    }
    let entered = arrival
        .message()
        .entry_port
        .and_then(|port| arrival.neighbor(port));
    entered.map_or(edge.back_port, |back| back.port)
}

/// The edges other than the way back. Those that end near the previous place come first, since
/// that is where a triangle missing from the rim would show.
fn onward(here: &Answer, came_by: Option<u32>, shift: usize) -> Vec<&Neighbor> {
    let edges = rotated(here.neighbors(), shift).filter(|edge| Some(edge.port) != came_by);
    let mut edges: Vec<&Neighbor> = edges.collect();
    if let Some(previous) = came_by.and_then(|port| here.neighbor(port)) {
        let from_previous = |edge: &Neighbor| {
            (Vector3::from(edge.position) - Vector3::from(previous.position)).norm_squared()
        };
        edges.sort_by(|a, b| from_previous(a).total_cmp(&from_previous(b)));
    }
    edges
}

fn rotated<T>(items: &[T], shift: usize) -> impl Iterator<Item = &T> {
    let (before, after) = items.split_at(shift % items.len().max(1));
    after.iter().chain(before)
}
