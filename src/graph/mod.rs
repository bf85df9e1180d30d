//! Simple undirected graphs and their classification.

mod adjacency;

pub(crate) use adjacency::Graph;
