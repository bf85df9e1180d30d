//! A spanning tree of the map, which gives a route in time proportional to its length.

use super::Route;
use crate::explore::atlas::{Arc, Atlas, HOMEBASE};

#[derive(Clone, Copy, Debug)]
struct Branch {
    depth: u32,
    /// The port towards the parent, whose depth is smaller.
    up: u32,
}

const DETACHED: Branch = Branch {
    depth: u32::MAX,
    up: 0,
};

/// Rooted at the homebase.
#[derive(Debug)]
pub(crate) struct Tree {
    branches: Vec<Branch>,
}

impl Default for Tree {
    fn default() -> Self {
        Self {
            branches: vec![Branch { depth: 0, up: 0 }],
        }
    }
}

impl Tree {
    /// Makes room for the vertices that the atlas has gained.
    pub(crate) fn grow(&mut self, atlas: &Atlas) {
        self.branches.resize(atlas.id_bound(), DETACHED);
    }

    pub(crate) fn contains(&self, vertex: u32) -> bool {
        self.depth(vertex) != DETACHED.depth
    }

    pub(crate) fn depth(&self, vertex: u32) -> u32 {
        self.branches[vertex as usize].depth
    }

    pub(crate) fn up<'a>(&self, atlas: &'a Atlas, vertex: u32) -> Option<&'a Arc> {
        (vertex != HOMEBASE).then(|| atlas.arc(vertex, self.branches[vertex as usize].up))?
    }

    /// Hangs the target of `arc` under `parent` if that lifts it, and says whether it did.
    pub(crate) fn offer(&mut self, parent: u32, arc: &Arc) -> bool {
        self.lift(
            arc.target,
            Branch {
                depth: self.depth(parent).saturating_add(1),
                up: arc.back_port,
            },
        )
    }

    /// Gives `winner` the place of `loser` if that lifts it, and says whether it did.
    pub(crate) fn merge(&mut self, loser: u32, winner: u32) -> bool {
        self.lift(winner, self.branches[loser as usize])
    }

    /// The route along the tree, which takes no notice of doors.
    pub(crate) fn route(&self, atlas: &Atlas, mut from: u32, mut to: u32) -> Route {
        let up = |vertex| {
            *self
                .up(atlas, vertex)
                .expect("every vertex hangs in the tree")
        };
        let (mut ascent, mut moves) = (Vec::new(), Vec::new());
        while from != to {
            if let Some(arc) = atlas.arc_to(from, to) {
                moves.push((from, arc.port));
                break;
            } else if self.depth(from) >= self.depth(to) {
                let arc = up(from);
                ascent.push((from, arc.port));
                from = arc.target;
            } else {
                let arc = up(to);
                moves.push((arc.target, arc.back_port));
                to = arc.target;
            }
        }
        moves.extend(ascent.into_iter().rev());
        Route { moves }
    }

    fn lift(&mut self, vertex: u32, branch: Branch) -> bool {
        let lifts = branch.depth < self.depth(vertex);
        if lifts {
            self.branches[vertex as usize] = branch;
        }
        lifts
    }
}
