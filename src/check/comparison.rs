//! Compares observations. Each comparison returns a complaint, or `None` if the two agree.
//!
//! Positions are never compared, since they may drift. A neighbour's label and landmark may be left
//! empty. In a changing world a ball may lack edges, so only edges that both balls show can
//! disagree.

use std::collections::HashSet;
use std::fmt::Debug;

use super::Relaxations;
use crate::protocol::{Ball, Neighbor, Observation, Outcome, RimEdge, Validator};

/// An observation with its ball sorted, ready for comparison. A malformed observation is treated as
/// if it had no ball.
#[derive(Clone, Debug)]
pub(super) struct SortedObservation {
    message: Observation,
    pub(super) is_valid: bool,
    relaxations: Relaxations,
}

impl SortedObservation {
    pub(super) fn new(mut message: Observation, relaxations: Relaxations) -> Self {
        // A wrong entry port has a rule of its own, and does not spoil the ball.
        let is_valid = Validator::default().check_partial(&message).is_ok();
        if is_valid && let Some(ball) = &mut message.ball {
            ball.sort();
        }
        Self {
            message,
            is_valid,
            relaxations,
        }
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

    /// A label that is on two of the places in the ball.
    pub(super) fn repeated_label(&self) -> Option<&str> {
        let mut labels = HashSet::from([self.message.label.as_str()]);
        let around = self.neighbors().iter().map(|n| n.label.as_str());
        around
            .filter(|label| !label.is_empty())
            .find(|label| !labels.insert(label))
    }

    /// How this observation differs from `earlier`, which answered the same step.
    pub(super) fn differs_as_answer(&self, earlier: &Self) -> Option<String> {
        let (now, then) = (&self.message, &earlier.message);
        differs("the result", now.outcome, then.outcome)
            .or_else(|| differs("entry_port", now.entry_port, then.entry_port))
            .or_else(|| differs("has_ball", now.ball.is_some(), then.ball.is_some()))
            .or_else(|| self.differs_as_place(earlier))
    }

    /// What shows that this observation is not of the same place as `earlier`. The balls are
    /// compared only if both observations have one.
    pub(super) fn differs_as_place(&self, earlier: &Self) -> Option<String> {
        let (now, then) = (&self.message, &earlier.message);
        let balls = || {
            let (ball, old_ball) = (self.ball()?, earlier.ball()?);
            let ports = |ball: &Ball| -> Vec<_> {
                ball.neighbors
                    .iter()
                    .map(|n| (n.port, n.back_port))
                    .collect()
            };
            let texts = |new: &Neighbor| self.text_clash(new, earlier.neighbor(new.port)?);
            self.list_difference(
                "(port, back_port)",
                &ports(ball),
                &ports(old_ball),
                |a, b| a.0 == b.0,
            )
            .or_else(|| ball.neighbors.iter().find_map(texts))
            .or_else(|| self.list_difference("rim edge", &ball.rim, &old_ball.rim, has_same_ends))
        };
        let texts = [
            ("label", &now.label, &then.label),
            ("landmark", &now.landmark, &then.landmark),
        ];
        differs("degree", now.degree, then.degree)
            .filter(|_| !self.relaxations.changing_world)
            .or_else(|| {
                self.fixed_texts(texts)
                    .find_map(|(what, now, then)| differs(what, now, then))
            })
            .or_else(balls)
    }

    /// How this ball disagrees with the one at `origin`, which the robot left along `edge`.
    pub(super) fn disagrees_with(&self, origin: &Self, edge: &Neighbor) -> Option<String> {
        let Some(back) = self.neighbor(edge.back_port) else {
            let missing = format!("the promised back_port {} is missing", edge.back_port);
            return match self.relaxations.changing_world {
                true => self.contradicts_text(edge),
                false => Some(missing),
            };
        };
        let (ours, theirs) = (self.triangles(back.port), origin.triangles(edge.port));
        let mut mirrored: Vec<Triangle> = theirs.iter().map(Triangle::mirrored).collect();
        mirrored.sort_unstable();
        differs("back_port of the way back", back.back_port, edge.port)
            .or_else(|| self.contradicts_text(edge))
            .or_else(|| origin.contradicts_text(back))
            .or_else(|| {
                self.list_difference(
                    "shared neighbor",
                    &ours,
                    &mirrored,
                    Triangle::shares_a_side_with,
                )
            })
            .or_else(|| self.disagrees_on_shared(origin, &ours))
    }

    /// Compares what this place and `origin` report of their `shared` neighbours: the labels, the
    /// landmarks, and the edges between them.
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
            self.text_clash(here, origin.neighbor(triangle.from_there)?)
        });
        // A landmark that both ends see is a shared neighbour, even if both rims omit the triangle.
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
        text.or_else(|| {
            self.list_difference(
                "edge between shared neighbors",
                &ours,
                &theirs,
                has_same_ends,
            )
        })
        .or_else(|| unlisted().filter(|_| !self.relaxations.changing_world))
    }

    /// How the label or landmark of this place differs from what was `seen` of it from a neighbour.
    fn contradicts_text(&self, seen: &Neighbor) -> Option<String> {
        let texts = [
            (&seen.label, &self.message.label),
            (&seen.landmark, &self.message.landmark),
        ];
        let mut wrong = self
            .fixed_texts(texts)
            .filter(|(seen, real)| !seen.is_empty() && seen != real);
        let (seen, real) = wrong.next()?;
        Some(format!(
            "a place reads {seen:?} from next door but {real:?} on the spot"
        ))
    }

    /// The triangles on the edge behind `port`, sorted.
    fn triangles(&self, port: u32) -> Vec<Triangle> {
        let both_ways = self.rim().iter().flat_map(|&edge| [edge, edge.reversed()]);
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
            Some(edge.min(edge.reversed()))
        };
        let mut rim: Vec<RimEdge> = self.rim().iter().filter_map(renamed).collect();
        rim.sort_unstable();
        rim
    }

    /// Takes one item for the label and one for the landmark, and yields those whose text must not
    /// change between visits. A name may change, so with `labels_are_names` the label is dropped.
    fn fixed_texts<T>(&self, label_and_landmark: [T; 2]) -> impl Iterator<Item = T> {
        label_and_landmark
            .into_iter()
            .skip(usize::from(self.relaxations.labels_are_names))
    }

    /// How two views of one neighbour differ in a label or landmark that both report.
    fn text_clash(&self, new: &Neighbor, old: &Neighbor) -> Option<String> {
        let texts = [(&new.label, &old.label), (&new.landmark, &old.landmark)];
        let mut filled = self
            .fixed_texts(texts)
            .filter(|(a, b)| !a.is_empty() && !b.is_empty());
        filled.find_map(|(a, b)| differs(&format!("the text behind port {}", new.port), a, b))
    }

    /// Describes the first item that only one of two sorted lists has. In a changing world the
    /// other list may merely have missed it, so it counts only if that list has an item that
    /// `conflicts` with it.
    fn list_difference<T: Debug + Ord>(
        &self,
        what: &str,
        actual: &[T],
        expected: &[T],
        conflicts: fn(&T, &T) -> bool,
    ) -> Option<String> {
        let only_in = |these: &[T], those: &[T]| {
            let counts = |item: &&T| {
                !self.relaxations.changing_world || those.iter().any(|other| conflicts(item, other))
            };
            let mut lone = these
                .iter()
                .filter(|item| those.binary_search(item).is_err());
            Some(format!("{:?}", lone.find(counts)?))
        };
        only_in(actual, expected)
            .map(|item| format!("unexpected {what}: {item}"))
            .or_else(|| Some(format!("missing {what}: {}", only_in(expected, actual)?)))
    }
}

/// A triangle on the edge from "here" to "there", given by the four ports on its other two sides.
/// `from_here` leads from here to the third corner, and `to_here` leads back.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Triangle {
    from_here: u32,
    to_here: u32,
    from_there: u32,
    to_there: u32,
}

impl Triangle {
    fn shares_a_side_with(&self, other: &Self) -> bool {
        self.from_here == other.from_here || self.from_there == other.from_there
    }

    /// The same triangle, as seen from the other end of the edge.
    fn mirrored(&self) -> Self {
        Self {
            from_here: self.from_there,
            to_here: self.to_there,
            from_there: self.from_here,
            to_there: self.to_here,
        }
    }
}

fn has_same_ends(one: &RimEdge, other: &RimEdge) -> bool {
    (one.port_a, one.port_b) == (other.port_a, other.port_b)
}

/// A complaint about `what`, unless `actual` equals `expected`.
pub(super) fn differs<T: Debug + PartialEq>(what: &str, actual: T, expected: T) -> Option<String> {
    (actual != expected).then(|| format!("{what} is {actual:?}, expected {expected:?}"))
}
