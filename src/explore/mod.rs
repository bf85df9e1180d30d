//! The explorer: the map being built, the strategies that extend it, and the journal.

mod report;

pub use report::{Map, MapEdge, MapVertex, State, Status};
