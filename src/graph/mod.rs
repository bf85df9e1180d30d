//! Simple undirected graphs and their classification.
//!
//! `adjacency` and `parts` hold the graph and its searches. `classification` combines the tests in
//! `chordal`, `weetman` and `holes`.

mod adjacency;
mod chordal;
mod classification;
mod holes;
mod parts;
mod weetman;

pub(crate) use adjacency::Graph;
pub use classification::Classification;
