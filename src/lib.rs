//! Exact topological mapping with binoculars.

#![warn(missing_docs)]

pub mod explore;
mod graph;
pub mod protocol;
pub mod world;
