//! Simple undirected graphs and their classification.

mod adjacency;
mod chordal;
mod classification;
mod holes;
mod parts;
mod weetman;

pub(crate) use adjacency::Graph;
pub use classification::Classification;
