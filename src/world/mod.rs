//! The simulated side: worlds, and the robot that walks in them.

mod model;

pub use model::World;
