//! Exact topological mapping with binoculars.

#![warn(missing_docs)]

#[cfg(any(feature = "ros", test))]
mod check;
#[doc(hidden)]
pub mod cli;
pub mod explore;
mod graph;
pub mod protocol;
#[cfg(feature = "ros")]
#[doc(hidden)]
pub mod ros;
pub mod view;
pub mod world;
