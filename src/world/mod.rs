//! The simulated side: worlds, and the robot that walks in them.

mod model;
mod sim;

pub use model::World;
pub use sim::*;
