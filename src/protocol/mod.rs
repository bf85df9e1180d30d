//! What the explorer and a robot say to each other, and the rules of that exchange.

mod messages;

pub use messages::{Ball, Command, Neighbor, Observation, Outcome, Position, RimEdge};
