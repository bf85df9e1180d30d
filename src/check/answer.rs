//! Compares what a robot says it sees. Each comparison gives a complaint, or `None` if all is well.
//!
//! Positions are never compared, since they may drift. A neighbour's text may be left empty.

use std::fmt::Debug;

use crate::protocol::{Ball, Neighbor, Observation, Outcome, RimEdge};

/// An answer with its ball sorted. Nothing is built on the ball of a malformed one.
#[derive(Clone, Debug)]
pub(super) struct Answer {
    message: Observation,
    pub(super) is_valid: bool,
}

impl Answer {
    pub(super) fn new(mut message: Observation) -> Self {
        // A wrong entry port has a rule of its own, and does not spoil the ball.
        let entry_port = message.entry_port.take();
        let is_valid = message.validate().is_ok();
        message.entry_port = entry_port;
        if is_valid && let Some(ball) = &mut message.ball {
            ball.sort();
        }
        Self { message, is_valid }
    }

    pub(super) fn ball(&self) -> Option<&Ball> {
        self.message.ball.as_ref().filter(|_| self.is_valid)
    }

    pub(super) fn message(&self) -> &Observation {
        &self.message
    }

    pub(super) fn is_blocked(&self) -> bool {
        self.message.outcome == Outcome::Blocked
    }

    pub(super) fn neighbors(&self) -> &[Neighbor] {
        self.ball().map_or(&[], |ball| &ball.neighbors)
    }

    pub(super) fn rim(&self) -> &[RimEdge] {
        self.ball().map_or(&[], |ball| &ball.rim)
    }

    pub(super) fn neighbor(&self, port: u32) -> Option<&Neighbor> {
        let found = self.neighbors().binary_search_by_key(&port, |n| n.port);
        found.ok().map(|index| &self.neighbors()[index])
    }

    /// How this fails to be the answer `earlier` over again.
    pub(super) fn differs_as_answer(&self, earlier: &Self) -> Option<String> {
        let (now, then) = (&self.message, &earlier.message);
        differs("the result", now.outcome, then.outcome)
            .or_else(|| differs("entry_port", now.entry_port, then.entry_port))
            .or_else(|| differs("has_ball", now.ball.is_some(), then.ball.is_some()))
            .or_else(|| self.differs_as_place(earlier))
    }

    /// How this fails to show the same place as `earlier`. Balls count only if both have one.
    pub(super) fn differs_as_place(&self, earlier: &Self) -> Option<String> {
        let (now, then) = (&self.message, &earlier.message);
        let balls = || {
            let (ball, old_ball) = (self.ball()?, earlier.ball()?);
            let mut pairs = ball.neighbors.iter().zip(&old_ball.neighbors);
            let neighbors = pairs.find_map(|(new, old)| {
                let ports = |n: &Neighbor| (n.port, n.back_port);
                differs("a (port, back_port)", ports(new), ports(old))
                    .or_else(|| text_clash(new, old))
            });
            neighbors.or_else(|| list_difference("rim edge", &ball.rim, &old_ball.rim))
        };
        differs("degree", now.degree, then.degree)
            .or_else(|| differs("label", &now.label, &then.label))
            .or_else(|| differs("landmark", &now.landmark, &then.landmark))
            .or_else(balls)
    }

    /// How this ball disagrees with the one at `origin`, which the robot left along `edge`.
    pub(super) fn disagrees_with(&self, origin: &Self, edge: &Neighbor) -> Option<String> {
        let Some(back) = self.neighbor(edge.back_port) else {
            return Some(format!(
                "the promised back_port {} is missing",
                edge.back_port
            ));
        };
        let (ours, theirs) = (self.triangles(back.port), origin.triangles(edge.port));
        let mut mirrored: Vec<Triangle> = theirs.iter().map(Triangle::mirrored).collect();
        mirrored.sort_unstable();
        differs("back_port of the way back", back.back_port, edge.port)
            .or_else(|| self.belies(edge))
            .or_else(|| origin.belies(back))
            .or_else(|| list_difference("shared neighbor", &ours, &mirrored))
            .or_else(|| self.disagrees_on_shared(origin, &ours))
    }

    /// Compares the text of the `shared` neighbours, and the edges between them.
    fn disagrees_on_shared(&self, origin: &Self, shared: &[Triangle]) -> Option<String> {
        let port_there = |port: u32| {
            let found = shared.binary_search_by_key(&port, |triangle| triangle.from_here);
            found.ok().map(|index| shared[index].from_there)
        };
        let mut ports_there: Vec<u32> = shared.iter().map(|t| t.from_there).collect();
        ports_there.sort_unstable();
        let keep = |port: u32| ports_there.binary_search(&port).ok().map(|_| port);
        let (ours, theirs) = (self.rim_renamed(port_there), origin.rim_renamed(keep));
        let text = shared.iter().find_map(|triangle| {
            let here = self.neighbor(triangle.from_here)?;
            text_clash(here, origin.neighbor(triangle.from_there)?)
        });
        // A landmark in sight from both ends gives away a triangle that both rims leave out.
        let unlisted = || {
            let marked = self.neighbors().iter().filter(|n| !n.landmark.is_empty());
            let seen_there = |n: &&Neighbor| {
                let mut there = origin.neighbors().iter();
                there.any(|other| other.landmark == n.landmark)
            };
            let missed = marked
                .filter(|n| port_there(n.port).is_none())
                .find(seen_there)?;
            let name = &missed.landmark;
            Some(format!(
                "both ends see {name:?}, but the rim lacks that triangle"
            ))
        };
        text.or_else(|| list_difference("edge between shared neighbors", &ours, &theirs))
            .or_else(unlisted)
    }

    /// How the text here differs from what was `seen` of this place from next door.
    fn belies(&self, seen: &Neighbor) -> Option<String> {
        let texts = [
            (&seen.label, &self.message.label),
            (&seen.landmark, &self.message.landmark),
        ];
        let mut wrong = texts
            .iter()
            .filter(|(seen, real)| !seen.is_empty() && seen != real);
        let (seen, real) = wrong.next()?;
        Some(format!(
            "a place reads {seen:?} from next door but {real:?} on the spot"
        ))
    }

    /// The triangles on the edge behind `port`, sorted.
    fn triangles(&self, port: u32) -> Vec<Triangle> {
        let both_ways = self.rim().iter().flat_map(|&edge| [edge, turned(edge)]);
        let triangle = |edge: RimEdge| {
            Some(Triangle {
                from_here: edge.port_b,
                to_here: self.neighbor(edge.port_b)?.back_port,
                from_there: edge.a_to_b,
                to_there: edge.b_to_a,
            })
        };
        let on_edge = both_ways.filter(|edge| edge.port_a == port);
        let mut triangles: Vec<Triangle> = on_edge.filter_map(triangle).collect();
        triangles.sort_unstable();
        triangles
    }

    /// The rim edges whose ends both get a new port from `rename`, sorted.
    fn rim_renamed(&self, rename: impl Fn(u32) -> Option<u32>) -> Vec<RimEdge> {
        let renamed = |edge: &RimEdge| {
            let edge = RimEdge {
                port_a: rename(edge.port_a)?,
                port_b: rename(edge.port_b)?,
                ..*edge
            };
            Some(edge.min(turned(edge)))
        };
        let mut rim: Vec<RimEdge> = self.rim().iter().filter_map(renamed).collect();
        rim.sort_unstable();
        rim
    }
}

/// The four ports between the two ends of an edge and a neighbour that they share.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Triangle {
    from_here: u32,
    to_here: u32,
    from_there: u32,
    to_there: u32,
}

impl Triangle {
    /// As seen from the other end.
    fn mirrored(&self) -> Self {
        Self {
            from_here: self.from_there,
            to_here: self.to_there,
            from_there: self.from_here,
            to_there: self.to_here,
        }
    }
}

fn turned(edge: RimEdge) -> RimEdge {
    RimEdge {
        port_a: edge.port_b,
        port_b: edge.port_a,
        a_to_b: edge.b_to_a,
        b_to_a: edge.a_to_b,
    }
}

pub(super) fn differs<T: Debug + PartialEq>(what: &str, actual: T, expected: T) -> Option<String> {
    (actual != expected).then(|| format!("{what} is {actual:?}, expected {expected:?}"))
}

fn text_clash(new: &Neighbor, old: &Neighbor) -> Option<String> {
    let texts = [(&new.label, &old.label), (&new.landmark, &old.landmark)];
    let mut filled = texts.iter().filter(|(a, b)| !a.is_empty() && !b.is_empty());
    filled.find_map(|(a, b)| differs(&format!("the text behind port {}", new.port), a, b))
}

/// The first item that only one of two sorted lists has.
fn list_difference<T: Debug + Ord>(what: &str, actual: &[T], expected: &[T]) -> Option<String> {
    let only_in = |these: &[T], those: &[T]| {
        let item = these
            .iter()
            .find(|item| those.binary_search(item).is_err())?;
        Some(format!("{item:?}"))
    };
    only_in(actual, expected)
        .map(|item| format!("unexpected {what}: {item}"))
        .or_else(|| Some(format!("missing {what}: {}", only_in(expected, actual)?)))
}
