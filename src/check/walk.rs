//! A short walk around the start, which tests what the robot sees and how it moves.
//!
//! The walk is depth-first, so the way home is always known and its moves are kept in reserve.

use std::time::Duration;

use nalgebra::Vector3;

use super::Abort;
use super::checker::Checker;
use super::comparison::{SortedObservation, differs};
use super::rules::Rule;
use crate::protocol::{Neighbor, Outcome, RimEdge};

/// The walk begins branches only at places that are fewer than this many moves from the start.
const MAX_DEPTH: usize = 3;
/// How many edges, and how many triangles, are tried at one place.
const MAX_TRIES: usize = 16;
/// How many edges are followed from a place other than the start.
const MAX_BRANCHES: usize = 2;
/// How often the way back is tried, with a pause in between, if a door has closed behind the robot.
const RETURN_TRIES: usize = 20;
const RETURN_PAUSE: Duration = Duration::from_millis(500);
/// A port that no robot is likely to use, whether it counts up from 0 or down from `u32::MAX`.
const UNLIKELY_PORT: u32 = 3_987_654_321;

/// Walks from `home` and back. Returns a port of `home` that proved open, if one did.
pub(super) fn round_trip(
    checker: &mut Checker,
    home: &SortedObservation,
) -> Result<Option<u32>, Abort> {
    let mut walk = Walk {
        spare_moves: checker.limits.max_moves,
        checker,
        open_port: None,
        returns: 0,
    };
    walk.test_standing(home)?;
    walk.try_unknown_port(home)?;
    walk.branch_out(home, None, 0)?;
    Ok(walk.open_port)
}

struct Walk<'a, 'b> {
    checker: &'a mut Checker<'b>,
    /// The moves that are left after reserving those for the way home.
    spare_moves: u64,
    /// A port of the start that the robot has crossed.
    open_port: Option<u32>,
    /// How often the robot has been sent back along an edge.
    returns: usize,
}

/// An edge that has been crossed.
struct Crossing {
    arrival: SortedObservation,
    /// The same edge, seen from the far end.
    back: Neighbor,
}

impl Walk<'_, '_> {
    /// Runs the tests that need no move.
    fn test_standing(&mut self, here: &SortedObservation) -> Result<(), Abort> {
        self.checker.repeat()?;
        let again = self.checker.look(Rule::NextStep)?;
        self.checker
            .expect_place(Rule::Repeatable, "after STAY", &again, here)?;
        self.checker.idle().map(drop)
    }

    /// Asks for a port that `here` does not have, and expects BLOCKED and no move.
    fn try_unknown_port(&mut self, here: &SortedObservation) -> Result<(), Abort> {
        // Without a ball, any port might be real.
        if here.ball().is_none() {
            return Ok(());
        }
        // A low port that the ball lacks may be an edge that the look missed.
        let first = if self.checker.exchange.relaxations.changing_world {
            UNLIKELY_PORT
        } else {
            0
        };
        let unused = (first..).find(|&port| here.neighbor(port).is_none());
        let answer = self
            .checker
            .drive_through_unknown_port(unused.unwrap_or_default())?;
        let complaint = differs("the result", answer.message().outcome, Outcome::Blocked);
        self.checker.judge(Rule::UnknownPort, complaint, &answer);
        self.checker.repeat()?;
        let after = self.checker.look(Rule::UnknownPort)?;
        let rule = if answer.is_blocked() {
            Rule::Blocked
        } else {
            Rule::UnknownPort
        };
        self.checker
            .expect_place(rule, "after an unknown port", &after, here)
    }

    /// Tries a triangle and some edges from `here`, recursively, and ends `here` again.
    fn branch_out(
        &mut self,
        here: &SortedObservation,
        came_by: Option<u32>,
        depth: usize,
    ) -> Result<(), Abort> {
        // Once balls disagree, each further move adds to the risk of not finding home.
        let in_doubt = depth > 0 && self.checker.exchange.findings.has_failed(Rule::Neighbors);
        if depth == MAX_DEPTH || in_doubt {
            return Ok(());
        }
        // A robot may number its ports by compass direction. Starting at a different index each
        // time keeps the walk from heading one way only.
        let shift = self.returns + depth;
        for &edge in rotated(here.rim(), shift).take(MAX_TRIES) {
            if self.try_triangle(here, edge)? {
                break;
            }
        }
        let mut branches = 0;
        for edge in onward_edges(here, came_by, shift)
            .into_iter()
            .take(MAX_TRIES)
        {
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
            if depth > 0 && branches == MAX_BRANCHES {
                break;
            }
        }
        Ok(())
    }

    /// Drives round the triangle of a rim edge, or turns back part way, and ends `here`. Returns
    /// whether there is no point in trying another triangle.
    fn try_triangle(&mut self, here: &SortedObservation, rim: RimEdge) -> Result<bool, Abort> {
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
            self.fail_triangle(rim, rim.a_to_b, &a.arrival);
        } else if let Some(edge) = onward
            && let Some(b) = self.cross(&a.arrival, edge)?
        {
            if self.close_triangle(&b.arrival, to_b, rim, here)? {
                return Ok(true);
            }
            self.go_back(&b, &a.arrival)?;
        }
        self.go_back(&a, here)?;
        Ok(self.checker.exchange.findings.has_failed(Rule::Triangles))
    }

    /// Takes the triangle's third edge, from its corner `b`. Returns whether the robot is `here`
    /// again.
    fn close_triangle(
        &mut self,
        b: &SortedObservation,
        to_b: &Neighbor,
        rim: RimEdge,
        here: &SortedObservation,
    ) -> Result<bool, Abort> {
        let third = b.neighbor(to_b.back_port);
        let Some(third) = third.filter(|edge| edge.back_port == to_b.port) else {
            self.fail_triangle(rim, to_b.back_port, b);
            return Ok(false);
        };
        let Some(end) = self.try_edge(b, third, true)? else {
            return Ok(false);
        };
        // Two moves were reserved for the way back, and the third edge took only one.
        self.spare_moves += 1;
        let when = format!("after going round {rim:?}");
        self.checker
            .expect_place(Rule::Triangles, &when, &end, here)?;
        Ok(true)
    }

    fn fail_triangle(&mut self, rim: RimEdge, port: u32, corner: &SortedObservation) {
        let may_be_missed =
            self.checker.exchange.relaxations.changing_world && corner.neighbor(port).is_none();
        if corner.ball().is_some() && !may_be_missed {
            let reason = format!("port {port} of this corner is not the edge that {rim:?} needs");
            self.checker.judge(Rule::Triangles, Some(reason), corner);
        }
    }

    /// Crosses `edge`, if it is open and there are moves left for it and for the way back.
    fn cross(
        &mut self,
        here: &SortedObservation,
        edge: &Neighbor,
    ) -> Result<Option<Crossing>, Abort> {
        if self.spare_moves < 2 {
            return Ok(None);
        }
        let Some(arrival) = self.try_edge(here, edge, true)? else {
            return Ok(None);
        };
        self.spare_moves -= 2;
        self.checker.repeat()?;
        let again = self.checker.look(Rule::NextStep)?;
        let when = "in a look after a repeated move";
        self.checker
            .expect_place(Rule::Repeat, when, &again, &arrival)?;
        if arrival.ball().is_some() {
            let complaint = arrival.disagrees_with(here, edge);
            let complaint = complaint.map(|how| format!("behind port {}, {how}", edge.port));
            self.checker.judge(Rule::Neighbors, complaint, &arrival);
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
        here: &SortedObservation,
        edge: &Neighbor,
        look: bool,
    ) -> Result<Option<SortedObservation>, Abort> {
        let answer = self.checker.drive(edge, look)?;
        if !answer.is_blocked() {
            return Ok(Some(answer));
        }
        let after = self.checker.look(Rule::Blocked)?;
        self.checker
            .expect_place(Rule::Blocked, "after BLOCKED", &after, here)?;
        Ok(None)
    }

    /// Drives back to `origin`. Every second return is made without a look, to test
    /// `Rule::Transit`.
    fn go_back(&mut self, crossing: &Crossing, origin: &SortedObservation) -> Result<(), Abort> {
        let look = self.returns % 2 == 1;
        self.returns += 1;
        for _ in 0..RETURN_TRIES {
            let Some(answer) = self.try_edge(&crossing.arrival, &crossing.back, look)? else {
                self.checker.exchange.wait(RETURN_PAUSE)?;
                continue;
            };
            let when = format!("back through port {}", crossing.back.port);
            if look {
                return self
                    .checker
                    .expect_place(Rule::WayBack, &when, &answer, origin);
            }
            let looked = self.checker.look(Rule::NextStep)?;
            self.checker
                .judge(Rule::Transit, answer.differs_as_place(&looked), &answer);
            return self
                .checker
                .expect_place(Rule::WayBack, &when, &looked, origin);
        }
        let port = crossing.back.port;
        let reason = format!("the way back, port {port}, was BLOCKED {RETURN_TRIES} times");
        self.checker
            .judge(Rule::EndsHome, Some(reason), &crossing.arrival);
        Err(Abort::OutOfSync)
    }
}

/// The port that undoes a move along `edge`. The promised `back_port` is used if the ball on
/// arrival confirms it, and otherwise the reported `entry_port`, if the ball has that port.
fn way_back(edge: &Neighbor, arrival: &SortedObservation) -> u32 {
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
fn onward_edges(here: &SortedObservation, came_by: Option<u32>, shift: usize) -> Vec<&Neighbor> {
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
