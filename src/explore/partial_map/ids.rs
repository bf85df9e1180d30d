//! Vertices and ports as types of their own, so that one cannot be passed for the other.

use std::fmt;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// A vertex of the map being built. It indexes any list with an entry for each vertex.
///
/// It is stored as its index plus one, so that an `Option` of it takes no extra room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexId(NonZeroU32);

/// The homebase has the first id, and keeps it through every merge.
pub(crate) const HOMEBASE: VertexId = VertexId::new(0);

impl VertexId {
    pub(crate) const fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl<T> Index<VertexId> for Vec<T> {
    type Output = T;

    fn index(&self, vertex: VertexId) -> &T {
        &self[vertex.index()]
    }
}

impl<T> IndexMut<VertexId> for Vec<T> {
    fn index_mut(&mut self, vertex: VertexId) -> &mut T {
        &mut self[vertex.index()]
    }
}

/// The number that the robot gives an edge at one of its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Port(pub(crate) u32);

impl fmt::Display for Port {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// For each vertex, the id that it has once the vertices that were merged away are dropped.
pub(super) type NewIds = Vec<Option<VertexId>>;
