//! Which floor lies within a short drive of a lane, while lanes come and go.

use rustc_hash::FxHashMap;

use super::mesh::Mesh;
use super::network::Network;
use super::space::{Segment, Space};
use crate::plane::Point;

/// Floor is served within a drive of this many metres from a lane.
pub(super) const SERVED: f64 = 2.5;
/// Floor needs service if it has this many metres of room beyond a lane's need.
const SPARE: f64 = 0.05 - 1e-4;

pub(super) fn wanted_cells(space: &Space) -> impl Iterator<Item = usize> + '_ {
    (space.open_cells()).filter(|&cell| f64::from(space.room[cell]) >= space.need + SPARE)
}

pub(super) struct Service<'a> {
    mesh: &'a Mesh,
    is_wanted: Vec<bool>,
    /// For each vertex of the mesh, the number of lanes that serve it.
    counts: Vec<u32>,
    /// The vertices that a segment serves, by the bits of its ends.
    known: FxHashMap<[[u64; 2]; 2], Vec<u32>>,
    /// Infinite between searches.
    metres: Vec<f32>,
}

impl<'a> Service<'a> {
    pub(super) fn of(network: &Network, space: &Space, mesh: &'a Mesh) -> Self {
        let mut is_wanted = vec![false; mesh.points.len()];
        let vertices =
            wanted_cells(space).filter_map(|cell| mesh.vertex_at(space.room.centre(cell)));
        vertices.for_each(|vertex| is_wanted[vertex] = true);
        let mut service = Self {
            mesh,
            is_wanted,
            counts: vec![0; mesh.points.len()],
            known: FxHashMap::default(),
            metres: vec![f32::INFINITY; mesh.points.len()],
        };
        (network.lanes()).for_each(|lane| service.add(network.segment(lane)));
        service
    }

    pub(super) fn is_lacking_at(&self, vertex: usize) -> bool {
        self.is_wanted[vertex] && self.counts[vertex] == 0
    }

    pub(super) fn wanted_count(&self) -> usize {
        self.is_wanted
            .iter()
            .filter(|&&is_wanted| is_wanted)
            .count()
    }

    pub(super) fn add(&mut self, segment: Segment) {
        self.count(segment, 1);
    }

    /// Puts the lanes `new` in the place of `old`. Returns how many vertices lose their service.
    pub(super) fn replace(&mut self, old: &[Segment], new: &[Segment]) -> usize {
        new.iter().for_each(|&segment| self.add(segment));
        old.iter().map(|&segment| self.count(segment, -1)).sum()
    }

    /// Like `replace`, unless floor would lose its service. Says whether it has replaced them.
    pub(super) fn try_replace(&mut self, old: &[Segment], new: &[Segment]) -> bool {
        let is_kept = self.replace(old, new) == 0;
        if !is_kept {
            self.replace(new, old);
        }
        is_kept
    }

    /// Returns how many vertices are left without service.
    fn count(&mut self, segment: Segment, change: i32) -> usize {
        let bits = |end: Point| [end.x.to_bits(), end.y.to_bits()];
        let [from, to] = segment;
        let [from, to] = if bits(from) < bits(to) {
            [from, to]
        } else {
            [to, from]
        };
        let served = self.known.entry([from, to].map(bits)).or_insert_with(|| {
            let sources = self.mesh.along([from, to]);
            let mut served = self.mesh.drive(sources, SERVED, &mut self.metres);
            (served.iter()).for_each(|&vertex| self.metres[vertex as usize] = f32::INFINITY);
            served.retain(|&vertex| self.is_wanted[vertex as usize]);
            served
        });
        let mut lost = 0;
        for &vertex in served.iter() {
            let count = &mut self.counts[vertex as usize];
            *count = count.saturating_add_signed(change);
            lost += usize::from(*count == 0);
        }
        lost
    }
}
